//! A claim's plant, as the judge of one observed step.

use zonocert_certfmt::v2::Claim;
use zonocert_geometry::{Aabb, Vector};
use zonocert_plant::Plant;
use zonocert_problem::text::printable;

use crate::error::Error;
use crate::fit::Fit;
use crate::mismatch::Mismatch;
use crate::trial::Trial;

/// The other disturbances to search from before a nonlinear plant's step is given up.
const RESTARTS: usize = 3;

#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) claim: Claim,
    pub(crate) plant: Plant,
    /// Of the states, the inputs and the disturbances.
    pub(crate) names: Vec<String>,
    /// For each state and input, how far an observed value may be from the true one, if the caller has said.
    pub(crate) tolerance: Vec<Option<f64>>,
}

impl Model {
    pub fn new(claim: &Claim) -> Model {
        Model {
            claim: claim.clone(),
            plant: Plant::new(claim),
            names: claim.names().map(String::from).collect(),
            tolerance: vec![None; claim.states.len() + claim.inputs.len()],
        }
    }

    /// Lets the observed values of a state or an input be this far from the true ones.
    pub fn tolerate(&mut self, name: &str, error: f64) -> Result<(), Error> {
        let observed = &self.names[..self.tolerance.len()];
        let Some(j) = observed.iter().position(|known| known == name) else {
            return Err(Error::NoSuchVariable {
                name: printable(name),
                known: observed.join(", "),
            });
        };
        if !(error >= 0.0 && error.is_finite()) {
            return Err(Error::Tolerance { name: name.into(), found: error });
        }
        self.tolerance[j] = Some(error);
        Ok(())
    }

    /// `None` if the model can go from `states` to `next` in one period under these inputs.
    pub fn compare_step(
        &self,
        states: &[f64],
        inputs: &[f64],
        next: &[f64],
    ) -> Result<Option<Mismatch>, Error> {
        let (of_states, of_inputs) =
            self.names[..self.tolerance.len()].split_at(self.claim.states.len());
        check("the state", states, of_states)?;
        check("the inputs", inputs, of_inputs)?;
        check("the next state", next, of_states)?;
        let start = [states, inputs].concat();
        let tolerance: Vec<f64> = self.tolerance.iter().map(|own| own.unwrap_or(0.0)).collect();
        let fit = self.best_fit(&Trial::new(&self.plant, &start, next, &tolerance));
        Ok((!fit.explains()).then(|| self.mismatch(&start, next, &fit)))
    }

    /// Disturbances within the claim's bounds that explain a step, or else those found to miss it least.
    pub(crate) fn best_fit<'a>(&self, trial: &Trial<'a>) -> Fit<'a> {
        let bounds: &Aabb = &self.plant.space.disturbances;
        let held = Fit::new(trial.clone(), bounds.center().as_slice(), bounds).roughly();
        if held.explains() {
            return held;
        }
        let from = |first: &Vector| Fit::new(trial.varying(), first.as_slice(), bounds).closely();
        let mut best = from(&bounds.center());
        let has_one_minimum = self.plant.field.is_linear || bounds.is_empty();
        for first in bounds.spread_points(if has_one_minimum { 0 } else { RESTARTS }) {
            if best.explains() {
                break;
            }
            let other = from(&first);
            if self.sizes(&other).sum() < self.sizes(&best).sum() {
                best = other;
            }
        }
        best
    }

    /// Each state's miss, for its scale. It is infinite where the model has no value.
    fn sizes(&self, fit: &Fit) -> Vector {
        fit.misses().map_with_location(|i, _, miss| match miss.is_finite() {
            true => miss.abs() / self.plant.space.scale.unit[i],
            false => f64::INFINITY,
        })
    }

    fn mismatch(&self, start: &[f64], end: &[f64], fit: &Fit) -> Mismatch {
        let (misses, worst) = (fit.misses(), self.sizes(fit).imax());
        let differs = |i: &usize| *i != worst && misses[*i] != 0.0 && misses[*i].is_finite();
        let others = (0..end.len()).filter(differs);
        Mismatch {
            state: self.names[worst].clone(),
            difference: fit.residual[worst],
            observed: end[worst],
            others: others.map(|i| (self.names[i].clone(), fit.residual[i].abs())).collect(),
            start: self.names.iter().cloned().zip(start.iter().copied()).collect(),
        }
    }
}

fn check(what: &'static str, values: &[f64], names: &[String]) -> Result<(), Error> {
    if values.len() != names.len() {
        return Err(Error::Count {
            what,
            names: format!("({})", names.join(", ")),
            found: values.len(),
        });
    }
    match values.iter().zip(names).find(|(value, _)| !value.is_finite()) {
        Some((&found, name)) => Err(Error::NotFinite { name: name.clone(), found }),
        None => Ok(()),
    }
}

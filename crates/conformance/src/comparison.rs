//! A whole log against the model, and the bounds on the disturbances that it would need.

use std::fmt;

use rayon::prelude::*;
use zonocert_exchange::{Log, Step};
use zonocert_geometry::{Aabb, Side, Vector};
use zonocert_plant::Plant;
use zonocert_watch::Monitor;

use crate::error::Error;
use crate::fit::Fit;
use crate::model::Model;
use crate::number::{bounds, figure, outward};
use crate::trial::Trial;

/// A logged input this near to a listed value, for its size, is that value. The claim's own are rounded to 12 digits.
const SAME_VALUE: f64 = 1e-11;

/// How a log compares with the model. It displays as a few lines for people.
#[derive(Clone, Debug)]
pub struct Comparison {
    /// The steps that were compared, and those of them that the model cannot take.
    pub steps: usize,
    pub mismatches: usize,
    /// Of the states that miss, in their order.
    pub misses: Vec<Miss>,
    /// For each disturbance, bounds with which the model can take every step; or else the line of a step for which
    /// none were found.
    pub needed: Result<Vec<(String, Side)>, usize>,
    declared: Aabb,
    /// Steps that start outside the safe set or after the claim's end, and pairs of rows that are not a period apart.
    unclaimed: usize,
    irregular: usize,
    tolerance: Vec<(String, f64)>,
}

/// How far one state ends beyond the model's reach, over a log.
#[derive(Clone, Debug)]
pub struct Miss {
    pub state: String,
    /// From the most below to the most above. It is infinite if the model has no value.
    pub range: Side,
    /// The line on which the worst step ends.
    pub line: usize,
    /// The bounds of a new disturbance, added to its equation, that would move it about that far.
    added: Side,
}

/// What is kept of a step's best fit.
struct Outcome {
    misses: Vector,
    disturbances: Aabb,
}

impl Outcome {
    fn agrees(&self) -> bool {
        self.misses.iter().all(|&miss| miss == 0.0)
    }
}

impl Model {
    /// Compares each step of a CSV file. A variable without a tolerance gets that of its column's rounding.
    pub fn compare_log(&self, contents: &[u8], monitor: &dyn Monitor) -> Result<Comparison, Error> {
        let Log { mut steps, rounding, irregular } =
            zonocert_exchange::read_log(contents, &self.claim)?;
        let mut tolerance: Vec<f64> = self
            .tolerance
            .iter()
            .zip(rounding)
            .map(|(own, column)| own.unwrap_or(column))
            .collect();
        self.take_listed_values(&mut steps, &mut tolerance);

        let count = steps.len();
        let first = self.left_out(&steps[0], &tolerance).map(|cause| (steps[0].lines[0], cause));
        steps.retain(|step| self.left_out(step, &tolerance).is_none());
        if let Some((line, cause)) = first.filter(|_| steps.is_empty()) {
            return Err(Error::AllLeftOut { line, cause });
        }

        let outcome = |step: &Step| {
            let fit = self.best_fit(&Trial::new(&self.plant, &step.start, &step.end, &tolerance));
            Outcome { misses: fit.misses(), disturbances: fit.disturbances() }
        };
        let outcomes = steps.par_iter().map(|step| (!monitor.stopped()).then(|| outcome(step)));
        let outcomes: Vec<Outcome> = outcomes.collect::<Option<_>>().ok_or(Error::Stopped)?;
        let needed = self.needed(&steps, &outcomes, &tolerance, monitor);
        if monitor.stopped() {
            return Err(Error::Stopped);
        }
        let disturbances = self.names[tolerance.len()..].iter().cloned();
        Ok(Comparison {
            steps: steps.len(),
            mismatches: outcomes.iter().filter(|outcome| !outcome.agrees()).count(),
            misses: (0..self.claim.states.len())
                .filter_map(|state| self.miss(state, &steps, &outcomes))
                .collect(),
            needed: needed.map(|sides| disturbances.zip(sides.iter().copied()).collect()),
            declared: self.plant.space.disturbances.clone(),
            unclaimed: count - steps.len(),
            irregular,
            tolerance: self.names.iter().cloned().zip(tolerance).collect(),
        })
    }

    /// Puts the listed value in place of each input that is within its tolerance of one. It then needs no tolerance.
    fn take_listed_values(&self, steps: &mut [Step], tolerance: &mut [f64]) {
        let lists = (self.claim.states.len()..).zip(&self.plant.space.values);
        for (j, values) in lists.filter(|(_, values)| !values.is_empty()) {
            for step in steps.iter_mut() {
                let distance = |value: &f64| (value - step.start[j]).abs();
                let nearest = values.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
                let is_near =
                    |value: &&f64| distance(value) <= tolerance[j] + SAME_VALUE * value.abs();
                step.start[j] = *nearest.filter(is_near).unwrap_or(&step.start[j]);
            }
            tolerance[j] = 0.0;
        }
    }

    /// Why no proof rests on the model for this step, if none does.
    fn left_out(&self, step: &Step, tolerance: &[f64]) -> Option<String> {
        let Plant { space, safe, .. } = &self.plant;
        // A value at its bound may have been rounded past it.
        let within = |(j, &value): (usize, &f64)| {
            Side::around(value, tolerance[j]).clamp(space.bounds[j].clamp(value))
        };
        let start: Vec<f64> = step.start.iter().enumerate().map(within).collect();
        if let Some(rule) = safe.broken(&start) {
            return Some(format!("and breaks {}", rule.describe(&self.claim)));
        }
        safe.has_ended(&start[..step.end.len()]).then(|| "where `until` holds".into())
    }

    /// Bounds grow from a point, for one step after another, by as little as explains it. So they suffice, but with
    /// several disturbances others may too.
    fn needed(
        &self,
        steps: &[Step],
        outcomes: &[Outcome],
        tolerance: &[f64],
        monitor: &dyn Monitor,
    ) -> Result<Aabb, usize> {
        let declared = &self.plant.space.disturbances;
        let any: Aabb =
            declared.iter().map(|_| Side::new(f64::MIN / 4.0, f64::MAX / 4.0)).collect();
        // The disturbances that explain a step, with the least growth of these bounds.
        let grown = |step: &Step, outcome: &Outcome, bounds: &Aabb| {
            let trial = Trial::new(&self.plant, &step.start, &step.end, tolerance);
            let first = bounds.center();
            let mut fit = Fit::new(trial.clone(), first.as_slice(), bounds).roughly();
            if !fit.explains() {
                let limits = Aabb::around([bounds, if outcome.agrees() { declared } else { &any }]);
                fit = Fit::new(trial.varying(), first.as_slice(), bounds).widened_within(&limits);
            }
            match (fit.explains(), outcome.agrees()) {
                (true, _) => Ok(fit.disturbances()),
                (false, true) => Ok(outcome.disturbances.clone()),
                (false, false) => Err(step.lines[1]),
            }
        };
        let middle = |sides: &Aabb| Aabb::point(sides.center().as_slice());
        let mut needed =
            middle(&grown(&steps[0], &outcomes[0], &middle(&outcomes[0].disturbances))?);
        for (step, outcome) in steps.iter().zip(outcomes).take_while(|_| !monitor.stopped()) {
            if !outcome.agrees() || *Aabb::around([&needed, &outcome.disturbances]) != *needed {
                needed = Aabb::around([&needed, &grown(step, outcome, &needed)?]);
            }
        }
        // Rounding must not take bounds that lie within the claim's past them.
        let rounded = |(side, declared): (&Side, &Side)| match declared.hull(*side) == *declared {
            true => outward(*side).within(*declared),
            false => outward(*side),
        };
        Ok(needed.iter().zip(declared).map(rounded).collect())
    }

    fn miss(&self, state: usize, steps: &[Step], outcomes: &[Outcome]) -> Option<Miss> {
        let side = |outcome: &Outcome| match outcome.misses[state] {
            miss if miss.is_finite() => Side::point(miss),
            _ => Side::new(f64::NEG_INFINITY, f64::INFINITY),
        };
        let range = outcomes.iter().map(side).fold(Side::point(0.0), Side::hull);
        let most = range.high.max(-range.low);
        let worst = outcomes.iter().position(|own| side(own).high.abs() == most && most > 0.0)?;
        let time = if self.plant.field.updated.contains(&state) { 1.0 } else { self.plant.period };
        Some(Miss {
            state: self.names[state].clone(),
            range,
            line: steps[worst].lines[1],
            added: outward(Side::new(range.low / time, range.high / time)),
        })
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Comparison { steps, mismatches, .. } = self;
        match mismatches {
            0 => write!(f, "agrees: the model can take {steps} of the log's {steps} steps")?,
            _ => write!(
                f,
                "mismatch: the model cannot take {mismatches} of the log's {steps} steps"
            )?,
        }
        for Miss { state, range, line, .. } in &self.misses {
            match range.high.max(-range.low) {
                f64::INFINITY => {
                    write!(f, "\n  the model has no finite value for {state} on line {line}")?
                }
                most => {
                    write!(f, "\n  {state} misses by up to {}, on line {line}", figure(most, 3))?
                }
            }
        }
        self.write_bounds(f)?;

        let tolerated = self.tolerance.iter().filter(|(_, error)| *error > 0.0);
        let errors: Vec<String> =
            tolerated.map(|(name, error)| format!("{} in {name}", figure(*error, 2))).collect();
        if !errors.is_empty() {
            write!(f, "\nLogged values may be off by {}.", errors.join(", "))?;
        }
        if self.unclaimed > 0 {
            let cause = "start outside the bounds or constraints, or where `until` holds";
            write!(f, "\nSteps left out because they {cause}: {}.", self.unclaimed)?;
        }
        if self.irregular > 0 {
            write!(f, "\nSteps left out because they do not last one period: {}.", self.irregular)?;
        }
        Ok(())
    }
}

impl Comparison {
    fn write_bounds(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.needed {
            Ok(needed) if needed.is_empty() => {}
            Ok(needed) => {
                write!(f, "\nThese bounds on the disturbances explain every step:")?;
                for ((name, side), declared) in needed.iter().zip(&self.declared) {
                    write!(
                        f,
                        "\n  {name} = {}  (the problem has {})",
                        bounds(*side),
                        bounds(*declared)
                    )?;
                }
            }
            Err(line) => {
                if !self.declared.is_empty() {
                    write!(
                        f,
                        "\nNo bounds on the problem's disturbances were found that explain line {line}."
                    )?;
                }
                if self.misses.iter().all(|miss| miss.added.width().is_finite()) {
                    write!(
                        f,
                        "\nA new disturbance, added to each of these equations, would need about:"
                    )?;
                    for Miss { state, added, .. } in &self.misses {
                        write!(f, "\n  {state}: {}", bounds(*added))?;
                    }
                }
            }
        }
        Ok(())
    }
}

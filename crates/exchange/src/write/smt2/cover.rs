//! The obligations of the rule Cover.

use rug::Rational;
use zonocert_certfmt::{Binary, Row};

use super::exact::{Form, Zonotope, add, inverse_rows, norm};
use super::query::{Query, Script, affine, dot, number, sum, times, within};
use crate::error::Error;

/// A zonotope `[b, H]` to land in, with `R` and the numbers `s`, `d` and `δ` of the rule.
pub struct Landing {
    pub name: String,
    states: Zonotope,
    /// Empty if `R` is absent.
    inverse: Vec<Form>,
    weights: Vec<Rational>,
    defects: Vec<Rational>,
    delta: Rational,
}

impl Landing {
    pub fn new(name: String, states: Zonotope, inverse: &[Row<Binary>]) -> Landing {
        let inverse = inverse_rows(inverse);
        let weights: Vec<_> =
            states.rows.iter().map(|row| norm(row.range(1..).map(|e| e.1))).collect();
        let defect = |(j, row): (u32, &Form)| {
            let mut defect = Form::from([(j, 1.into())]);
            subtract_product(&mut defect, row, &inverse);
            defect.into_iter().map(|(k, value)| value.abs() * &weights[k as usize]).sum()
        };
        let defects: Vec<_> = (0..).zip(&states.rows).map(defect).collect();
        let delta = greatest_ratio(&defects, &weights);
        Landing { name, states, inverse, weights, defects, delta }
    }

    /// `N = I - H·R` takes the box of radii `s` into the box of radii `d`, and `d <= δ·s` with `δ < 1`.
    pub fn ask_inverse(&self, script: &mut Script) -> Result<(), Error> {
        if self.inverse.is_empty() {
            return Ok(());
        }
        let mut query = Query::linear();
        let mut y = Vec::new();
        for (j, weight) in self.weights.iter().enumerate() {
            y.push(format!("y{j}"));
            query.declare(&y[j]);
            query.assume(&within(&y[j], &number(weight)));
        }
        let solved = self.inverse.iter().enumerate();
        let solved: Vec<_> =
            solved.map(|(i, row)| query.define(format!("r{i}"), &dot(row, &y))).collect();
        let mut goals = vec![format!("(< {} 1)", number(&self.delta))];
        for (j, row) in self.states.rows.iter().enumerate() {
            let defect = number(&self.defects[j]);
            goals.push(within(&format!("(- {} {})", y[j], generators(row, &solved)), &defect));
            goals.push(format!("(<= {defect} {})", times(&self.delta, &number(&self.weights[j]))));
        }
        script.ask(&format!("cover-inverse, {}", self.name), query, &goals)
    }

    /// Every point of `inner` has a small residual `E·λ`, and factors `(Γ + R·E)·λ` with room for the rest.
    pub fn ask_inside(
        &self,
        script: &mut Script,
        place: &str,
        inner: &Zonotope,
        witness: &[Form],
        exact: bool,
    ) -> Result<(), Error> {
        let inverse = if exact { &[] } else { &self.inverse[..] };
        let epsilon =
            if inverse.is_empty() { Rational::new() } else { self.epsilon(inner, witness) };
        let mut query = Query::linear();
        query.factors(inner.rows.iter().chain(witness));
        let y = query.coordinates(inner);
        let gamma = witness.iter().enumerate();
        let gamma: Vec<_> =
            gamma.map(|(i, row)| query.define(format!("g{i}"), &affine(row))).collect();

        let (mut residuals, mut goals) = (Vec::new(), Vec::new());
        for (j, row) in self.states.rows.iter().enumerate() {
            let center = row.get(&0).map_or("0".into(), number);
            let residual = format!("(- {} {center} {})", y[j], generators(row, &gamma));
            residuals.push(query.define(format!("e{j}"), &residual));
            goals.push(within(&residuals[j], &number(&(epsilon.clone() * &self.weights[j]))));
        }
        // With δ >= 1 the query for cover-inverse fails.
        let series =
            if self.delta < 1 { epsilon / (1 - self.delta.clone()) } else { Rational::new() };
        let none = Form::new();
        for i in 0..gamma.len().max(inverse.len()) {
            let row = inverse.get(i).unwrap_or(&none);
            let spread =
                row.iter().map(|(j, value)| value.clone().abs() * &self.defects[*j as usize]);
            let room = 1 - spread.sum::<Rational>() * &series;
            let factor = sum(gamma.get(i).cloned().into_iter().chain([dot(row, &residuals)]));
            goals.push(within(&factor, &number(&room)));
        }
        let premises = if exact { "cover-exact" } else { "cover-residual and cover-row" };
        script.ask(&format!("{premises}, {place} in {}", self.name), query, &goals)
    }

    /// The least `ε` of cover-residual.
    fn epsilon(&self, inner: &Zonotope, witness: &[Form]) -> Rational {
        let residual = |(inner, outer): (&Form, &Form)| {
            let mut residual = inner.clone();
            *residual.entry(0).or_default() -= outer.get(&0).cloned().unwrap_or_default();
            subtract_product(&mut residual, outer, witness);
            norm(residual.values())
        };
        let norms: Vec<_> = inner.rows.iter().zip(&self.states.rows).map(residual).collect();
        greatest_ratio(&norms, &self.weights)
    }
}

/// Subtracts the generators of a zonotope's row times a matrix, whose missing rows are zero.
fn subtract_product(form: &mut Form, row: &Form, matrix: &[Form]) {
    for (column, value) in row.range(1..=matrix.len().max(1) as u32) {
        if let Some(other) = matrix.get(*column as usize - 1) {
            add(form, &-value.clone(), other);
        }
    }
}

/// The generators of a zonotope's row times these factors, of which the missing ones are zero.
fn generators(row: &Form, factors: &[String]) -> String {
    sum(row.range(1..).filter_map(|(k, value)| Some(times(value, factors.get(*k as usize - 1)?))))
}

/// Rows of weight zero are passed over. The queries require their values to be zero.
fn greatest_ratio(values: &[Rational], weights: &[Rational]) -> Rational {
    let rows = values.iter().zip(weights).filter(|(_, weight)| !weight.is_zero());
    rows.map(|(value, weight)| value.clone() / weight).max().unwrap_or_default()
}

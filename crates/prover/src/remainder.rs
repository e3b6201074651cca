//! A model's remainders: the least that pass the test on their faces.

use zonocert_certfmt::{Model, v2::Claim};
use zonocert_checker::rules::Enclosure;
use zonocert_geometry::{Matrix, Vector, binary, float};
use zonocert_interval::Work;
use zonocert_taylor::TaylorModel;

use crate::shortfall::NoModel;

const MOST_ROUNDS: i32 = 14;

/// Each round asks the checker by how much the faces fail, and adds the solution `d` of `d' = sensitivity · d + excess`.
/// The result is the field on the enclosure, and the work of the last round, which the checker will repeat.
pub(crate) fn find(
    claim: &Claim,
    model: &mut Model,
    sensitivity: &Matrix,
    tolerances: &[f64],
    work: &Work,
) -> Result<(Vec<TaylorModel>, u64), NoModel> {
    let (n, degree) = (tolerances.len(), usize::from(model.degree));
    let weights = bernstein_weights(degree);
    let margin = 4.0 * 0.5f64.powi(model.cutoff.into());
    // Column k holds the coefficients of τ^(k + 1).
    let mut remainders = Matrix::zeros(n, degree);
    let mut failing = None;
    for round in 0..MOST_ROUNDS {
        let left = work.left();
        let enclosure = Enclosure::new(claim, model, work)?;
        let slopes = enclosure.slopes()?;
        let mut forcing = Matrix::zeros(n, degree);
        failing = None;
        for (i, slope) in slopes.iter().enumerate().filter(|&(i, _)| !enclosure.is_held(i)) {
            let excess = enclosure.excess(i, slope)?;
            if !excess.iter().all(|bound| bound.is_negative()) {
                failing = failing.or(Some(i));
            }
            // Later rounds overshoot more and more, so that they end.
            let (factor, room) =
                (1.0 + margin + 0.5 * f64::from(round), tolerances[i] / 4.0 * 1.5f64.powi(round));
            let wanted = excess.iter().map(|&bound| float(bound)).map(|x| x.max(x * factor) + room);
            for (k, coefficient) in dominate(&wanted.collect::<Vec<_>>(), &weights) {
                forcing[(i, k)] = coefficient;
            }
        }
        if failing.is_none() {
            return Ok((slopes, left - work.left()));
        }
        remainders += respond(sensitivity, forcing);
        if !remainders.iter().all(|value| value.abs() < 1e150) {
            break;
        }
        for (remainder, row) in model.remainders.iter_mut().zip(remainders.row_iter()) {
            *remainder =
                row.iter().map(|&value| binary(value, u32::from(model.cutoff) + 13)).collect();
            while remainder.pop_if(|last| last.0.is_zero()).is_some() {}
        }
    }
    Err(NoModel::Diverges { state: claim.states[failing.unwrap_or(0)].name.clone() })
}

/// `weights[k][j]` is the `k`-th Bernstein coefficient of `τ^j`.
fn bernstein_weights(degree: usize) -> Vec<Vec<f64>> {
    let weight = |k: usize, j: usize| {
        (0..j).map(|i| k.saturating_sub(i) as f64 / (degree - i) as f64).product()
    };
    (0..=degree).map(|k| (0..=degree).map(|j| weight(k, j)).collect()).collect()
}

/// A few terms `(power, coefficient)` below the top degree, whose Bernstein coefficients are at least those wanted and
/// whose integral is small.
fn dominate(wanted: &[f64], weights: &[Vec<f64>]) -> Vec<(usize, f64)> {
    let top = wanted.len() - 2;
    // Each power answers for the coefficients from its own up to the next power's.
    let with_powers = |powers: &[usize]| {
        let mut terms: Vec<(usize, f64)> = Vec::new();
        for (at, &power) in powers.iter().enumerate() {
            let end = powers.get(at + 1).copied().unwrap_or(wanted.len());
            let short =
                |k: usize| wanted[k] - terms.iter().map(|&(j, c)| c * weights[k][j]).sum::<f64>();
            terms.push((
                power,
                (power..end).map(|k| short(k) / weights[k][power]).fold(0.0, f64::max),
            ));
        }
        terms
    };
    let choices: [&[usize]; 8] = [
        &[0],
        &[0, 1],
        &[0, 2],
        &[0, 1, 2],
        &[0, top],
        &[0, 1, top],
        &[0, 1, 2, top],
        &[0, 1, 2, 3, top],
    ];
    let usable = choices
        .into_iter()
        .filter(|powers| powers.is_sorted_by(|a, b| a < b) && powers[powers.len() - 1] <= top);
    let integral =
        |terms: &Vec<(usize, f64)>| terms.iter().map(|&(j, c)| c / (j + 1) as f64).sum::<f64>();
    usable.map(with_powers).min_by(|a, b| integral(a).total_cmp(&integral(b))).unwrap_or_default()
}

/// A polynomial `d` with `d(0) = 0` and `d' >= sensitivity · d + forcing`: the series of the solution, with its last term
/// raised to make up for the terms cut off.
fn respond(sensitivity: &Matrix, forcing: Matrix) -> Matrix {
    let (mut series, degree) = (forcing.clone(), forcing.ncols());
    for k in 1..degree {
        let next = (sensitivity * series.column(k - 1) + forcing.column(k)) / (k + 1) as f64;
        series.set_column(k, &next);
    }
    let last: Vector = series.column(degree - 1).into();
    let mut raised = last.clone();
    for _ in 0..6 {
        raised = &last + (sensitivity * raised).map(|cut| 1.05 * cut.max(0.0)) / degree as f64;
    }
    series.set_column(degree - 1, &raised);
    series
}

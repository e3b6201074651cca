//! A model's increments, by Picard iteration.

use zonocert_certfmt::{Model, Term, v2::Claim};
use zonocert_checker::Failure;
use zonocert_checker::rules::{Enclosure, Variables};
use zonocert_geometry::{Matrix, binary, float, to_f64};
use zonocert_interval::{Sparse, Work};
use zonocert_taylor::{Monomial, TaylorModel};

const MOST_ROUNDS: u8 = 16;

pub(crate) struct Picard {
    pub sensitivity: Matrix,
    /// For each state, an error too small to matter.
    pub tolerances: Vec<f64>,
}

/// Fills in the increments and the degree. Round `k` settles the terms in `τ^k`, and the last is the first whose terms
/// are negligible.
pub(crate) fn iterate(claim: &Claim, model: &mut Model, work: &Work) -> Result<Picard, Failure> {
    let (variables, duration) = (Variables::new(claim), to_f64(&model.duration));
    let first = Enclosure::new(claim, model, work)?.slopes()?;
    let mut picard =
        Picard { sensitivity: sensitivity(model, &first), tolerances: vec![0.0; first.len()] };
    let pushes = disturbance_terms(&first, variables, duration, claim.disturbances.len());
    let mut slopes = first;
    let mut last = 1;
    for round in 1..=MOST_ROUNDS {
        let mut settled = true;
        for (i, slope) in slopes.iter().enumerate() {
            let terms = integral(slope, variables, duration, round);
            let tolerance = tolerance(&terms, float(model.region[i].1.0), model.cutoff);
            settled &= terms.iter().filter(|t| t.0.time() == round).map(|t| t.1.abs()).sum::<f64>()
                <= 2.0 * tolerance;
            let kept = terms.into_iter().filter(|term| term.1.abs() > tolerance / 16.0);
            model.increments[i] =
                kept.map(|(monomial, value)| term(monomial, value, model.cutoff)).collect();
            picard.tolerances[i] = tolerance;
        }
        (last, model.degree) = (round, round + 1);
        if settled || round == MOST_ROUNDS {
            break;
        }
        slopes = Enclosure::new(claim, model, work)?.slopes()?;
    }
    // A remainder needs a few degrees of its own to follow a disturbance through the states.
    model.degree = last.max(if model.cutoff >= 20 { model.cutoff / 5 } else { 3 });
    for (terms, pushes) in model.increments.iter_mut().zip(pushes) {
        terms.extend(
            pushes.into_iter().map(|(monomial, value)| term(monomial, value, model.cutoff)),
        );
        terms.retain(|term| !term.coefficient.0.is_zero());
        terms.sort_by(|a, b| (a.time, &a.factors).cmp(&(b.time, &b.factors)));
    }
    Ok(picard)
}

/// The nonlinear terms end up as error anyway, so there is no use in being far more exact than they are.
fn tolerance(terms: &[(Monomial, f64)], radius: f64, cutoff: u8) -> f64 {
    let size =
        |least: u32| terms.iter().filter(|t| t.0.order() >= least).map(|t| t.1.abs()).sum::<f64>();
    let accuracy = 0.5f64.powi(cutoff.into());
    accuracy * (radius + size(1) + size(0) / 16.0) + accuracy.sqrt() * size(2) / 2.0
}

/// The terms of `duration · ∫ slope dτ` up to `τ^degree`, with the disturbances at their mean effect.
fn integral(
    slope: &TaylorModel,
    variables: Variables,
    duration: f64,
    degree: u8,
) -> Vec<(Monomial, f64)> {
    let is_calm = |monomial: Monomial| {
        monomial.factors().next().is_none_or(|greatest| greatest < variables.eta)
    };
    let calm = slope.polynomial.iter().filter(|term| term.0.time() < degree).filter_map(
        |(monomial, value)| {
            if is_calm(monomial) {
                return Some((monomial, value));
            }
            let (kept, share, _) = monomial.linearise();
            is_calm(kept).then(|| (kept.with_time(monomial.time()), value * share))
        },
    );
    let integrate = |(monomial, value): (Monomial, zonocert_interval::Interval)| {
        let time = monomial.time() + 1;
        (monomial.with_time(time), float(value.middle()) * duration / f64::from(time))
    };
    calm.collect::<Sparse<_>>().iter().map(integrate).collect()
}

/// The terms in `Ω`. A disturbance that enters one state alone gets none: its direction is that state's axis anyway, and
/// in the remainder it is damped by a stable mode.
fn disturbance_terms(
    slopes: &[TaylorModel],
    variables: Variables,
    duration: f64,
    disturbances: usize,
) -> Vec<Vec<(Monomial, f64)>> {
    let mut terms = vec![Vec::new(); slopes.len()];
    for k in 0..disturbances {
        let gains =
            slopes.iter().map(|slope| slope.polynomial.get(Monomial::new(0, [variables.v + k])));
        let entered: Vec<_> = gains.enumerate().filter(|(_, gain)| !gain.is_zero()).collect();
        for &(i, gain) in entered.iter().filter(|_| entered.len() > 1) {
            terms[i].push((Monomial::new(0, [variables.eta + k]), duration * float(gain.middle())));
        }
    }
    terms
}

fn term(monomial: Monomial, value: f64, cutoff: u8) -> Term {
    let mut factors: Vec<u16> = monomial.factors().map(|j| j as u16).collect();
    factors.reverse();
    Term { time: monomial.time(), factors, coefficient: binary(value, u32::from(cutoff) + 13) }
}

/// About how fast an error in state `j` feeds state `i`, per step, anywhere in the box. Only the diagonal has signs.
pub(crate) fn sensitivity(model: &Model, slopes: &[TaylorModel]) -> Matrix {
    let (n, duration) = (slopes.len(), to_f64(&model.duration));
    let mut matrix = Matrix::zeros(n, n);
    for (i, slope) in slopes.iter().enumerate() {
        for (monomial, value) in slope.polynomial.iter() {
            for j in monomial.factors().filter(|&j| j < n) {
                let rate =
                    if monomial.order() == 1 && i == j { value.high() } else { value.magnitude() };
                matrix[(i, j)] += float(rate) * duration / float(model.region[j].1.0);
            }
        }
    }
    matrix
}

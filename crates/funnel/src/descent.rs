//! Lowers a funnel's cost by the limited-memory BFGS method.

use std::collections::VecDeque;

use crate::lanes::Lanes;
use crate::rollout::Rollout;
use crate::section::{Penalty, Section};
use crate::settings::*;

/// The sections after this many steps. They obey their motions, whether or not the given ones do. `None` if the cost is
/// not finite, as when the sections are flat.
pub fn descend(sections: &[Section], penalty: Penalty, steps: usize) -> Option<Vec<Section>> {
    const FEW: usize = COLUMNS[0];
    const SOME: usize = COLUMNS[1];
    const MANY: usize = COLUMNS[2];
    match sections[0].set.ncols() {
        PATH_COLUMNS => minimise(Rollout::<PATH_COLUMNS>::new(sections, penalty), steps),
        FEW => minimise(Rollout::<FEW>::new(sections, penalty), steps),
        SOME => minimise(Rollout::<SOME>::new(sections, penalty), steps),
        _ => minimise(Rollout::<MANY>::new(sections, penalty), steps),
    }
}

/// A step, the change of the gradient over it, and their product.
struct Secant<const P: usize> {
    step: Vec<Lanes<P>>,
    change: Vec<Lanes<P>>,
    curvature: f64,
}

fn minimise<const P: usize>(mut rollout: Rollout<P>, steps: usize) -> Option<Vec<Section>> {
    let mut unknowns = vec![Lanes::ZERO; rollout.unknowns()];
    let mut cost = Some(rollout.cost(&unknowns)).filter(|cost| cost.is_finite())?;
    let mut gradient = rollout.gradient(&unknowns);
    let mut secants = VecDeque::new();
    for _ in 0..steps {
        let uphill = newton_step(&gradient, &secants);
        let slope = product(&uphill, &gradient);
        let mut lengths = (0..BACKTRACKS).map(|count| BACKTRACK.powi(count));
        let found = lengths.find_map(|length| {
            let next = plus(unknowns.clone(), -length, &uphill);
            let lower = rollout.cost(&next);
            (lower <= cost - SUFFICIENT * length * slope).then_some((next, lower))
        });
        let Some((next, lower)) = found else {
            rollout.cost(&unknowns);
            rollout.gradient(&unknowns);
            break;
        };
        let next_gradient = rollout.gradient(&next);
        let step = plus(next.clone(), -1.0, &unknowns);
        let change = plus(next_gradient.clone(), -1.0, &gradient);
        let curvature = product(&step, &change);
        if curvature > 0.0 {
            secants.truncate(MEMORY - 1);
            secants.push_front(Secant { step, change, curvature });
        }
        (unknowns, cost, gradient) = (next, lower, next_gradient);
    }
    Some(rollout.sections())
}

/// The two-loop recursion. The newest secant comes first.
fn newton_step<const P: usize>(
    gradient: &[Lanes<P>],
    secants: &VecDeque<Secant<P>>,
) -> Vec<Lanes<P>> {
    let mut step = gradient.to_vec();
    let mut factors = Vec::new();
    for secant in secants {
        let factor = product(&secant.step, &step) / secant.curvature;
        step = plus(step, -factor, &secant.change);
        factors.push(factor);
    }
    let scale =
        secants.front().map_or(FIRST_STEP, |own| own.curvature / product(&own.change, &own.change));
    step.iter_mut().for_each(|own| *own = *own * scale);
    for (secant, factor) in secants.iter().zip(factors).rev() {
        let factor = factor - product(&secant.change, &step) / secant.curvature;
        step = plus(step, factor, &secant.step);
    }
    step
}

fn product<const P: usize>(left: &[Lanes<P>], right: &[Lanes<P>]) -> f64 {
    Lanes::dot(left, right).sum()
}

fn plus<const P: usize>(mut sum: Vec<Lanes<P>>, factor: f64, other: &[Lanes<P>]) -> Vec<Lanes<P>> {
    sum.iter_mut().zip(other).for_each(|(own, other)| *own += *other * factor);
    sum
}

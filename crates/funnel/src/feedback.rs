//! Riccati's recursion, for each column of a funnel by itself.
//!
//! It gives the descent its coordinates. In them the cost is about round, and a change is steered away before an unstable
//! plant can blow it up.

use crate::lanes::Lanes;
use crate::section::{Penalty, Section};
use crate::settings::*;

/// A section's inputs change by `gains · (change of states) + roots · unknowns`. Both matrices are stored by rows.
pub struct Feedback<const P: usize> {
    pub gains: Vec<Lanes<P>>,
    pub roots: Vec<Lanes<P>>,
}

/// The feedback of each section, and the `roots` of the first one's states.
pub fn feedbacks<const P: usize>(
    sections: &[Section],
    penalty: &Penalty,
) -> (Vec<Feedback<P>>, Vec<Lanes<P>>) {
    let n = sections[0].pull.form.nrows();
    let mut value: Vec<Lanes<P>> = Vec::new();
    let mut feedbacks = Vec::new();
    for section in sections.iter().rev() {
        let size = section.set.nrows();
        let mut hessian = curvature(section, penalty);
        if let Some(motion) = &section.motion {
            let growth = Lanes::from_slice(motion.outcome.growth.as_slice());
            let columns = || motion.map.matrix.as_slice().chunks(n);
            for (a, left) in columns().enumerate() {
                let half = value.chunks(n).map(|row| Lanes::mix(left, row) * growth * growth);
                let half: Vec<_> = half.collect();
                for (b, right) in columns().enumerate().take(a + 1) {
                    hessian[a * size + b] += Lanes::mix(right, &half);
                }
            }
        }
        let (roots, loads) = eliminate(&hessian, size, n);
        let m = size - n;
        let load = |i: usize| &loads[i * m..][..m];
        let entry =
            |a: usize, b: usize| hessian[a.max(b) * size + a.min(b)] - Lanes::dot(load(a), load(b));
        value = (0..n * n).map(|k| entry(k / n, k % n)).collect();
        let gain = |k: usize| Lanes::dot(&roots[k / n * m..][..m], load(k % n)) * -1.0;
        feedbacks.push(Feedback { gains: (0..m * n).map(gain).collect(), roots });
    }
    feedbacks.reverse();
    (feedbacks, eliminate(&value, n, 0).0)
}

/// For the block `H` of a symmetric matrix from row and column `first` on, an upper triangle `T` with `Tᵀ·H·T = I`. Also
/// the product of `T` with the rest of each earlier row. Only the matrix's lower triangle is read.
fn eliminate<const P: usize>(
    matrix: &[Lanes<P>],
    size: usize,
    first: usize,
) -> (Vec<Lanes<P>>, Vec<Lanes<P>>) {
    let m = size - first;
    let entry = |a: usize, b: usize| matrix[(first + a) * size + first + b];
    // Cholesky's factor, with the reciprocals of its diagonal.
    let mut factor = vec![Lanes::ZERO; m * m];
    for a in 0..m {
        for b in 0..=a {
            let rest = entry(a, b) - Lanes::dot(&factor[a * m..][..b], &factor[b * m..][..b]);
            factor[a * m + b] = match a == b {
                true => (rest + entry(a, a) * RIDGE).map(|pivot| pivot.abs().sqrt().recip()),
                false => rest * factor[b * m + b],
            };
        }
    }
    let solved = |right: &dyn Fn(usize) -> Lanes<P>, all: &mut Vec<Lanes<P>>| {
        let start = all.len();
        for a in 0..m {
            let known = Lanes::dot(&factor[a * m..][..a], &all[start..]);
            all.push((right(a) - known) * factor[a * m + a]);
        }
    };
    let (mut roots, mut loads) = (Vec::with_capacity(m * m), Vec::with_capacity(first * m));
    (0..m).for_each(|b| solved(&|a| Lanes::all(f64::from(a == b)), &mut roots));
    (0..first).for_each(|i| solved(&|a| matrix[(first + a) * size + i], &mut loads));
    (roots, loads)
}

/// The lower triangle of an estimate of the Hessian of a section's cost. An absolute value counts as the parabola that
/// touches it, as in iteratively reweighted least squares.
fn curvature<const P: usize>(section: &Section, penalty: &Penalty) -> Vec<Lanes<P>> {
    let Section { set, limits, motion, pull } = section;
    let (size, n, rows) = (set.nrows(), pull.form.nrows(), Lanes::<P>::rows_of(set));
    let mut hessian = vec![Lanes::ZERO; size * size];
    let noise_cost = motion.as_ref().map_or(0.0, |motion| motion.outcome.costs.lp_norm(1));
    let weights = Lanes::all(pull.damping + NOISE_CURVATURE * noise_cost).with_center(pull.damping)
        * Lanes::from_slice(pull.stiffness.as_slice());
    for a in 0..size {
        hessian[a * size + a] = Lanes::all(pull.drag[a]);
        for b in (0..=a).filter(|_| a < n) {
            hessian[a * size + b] += weights * pull.form[(a, b)];
        }
    }
    let mut radii = Vec::new();
    for (k, limit) in limits.iter().enumerate() {
        let mut heights = Lanes::ZERO;
        limit.normal.iter().for_each(|&(i, a)| heights += rows[i] * a);
        let width = penalty.smoothing * limit.unit;
        let own = heights.smooth_abs(width).with_center(0.0).sum();
        radii.push(limit.radius(own, |i| radii[i]));
        let [low, high] = limit.charges(heights.0[0], radii[k], penalty);
        let errors = motion.as_ref().and_then(|own| own.outcome.radius_prices.get(k));
        let price = (low.price + high.price) / limit.unit + errors.map_or(0.0, |own| own.abs());
        let curvature = (low.curvature + high.curvature) / limit.unit.powi(2);
        let weights =
            |heights: Lanes<P>| heights.map(|own| curvature + price / own.abs().max(width));
        let shared = if limit.is_on_center { Lanes::ZERO } else { weights(heights) };
        for &(a, left) in &limit.normal {
            for &(b, right) in limit.normal.iter().filter(|own| own.0 <= a) {
                hessian[a * size + b] += shared.with_center(curvature) * (left * right);
            }
        }
        for &(a, own) in &limit.widths {
            hessian[a * size + a] += weights(rows[a] * own).with_center(0.0) * (own * own);
        }
    }
    hessian
}

//! A quick test of whether a zonotope holds a point, which leaves only points near its boundary undecided.

use crate::linear::{Matrix, Vector, add_multiple, dot};
use crate::volume::whitening;
use crate::zonotope::Zonotope;

/// The most states and generators, so that a test allocates nothing.
const MOST: usize = 64;
/// More rounds decide little more.
const ROUNDS: usize = 6;

/// Alternating projections between the factors that make up the point and the unit box. Factors within the box prove
/// that the point is inside, and the gap between the two sets gives a normal that may prove it outside.
pub(crate) struct Screen {
    center: Vector,
    /// Takes a point's offset to its least factors, in a weighted norm.
    inverse: Matrix,
    generators: Matrix,
    weights: Vec<f64>,
}

impl Screen {
    /// `None` if the zonotope is flat or large.
    pub fn new(set: &Zonotope) -> Option<Screen> {
        let generators = set.generators.select_columns(&set.used_generators());
        if generators.ncols() > MOST {
            return None;
        }
        let whiten = whitening(set)?;
        let round = &whiten * &generators;
        let weights: Vec<f64> = round.column_iter().map(|own| own.norm()).collect();
        let mut spread = round.clone();
        spread.column_iter_mut().zip(&weights).for_each(|(mut own, weight)| own /= *weight);
        let inverse = (&spread * round.transpose()).cholesky()?.solve(&spread).tr_mul(&whiten);
        Some(Screen { center: set.center.clone(), inverse, generators, weights })
    }

    pub fn contains(&self, point: &[f64]) -> Option<bool> {
        let (count, n) = self.inverse.shape();
        let (mut clipped, mut gap, mut missed) = ([0.0; MOST], [0.0; MOST], [0.0; MOST]);
        let (clipped, gap, missed) = (&mut clipped[..count], &mut gap[..count], &mut missed[..n]);
        for _ in 0..ROUNDS {
            (0..n).for_each(|i| missed[i] = point[i] - self.center[i]);
            for (generator, factor) in self.generators.as_slice().chunks(n).zip(&*clipped) {
                add_multiple(missed, -factor, generator);
            }
            gap.fill(0.0);
            for (column, part) in self.inverse.as_slice().chunks(count).zip(&*missed) {
                add_multiple(gap, *part, column);
            }
            add_multiple(clipped, 1.0, gap);
            if clipped.iter().all(|factor| factor.abs() <= 1.0) {
                return Some(true);
            }
            // These are the generators' heights along that normal.
            gap.iter_mut().zip(&self.weights).for_each(|(own, weight)| *own *= weight);
            if dot(gap, clipped) > gap.iter().map(|height| height.abs()).sum::<f64>() {
                return Some(false);
            }
            // Aiming a little inside the box lets the factors arrive there.
            clipped.iter_mut().for_each(|factor| *factor = factor.clamp(-0.97, 0.97));
        }
        None
    }
}

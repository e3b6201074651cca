//! The map from one sample to the next.

use smallvec::{SmallVec, smallvec};
use zonocert_geometry::{Matrix, Vector};

use crate::field::Field;
use crate::space::Space;

/// The nudge for a slope, as a share of the bounds' radius.
const NUDGE: f64 = 1e-6;
/// The error allowed in a slice under error control, as a share of the bounds' radius, and the most steps for that.
const ACCURACY: f64 = 2e-10;
const MOST_STEPS: usize = 4096;

/// One period with the inputs held: a fixed number of Runge-Kutta steps, and then the updates. Angles are not wrapped, so
/// the map is continuous. Where the plant is undefined or runs away, the states are not finite.
#[derive(Clone, Copy)]
pub struct PeriodMap<'a> {
    pub(crate) field: &'a Field,
    pub(crate) space: &'a Space,
    pub(crate) period: f64,
    /// To a whole period.
    pub steps: usize,
}

impl PeriodMap<'_> {
    /// Moves a point's states on to the next sample, with its disturbances held. It allocates nothing.
    pub fn advance(&self, point: &mut [f64]) {
        self.advance_in_slices(point, 1, |_, _| {});
    }

    /// The same in equal slices of time, each with at least one step. `between` gets the number of slices done and the
    /// point, from the start to the period's end. It may look at the states, and set the disturbances for what follows.
    /// The updates read the disturbances of the first slice, and take effect after the last call.
    pub fn advance_in_slices(
        &self,
        point: &mut [f64],
        slices: usize,
        mut between: impl FnMut(usize, &mut [f64]),
    ) {
        between(0, point);
        let updates = self.updates(point);
        for done in 1..=slices {
            self.field.flow(point, self.period / slices as f64, self.steps.div_ceil(slices));
            between(done, point);
        }
        self.jump(point, &updates);
    }

    fn updates(&self, start: &[f64]) -> SmallVec<[f64; 16]> {
        let mut values = smallvec![0.0; self.field.updated.len()];
        self.field.update(start, &mut values);
        values
    }

    fn jump(&self, point: &mut [f64], updates: &[f64]) {
        self.field.updated.iter().zip(updates).for_each(|(&i, value)| point[i] = *value);
    }

    /// [`PeriodMap::advance_in_slices`] under error control, by step doubling. It stops after the first slice at whose end `goes_on` is false,
    /// and gives the time until then, with no update. `steps` is left at a number that suits the last slice.
    pub fn advance_while(
        &mut self,
        point: &mut [f64],
        slices: usize,
        goes_on: impl Fn(&[f64]) -> bool,
    ) -> Option<f64> {
        let (duration, updates) = (self.period / slices as f64, self.updates(point));
        for done in 1..=slices {
            self.steps =
                slices * self.flow_accurately(point, duration, self.steps.div_ceil(slices));
            if !goes_on(point) {
                return Some(duration * done as f64);
            }
        }
        self.jump(point, &updates);
        None
    }

    /// Doubles `steps` until twice as many would change little, and returns the steps to try next.
    fn flow_accurately(&self, point: &mut [f64], duration: f64, mut steps: usize) -> usize {
        let after = |steps: usize| {
            let mut moved = point.to_vec();
            self.field.flow(&mut moved, duration, steps);
            moved
        };
        let mut coarse = after(steps);
        loop {
            let fine = after(2 * steps);
            let is_within = |accuracy: f64| {
                let mut pairs = coarse.iter().zip(&fine).zip(&self.space.scale.unit);
                pairs.all(|((a, b), unit)| (a - b).abs() <= accuracy * unit + 1e-14 * b.abs())
            };
            if is_within(ACCURACY) || steps >= MOST_STEPS {
                point.copy_from_slice(&fine);
                // Half the steps give 16 times the error.
                return if is_within(ACCURACY / 32.0) { steps.div_ceil(2) } else { steps };
            }
            coarse = fine;
            steps *= 2;
        }
    }

    /// The states at the next sample, from a point. The coordinates that it lacks are in the middle of their bounds.
    pub fn end(&self, point: &[f64]) -> Vector {
        let mut point = self.space.calm(point);
        self.advance(&mut point);
        point.truncate(self.space.states.len());
        Vector::from_vec(point)
    }

    /// [`PeriodMap::end`], and its derivative by each of the given coordinates, from forward differences.
    pub fn end_with_slopes(&self, point: &[f64]) -> (Vector, Matrix) {
        let (calm, end) = (self.space.calm(point), self.end(point));
        let mut moved = calm.clone();
        let mut slopes = Matrix::zeros(end.len(), point.len());
        for j in 0..point.len() {
            let nudge = NUDGE * self.space.scale.unit[j];
            moved.copy_from_slice(&calm);
            moved[j] += nudge;
            self.advance(&mut moved);
            (0..end.len()).for_each(|i| slopes[(i, j)] = (moved[i] - end[i]) / nudge);
        }
        (end, slopes)
    }
}

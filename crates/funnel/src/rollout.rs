//! A funnel's cost as a function of its first section and its inputs, and the gradient by the adjoint method.
//!
//! Each generator is a *course* times a *length*. The course grows as the given generator does, whatever the noise, and
//! feedback acts on it alone. The length makes up the difference. If feedback acted on the growth too, a little more noise
//! would turn the generators, which can then need far more growth.

use zonocert_geometry::Vector;
use zonocert_geometry::linear::{column, dot};

use crate::absorb::{Absorption, Slopes};
use crate::feedback::{Feedback, feedbacks};
use crate::lanes::Lanes;
use crate::section::{Charge, Motion, Outcome, Penalty, Pull, Section};
use crate::settings::*;

/// The unknowns are changes from the given sections. Those of the first states come first. Each section then has one for
/// each input, and one for the bias.
pub struct Rollout<'a, const P: usize> {
    roots: Vec<Lanes<P>>,
    frames: Vec<Frame<'a, P>>,
    penalty: Penalty,
}

/// One section, as the last unknowns have changed it.
struct Frame<'a, const P: usize> {
    section: &'a Section,
    feedback: Feedback<P>,
    /// The place of its first unknown.
    first: usize,
    given: Vec<Lanes<P>>,
    gradient: Vec<Lanes<P>>,
    courses: Vec<Lanes<P>>,
    lengths: Lanes<P>,
    rows: Vec<Lanes<P>>,
    /// The derivative of its own objective by the rows.
    slopes: Vec<Lanes<P>>,
    /// For each limit.
    heights: Vec<Lanes<P>>,
    radii: Vec<f64>,
    charges: Vec<[Charge; 2]>,
    step: Option<Step<'a, P>>,
}

struct Step<'a, const P: usize> {
    motion: &'a Motion,
    /// The map's matrix, by rows.
    rows: Vec<f64>,
    absorption: Absorption<P>,
    /// The given growth, and the factor that takes it out of the lengths.
    growth: Lanes<P>,
    shrinkage: Lanes<P>,
    bias: Lanes<P>,
    /// The change of the bias for a unit of its unknown.
    root: Lanes<P>,
    /// The product of the radii in each term of the errors.
    products: Vec<f64>,
    prices: Lanes<P>,
    radius_prices: Vec<f64>,
}

impl<'a, const P: usize> Rollout<'a, P> {
    pub fn new(sections: &'a [Section], penalty: Penalty) -> Self {
        let (feedbacks, roots) = feedbacks(sections, &penalty);
        let n = sections[0].pull.form.nrows();
        let mut frames = Vec::new();
        let mut first = n;
        for (section, feedback) in sections.iter().zip(feedbacks) {
            let (given, limits) = (Lanes::rows_of(&section.set), section.limits.len());
            frames.push(Frame {
                section,
                feedback,
                first,
                gradient: Lanes::rows_of(&section.pull.gradient),
                courses: given.clone(),
                lengths: Lanes::ZERO,
                rows: given.clone(),
                slopes: given.clone(),
                given,
                heights: vec![Lanes::ZERO; limits],
                radii: vec![0.0; limits],
                charges: vec![Default::default(); limits],
                step: section
                    .motion
                    .as_ref()
                    .map(|motion| Step::new(motion, &section.pull, sections.len())),
            });
            first += section.set.nrows() - n + 1;
        }
        Rollout { roots, frames, penalty }
    }

    pub fn unknowns(&self) -> usize {
        self.frames.last().map_or(0, |last| last.first + last.rows.len() - last.gradient.len())
    }

    pub fn cost(&mut self, unknowns: &[Lanes<P>]) -> f64 {
        let start = &self.frames[0];
        let rows = self.roots.chunks(start.gradient.len()).zip(&start.given);
        let mut states: Vec<_> =
            rows.map(|(root, given)| *given + Lanes::dot(root, unknowns)).collect();
        let (mut cost, mut lengths) = (0.0, Lanes::all(1.0));
        for frame in &mut self.frames {
            frame.lengths = lengths;
            let own = &unknowns[frame.first..];
            cost += frame.take(&states, own) + frame.charge(&self.penalty);
            if let Some(step) = &mut frame.step {
                let change = own[frame.rows.len() - states.len()];
                cost += step.advance(&frame.courses, &frame.radii, change, &mut states);
                lengths = ((lengths + step.absorption.loads) * step.shrinkage).with_center(1.0);
            }
        }
        cost
    }

    /// At the unknowns of the last [`Rollout::cost`].
    pub fn gradient(&mut self, unknowns: &[Lanes<P>]) -> Vec<Lanes<P>> {
        let n = self.frames[0].gradient.len();
        let mut gradient = vec![Lanes::ZERO; unknowns.len()];
        let (mut by_states, mut slopes) = (vec![Lanes::ZERO; n], Slopes::new(n));
        let mut by_lengths = Lanes::ZERO;
        for frame in self.frames.iter_mut().rev() {
            let m = frame.rows.len() - n;
            if let Some(step) = &mut frame.step {
                step.prices = (by_lengths * step.shrinkage).with_center(0.0);
                step.differentiate(&mut by_states, &frame.radii, &mut slopes);
                gradient[frame.first + m] =
                    slopes.bias * step.root + unknowns[frame.first + m] * BIAS_DRAG;
                by_lengths = step.prices;
            }
            frame.add_limits(&self.penalty);
            by_lengths += Lanes::dot(&frame.slopes, &frame.courses);
            frame.slopes.iter_mut().for_each(|own| *own = *own * frame.lengths);
            if let Some(step) = &frame.step {
                let matrix = step.motion.map.matrix.as_slice().chunks(n);
                frame
                    .slopes
                    .iter_mut()
                    .zip(matrix)
                    .for_each(|(own, column)| *own += Lanes::mix(column, &by_states));
            }
            let (own, by_inputs) = frame.slopes.split_at(n);
            by_states.copy_from_slice(own);
            add_transposed(&frame.feedback.gains, by_inputs, &mut by_states);
            add_transposed(&frame.feedback.roots, by_inputs, &mut gradient[frame.first..][..m]);
        }
        add_transposed(&self.roots, &by_states, &mut gradient[..n]);
        gradient
    }

    /// The sections at the last [`Rollout::gradient`], with the limits' new prices.
    pub fn sections(&self) -> Vec<Section> {
        let changed = |frame: &Frame<P>| {
            let mut section = Section { set: Lanes::matrix(&frame.rows), ..frame.section.clone() };
            for (limit, charges) in section.limits.iter_mut().zip(&frame.charges) {
                let most = |old: f64| PRICE_RISE * old + self.penalty.least * self.penalty.doubling;
                limit.prices = [0, 1].map(|end| charges[end].price.min(most(limit.prices[end])));
            }
            if let (Some(motion), Some(step)) = (&mut section.motion, &frame.step) {
                let vector = |lanes: Lanes<P>| Vector::from_column_slice(&lanes.0);
                let Absorption { shares, loads, .. } = &step.absorption;
                let inverse = frame.lengths.map(f64::recip);
                motion.bias = vector(step.bias + inverse.map(f64::ln) * 2.0);
                motion.outcome = Outcome {
                    shares: Lanes::matrix(&Vec::from_iter(shares.iter().map(|own| *own * inverse))),
                    growth: vector(
                        (*loads * inverse).map(|load| (1.0 + load) * SLACK).with_center(1.0),
                    ),
                    costs: vector(step.prices * *loads),
                    radius_prices: Vector::from_column_slice(&step.radius_prices),
                };
            }
            section
        };
        self.frames.iter().map(changed).collect()
    }
}

/// Adds the product of a transposed matrix and a vector to a sum.
#[inline]
fn add_transposed<const P: usize>(matrix: &[Lanes<P>], vector: &[Lanes<P>], sum: &mut [Lanes<P>]) {
    for (row, factor) in matrix.chunks(sum.len().max(1)).zip(vector) {
        sum.iter_mut().zip(row).for_each(|(own, entry)| *own += *entry * *factor);
    }
}

impl<const P: usize> Frame<'_, P> {
    /// Takes these states and the inputs that go with them, and returns its objective.
    fn take(&mut self, states: &[Lanes<P>], unknowns: &[Lanes<P>]) -> f64 {
        let (n, m, pull) = (states.len(), self.rows.len() - states.len(), &self.section.pull);
        let (moves, input_moves) = self.courses.split_at_mut(n);
        (0..n).for_each(|i| moves[i] = states[i] - self.given[i]);
        for (j, own) in input_moves.iter_mut().enumerate() {
            *own = Lanes::dot(&self.feedback.gains[j * n..][..n], moves)
                + Lanes::dot(&self.feedback.roots[j * m..][..m], unknowns);
        }
        for ((course, change), given) in
            self.courses.iter_mut().zip(&mut self.rows).zip(&self.given)
        {
            *course += *given;
            *change = *course * self.lengths - *given;
        }
        let weights = Lanes::from_slice(pull.stiffness.as_slice()) * pull.damping;
        let mut cost = Lanes::ZERO;
        for (a, change) in self.rows.iter().enumerate() {
            let mut slope = *change * pull.drag[a];
            if let Some(gradient) = self.gradient.get(a) {
                slope += Lanes::mix(column(&pull.form, a), &self.rows) * weights - *gradient;
                cost += *change * *gradient * -1.0;
            }
            cost += *change * slope;
            self.slopes[a] = slope;
        }
        self.rows.iter_mut().zip(&self.given).for_each(|(row, given)| *row += *given);
        cost.sum() / 2.0
    }

    /// The penalty on its limits.
    fn charge(&mut self, penalty: &Penalty) -> f64 {
        let mut cost = 0.0;
        for (k, limit) in self.section.limits.iter().enumerate() {
            let mut heights = Lanes::ZERO;
            limit.normal.iter().for_each(|&(i, a)| heights += self.rows[i] * a);
            let own = heights.smooth_abs(penalty.smoothing * limit.unit).with_center(0.0).sum();
            self.radii[k] = limit.radius(own, |i| self.radii[i]);
            self.charges[k] = limit.charges(heights.0[0], self.radii[k], penalty);
            self.heights[k] = heights;
            cost += self.charges[k][0].cost + self.charges[k][1].cost;
        }
        cost
    }

    /// Adds the derivatives of that penalty, and of the errors through the radii.
    fn add_limits(&mut self, penalty: &Penalty) {
        for (k, limit) in self.section.limits.iter().enumerate() {
            let [low, high] = self.charges[k].map(|charge| charge.price / limit.unit);
            let errors = self.step.as_ref().and_then(|step| step.radius_prices.get(k));
            let signs = self.heights[k].smooth_sign(penalty.smoothing * limit.unit);
            let price = if limit.is_on_center { 0.0 } else { low + high + errors.unwrap_or(&0.0) };
            let slope = (signs * price).with_center(high - low);
            limit.normal.iter().for_each(|&(i, a)| self.slopes[i] += slope * a);
            for &(i, width) in &limit.widths {
                let signs =
                    self.rows[i].smooth_sign(penalty.smoothing * self.section.limits[i].unit);
                self.slopes[i] += (signs * (width * (low + high))).with_center(0.0);
            }
        }
    }
}

impl<'a, const P: usize> Step<'a, P> {
    fn new(motion: &'a Motion, pull: &Pull, sections: usize) -> Self {
        let costs = Lanes::<P>::from_slice(motion.outcome.costs.as_slice()).map(f64::abs);
        let floor = (costs.sum() + LEAST_NOISE_COST / sections as f64) / P as f64;
        let growth = Lanes::from_slice(motion.outcome.growth.as_slice());
        Step {
            motion,
            rows: motion.map.matrix.transpose().data.into(),
            absorption: Absorption::new(
                &motion.map.noise,
                Lanes::from_slice(pull.stiffness.as_slice()).map(f64::recip),
            ),
            growth,
            shrinkage: growth.map(|growth| SLACK / growth),
            bias: Lanes::ZERO,
            root: costs.map(|cost| (cost + floor).sqrt().recip()).with_center(0.0),
            products: vec![0.0; motion.errors.len()],
            prices: Lanes::ZERO,
            radius_prices: vec![0.0; motion.map.matrix.ncols()],
        }
    }

    /// Finds the next states from a section's rows, and returns the cost of the bias's change.
    fn advance(
        &mut self,
        rows: &[Lanes<P>],
        radii: &[f64],
        change: Lanes<P>,
        states: &mut [Lanes<P>],
    ) -> f64 {
        let Motion { map, errors, bias, .. } = self.motion;
        let absorption = &mut self.absorption;
        for (i, row) in self.rows.chunks(rows.len()).enumerate() {
            absorption.rows[i] = Lanes::mix(row, rows);
            absorption.rows[i].0[0] += map.offset[i];
        }
        absorption.noise.copy_from(&map.noise);
        for (term, product) in errors.iter().zip(&mut self.products) {
            *product = term.product(radii);
            let diagonal = absorption.noise.as_mut_slice().iter_mut().step_by(states.len() + 1);
            diagonal.zip(term.sizes.as_slice()).for_each(|(own, size)| *own += size * *product);
        }
        self.bias = Lanes::from_slice(bias.as_slice()) + change * self.root;
        absorption.weights = self.bias.map(f64::exp).with_center(0.0);
        absorption.absorb();
        states.iter_mut().zip(&absorption.rows).for_each(|(own, row)| *own = *row * self.growth);
        BIAS_DRAG * (change * change).sum() / 2.0
    }

    /// Turns a derivative by the next states into one by the images, and prices the radii.
    fn differentiate(&mut self, by_states: &mut [Lanes<P>], radii: &[f64], slopes: &mut Slopes<P>) {
        by_states.iter_mut().for_each(|own| *own = *own * self.growth);
        self.absorption.differentiate(self.prices, by_states, slopes);
        self.radius_prices.fill(0.0);
        for (term, product) in self.motion.errors.iter().zip(&self.products) {
            let cost = product * dot(term.sizes.as_slice(), &slopes.diagonal);
            for (j, power) in term.powers {
                self.radius_prices[j] += cost * f64::from(power) / radii[j];
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;
    use zonocert_geometry::{Affine, Matrix, Side};

    use super::*;
    use crate::fit::Term;
    use crate::section::Limit;

    #[test]
    fn the_gradient_is_the_slope_of_the_cost() {
        let mut random = Rng::with_seed(1);
        let mut draw = |rows, columns| Matrix::from_fn(rows, columns, |_, _| random.f64() - 0.5);
        let mut sections: Vec<_> = (0..4).map(|_| Section::new(draw(3, 8), 2)).collect();
        for (k, section) in sections.iter_mut().enumerate() {
            let limit = |j| Limit::new(vec![(j, 1.0)], Side::new(-1.5, 2.0));
            let slanted = Limit::new(vec![(0, 1.0), (2, -0.5)], Side::new(-2.0, 2.5));
            let widened = Limit { widths: vec![(0, 0.3), (1, 0.2)], ..slanted };
            let on_center = Limit { is_on_center: true, ..widened.clone() };
            section.limits = (0..3).map(limit).chain([widened, on_center]).collect();
            section.pull.gradient = draw(2, 8);
            section.pull.form.fill_with_identity();
            section.pull.damping = 1.0;
            section.pull.drag.fill(0.1);
            let matrix = Matrix::identity(2, 3) + draw(2, 3) / 2.0;
            let map = Affine { matrix, offset: Vector::repeat(2, 0.1), noise: draw(2, 3) / 5.0 };
            let error = Term { powers: [(0, 2), (2, 1), (0, 0)], sizes: Vector::repeat(2, 0.01) };
            if k < 3 {
                section.move_by(map, vec![error]);
            }
        }
        let mut rollout = Rollout::<8>::new(&sections, penalty(0.0, 3));
        let unknowns = Lanes::rows_of(&(draw(rollout.unknowns(), 8) / 5.0));
        rollout.cost(&unknowns);
        let gradient = Lanes::matrix(&rollout.gradient(&unknowns));
        let slopes = Matrix::from_fn(unknowns.len(), 8, |i, j| {
            let [high, low] = [1e-6, -1e-6].map(|nudge| {
                let mut moved = unknowns.clone();
                moved[i].0[j] += nudge;
                rollout.cost(&moved)
            });
            (high - low) / 2e-6
        });
        assert!((&gradient - &slopes).amax() < 1e-5 * slopes.amax(), "{gradient}{slopes}");
    }
}

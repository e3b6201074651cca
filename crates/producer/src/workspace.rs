//! Chooses the finite box that the searches work in. A bound of 1e6 means "no limit", and says nothing of the scale.
//!
//! The scale comes from linear-quadratic regulators at a point near rest. Each holds an ellipsoid within the bounds, and a
//! variable that stays far within its own bounds in all of them is limited by the others.

use zonocert_certfmt::v2::Claim;
use zonocert_geometry::{Aabb, Matrix, Side, Vector, to_f64};
use zonocert_planner::lqr;
use zonocert_plant::{Plant, Space};
use zonocert_problem::Posed;

/// A bound is wide if it is this many times as far as the ellipsoids reach. It is then drawn in to the second multiple.
const WIDE: f64 = 20.0;
const DRAWN_IN: f64 = 3.0;
/// Among ranges that differ by less than this factor, none is taken for wide.
const ALIKE: f64 = 30.0;
/// An infinite side counts as this many times the guess at it.
const ENDLESS: f64 = 1e6;
/// The regulators must take this share off every mode in a period, since a slower decay is lost in rounding.
const LEAST_DECAY: f64 = 2e-5;
/// The prices of the inputs in the regulators.
const PRICES: [f64; 5] = [1e-4, 1e-2, 1.0, 1e2, 1e4];
/// The Gauss-Newton steps towards rest, and how much farther than its guess a wide variable may go in one.
const STEPS: usize = 8;
const STRIDE: f64 = 1e3;
/// The most Runge-Kutta steps of a period.
const MOST_STEPS: f64 = 1000.0;
/// The factors by which the space is widened towards the bounds, if nothing is found in it.
const WIDENINGS: [f64; 2] = [30.0, 1000.0];

pub fn choose(posed: &Posed, hint: &[(usize, f64)]) -> Space {
    let guess = Space::new(&posed.claim);
    let mut sides = guess.starts();
    let mut limits = guess.bounds.clone();
    guess.angles.iter().for_each(|&i| limits[i] = sides[i]);
    let initial = Plant::within(&posed.claim, guess.clone()).initial;
    let mut wanted: Vec<Option<Side>> = vec![None; sides.len()];
    initial.iter().flatten().enumerate().for_each(|(i, side)| wanted[i] = Some(*side));
    for &(j, value) in hint.iter().filter(|(j, _)| *j < sides.len()) {
        let point = Side::point(limits[j].clamp(value));
        wanted[j] = Some(wanted[j].map_or(point, |side| side.hull(point)));
    }
    for (i, focus) in posed.focus.iter().filter(|(i, _)| !guess.angles.contains(i)) {
        let [low, high] = [&focus.low, &focus.high].map(|end| limits[*i].clamp(to_f64(end)));
        if low < high {
            sides[*i] = wanted[*i].map_or(Side::new(low, high), |side| side.hull(Side::new(low, high)));
            limits[*i] = sides[*i];
        }
    }

    let radii = sides.radii().into_iter().copied().filter(|radius| *radius > 0.0).collect::<Vec<_>>();
    let (least, most) = (radii.iter().copied().fold(1.0, f64::min), radii.iter().copied().fold(0.0, f64::max));
    if most > ALIKE * least || limits.iter().any(|side| side.width().is_infinite()) {
        let survey = Survey::new(&posed.claim, &guess, &limits, &wanted);
        for (j, side) in survey.drawn_in(&sides, &limits) {
            let is_focus = posed.focus.iter().any(|(i, _)| *i == j);
            if !is_focus && !guess.angles.contains(&j) && guess.listed(j).is_empty() {
                sides[j] = wanted[j].map_or(side, |own| side.hull(own.widened(own.radius()))).within(limits[j]);
            }
        }
    }
    within(&guess, &sides)
}

/// Wider spaces within the bounds, if there are any.
pub fn wider(space: &Space) -> Vec<Space> {
    let widened = |factor: f64| {
        let side = |(j, side): (usize, &Side)| match space.angles.contains(&j) {
            true => *side,
            false => side.widened(factor * side.radius()).within(space.bounds[j]),
        };
        space.starts().iter().enumerate().map(side).collect::<Aabb>()
    };
    let mut boxes = vec![space.starts()];
    boxes.extend(WIDENINGS.map(widened));
    boxes.dedup();
    boxes[1..].iter().map(|sides| within(space, sides)).collect()
}

fn within(space: &Space, starts: &Aabb) -> Space {
    let (states, inputs) = starts.split_at(space.states.len());
    space.within(states.to_vec().into(), inputs.to_vec().into())
}

/// The plant's linear map near rest.
struct Survey {
    rest: Vector,
    /// A first guess at each variable's scale, in which the slopes are measured.
    units: Vector,
    slopes: Matrix,
}

impl Survey {
    fn new(claim: &Claim, space: &Space, limits: &Aabb, wanted: &[Option<Side>]) -> Survey {
        // A variable that nothing is known of starts from the end of its range that is nearest to 0.
        let near = |(limits, wanted): (&Side, &Option<Side>)| {
            let at = limits.clamp(wanted.map_or(0.0, Side::middle));
            Side::around(at, at.abs().max(1.0)).within(*limits)
        };
        let plant = Plant::within(claim, within(space, &limits.iter().zip(wanted).map(near).collect()));
        let (scale, size) = (&plant.space.scale, limits.len());
        let units: Vector = scale.unit.rows(0, size).into();
        let strides = Matrix::from_diagonal(&limits.radii().zip_map(&units, |radius, unit| radius.min(STRIDE * unit)));
        let mut rest = plant.space.starts().center();
        for _ in 0..STEPS {
            let point = plant.space.calm(rest.as_slice());
            let slopes = plant.field.drift_jacobian(&point).columns(0, size) * &strides;
            let square = &slopes * slopes.transpose();
            let ridge = Matrix::from_diagonal(&square.diagonal().map(|own| 1e-12 * own + 1e-200));
            let Some(factors) = (square + ridge).cholesky() else { break };
            let moved = &rest - &strides * slopes.tr_mul(&factors.solve(&plant.field.drift(&point)));
            if moved.iter().all(|own| own.is_finite()) {
                rest = Vector::from_fn(size, |j, _| limits[j].clamp(moved[j]));
            }
        }
        let rate = plant.field.fastest_rate(&plant.space.calm(rest.as_slice()));
        let steps = (2.0 * rate * plant.period).clamp(1.0, MOST_STEPS) as usize;
        let slopes = scale.scaled_slopes(&plant.period_map(steps).end_with_slopes(rest.as_slice()).1);
        Survey { rest, units, slopes }
    }

    /// The coordinates whose limits are wide, each with its side. An infinite one that no other limits keeps its `guess`.
    fn drawn_in(&self, guess: &Aabb, limits: &Aabb) -> Vec<(usize, Side)> {
        let is_finite = |j: usize| limits[j].width().is_finite();
        let radii = |is_limited: &dyn Fn(usize) -> bool| {
            Vector::from_fn(guess.len(), |j, _| guess[j].radius() * if !is_finite(j) && is_limited(j) { ENDLESS } else { 1.0 })
        };
        let Some(free) = self.reaches(&radii(&|_| true)) else { return Vec::new() };
        let radii = radii(&|j| free[j] < STRIDE * guess[j].radius());
        let Some(reaches) = self.reaches(&radii) else { return Vec::new() };
        let wide = (0..guess.len()).filter(|&j| reaches[j] > 0.0 && radii[j] > WIDE * reaches[j]);
        let side = |j: usize| Side::around(self.rest[j], DRAWN_IN * reaches[j]);
        wide.map(|j| (j, side(j))).collect()
    }

    /// How far each variable goes in the regulators' ellipsoids within these radii. `None` if there is no regulator.
    fn reaches(&self, radii: &Vector) -> Option<Vector> {
        let (n, size) = self.slopes.shape();
        let radii = radii.component_div(&self.units).map(|radius| if radius > 0.0 { radius } else { 1e-9 });
        let hasty = &self.slopes / (1.0 - LEAST_DECAY);
        // Beyond the stride, weights would differ by more than doubles can tell.
        let weighed = radii.map(|radius| radius.min(radii.min().max(1.0) * STRIDE * 10.0));
        let a: Matrix = hasty.columns(0, n).into();
        let b = hasty.columns_range(n..) * Matrix::from_diagonal(&weighed.rows_range(n..));
        let weights = Matrix::from_diagonal(&weighed.rows(0, n).map(|radius| radius.powi(-2)));
        let of_price = |price: f64| {
            let regulator = lqr(&a, &b, &weights, price)?;
            let shape = regulator.cost.symmetric_part().cholesky()?.inverse();
            let inputs = (&regulator.gain * &shape * regulator.gain.transpose()).diagonal();
            let spread = |j: usize| if j < n { shape[(j, j)].sqrt() } else { inputs[j - n].sqrt() * weighed[j] };
            let spreads = Vector::from_fn(size, |j, _| spread(j));
            Some(spreads.component_mul(&self.units) / spreads.component_div(&radii).max())
        };
        let finite = PRICES.into_iter().filter_map(of_price).filter(|own| own.iter().all(|x| x.is_finite()));
        finite.reduce(|a, b| a.sup(&b))
    }
}

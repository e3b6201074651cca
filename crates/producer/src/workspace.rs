//! Chooses the finite box that the searches work in. A bound of 1e6 means "no limit", and says nothing of the scale.
//!
//! The scale comes from linear-quadratic regulators at a point near rest. Each holds an ellipsoid within the bounds, and a
//! variable that stays far within its own bounds in all of them is limited by the others.

use std::collections::BTreeSet;
use std::iter::successors;

use zonocert_certfmt::v2::Claim;
use zonocert_geometry::{Aabb, Matrix, Side, Vector};
use zonocert_planner::lqr;
use zonocert_plant::{Plant, Space};

/// A bound is wide if it is this many times as far as the ellipsoids reach. It is then drawn in to the second multiple.
const WIDE: f64 = 20.0;
const DRAWN_IN: f64 = 3.0;
/// The range of a state that never turns back is drawn in only if that makes it this many times narrower.
const WIDE_FOR_ONE_WAY: f64 = 1000.0;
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
/// A place gets room to go straight on for so many periods, as fast as it does from any of so many starts.
const LAP: f64 = 15.0;
const LAP_STARTS: usize = 32;
/// The factors by which the space is widened towards the bounds, if nothing is found in it.
const WIDENINGS: [f64; 2] = [30.0, 1000.0];
/// The most times that the space is doubled in search of a goal, and the factor by which it then grows.
const GOAL_DOUBLINGS: usize = 48;
const INTO_THE_GOAL: f64 = 1.25;
/// A side that was drawn in grows by the second number if a piece fills the first share of it.
const FILLED: f64 = 0.9;
const GROWTH: f64 = 8.0;
/// The share of a side's radius that is left about the operating point.
const ROOM: f64 = 0.5;
/// A range is lopsided if it is this many times as wide as its nearer end is far from 0.
const LOPSIDED: f64 = 100.0;

#[derive(Clone)]
pub struct Workspace {
    pub space: Space,
    /// The coordinates whose wide bounds were drawn in.
    pub drawn_in: Vec<usize>,
}

impl Workspace {
    /// `focus` gives, for some states, the range that matters. `hint` is the operating point.
    pub fn new(claim: &Claim, focus: &[(usize, Side)], hint: &[(usize, f64)]) -> Workspace {
        let plant = Plant::new(claim);
        let Plant { space, initial, .. } = &plant;
        let (mut sides, mut limits) = (space.starts(), space.bounds.clone());
        let mut wanted: Vec<Option<Side>> = vec![None; sides.len()];
        initial.iter().flatten().enumerate().for_each(|(i, side)| wanted[i] = Some(*side));
        for &(j, value) in hint.iter().filter(|(j, _)| *j < sides.len()) {
            let point = Side::point(limits[j].clamp(value));
            wanted[j] = Some(wanted[j].map_or(point, |side| side.hull(point)));
        }
        // A side holds what is wanted of it, with room about that.
        let holding = |j: usize, side: Side| {
            let own =
                wanted[j].map_or(side, |own| own.widened(own.radius().max(ROOM * side.radius())));
            side.hull(own).within(space.bounds[j])
        };
        let mut is_open: Vec<bool> = (0..sides.len()).map(|j| space.listed(j).is_empty()).collect();
        for j in 0..sides.len() {
            let focus = focus.iter().find(|own| own.0 == j).map(|own| own.1.within(limits[j]));
            if space.angles.contains(&j) {
                limits[j] = Side::around(wanted[j].map_or(0.0, Side::middle), sides[j].radius());
                is_open[j] = false;
            } else if let Some(focus) = focus.filter(|own| own.width() > 0.0) {
                sides[j] = wanted[j].map_or(focus, |own| own.hull(focus));
                limits[j] = sides[j];
                is_open[j] = false;
            } else if limits[j].width().is_infinite() {
                sides[j] = holding(j, sides[j]);
            }
        }

        // On the way to a goal, a state may never turn back. Regulators then say little of how far it goes.
        let mut one_way = plant.rates(claim);
        one_way.retain(|(_, rates)| rates.low >= 0.0 || rates.high <= 0.0);
        let travels = |j: usize, side: &Side| {
            !claim.until.alternatives.is_empty()
                && one_way.iter().any(|own| own.0 == j)
                && limits[j].width() < WIDE_FOR_ONE_WAY * side.width()
        };

        let radii = || sides.iter().map(|side| side.radius()).filter(|radius| *radius > 0.0);
        let is_uneven = radii().fold(0.0, f64::max) > ALIKE * radii().fold(1.0, f64::min);
        let mut drawn_in = Vec::new();
        if is_uneven || limits.iter().any(|side| side.width().is_infinite()) {
            let wide = Survey::new(claim, space, &limits, &wanted).drawn_in(&sides, &limits);
            for (j, side) in wide.into_iter().filter(|(j, side)| is_open[*j] && !travels(*j, side))
            {
                sides[j] = holding(j, side);
                drawn_in.push(j);
            }
        }
        Workspace { space: within(space, &sides), drawn_in }
    }

    /// The same with these coordinates this many times as wide, within the bounds. `None` if that changes nothing.
    fn widened(&self, coordinates: &[usize], factor: f64) -> Option<Workspace> {
        let mut sides = self.space.starts();
        for &j in coordinates.iter().filter(|j| !self.space.angles.contains(j)) {
            sides[j] =
                sides[j].widened((factor - 1.0) * sides[j].radius()).within(self.space.bounds[j]);
        }
        let is_wider = sides != self.space.starts();
        is_wider.then(|| Workspace {
            space: within(&self.space, &sides),
            drawn_in: self.drawn_in.clone(),
        })
    }

    /// Spaces to try if nothing is found in this one.
    pub fn wider(&self) -> Vec<Workspace> {
        let all = Vec::from_iter(0..self.space.bounds.len());
        let mut wider =
            Vec::from_iter(WIDENINGS.into_iter().filter_map(|factor| self.widened(&all, factor)));
        wider.dedup_by_key(|own| own.space.starts());
        wider
    }

    /// A space that is wider in the states that `until` names, if it takes that to hold a goal. It reaches well into
    /// the goal, where the bounds allow.
    pub fn with_goal(&self, plant: &Plant, has_goal: impl Fn(&Self) -> bool) -> Option<Workspace> {
        let comparisons = plant.safe.until.alternatives.iter().flatten();
        let named = comparisons.flat_map(|&k| &plant.safe.comparisons[k as usize].reads);
        let named = Vec::from_iter(named.copied().collect::<BTreeSet<_>>());
        let doubled = |own: &Workspace| own.widened(&named, 2.0);
        let first = doubled(self).filter(|_| !has_goal(self));
        let least = successors(first, doubled).take(GOAL_DOUBLINGS).find(&has_goal)?;
        Some(least.widened(&named, INTO_THE_GOAL).unwrap_or(least))
    }

    /// A wider space, if a set of states all but fills a side that was drawn in.
    pub fn outgrown_by(&self, states: &Aabb) -> Option<Workspace> {
        let is_filled = |&i: &usize| {
            i < self.space.states.len() && states[i].width() > FILLED * self.space.states[i].width()
        };
        self.widened(&Vec::from_iter(self.drawn_in.iter().copied().filter(is_filled)), GROWTH)
    }

    /// The ranges about 0 of the states whose one bound is far nearer to it than the other, if there are any. The margins
    /// of a search of the whole space are too coarse for that end.
    pub fn near_ends(&self) -> Vec<(usize, Side)> {
        let near_end = |(i, side): (usize, &Side)| {
            let near = side.high.min(-side.low);
            (near > 0.0 && side.width() > LOPSIDED * near)
                .then(|| (i, Side::around(0.0, DRAWN_IN * near)))
        };
        self.space.states.iter().enumerate().filter_map(near_end).collect()
    }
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
    /// How far each [place](Plant::places) may travel in turning round. Regulators at rest say nothing of that.
    laps: Vector,
}

impl Survey {
    fn new(claim: &Claim, space: &Space, limits: &Aabb, wanted: &[Option<Side>]) -> Survey {
        // A variable that nothing is known of starts from the end of its range that is nearest to 0.
        let near = |(limits, wanted): (&Side, &Option<Side>)| {
            let at = limits.clamp(wanted.map_or(0.0, Side::middle));
            Side::around(at, at.abs().max(1.0)).within(*limits)
        };
        let plant =
            Plant::within(claim, within(space, &limits.iter().zip(wanted).map(near).collect()));
        let (scale, size) = (&plant.space.scale, limits.len());
        let units: Vector = scale.unit.rows(0, size).into();
        let strides = Matrix::from_diagonal(
            &limits.radii().zip_map(&units, |radius, unit| radius.min(STRIDE * unit)),
        );
        let starts = plant.space.starts();
        let mut rest =
            Vector::from_fn(size, |j, _| limits[j].clamp(wanted[j].unwrap_or(starts[j]).middle()));
        for _ in 0..STEPS {
            let point = plant.space.calm(rest.as_slice());
            let slopes = plant.field.drift_jacobian(&point).columns(0, size) * &strides;
            let square = &slopes * slopes.transpose();
            let ridge = Matrix::from_diagonal(&square.diagonal().map(|own| 1e-12 * own + 1e-200));
            let Some(factors) = (square + ridge).cholesky() else { break };
            let moved =
                &rest - &strides * slopes.tr_mul(&factors.solve(&plant.field.drift(&point)));
            if moved.iter().all(|own| own.is_finite()) {
                rest = Vector::from_fn(size, |j, _| limits[j].clamp(moved[j]));
            }
        }
        let map = plant.period_map(plant.steps_near(rest.as_slice()));
        let slopes = scale.scaled_slopes(&map.end_with_slopes(rest.as_slice()).1);
        let mut laps = Vector::zeros(size);
        for start in starts.spread_points(LAP_STARTS) {
            let end = map.end(start.as_slice());
            plant.places().for_each(|i| laps[i] = laps[i].max(LAP * (end[i] - start[i]).abs()));
        }
        Survey { rest, units, slopes, laps }
    }

    /// The coordinates whose limits are wide, each with its side. An infinite one that no other limits keeps its `guess`.
    fn drawn_in(&self, guess: &Aabb, limits: &Aabb) -> Vec<(usize, Side)> {
        let is_finite = |j: usize| limits[j].width().is_finite();
        let radii = |is_limited: &dyn Fn(usize) -> bool| {
            Vector::from_fn(guess.len(), |j, _| {
                guess[j].radius() * if !is_finite(j) && is_limited(j) { ENDLESS } else { 1.0 }
            })
        };
        let Some(free) = self.reaches(&radii(&|_| true)) else { return Vec::new() };
        let radii = radii(&|j| free[j] < STRIDE * guess[j].radius());
        let Some(reaches) = self.reaches(&radii) else { return Vec::new() };
        let reaches = reaches.sup(&self.laps);
        let wide = (0..guess.len()).filter(|&j| reaches[j] > 0.0 && radii[j] > WIDE * reaches[j]);
        let side = |j: usize| Side::around(self.rest[j], DRAWN_IN * reaches[j]);
        wide.map(|j| (j, side(j))).collect()
    }

    /// How far each variable goes in the regulators' ellipsoids within these radii. `None` if there is no regulator.
    fn reaches(&self, radii: &Vector) -> Option<Vector> {
        let (n, size) = self.slopes.shape();
        let radii =
            radii.component_div(&self.units).map(|radius| if radius > 0.0 { radius } else { 1e-9 });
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
            let spread = |j: usize| {
                if j < n { shape[(j, j)].sqrt() } else { inputs[j - n].sqrt() * weighed[j] }
            };
            let spreads = Vector::from_fn(size, |j, _| spread(j));
            Some(spreads.component_mul(&self.units) / spreads.component_div(&radii).max())
        };
        let finite =
            PRICES.into_iter().filter_map(of_price).filter(|own| own.iter().all(|x| x.is_finite()));
        finite.reduce(|a, b| a.sup(&b))
    }
}

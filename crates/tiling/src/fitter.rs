//! How much room a state and an input have: how safe their simulated motion is, and how deep it lands in a goal.

use zonocert_geometry::points::{along, corners};
use zonocert_geometry::{Point, Square, Vector, Zonotope};
use zonocert_prover::{Allowance, Forecast};

use crate::dynamics::Dynamics;
use crate::inputs::probes;
use crate::settings::{
    AFFORDABLE_RANGES, AMPLE, FREEDOM_SLACK, INPUT_NUDGES, LENIENCE, MOST_FREEDOM_SLACK,
    MOST_RIM_PARTS, RANGE_SLACKS, RIM_DENSITIES, SLACK, STRAY, THOROUGH_FREEDOM_SLACK, WALL_GAP,
};
use crate::shape::Shape;

/// What a tile is for.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// To cover states, with whatever inputs come free.
    States,
    /// To allow many inputs.
    Freedom,
    /// Only to be landed in: it lies in the goal, and its motions do not matter.
    Landing,
}

#[derive(Clone, Copy)]
pub struct Fitter<'a, const N: usize> {
    pub dynamics: &'a Dynamics<N>,
    pub goal: &'a Shape<N>,
    /// From each state of the goal, some input lands this deep in it.
    pub margin: f64,
    /// The part of the models' error that halving does not reduce.
    pub floor: f64,
    pub purpose: Purpose,
}

impl<const N: usize> Fitter<'_, N> {
    /// For tiles that leave the models less room, where no other fits.
    pub fn lenient(&self) -> Self {
        Fitter { margin: LENIENCE * self.margin, ..*self }
    }

    /// The clearance that every motion from a tile must keep.
    pub fn slack(&self) -> f64 {
        if self.purpose != Purpose::Freedom {
            return SLACK * self.margin + self.floor;
        }
        let of_ranges = self.dynamics.range_errors.iter().sum::<f64>() * RANGE_SLACKS[N - 1];
        let share =
            if N == 3 && !self.dynamics.is_plain { THOROUGH_FREEDOM_SLACK } else { FREEDOM_SLACK };
        (share * self.margin).min(MOST_FREEDOM_SLACK * self.dynamics.stride).max(of_ranges)
            + self.floor
    }

    /// The clearance of the motion from `(x, u)` beyond the slack. It is exact up to `enough`.
    pub fn spare(&self, x: &Point<N>, u: &[f64], enough: f64) -> f64 {
        let slack = self.slack();
        if self.purpose == Purpose::Landing {
            return self.goal.depth(x) - slack;
        }
        let motion = self.dynamics.motion(x, u);
        self.dynamics.clearance(&motion, self.goal, (-AMPLE, slack + enough)) - slack
    }

    /// Positive where a tile may be.
    pub fn room(&self, x: &Point<N>, u: &[f64]) -> f64 {
        self.spare(x, u, AMPLE).min(self.dynamics.safety(x) - WALL_GAP)
    }

    /// Whether a state of the goal is for a tile to hold. Where the claim ends, or all but ends, it is not.
    pub fn needs_tile(&self, x: &Point<N>) -> bool {
        self.dynamics.depth_in_until(x) < -self.margin
    }

    /// How many times as fine as the grid the marks on the goal's edge must be, for a flat tile to span several in a cell
    /// with this [twist](crate::grid::Location::twist).
    pub fn rim_parts(&self, twist: f64) -> usize {
        let parts = (RIM_DENSITIES[N - 1] * (twist / self.margin).sqrt()).ceil() as usize;
        parts.clamp(1, MOST_RIM_PARTS[N - 1])
    }

    /// Whether a tile may have a range of an input, and not just one value. A range multiplies the models that the proof
    /// needs if the input's effect depends much on the state.
    pub fn may_widen(&self, input: usize) -> bool {
        let affordable = AFFORDABLE_RANGES[N - 1] * self.margin;
        !self.dynamics.inputs.is_listed(input)
            && (self.purpose == Purpose::Freedom || self.dynamics.range_errors[input] < affordable)
    }

    /// The input that leaves the most room at `x`. It is one of the choices if that leaves enough, since tiles with the same
    /// input share their models.
    pub fn best_input(&self, x: &Point<N>) -> Vec<f64> {
        let Dynamics { choices, inputs, .. } = self.dynamics;
        let rated = choices.iter().map(|u| (self.spare(x, u, AMPLE), u));
        let best = rated.reduce(|best, next| if next.0 > best.0 { next } else { best });
        let (mut most, mut best) = best.map_or((0.0, Vec::new()), |(spare, u)| (spare, u.clone()));
        for step in INPUT_NUDGES.into_iter().filter(|_| self.purpose == Purpose::States) {
            for (j, sign) in (0..inputs.count).flat_map(|j| [(j, 1.0), (j, -1.0)]) {
                let mut nudged = best.clone();
                nudged[j] += sign * step;
                let is_allowed =
                    !inputs.is_listed(j) && nudged[j].abs() < 1.0 && inputs.admits(&nudged);
                if most < SLACK * self.margin && is_allowed {
                    let spare = self.spare(x, &nudged, AMPLE);
                    (most, best) = if spare > most { (spare, nudged) } else { (most, best) };
                }
            }
        }
        best
    }

    /// The direction in which the room falls fastest, and how fast.
    pub fn outward(&self, x: &Point<N>, u: &[f64]) -> Option<(Point<N>, f64)> {
        let safety = self.dynamics.safety(x);
        if safety - WALL_GAP <= self.spare(x, u, AMPLE) {
            let nearest = self.dynamics.walls.iter().find(|wall| wall.room(x) <= safety);
            return nearest.map(|wall| (wall.normal, 1.0));
        }
        // Differences across a cell even out the kinks of interpolation.
        let nudge = self.goal.grid.spacing / 2.0;
        let at = |i: usize, offset: f64| self.spare(&(x + along(i, offset)), u, AMPLE);
        let fall = Point::<N>::from_fn(|i, _| (at(i, -nudge) - at(i, nudge)) / (2.0 * nudge));
        Some((fall.try_normalize(1e-6)?, fall.norm()))
    }
}

impl<const N: usize> Forecast for Fitter<'_, N> {
    fn depth(&self, state: &Vector) -> f64 {
        self.goal.depth(&self.dynamics.scaled(state.as_slice()))
    }

    fn may_fill(&self, state: &Vector) -> bool {
        let x = self.dynamics.scaled(state.as_slice());
        let depth = self.goal.depth(&x);
        // Tiles reach a little past the goal, and that much is often all that the goal has since drawn back.
        depth >= 0.0 || (depth > -STRAY * self.margin && self.room(&x, &self.best_input(&x)) > 0.0)
    }

    fn margin(&self) -> f64 {
        self.margin
    }

    /// The least clearance at the corners of a tile's part, and a little more, since a failed try costs less than a split.
    fn allowance(&self, part: &Zonotope) -> Option<Allowance> {
        let part = self.dynamics.scale().scaled_zonotope(part);
        let center = Point::<N>::from_fn(|i, _| part.center[i]);
        let generators = Square::<N>::from_fn(|i, k| part.generators[(i, k)]);
        let inputs = probes(&part.bounding_box()[N..]);
        let (mut least, mut in_conditions) = (2.0 * AMPLE, f64::INFINITY);
        for x in corners().map(|corner| center + generators * corner) {
            for u in &inputs {
                let motion = self.dynamics.motion(&x, u);
                least =
                    least.min(self.dynamics.clearance(&motion, self.goal, (-self.margin, least)));
                in_conditions = in_conditions.min(motion.in_conditions);
            }
        }
        let allowed = |clearance: f64| (clearance - self.floor).max(0.0) + 0.1 * self.margin;
        let allowance = Allowance { motion: allowed(least), conditions: allowed(in_conditions) };
        (least > -(1.0 - SLACK) * self.margin).then_some(allowance)
    }
}

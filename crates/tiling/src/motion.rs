//! How safe a simulated period is, and how deep it lands in a set.

use smallvec::SmallVec;
use zonocert_geometry::Point;
use zonocert_plant::deepest;

use crate::dynamics::{Dynamics, Physical, Wall};
use crate::inputs::is_of_inputs;
use crate::settings::{AMPLE, DIRECTIONS};
use crate::shape::Shape;
use crate::spread::Spread;

/// A wall is behind the goal if a nudge towards it goes deeper into the goal by this share of its length.
const BEHIND: f64 = 0.3;
const NUDGE: f64 = 1e-3;

/// One period from a single state.
#[derive(Clone, Copy)]
pub struct Motion<const N: usize> {
    pub end: Point<N>,
    spread: Spread<N>,
    reach: f64,
    /// How far the path stays within the safe set after its start.
    pub tube: f64,
    /// How far it stays within the conditions alone, from its start on.
    pub in_conditions: f64,
}

impl<const N: usize> Motion<N> {
    /// At least the sum of the distances that it can move along the axes from its start.
    pub fn travel(&self, start: &Point<N>) -> f64 {
        (self.end - start).lp_norm(1) + (N as f64).sqrt() * self.reach
    }

    /// The furthest that it can end in a direction.
    pub fn support(&self, direction: &Point<N>) -> f64 {
        direction.dot(&self.end) + self.spread.support(direction)
    }
}

impl<const N: usize> Dynamics<N> {
    /// How far `x` lies within the conditions on the states alone.
    pub fn depth_in_conditions(&self, x: &Point<N>) -> f64 {
        self.plant.safe.depth_in_conditions(&self.physical(x, &[])[..N])
    }

    /// How far it lies where the claim ends, whether or not it is safe.
    pub fn depth_in_until(&self, x: &Point<N>) -> f64 {
        let safe = &self.plant.safe;
        safe.depth_in(&safe.until, &self.physical(x, &[])[..N])
    }

    /// [`Dynamics::safety`], but for the walls behind a goal that `x` is in. They would leave a thin goal no depth to land
    /// in, and the [tube](Motion::tube) keeps to them anyway.
    pub fn depth_before_goal(&self, x: &Point<N>) -> f64 {
        let depth = self.depth_in_until(x);
        let is_behind = |wall: &&Wall<N>| {
            depth > 0.0 && self.depth_in_until(&(x + wall.normal * NUDGE)) - depth > BEHIND * NUDGE
        };
        let others = self.walls.iter().filter(|wall| !is_behind(wall));
        others.map(|wall| wall.room(x)).fold(f64::INFINITY, f64::min)
    }

    /// How far it lies within the walls.
    pub fn safety(&self, x: &Point<N>) -> f64 {
        self.walls.iter().map(|wall| wall.room(x)).fold(f64::INFINITY, f64::min)
    }

    pub fn motion(&self, x: &Point<N>, u: &[f64]) -> Motion<N> {
        let [halfway, end, next] = self.path(x, u);
        if !(end + next).sum().is_finite() {
            let spread = Spread::zero();
            return Motion { end: *x, spread, reach: 0.0, tube: -1.0, in_conditions: -1.0 };
        }
        let spread = self.spread(x, u);
        let reach = spread.reach();
        let may_jump_past_goal =
            !self.plant.field.updated.is_empty() && !self.plant.safe.until.alternatives.is_empty();
        let walls = self.walls.iter().filter(|_| may_jump_past_goal);
        let rooms = walls.map(|wall| wall.room(&next) - spread.support(&wall.normal));
        let after_jump = rooms.fold(f64::INFINITY, f64::min);
        if !self.plant.field.flows() {
            let in_conditions = self.in_conditions(&[*x], u, &Spread::zero());
            return Motion {
                end: next,
                spread,
                reach,
                tube: in_conditions.min(after_jump),
                in_conditions,
            };
        }
        // The proof bounds the path by its Bernstein coefficients. These are those of a parabola, at degree four.
        let apex = halfway * 2.0 - (x + end) / 2.0;
        let hull = [*x, (x + apex) / 2.0, (x + apex * 4.0 + end) / 6.0, (apex + end) / 2.0, end];
        let flowing = spread.without(&self.plant.field.updated);
        let in_conditions = self.in_conditions(&hull, u, &flowing);
        let mut tube = in_conditions.min(after_jump);
        // No point of the hull is further than this from the start.
        let far = (apex - x).norm().max((end - x).norm()) + reach;
        for wall in &self.walls {
            let at_start = wall.room(x);
            if at_start > far + 2.0 * AMPLE {
                tube = tube.min(at_start - far);
                continue;
            }
            let drift = flowing.support(&wall.normal) / 4.0;
            for (k, point) in hull.iter().enumerate().skip(1) {
                tube = tube.min(wall.room(point) - drift * k as f64);
            }
        }
        Motion { end: next, spread, reach, tube, in_conditions }
    }

    /// How deep a path lies in the conditions, if it keeps to one alternative of each. Its spread grows evenly.
    fn in_conditions(&self, path: &[Point<N>], u: &[f64], spread: &Spread<N>) -> f64 {
        let safe = &self.plant.safe;
        let conditions = safe.conditions(usize::MAX);
        let mut conditions =
            conditions.filter(|(_, own)| !is_of_inputs(&self.plant, own)).peekable();
        if conditions.peek().is_none() {
            return f64::INFINITY;
        }
        let mut points: SmallVec<[Physical; 5]> =
            path.iter().map(|x| self.physical(x, u)).collect();
        let reach = spread.reach();
        // No point of the path is shallower than its end by more than this.
        let far = 1.5 * (reach + (path[path.len() - 1] - path[0]).norm());
        let mut depth_in = |k: usize| {
            let (comparison, last) = (&safe.comparisons[k], points.len() - 1);
            let at_end = comparison.depth(&points[last]);
            if at_end > far + 2.0 * AMPLE {
                return at_end - far;
            }
            let drift = if reach > 0.0 && at_end < 2.0 * reach + AMPLE {
                let mut normal = Point::zeros();
                for &j in comparison.reads.iter().filter(|&&j| j < N) {
                    normal[j] = comparison.slope(&mut points[last], j) / comparison.steepness;
                }
                spread.support(&normal)
            } else {
                reach
            };
            let depth_at = |k: usize| if k == last { at_end } else { comparison.depth(&points[k]) };
            let depths: SmallVec<[f64; 5]> = (0..=last).map(depth_at).collect();
            let drifted = (0..=last).map(|k| depths[k] - drift * k as f64 / last.max(1) as f64);
            // One halfspace stands for the comparison along the whole path, and loses what the path sags by.
            let sag = (depths[0] + at_end) / 2.0 - depths[last / 2];
            let sag = if comparison.halfspace().is_some() { 0.0 } else { sag.abs() };
            (drifted.fold(f64::INFINITY, f64::min) - sag).max(-1.0)
        };
        conditions.map(|(_, own)| deepest(own, &mut depth_in).1).fold(f64::INFINITY, f64::min)
    }

    /// How far the motion stays safe and how deep it lands in `goal`, whichever is less, under the worst disturbance.
    /// Values outside the `exact` range are only roughly right.
    pub fn clearance(&self, motion: &Motion<N>, goal: &Shape<N>, exact: (f64, f64)) -> f64 {
        match motion.tube {
            tube if tube < exact.0 => tube,
            tube => tube.min(self.landing(motion, goal, (exact.0, exact.1.min(tube)))),
        }
    }

    /// The same for the landing alone.
    pub fn landing(&self, motion: &Motion<N>, goal: &Shape<N>, exact: (f64, f64)) -> f64 {
        let Motion { end, spread, reach, .. } = motion;
        let generators = &spread.generators[..self.disturbances.len().min(DIRECTIONS)];
        let calm = goal.depth(end);
        if calm < exact.0 || calm - reach > exact.1 || *reach == 0.0 {
            return calm - reach;
        }
        // A box that is negligible needs no gradient.
        let boxed = spread.radii.norm();
        let mut least = f64::INFINITY;
        for bits in 0..1 << generators.len() {
            let mut corner = *end;
            for (k, generator) in generators.iter().enumerate() {
                corner += generator * if bits >> k & 1 == 1 { 1.0 } else { -1.0 };
            }
            least = least.min(if boxed <= 1e-3 * reach {
                goal.depth(&corner) - boxed
            } else {
                let (depth, gradient) = goal.slope(&corner);
                depth - spread.radii.dot(&gradient.abs())
            });
            if least < exact.0 {
                break;
            }
        }
        least
    }
}

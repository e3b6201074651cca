//! The envelope's states, at every whole turn of the angles: how far a state is outside them, and the proof that it is.

use std::f64::consts::PI;

use rug::Rational;
use zonocert_certfmt::{self as certfmt, Exact, Halfspace, Row, v2::Claim};
use zonocert_geometry::{self as geometry, Aabb, Separator, Side, Vector, decimal, exact};
use zonocert_interval::{Interval, Work};
use zonocert_plant::{MOST_TURNS, Space, Turns, inequality, turn};
use zonocert_zonotope::{Zonotope, enclose_row};

use super::counterexample::rounded;
use super::tuning::LARGEST_ANGLE;

pub struct StateSet<'a> {
    pieces: &'a [certfmt::Zonotope],
    space: &'a Space,
    pub separator: Separator,
    /// A box around the pieces, with half a turn to spare in each angle. So every state has a turn in it.
    hull: Aabb,
}

impl<'a> StateSet<'a> {
    /// `floats` are the pieces in doubles.
    pub fn new(
        pieces: &'a [certfmt::Zonotope],
        floats: &[geometry::Zonotope],
        space: &'a Space,
    ) -> StateSet<'a> {
        let states: Vec<_> = floats.iter().map(|piece| piece.top(space.states.len())).collect();
        let mut hull = Aabb::around(&Vec::from_iter(states.iter().map(|own| own.bounding_box())));
        space.angles.iter().for_each(|&i| hull[i] = hull[i].widened(PI));
        StateSet { pieces, space, separator: Separator::new(&states, &space.scale), hull }
    }

    /// About the most operations that [`StateSet::nearest`] takes.
    pub fn cost(&self) -> usize {
        self.separator.cost() << self.space.angles.len().min(12)
    }

    /// The gap to the nearest piece, and the turn of the state that is nearest to it.
    pub fn nearest(&self, state: &Vector) -> (geometry::Gap, Vector) {
        let turns = self.space.turns_to_meet(&self.hull, &Aabb::point(state.as_slice()));
        let gaps = turns.iter().map(|turns| turned_back(state, turns));
        let gaps = gaps.map(|turned| (self.separator.nearest(&turned), turned));
        let nearest = gaps.min_by(|a, b| a.0.distance.total_cmp(&b.0.distance));
        nearest.unwrap_or_else(|| (self.separator.nearest(state), state.clone()))
    }

    /// Whether a plane parts `reach`, which lies about `state`, from each turn of each piece.
    pub fn excludes(&self, reach: &Zonotope, state: &Vector) -> bool {
        let sides: Aabb = reach.ranges().map(Side::from).collect();
        let is_small = |side: Side| side.low.abs().max(side.high.abs()) < LARGEST_ANGLE;
        if !self.space.angles.iter().all(|&i| is_small(sides[i]) && is_small(self.hull[i])) {
            return false;
        }
        let is_clear = |turns: &Turns| {
            let state = turned_back(state, turns);
            (0..self.pieces.len()).all(|piece| {
                let plane = self.supporting(&self.separator.gap(piece, &state), 24);
                lies_beyond(reach, &plane, turns)
            })
        };
        let turns = self.space.turns_to_meet(&self.hull, &sides);
        turns.len() < MOST_TURNS && turns.iter().all(is_clear)
    }

    /// Says how a state lies outside.
    pub fn describe(&self, claim: &Claim, state: &Vector) -> String {
        let (gap, turned) = self.nearest(state);
        let beyond = |plane: &Halfspace| -geometry::Halfspace::from(plane).room(turned.as_slice());
        // The fewest digits that keep most of the gap.
        let [sharp, rough @ ..] = [15, 2, 4, 8].map(|places| self.supporting(&gap, places));
        let mut plane =
            rough.into_iter().find(|plane| beyond(plane) > 0.9 * beyond(&sharp)).unwrap_or(sharp);
        let excess = beyond(&plane);
        if excess > 0.0 {
            plane.limit = rounded_up(&plane.limit, excess / 1000.0);
        }
        let holder = match self.pieces.len() {
            1 => "the envelope, all of which has".into(),
            _ => format!("every piece. All of the nearest, piece {}, has", gap.piece + 1),
        };
        let plane = inequality(&Vec::from_iter(claim.names()), &plane);
        let subject = if self.space.angles.is_empty() { "it" } else { "its nearest turn" };
        format!("outside {holder} {plane}; {subject} breaks that by {}", rounded(excess, 3))
    }

    /// The halfspace that touches a piece's states, with the gap's normal to so many decimal places.
    fn supporting(&self, gap: &geometry::Gap, places: i32) -> Halfspace {
        let direction = &gap.direction / gap.direction.amax();
        let entries = (0..).zip(&direction).map(|(i, &value)| (i, decimal(value, -places)));
        let normal: Row<Exact> = entries.filter(|(_, value)| !value.is_zero()).collect();
        Halfspace { limit: Exact(exact::support(&self.pieces[gap.piece].rows, &normal)), normal }
    }
}

/// Whether all of `reach` is beyond a halfspace that is moved on by these turns.
pub fn lies_beyond(
    reach: &Zonotope,
    Halfspace { normal, limit }: &Halfspace,
    turns: &Turns,
) -> bool {
    let (normal, mut limit) = (enclose_row(normal), Interval::from(&limit.0));
    for &(angle, count) in turns {
        let Some(pi) = Interval::pi() else { return false };
        limit += normal.get(angle) * pi * Interval::from(2 * i64::from(count));
    }
    let range = reach.range_along(&normal, &Work::new(u64::MAX));
    range.is_ok_and(|range| range.low() > limit.high())
}

fn turned_back(state: &Vector, turns: &Turns) -> Vector {
    let mut state = state.clone();
    turn(state.as_mut_slice(), turns, -1.0);
    state
}

/// A short decimal that is above `value` by at most `step`.
fn rounded_up(value: &Rational, step: f64) -> Exact {
    let unit = decimal(10f64.powf(step.log10().floor()), step.log10().floor() as i32).0;
    Exact(if unit.is_zero() { value.clone() } else { (value.clone() / &unit).ceil() * unit })
}

//! The range of each variable that the pictures show.

use zonocert_geometry::{Aabb, Side};
use zonocert_plant::{Plant, Space};
use zonocert_zonotope::Zonotope;

use crate::evidence::Evidence;
use crate::svg::Axis;

/// An envelope narrower than this share of its bounds gets a window of its own.
const SPECK: f64 = 0.1;
/// The room beyond the proof's sets on an infinite side, as a share of their width.
const BEYOND: f64 = 0.15;

/// The box of the states and inputs: their bounds, one turn of an angle, and on an infinite side a little more than the
/// proof's sets reach.
pub fn window(space: &Space, evidence: &Evidence) -> Aabb {
    let mut reached = ranges(&evidence.pieces);
    let others = evidence.ends.iter().chain(&evidence.initial);
    for (j, range) in others.flat_map(|set| set.ranges().enumerate()) {
        reached[j] = reached[j].hull(range.into());
    }
    let side = |(j, &bounds): (usize, &Side)| {
        if space.angles.contains(&j) {
            return space.states[j];
        }
        let ends = [bounds.low, bounds.high].into_iter().filter(|end| end.is_finite());
        let known = ends.map(Side::point).fold(reached[j], Side::hull);
        known.widened(if known.width() > 0.0 { BEYOND * known.width() } else { 1.0 }).within(bounds)
    };
    space.bounds.iter().enumerate().map(side).collect()
}

/// An axis for each state and input. It shows their window, unless the envelope would be a speck in that.
pub fn axes(names: &[&str], plant: &Plant, window: &Aabb, evidence: &Evidence) -> Vec<Axis> {
    let space = &plant.space;
    let has_goal = !plant.safe.until.alternatives.is_empty();
    let mut envelope = ranges(&evidence.pieces);
    // A period may end far from the pieces, in the goal.
    for (j, range) in evidence.ends.iter().flat_map(|set| set.ranges().enumerate()) {
        if has_goal && !space.angles.contains(&j) {
            envelope[j] = envelope[j].hull(range.into());
        }
    }
    let axis = |(j, name): (usize, &&str)| {
        let width = envelope[j].width();
        let is_speck = width > 0.0 && width < SPECK * window[j].width();
        let near = envelope[j].widened(width);
        match (space.angles.contains(&j), is_speck) {
            (true, true) => Axis::of_angle(name, near),
            (true, false) => Axis::of_angle(name, window[j]),
            (false, true) => Axis::around(name, near.within(window[j])),
            (false, false) => Axis::around(name, window[j]),
        }
    };
    names.iter().enumerate().map(axis).collect()
}

fn ranges(pieces: &[Zonotope]) -> Aabb {
    let of_piece = |piece: &Zonotope| piece.ranges().map(Side::from).collect::<Aabb>();
    Aabb::around(&Vec::from_iter(pieces.iter().map(of_piece)))
}

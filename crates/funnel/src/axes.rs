//! The ends of the axes through the first piece's centre. On an axis one state alone is far from rest, as after a kick.
//! Such states are few by volume, so a search for volume alone can leave a hole there.

use zonocert_geometry::{Aabb, Vector};

use crate::known::Known;
use crate::settings::*;

/// The ends of which the known states fall short by much, the farthest last.
pub fn open_ends(known: &Known, sides: &Aabb, center: &Vector) -> Vec<Vector> {
    let mut ends = Vec::new();
    for (j, side) in sides.iter().enumerate() {
        for bound in [side.low, side.high] {
            let mut end = center.clone();
            end[j] = bound;
            let shares = (0..AXIS_POINTS).map(|k| k as f64 / AXIS_POINTS as f64);
            let open = shares.filter(|share| !known.holds(&center.lerp(&end, *share))).count();
            let gap = open as f64 / AXIS_POINTS as f64 * (bound - center[j]).abs() / side.radius();
            ends.extend((gap >= LEAST_GAP).then_some((gap, end)));
        }
    }
    ends.sort_by(|a, b| a.0.total_cmp(&b.0));
    ends.into_iter().map(|(_, end)| end).collect()
}

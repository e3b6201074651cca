//! The safe set as a picture shows it, in two coordinates at a time.

use std::collections::BTreeMap;

use zonocert_geometry::Aabb;
use zonocert_geometry::polygon::{Polygon, clip, rectangle};

use crate::safe::SafeSet;

/// What is left of a box of starts by the [walls](SafeSet::walls) that name one or two variables.
pub struct Sections {
    /// What the rules on one variable leave.
    pub sides: Aabb,
    /// For each pair of variables that a rule names, in either order: what is left of their two sides.
    pub cuts: BTreeMap<[usize; 2], Polygon>,
}

impl SafeSet {
    pub fn sections(&self, window: Aabb) -> Sections {
        let walls = Vec::from_iter(self.walls(window.len()));
        let mut sides = window;
        for halfspace in walls.iter().map(|wall| &wall.halfspace) {
            match halfspace.normal[..] {
                [(j, a)] if a > 0.0 => sides[j].high = sides[j].high.min(halfspace.limit / a),
                [(j, a)] => sides[j].low = sides[j].low.max(halfspace.limit / a),
                _ => {}
            }
        }
        let mut cuts = BTreeMap::new();
        for halfspace in walls.iter().map(|wall| &wall.halfspace) {
            let [first, second] = halfspace.normal[..] else { continue };
            for [(i, a), (j, b)] in [[first, second], [second, first]] {
                let polygon = cuts.entry([i, j]).or_insert_with(|| rectangle(sides[i], sides[j]));
                *polygon = clip(polygon, |[x, y]| a * x + b * y - halfspace.limit);
            }
        }
        Sections { sides, cuts }
    }
}

//! The table of boxes that picks the pieces near a state.

use zonocert_geometry::{Aabb, Side};

use crate::literal::{braces, float, float_above};

/// The most pieces that one box holds directly.
const LEAF: usize = 6;

/// A `struct zc_box`.
pub struct Entry {
    pub sides: Aabb,
    link: isize,
}

/// The tree around each piece's box, with every entry before its parts.
pub fn tree(boxes: &[Aabb]) -> Vec<Entry> {
    let mut entries = Vec::new();
    add(boxes, &mut Vec::from_iter(0..boxes.len()), &mut entries);
    entries
}

fn add(boxes: &[Aabb], pieces: &mut [usize], entries: &mut Vec<Entry>) {
    let hull = Aabb::around(pieces.iter().map(|&k| &boxes[k]));
    let own = entries.len();
    entries.push(Entry { sides: hull.clone(), link: 0 });
    if pieces.len() <= LEAF {
        let leaf = |&k: &usize| Entry { sides: boxes[k].clone(), link: -(k as isize) };
        entries.extend(pieces.iter().map(leaf));
    } else {
        // Split along the axis of which the boxes fill least, whatever its units.
        let filled =
            |j: usize| pieces.iter().map(|&k| boxes[k][j].width()).sum::<f64>() / hull[j].width();
        let axis = (0..hull.len()).min_by(|a, b| filled(*a).total_cmp(&filled(*b))).unwrap_or(0);
        pieces.sort_by(|&a, &b| boxes[a][axis].middle().total_cmp(&boxes[b][axis].middle()));
        let (lower, upper) = pieces.split_at_mut(pieces.len() / 2);
        add(boxes, lower, entries);
        add(boxes, upper, entries);
    }
    entries[own].link = entries.len() as isize;
}

impl Entry {
    pub fn initializer(&self) -> String {
        let ends =
            |side: &Side| braces([-float_above(-side.low), float_above(side.high)].map(float));
        braces([braces(self.sides.iter().map(ends)), self.link.to_string()])
    }
}

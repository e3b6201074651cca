//! The table of boxes that picks the pieces near a state.

use zonocert_geometry::{Aabb, Content, Index, Side};

use crate::literal::{braces, float, float_above};

/// A `struct zc_box`.
pub struct Entry {
    pub sides: Aabb,
    link: isize,
}

/// Lists an index of the pieces' boxes, with every entry before its parts.
pub fn list(index: &Index, entries: &mut Vec<Entry>) {
    let own = entries.len();
    entries.push(Entry { sides: index.bounding_box().clone(), link: 0 });
    entries[own].link = match index.content() {
        Content::Box(piece) => -(*piece as isize),
        Content::Parts(parts) => {
            parts.iter().for_each(|part| list(part, entries));
            entries.len() as isize
        }
    };
}

impl Entry {
    pub fn initializer(&self) -> String {
        let ends =
            |side: &Side| braces([-float_above(-side.low), float_above(side.high)].map(float));
        braces([braces(self.sides.iter().map(ends)), self.link.to_string()])
    }
}

//! Finds the boxes near a place, by a bounding volume hierarchy.

use crate::aabb::{Aabb, Side};

/// The most boxes that are scanned one by one.
const LEAF: usize = 8;

/// A fixed list of boxes, each known by its place in the list.
#[derive(Clone, Debug)]
pub struct Index {
    sides: Aabb,
    content: Content,
}

/// One of the boxes, or the smaller indexes that share them out.
#[derive(Clone, Debug)]
pub enum Content {
    Box(usize),
    Parts(Vec<Index>),
}

impl Index {
    pub fn new(boxes: impl IntoIterator<Item = Aabb>) -> Index {
        let leaf = |(k, sides)| Index { sides, content: Content::Box(k) };
        Index::join(boxes.into_iter().enumerate().map(leaf).collect())
    }

    fn join(mut parts: Vec<Index>) -> Index {
        let sides = Aabb::around(parts.iter().map(|part| &part.sides));
        if parts.len() > LEAF {
            // Split along the axis of which the boxes fill least, whatever its units.
            let filled = |j: usize| {
                parts.iter().map(|part| part.sides[j].width()).sum::<f64>() / sides[j].width()
            };
            let axis =
                (0..sides.len()).min_by(|a, b| filled(*a).total_cmp(&filled(*b))).unwrap_or(0);
            parts.sort_by(|a, b| a.sides[axis].middle().total_cmp(&b.sides[axis].middle()));
            let upper = parts.split_off(parts.len() / 2);
            parts = vec![Index::join(parts), Index::join(upper)];
        }
        Index { sides, content: Content::Parts(parts) }
    }

    /// The smallest box around them all.
    pub fn bounding_box(&self) -> &Aabb {
        &self.sides
    }

    pub fn content(&self) -> &Content {
        &self.content
    }

    /// The boxes that hold a point, in order. Only the coordinates that both have count.
    pub fn holding(&self, point: &[f64]) -> Vec<usize> {
        self.all(&|sides| sides.contains(point))
    }

    /// The boxes that meet another, in order. Only the coordinates that both have count.
    pub fn meeting(&self, other: &[Side]) -> Vec<usize> {
        self.all(&|sides| sides.meets(other))
    }

    /// Some box that holds the point and passes the test.
    pub fn find(&self, point: &[f64], mut test: impl FnMut(usize) -> bool) -> Option<usize> {
        self.search(&|sides| sides.contains(point), &mut test)
    }

    /// The boxes that pass a test, in no order. A box around one that passes must pass too.
    pub fn passing(&self, is_near: &impl Fn(&Aabb) -> bool) -> Vec<usize> {
        let mut found = Vec::new();
        self.search(is_near, &mut |k| {
            found.push(k);
            false
        });
        found
    }

    fn all(&self, is_near: &impl Fn(&Aabb) -> bool) -> Vec<usize> {
        let mut found = self.passing(is_near);
        found.sort_unstable();
        found
    }

    fn search(
        &self,
        is_near: &impl Fn(&Aabb) -> bool,
        test: &mut impl FnMut(usize) -> bool,
    ) -> Option<usize> {
        match &self.content {
            _ if !is_near(&self.sides) => None,
            Content::Box(k) => test(*k).then_some(*k),
            Content::Parts(parts) => parts.iter().find_map(|part| match part.content {
                Content::Box(k) => (is_near(&part.sides) && test(k)).then_some(k),
                Content::Parts(_) => part.search(is_near, test),
            }),
        }
    }
}

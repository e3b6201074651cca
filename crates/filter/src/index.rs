//! Finds the boxes that hold a point, by a tree of bounding boxes.

type Sides = Vec<(f64, f64)>;

pub struct Index {
    sides: Sides,
    content: Content,
}

enum Content {
    Box(usize),
    Parts(Vec<Index>),
}

impl Index {
    /// A box is known by its place in the list.
    pub fn new(boxes: Vec<Sides>) -> Index {
        let leaf = |(k, sides)| Index { sides, content: Content::Box(k) };
        Index::join(boxes.into_iter().enumerate().map(leaf).collect())
    }

    fn join(mut parts: Vec<Index>) -> Index {
        let mut sides = parts.first().map_or_else(Vec::new, |part| part.sides.clone());
        for part in &parts {
            for (side, (low, high)) in sides.iter_mut().zip(&part.sides) {
                *side = (side.0.min(*low), side.1.max(*high));
            }
        }
        if parts.len() > 8 {
            // Split along the axis of which the boxes fill least, whatever its units.
            let filled = |j: usize| {
                let widths = parts.iter().map(|part| part.sides[j].1 - part.sides[j].0);
                widths.sum::<f64>() / (sides[j].1 - sides[j].0)
            };
            let axis =
                (0..sides.len()).min_by(|a, b| filled(*a).total_cmp(&filled(*b))).unwrap_or(0);
            let middle = |part: &Index| part.sides[axis].0 + part.sides[axis].1;
            parts.sort_by(|a, b| middle(a).total_cmp(&middle(b)));
            let upper = parts.split_off(parts.len() / 2);
            parts = vec![Index::join(parts), Index::join(upper)];
        }
        Index { sides, content: Content::Parts(parts) }
    }

    pub fn visit(&self, point: &[f64], found: &mut impl FnMut(usize)) {
        if self.sides.iter().zip(point).all(|((low, high), value)| low <= value && value <= high) {
            match &self.content {
                Content::Box(k) => found(*k),
                Content::Parts(parts) => parts.iter().for_each(|part| part.visit(point, found)),
            }
        }
    }
}

//! Where a condition holds in a square, from the depths of its comparisons at the corners of a grid.
//!
//! Each cell is two triangles, on which every comparison is taken to be affine. So one cell draws a linear condition exactly.

use zonocert_geometry::Side;
use zonocert_geometry::polygon::{Polygon, clip, rectangle};

/// Cells that fill the unit square.
#[derive(Clone, Copy)]
pub struct Grid {
    pub columns: usize,
    pub rows: usize,
}

/// For each alternative, for each of its comparisons, the depth at each corner of a grid.
type Depths = [Vec<Vec<f64>>];

impl Grid {
    pub fn corners(self) -> impl Iterator<Item = [f64; 2]> {
        (0..(self.columns + 1) * (self.rows + 1)).map(move |index| self.corner(index))
    }

    fn corner(self, index: usize) -> [f64; 2] {
        let (row, column) = (index / (self.columns + 1), index % (self.columns + 1));
        [column as f64 / self.columns as f64, row as f64 / self.rows as f64]
    }

    /// Where the condition holds, or where it fails. Whole cells that follow each other in a row are joined.
    pub fn polygons(self, depths: &Depths, holding: bool) -> Vec<Polygon> {
        let mut polygons = Vec::new();
        for row in 0..self.rows {
            let cell = |column: usize| {
                let first = row * (self.columns + 1) + column;
                [first, first + 1, first + self.columns + 2, first + self.columns + 1]
            };
            let cells =
                Vec::from_iter((0..self.columns).map(cell).map(|own| (own, truth(depths, own))));
            for run in cells.chunk_by(|a, b| a.1.is_some() && a.1 == b.1) {
                let ([a, b, c, d], truth) = run[0];
                if truth == Some(holding) {
                    let [low, high] = [a, run[run.len() - 1].0[2]].map(|index| self.corner(index));
                    polygons
                        .push(rectangle(Side::new(low[0], high[0]), Side::new(low[1], high[1])));
                } else if truth.is_none() {
                    polygons.extend(self.parts(depths, [a, b, c], holding));
                    polygons.extend(self.parts(depths, [c, d, a], holding));
                }
            }
        }
        polygons
    }

    /// The same within a triangle whose first side is level and whose second is upright.
    fn parts(self, depths: &Depths, triangle: [usize; 3], holding: bool) -> Vec<Polygon> {
        let [a, b, c] = triangle.map(|index| self.corner(index));
        let (mut holds, mut undecided) = (Vec::new(), vec![vec![a, b, c]]);
        for alternative in depths {
            for mut polygon in std::mem::take(&mut undecided) {
                for comparison in alternative {
                    let [at_a, at_b, at_c] = triangle.map(|index| comparison[index]);
                    let depth = |[x, y]: [f64; 2]| {
                        at_b + (at_b - at_a) * (x - b[0]) / (b[0] - a[0])
                            + (at_c - at_b) * (y - b[1]) / (c[1] - b[1])
                    };
                    if polygon.iter().any(|&corner| depth(corner) < 0.0) {
                        undecided.push(clip(&polygon, depth));
                        polygon = clip(&polygon, |point| -depth(point));
                    }
                }
                holds.push(polygon);
            }
            undecided.retain(|polygon| polygon.len() > 2);
        }
        holds.retain(|polygon| polygon.len() > 2);
        if holding { holds } else { undecided }
    }
}

/// Whether the condition holds on the cell with these corners, if that is the same all over it.
fn truth(depths: &Depths, cell: [usize; 4]) -> Option<bool> {
    let holds = |comparison: &Vec<f64>| cell.iter().all(|&index| comparison[index] >= 0.0);
    let fails = |comparison: &Vec<f64>| cell.iter().all(|&index| comparison[index] < 0.0);
    if depths.iter().any(|alternative| alternative.iter().all(holds)) {
        Some(true)
    } else if depths.iter().all(|alternative| alternative.iter().any(fails)) {
        Some(false)
    } else {
        None
    }
}

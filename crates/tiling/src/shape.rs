//! A set of states, held as its signed distance on a grid: positive inside.

use zonocert_geometry::Point;
use zonocert_geometry::points::{along, lattice};

use crate::grid::Grid;

/// The depth of a node where a set has no edge at all.
pub const FAR: f64 = 4.0;
/// Distances are put in order up to this many cells from the edge, with this many buckets to a cell.
const EXACT_CELLS: usize = 12;
const BUCKETS: usize = 8;

#[derive(Clone, Debug)]
pub struct Shape<const N: usize> {
    pub grid: Grid<N>,
    pub depths: Vec<f64>,
}

impl<const N: usize> Shape<N> {
    /// The set where `levels`, one for each node, is not negative. Distances stop at `farthest`. Beside the edge, levels
    /// count as distances while their slope is within the factor `leeway` of 1.
    pub fn from_levels(grid: Grid<N>, levels: &[f64], farthest: f64, leeway: f64) -> Self {
        let edge = edge_nodes(grid, levels);
        let mut distances = vec![farthest; levels.len()];
        for &node in &edge {
            let slope = steepness(grid, levels, node).max(0.5);
            let distance = levels[node].abs() * slope.clamp(leeway.recip(), leeway) / slope;
            distances[node] = distance.min(2.0 * grid.spacing);
        }
        march(grid, edge, &mut distances, farthest);
        let signed = |(size, level): (f64, &f64)| if *level < 0.0 { -size } else { size };
        Shape { grid, depths: distances.into_iter().zip(levels).map(signed).collect() }
    }

    pub fn depth(&self, x: &Point<N>) -> f64 {
        let location = self.grid.locate(x);
        location.value(&self.depths) - location.beyond
    }

    /// The depth at `x` and its gradient.
    pub fn slope(&self, x: &Point<N>) -> (f64, Point<N>) {
        let location = self.grid.locate(x);
        let (depth, changes) = location.value_and_changes(&self.depths);
        (depth - location.beyond, changes * self.grid.spacing.recip())
    }

    pub fn inside(&self) -> impl Iterator<Item = usize> {
        (0..self.depths.len()).filter(|&node| self.depths[node] >= 0.0)
    }

    /// The part that lies at least this deep.
    pub fn sunk(&self, depth: f64) -> Self {
        Shape { grid: self.grid, depths: self.depths.iter().map(|own| own - depth).collect() }
    }

    /// The points where the set's edge crosses the lines of a finer grid. `parts` says how many times as fine that is in a
    /// cell, given how far the cell's depths are from those under a flat edge.
    pub fn rim(&self, parts: impl Fn(f64) -> usize) -> Vec<Point<N>> {
        let spacing = self.grid.spacing;
        let in_cell = |node: usize| {
            let (low, mut rim) = (self.grid.point(node), Vec::new());
            let cell = self.grid.locate(&low.add_scalar(spacing / 2.0));
            if cell.weights().filter(|(own, _)| self.depths[*own] < 0.0).count() % (1 << N) == 0 {
                return rim;
            }
            let parts = parts(cell.twist(&self.depths));
            for axis in 0..N {
                for place in
                    lattice::<N>(std::array::from_fn(|i| if i == axis { 1 } else { parts }))
                {
                    let start = low + Point::from(place.map(|k| k as f64 * spacing / parts as f64));
                    let [here, next] =
                        [start, start + along(axis, spacing)].map(|x| self.depth(&x));
                    if (here < 0.0) != (next < 0.0) {
                        rim.push(start + along(axis, spacing * here / (here - next)));
                    }
                }
            }
            rim
        };
        self.near_edge().flat_map(in_cell).collect()
    }

    fn near_edge(&self) -> impl Iterator<Item = usize> {
        (0..self.depths.len()).filter(|&node| self.depths[node].abs() <= 2.0 * self.grid.spacing)
    }
}

/// The corners of the cells that the edge passes through, in order.
fn edge_nodes<const N: usize>(grid: Grid<N>, levels: &[f64]) -> Vec<usize> {
    // Bit 0 stands for a node inside and bit 1 for one outside. Each pass gathers them along one axis.
    let mut sides: Vec<u8> = levels.iter().map(|level| 1 << u8::from(*level < 0.0)).collect();
    for axis in 0..N {
        sides = grid.dilate(axis, &sides);
    }
    (0..levels.len()).filter(|&node| sides[node] == 3).collect()
}

/// The length of the levels' gradient at a node.
fn steepness<const N: usize>(grid: Grid<N>, levels: &[f64], node: usize) -> f64 {
    let slope = |[back, ahead]: [usize; 2]| {
        (levels[ahead] - levels[back]) / f64::from(u8::from(back != node) + u8::from(ahead != node))
    };
    Point::from(grid.neighbours(node).map(slope)).norm() / grid.spacing
}

/// Extends the distances from the `edge` nodes to the rest, by the fast marching method. In place of its heap, a first pass
/// goes through layers of neighbours, and a second in the order of the distances that the first has found.
fn march<const N: usize>(grid: Grid<N>, edge: Vec<usize>, distances: &mut [f64], farthest: f64) {
    let update = |distances: &mut [f64], node: usize, neighbours: [[usize; 2]; N]| {
        let nearest = neighbours.map(|[back, ahead]| distances[back].min(distances[ahead]));
        distances[node] = distances[node].min(eikonal(nearest, grid.spacing));
    };
    let mut is_reached = vec![false; distances.len()];
    edge.iter().for_each(|&node| is_reached[node] = true);
    let mut buckets = vec![Vec::new(); BUCKETS * EXACT_CELLS];
    let known = edge.len();
    let (mut queue, mut next) = (edge, 0);
    while let Some(&node) = queue.get(next) {
        let neighbours = grid.neighbours(node);
        if next >= known {
            update(distances, node, neighbours);
            if let Some(bucket) =
                buckets.get_mut((BUCKETS as f64 * distances[node] / grid.spacing) as usize)
            {
                bucket.push(node);
            }
        }
        for &neighbour in neighbours.as_flattened() {
            if !is_reached[neighbour] && distances[node] < farthest {
                is_reached[neighbour] = true;
                queue.push(neighbour);
            }
        }
        next += 1;
    }
    for node in buckets.into_iter().flatten() {
        update(distances, node, grid.neighbours(node));
    }
}

/// The distance at a node whose nearest neighbour along each axis is at these distances.
fn eikonal<const N: usize>(mut nearest: [f64; N], spacing: f64) -> f64 {
    for i in 1..N {
        for j in (0..i).rev() {
            (nearest[j], nearest[j + 1]) =
                (nearest[j].min(nearest[j + 1]), nearest[j].max(nearest[j + 1]));
        }
    }
    let mut distance = nearest[0] + spacing;
    let (mut sum, mut squares) = (nearest[0], nearest[0] * nearest[0]);
    for (k, &next) in nearest.iter().enumerate().skip(1) {
        if next >= distance {
            break;
        }
        let count = (k + 1) as f64;
        sum += next;
        squares += next * next;
        distance = (sum + (sum * sum - count * (squares - spacing * spacing)).sqrt()) / count;
    }
    distance
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_level_function_of_a_disc_gives_its_distance() {
        let grid = Grid::new(80, [1.0; 2], [false; 2]);
        let level = |node| 9.0 * (0.49 - grid.point(node).norm_squared());
        let disc = Shape::from_levels(grid, &Vec::from_iter((0..grid.len()).map(level)), FAR, 1.0);
        for radius in [0.5, 0.69, 0.7, 0.75] {
            let (depth, gradient) = disc.slope(&(Point::<2>::new(0.6, -0.8) * radius));
            assert!((depth - (0.7 - radius)).abs() < 2e-4 + 0.03 * (0.7 - radius).abs());
            assert!((gradient - Point::<2>::new(-0.6, 0.8)).norm() < 0.05);
        }
        assert!(disc.rim(|_| 3).iter().all(|point| (point.norm() - 0.7).abs() < 5e-4));
    }

    #[test]
    fn distances_run_round_an_angle() {
        // The set is the arc within 0.3 of 0.9, which goes on from -1.
        let grid = Grid::new(100, [1.0], [true]);
        let level = |node| 0.3 - (grid.image(&grid.point(node), &[0.9].into())[0] - 0.9).abs();
        let arc = Shape::from_levels(grid, &Vec::from_iter((0..grid.len()).map(level)), FAR, 1.0);
        for (angle, depth) in [(0.99, 0.21), (-0.95, 0.15), (-0.7, -0.1), (5.05, 0.15)] {
            assert!((arc.depth(&[angle].into()) - depth).abs() < 1e-9, "{angle}");
        }
    }
}

//! A set of states, held as its signed distance on a grid: positive inside.

use crate::space::{Point, digits};

/// Nodes on each side of `[-1, 1]`, so that a set's edge on a bound has neighbours outside.
const PADDING: f64 = 1.5;

#[derive(Clone, Copy, Debug)]
pub struct Grid<const N: usize> {
    pub side: usize,
    pub spacing: f64,
    origin: f64,
}

impl<const N: usize> Grid<N> {
    /// A grid with `cells` cells across `[-1, 1]`, and some beyond.
    pub fn new(cells: usize) -> Self {
        let spacing = 2.0 / cells as f64;
        Grid { side: cells + 4, spacing, origin: -1.0 - PADDING * spacing }
    }

    pub fn len(&self) -> usize {
        self.side.pow(N as u32)
    }

    pub fn stride(&self, axis: usize) -> usize {
        self.side.pow(axis as u32)
    }

    pub fn place(&self, node: usize) -> [usize; N] {
        digits(node, [self.side; N])
    }

    pub fn point(&self, node: usize) -> Point<N> {
        self.place(node).map(|k| self.origin + k as f64 * self.spacing).into()
    }

    /// The low corner of the cell nearest to `x`, and where in that cell `x` lies, from 0 to 1.
    fn locate(&self, x: &Point<N>) -> (usize, [f64; N]) {
        let mut node = 0;
        let within = std::array::from_fn(|i| {
            let along = ((x[i] - self.origin) / self.spacing).clamp(0.0, (self.side - 1) as f64);
            let cell = (along as usize).min(self.side - 2);
            node += cell * self.stride(i);
            along - cell as f64
        });
        (node, within)
    }

    /// The nodes around `x`, with their weights for multilinear interpolation.
    pub fn weights(&self, x: &Point<N>) -> impl Iterator<Item = (usize, f64)> {
        let (low, within) = self.locate(x);
        (0..1 << N).map(move |bits: usize| {
            (0..N).fold((low, 1.0), |(node, weight), i| match bits >> i & 1 {
                0 => (node, weight * (1.0 - within[i])),
                _ => (node + self.stride(i), weight * within[i]),
            })
        })
    }
}

#[derive(Clone, Debug)]
pub struct Shape<const N: usize> {
    pub grid: Grid<N>,
    pub depths: Vec<f64>,
}

impl<const N: usize> Shape<N> {
    /// The set where `levels`, one for each node, is not negative.
    pub fn from_levels(grid: Grid<N>, levels: &[f64]) -> Self {
        let mut sizes = vec![4.0; levels.len()];
        let edge = edge_nodes(grid, levels);
        for node in (0..levels.len()).filter(|&node| edge[node]) {
            let distance = levels[node].abs() / slope(grid, levels, node).max(0.5);
            sizes[node] = distance.min(2.0 * grid.spacing);
        }
        spread(grid, &edge, &mut sizes);
        let signed = |(size, level): (f64, &f64)| if *level < 0.0 { -size } else { size };
        Shape { grid, depths: sizes.into_iter().zip(levels).map(signed).collect() }
    }

    pub fn depth(&self, x: &Point<N>) -> f64 {
        let beyond = (x.amax() + self.grid.origin).max(0.0);
        self.grid.weights(x).map(|(node, weight)| weight * self.depths[node]).sum::<f64>() - beyond
    }

    /// The depth at `x` and its gradient.
    pub fn slope(&self, x: &Point<N>) -> (f64, Point<N>) {
        let (low, within) = self.grid.locate(x);
        let mut depth = -(x.amax() + self.grid.origin).max(0.0);
        let mut gradient = Point::zeros();
        for bits in 0..1_usize << N {
            let high = |i: usize| bits >> i & 1 == 1;
            let weight = |i: usize| if high(i) { within[i] } else { 1.0 - within[i] };
            let node =
                low + (0..N).filter(|&i| high(i)).map(|i| self.grid.stride(i)).sum::<usize>();
            let value = self.depths[node];
            depth += value * (0..N).map(weight).product::<f64>();
            for i in 0..N {
                let others: f64 = (0..N).filter(|&j| j != i).map(weight).product();
                gradient[i] += if high(i) { value * others } else { -value * others };
            }
        }
        (depth, gradient / self.grid.spacing)
    }

    pub fn inside(&self) -> impl Iterator<Item = usize> {
        (0..self.depths.len()).filter(|&node| self.depths[node] >= 0.0)
    }

    /// A point of the edge within each cell that it passes through near the middle.
    pub fn rim_within_cells(&self) -> Vec<Point<N>> {
        let spacing = self.grid.spacing;
        let near = (0..self.depths.len()).filter(|&node| self.depths[node].abs() < 2.0 * spacing);
        let project = |node: usize| {
            let middle = self.grid.point(node).add_scalar(spacing / 2.0);
            let point = (0..3).fold(middle, |point, _| {
                let (depth, gradient) = self.slope(&point);
                point - gradient * (depth / gradient.norm_squared())
            });
            ((point - middle).norm() < 0.5 * spacing && self.depth(&point) > -1e-3 * spacing)
                .then_some(point)
        };
        near.filter_map(project).collect()
    }

    /// The points where the set's edge crosses the grid's lines.
    pub fn rim(&self) -> Vec<Point<N>> {
        let mut rim = Vec::new();
        for (node, &here) in self.depths.iter().enumerate() {
            for axis in 0..N {
                let next = self.depths.get(node + self.grid.stride(axis));
                if let Some(&next) = next.filter(|next| (**next < 0.0) != (here < 0.0)) {
                    let mut point = self.grid.point(node);
                    point[axis] += self.grid.spacing * here / (here - next);
                    rim.push(point);
                }
            }
        }
        rim
    }
}

/// Marks the corners of the cells that the edge passes through.
fn edge_nodes<const N: usize>(grid: Grid<N>, levels: &[f64]) -> Vec<bool> {
    let offset = |bits: usize| (0..N).map(|i| (bits >> i & 1) * grid.stride(i)).sum();
    let offsets: Vec<usize> = (0..1 << N).map(offset).collect();
    let mut edge = vec![false; levels.len()];
    // A "cell" that wraps round the grid has only padding for corners, all outside.
    for low in 0..levels.len() - offsets[offsets.len() - 1] {
        if offsets.iter().any(|offset| (levels[low + offset] < 0.0) != (levels[low] < 0.0)) {
            offsets.iter().for_each(|offset| edge[low + offset] = true);
        }
    }
    edge
}

fn slope<const N: usize>(grid: Grid<N>, levels: &[f64], node: usize) -> f64 {
    let place = grid.place(node);
    let along = |axis: usize, _| {
        let back = usize::from(place[axis] > 0);
        let ahead = usize::from(place[axis] + 1 < grid.side);
        let stride = grid.stride(axis);
        (levels[node + ahead * stride] - levels[node - back * stride]) / (back + ahead) as f64
    };
    Point::<N>::from_fn(along).norm() / grid.spacing
}

/// Extends the distances from the `fixed` nodes to the rest, by one upwind sweep in each diagonal direction.
fn spread<const N: usize>(grid: Grid<N>, fixed: &[bool], sizes: &mut [f64]) {
    let last = grid.side - 1;
    for backward in 0..1_usize << N {
        let turn = |axis: usize, k: usize| if backward >> axis & 1 == 1 { last - k } else { k };
        for line in (0..grid.len()).step_by(grid.side) {
            let mut place = grid.place(line);
            (0..N).for_each(|axis| place[axis] = turn(axis, place[axis]));
            let start: usize = (1..N).map(|axis| place[axis] * grid.stride(axis)).sum();
            for k in 0..grid.side {
                place[0] = turn(0, k);
                let node = start + place[0];
                if fixed[node] {
                    continue;
                }
                let nearest: [f64; N] = std::array::from_fn(|axis| {
                    let stride = grid.stride(axis);
                    let back = if place[axis] > 0 { node - stride } else { node };
                    let ahead = if place[axis] < last { node + stride } else { node };
                    sizes[back].min(sizes[ahead])
                });
                sizes[node] = sizes[node].min(eikonal(nearest, grid.spacing));
            }
        }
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
        let grid = Grid::<2>::new(80);
        let level = |node| 9.0 * (0.49 - grid.point(node).norm_squared());
        let disc = Shape::from_levels(grid, &(0..grid.len()).map(level).collect::<Vec<_>>());
        for radius in [0.5, 0.69, 0.7, 0.75] {
            let (depth, gradient) = disc.slope(&(Point::<2>::new(0.6, -0.8) * radius));
            assert!((depth - (0.7 - radius)).abs() < 2e-4 + 0.03 * (0.7 - radius).abs());
            assert!((gradient - Point::<2>::new(-0.6, 0.8)).norm() < 0.05);
        }
        assert!(disc.rim().iter().all(|point| (point.norm() - 0.7).abs() < 3e-4));
    }
}

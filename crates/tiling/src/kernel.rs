//! The largest set that can be kept invariant with a margin to spare, by iteration from above on a grid.

use rayon::prelude::*;

use crate::grid::{Grid, Shape};
use crate::motion::{Dynamics, Motion};
use crate::space::Point;

/// The share of the margin that is kept for the Taylor models' errors. The rest lets flat tiles cover a curved edge.
pub const SLACK: f64 = 0.35;
/// Depths are exact up to this many cells from the edge.
const BAND: f64 = 3.0;

struct Node<const N: usize> {
    /// The motion under each input, worked out when first needed.
    motions: Vec<Motion<N>>,
    /// The input that did best last time.
    best: usize,
    /// The level if every landing were deep.
    ceiling: f64,
    /// The least depth so far.
    lowest: f64,
}

pub struct Kernel<'a, const N: usize> {
    pub dynamics: &'a Dynamics<N>,
    /// From each state of the shape, some input lands this deep in it.
    pub margin: f64,
    pub shape: Shape<N>,
    nodes: Vec<Node<N>>,
}

impl<'a, const N: usize> Kernel<'a, N> {
    /// The whole safe set, not yet settled.
    pub fn new(dynamics: &'a Dynamics<N>, cells: usize, margin: f64) -> Self {
        let grid = Grid::new(cells);
        let ceiling = |node| dynamics.safety(&grid.point(node)) - (1.0 - SLACK) * margin;
        let depths: Vec<f64> = (0..grid.len()).map(ceiling).collect();
        let node = |&ceiling: &f64| Node { motions: Vec::new(), best: 0, ceiling, lowest: ceiling };
        let nodes = depths.iter().map(node).collect();
        Kernel { dynamics, margin, shape: Shape { grid, depths }, nodes }
    }

    /// Shrinks the shape until it stands still. `None` if it vanishes or the search is stopped.
    pub fn settle(&mut self, stopped: &dyn Fn() -> bool) -> Option<()> {
        let rounds = (40.0 / self.dynamics.stride).min(3000.0) as usize;
        for _ in 0..rounds {
            let retreat = self.shrink();
            self.shape.inside().next().filter(|_| !stopped())?;
            if retreat < 0.05 * self.margin {
                break;
            }
        }
        Some(())
    }

    /// Takes a small ball around `x` out of the shape, for good.
    pub fn carve(&mut self, x: &Point<N>) {
        let grid = self.shape.grid;
        let depth = self.shape.depth(x).max(0.0);
        for (index, _) in grid.weights(x) {
            let lowered = self.shape.depths[index] - depth - self.margin.max(0.1 * grid.spacing);
            self.nodes[index].ceiling = self.nodes[index].ceiling.min(lowered);
        }
    }

    /// One step of the iteration. Returns how far the edge retreated.
    fn shrink(&mut self) -> f64 {
        let Kernel { dynamics, margin, shape, nodes } = self;
        let band = BAND * shape.grid.spacing;
        let level = |(index, node): (usize, &mut Node<N>)| {
            let depth = shape.depths[index];
            if depth < -band {
                return depth;
            }
            let exact = (-3.0 * band, 2.0 * band + *margin);
            let level = |motion: &Motion<N>| dynamics.clearance(motion, shape, exact) - *margin;
            let motion = |u: &Vec<f64>| dynamics.motion(&shape.grid.point(index), u);
            if node.motions.is_empty() {
                node.motions = vec![motion(&dynamics.choices[0])];
            }
            let mut best = level(&node.motions[node.best]);
            if best < node.ceiling && (best < band || depth < band) {
                node.motions.extend(dynamics.choices[node.motions.len()..].iter().map(motion));
                for (choice, level) in node.motions.iter().map(level).enumerate() {
                    if level > best {
                        (best, node.best) = (level, choice);
                    }
                }
            }
            best.min(node.ceiling).max(-3.0 * band)
        };
        let levels: Vec<f64> =
            nodes.par_iter_mut().enumerate().with_min_len(256).map(level).collect();
        *shape = Shape::from_levels(shape.grid, &levels);

        // Measuring against the lowest depth so far keeps a flicker at a corner from counting as movement.
        let mut retreat = 0.0_f64;
        for (node, &depth) in nodes.iter_mut().zip(&shape.depths) {
            if depth < shape.grid.spacing && node.lowest > -shape.grid.spacing {
                retreat = retreat.max(node.lowest - depth);
            }
            node.lowest = node.lowest.min(depth);
        }
        retreat
    }
}

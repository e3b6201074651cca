//! The discriminating kernel: the largest set that can be kept invariant under every disturbance, here with a margin to
//! spare. The states where the claim ends belong to it. It is found by iteration from above on a grid.

use rayon::prelude::*;
use zonocert_geometry::Point;
use zonocert_watch::Monitor;

use crate::dynamics::Dynamics;
use crate::failure::NoTiling;
use crate::fitter::{Fitter, Purpose};
use crate::motion::Motion;
use crate::settings::{
    AUDITS, BAND, HORIZON, KERNEL_ROUNDS, RIVAL_ROUNDS, SETTLED, SLACK, TOLERATED_LACK,
};
use crate::shape::{FAR, Shape};

struct Node<const N: usize> {
    /// The motion under each input, worked out when first needed.
    motions: Vec<Motion<N>>,
    /// The input that did best last time.
    best: usize,
    /// The level if every landing were deep.
    ceiling: f64,
    /// How deep it lies among the safe states where the claim ends.
    ended: f64,
    /// Taken off its level, because the grid has misjudged a place beside it.
    penalty: f64,
    /// The least depth so far.
    lowest: f64,
}

pub struct Kernel<'a, const N: usize> {
    pub dynamics: &'a Dynamics<N>,
    /// From each state of the shape, some input lands this deep in it.
    pub margin: f64,
    /// Added to the margin and the slack, for the models' error that halving does not reduce.
    pub floor: f64,
    /// The share of the window at which the shape is given up.
    pub least: f64,
    pub shape: Shape<N>,
    /// The steps of the iteration so far.
    pub rounds: usize,
    /// The most steps that it may take.
    pub most_rounds: usize,
    nodes: Vec<Node<N>>,
}

impl<'a, const N: usize> Kernel<'a, N> {
    /// The whole safe set, not yet settled.
    pub fn new(dynamics: &'a Dynamics<N>, cells: usize, margin: f64) -> Self {
        let grid = dynamics.grid(cells);
        let node = |index: usize| {
            let x = grid.point(index);
            let (walls, conditions) = (dynamics.safety(&x), dynamics.depth_in_conditions(&x));
            let ceiling =
                (walls - (1.0 - SLACK) * margin).min(conditions - margin).clamp(-FAR, FAR);
            let ended = dynamics.depth_in_until(&x).min(walls).min(conditions).clamp(-FAR, FAR);
            Node {
                motions: Vec::new(),
                best: 0,
                ceiling,
                ended,
                penalty: 0.0,
                lowest: ceiling.max(ended),
            }
        };
        let nodes: Vec<_> = (0..grid.len()).into_par_iter().with_min_len(256).map(node).collect();
        let depths = nodes.iter().map(|node| node.lowest).collect();
        Kernel {
            dynamics,
            margin,
            floor: 0.0,
            least: 0.0,
            shape: Shape { grid, depths },
            rounds: 0,
            most_rounds: usize::MAX,
            nodes,
        }
    }

    /// Shrinks the shape until it stands still.
    pub fn settle(&mut self, monitor: &dyn Monitor) -> Result<(), NoTiling> {
        // The last round tries every input.
        let mut is_still = false;
        for _ in 0..(HORIZON / self.dynamics.stride).min(KERNEL_ROUNDS) as usize {
            let retreat = self.shrink(is_still);
            match self.shape.share() {
                _ if monitor.stopped() => return Err(NoTiling::Stopped),
                0.0 => return Err(NoTiling::Vanished),
                share if share <= self.least => return Err(NoTiling::Outdone),
                _ if self.rounds > self.most_rounds => return Err(NoTiling::Spent),
                _ if is_still && retreat < SETTLED * self.margin => break,
                _ => is_still = retreat < SETTLED * self.margin,
            }
        }
        Ok(())
    }

    /// For tiles that land in the shape.
    pub fn fitter(&self, purpose: Purpose) -> Fitter<'_, N> {
        let Kernel { dynamics, margin, floor, .. } = *self;
        Fitter { dynamics, goal: &self.shape, margin, floor, purpose }
    }

    /// Settles, and draws the edge back wherever it lacks its margin between the nodes, as at a notch.
    pub fn settle_firmly(&mut self, monitor: &dyn Monitor) -> Result<(), NoTiling> {
        for _ in 0..AUDITS {
            self.settle(monitor)?;
            let fitter = self.fitter(Purpose::States);
            let lack = |x: Point<N>| {
                let lack_with = |u: &[f64]| (1.0 - SLACK) * self.margin - fitter.room(&x, u);
                // The best input of a node beside it mostly does.
                let mut beside =
                    self.shape.grid.locate(&x).weights().map(|(node, _)| self.nodes[node].best);
                if beside.any(|best| {
                    lack_with(&self.dynamics.choices[best]) <= TOLERATED_LACK * self.margin
                }) {
                    return None;
                }
                let lack = lack_with(fitter.best_input(&x));
                (lack > TOLERATED_LACK * self.margin)
                    .then_some((x, lack.min(self.shape.grid.spacing / 2.0)))
            };
            let mut rim = [self.shape.rim(), self.shape.rim_within_cells()].concat();
            rim.retain(|x| fitter.needs_tile(x));
            let lacks: Vec<_> = rim.into_par_iter().filter_map(lack).collect();
            if lacks.is_empty() {
                return Ok(());
            }
            self.penalise(&lacks);
        }
        self.settle(monitor)
    }

    /// Takes these points out of the shape.
    pub fn carve(&mut self, points: &[Point<N>]) {
        let lack = |x: &Point<N>| {
            (*x, self.shape.depth(x).max(0.0) + self.margin.max(0.03 * self.shape.grid.spacing))
        };
        self.penalise(&points.iter().map(lack).collect::<Vec<_>>());
    }

    /// Lowers the level around each point by the amount given with it.
    fn penalise(&mut self, lacks: &[(Point<N>, f64)]) {
        let mut raises = vec![0.0_f64; self.nodes.len()];
        for (x, lack) in lacks {
            for (index, _) in
                self.shape.grid.locate(x).weights().filter(|(_, weight)| *weight > 0.02)
            {
                raises[index] = raises[index].max(*lack);
            }
        }
        self.nodes.iter_mut().zip(raises).for_each(|(node, raise)| node.penalty += raise);
    }

    /// One step of the iteration. Returns how far the edge retreated.
    fn shrink(&mut self, tries_all: bool) -> f64 {
        self.rounds += 1;
        let Kernel { dynamics, shape, nodes, rounds, .. } = self;
        let margin = self.margin + self.floor;
        let band = BAND * shape.grid.spacing;
        let level = |(index, node): (usize, &mut Node<N>)| {
            let depth = shape.depths[index];
            if depth < -band {
                return depth;
            }
            if node.ended > node.ceiling.min(band) {
                return node.ended - node.penalty;
            }
            // Only a level that beats `least` needs to be exact.
            let level = |motion: &Motion<N>, least: f64| {
                dynamics.clearance(motion, shape, (least + margin, 2.0 * band + margin)) - margin
            };
            let motion = |u: &Vec<f64>| dynamics.motion(&shape.grid.point(index), u);
            if node.motions.is_empty() {
                node.motions = vec![motion(&dynamics.choices[0])];
            }
            let mut best = level(&node.motions[node.best], -3.0 * band);
            if best < node.ceiling && (best - node.penalty < band || depth < band) {
                let is_steady = node.motions.len() > 1
                    && best - node.penalty > depth - shape.grid.spacing / 4.0;
                let every = if is_steady && !tries_all { RIVAL_ROUNDS } else { 1 };
                node.motions.extend(dynamics.choices[node.motions.len()..].iter().map(motion));
                for (choice, motion) in
                    node.motions.iter().enumerate().skip(*rounds % every).step_by(every)
                {
                    let level = level(motion, best.max(-3.0 * band));
                    if level > best {
                        (best, node.best) = (level, choice);
                    }
                }
            }
            (best.min(node.ceiling).max(node.ended) - node.penalty).max(-3.0 * band)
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

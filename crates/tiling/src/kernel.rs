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
    AUDITS, BAND, BRIEF_ROUNDS, COURANT, HORIZON, KERNEL_ROUNDS, LEAST_DENT, MOST_LOWERING, QUIET,
    QUIET_ROUNDS, RIVAL_ROUNDS, SETTLED, SLACK, TOLERATED_LACK,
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
    /// The furthest that its motions travel, summed over the axes.
    travel: f64,
    /// Its last level, and how often one has been worked out.
    level: f64,
    turns: usize,
    /// That level hardly differed from the one before.
    is_quiet: bool,
    /// The least depth so far.
    lowest: f64,
}

impl<const N: usize> Node<N> {
    /// The periods that a round stands for. The shapes that stand still are the same whatever it is.
    fn pace(&self, spacing: f64, margin: f64) -> f64 {
        (COURANT * spacing / (self.travel + margin)).max(1.0)
    }

    /// Adds the motions under the first `count` inputs.
    fn simulate(&mut self, dynamics: &Dynamics<N>, x: impl FnOnce() -> Point<N>, count: usize) {
        if self.motions.len() < count {
            let (x, choices) = (x(), &dynamics.choices[self.motions.len()..count]);
            self.motions.reserve_exact(choices.len());
            self.motions.extend(choices.iter().map(|u| dynamics.motion(&x, u)));
            self.travel = self.motions.iter().map(|own| own.travel(&x)).fold(0.0, f64::max);
        }
    }
}

pub struct Kernel<'a, const N: usize> {
    pub dynamics: &'a Dynamics<N>,
    /// From each state of the shape, some input lands this deep in it.
    pub margin: f64,
    /// Added to the margin and the slack, for the models' error that halving does not reduce.
    pub floor: f64,
    /// The [share](Kernel::share) at which the shape is given up.
    pub least: f64,
    /// See [`Shape::from_levels`].
    pub leeway: f64,
    pub shape: Shape<N>,
    /// The steps of the iteration so far.
    pub rounds: usize,
    /// The most steps that it may take.
    pub most_rounds: usize,
    nodes: Vec<Node<N>>,
    /// The greatest depth of each node. A level's distance overstates it at a corner, which would then cross a wall.
    caps: Vec<f64>,
    /// Which nodes lie where the claim has not ended.
    running: Vec<bool>,
}

impl<'a, const N: usize> Kernel<'a, N> {
    /// The whole safe set, not yet settled.
    pub fn new(dynamics: &'a Dynamics<N>, cells: usize, margin: f64) -> Self {
        let grid = dynamics.grid(cells);
        let node = |index: usize| {
            let x = grid.point(index);
            let cap = dynamics.depth_before_goal(&x) - (1.0 - SLACK) * margin;
            let conditions = dynamics.depth_in_conditions(&x);
            let ceiling = cap.min(conditions - margin).clamp(-FAR, FAR);
            let ended = dynamics.depth_in_until(&x).min(cap).min(conditions).clamp(-FAR, FAR);
            let node = Node {
                motions: Vec::new(),
                best: 0,
                ceiling,
                ended,
                travel: 0.0,
                level: FAR,
                turns: 0,
                is_quiet: false,
                lowest: ceiling.max(ended),
            };
            (node, cap)
        };
        let (nodes, caps): (Vec<_>, Vec<_>) =
            (0..grid.len()).into_par_iter().with_min_len(256).map(node).unzip();
        let depths = nodes.iter().map(|node| node.lowest).collect();
        Kernel {
            dynamics,
            margin,
            floor: 0.0,
            least: 0.0,
            leeway: 1.0,
            shape: Shape { grid, depths },
            rounds: 0,
            most_rounds: usize::MAX,
            running: nodes.iter().map(|node| node.ended < 0.0).collect(),
            nodes,
            caps,
        }
    }

    /// Shrinks the shape until it stands still.
    pub fn settle(&mut self, monitor: &dyn Monitor) -> Result<(), NoTiling> {
        let stride = self.dynamics.stride.max(COURANT * self.shape.grid.spacing / N as f64);
        self.shrink((HORIZON / stride).min(KERNEL_ROUNDS) as usize, monitor)
    }

    /// The same, for at most this many rounds.
    fn shrink(&mut self, rounds: usize, monitor: &dyn Monitor) -> Result<(), NoTiling> {
        // The last round tries every input.
        let mut is_still = false;
        let mut levels = Vec::new();
        for _ in 0..rounds {
            levels = self.levels(is_still);
            let retreat = self.move_edge(&levels);
            match self.share() {
                _ if monitor.stopped() => return Err(NoTiling::Stopped),
                0.0 => return Err(NoTiling::Vanished),
                share if share <= self.least => return Err(NoTiling::Outdone),
                _ if self.rounds > self.most_rounds => return Err(NoTiling::Spent),
                _ if is_still && retreat < SETTLED * self.margin => break,
                _ => is_still = retreat < SETTLED * self.margin,
            }
        }
        self.reshape(&levels, FAR);
        Ok(())
    }

    /// About the share of the window that the shape holds before the claim has ended.
    pub fn share(&self) -> f64 {
        let cell =
            (self.shape.grid.spacing / 2.0).powi(N as i32) / self.dynamics.corner().product();
        self.shape.inside().filter(|&node| self.running[node]).count() as f64 * cell
    }

    /// For tiles that land in the shape.
    pub fn fitter(&self, purpose: Purpose) -> Fitter<'_, N> {
        let Kernel { dynamics, margin, floor, .. } = *self;
        Fitter { dynamics, goal: &self.shape, margin, floor, purpose }
    }

    /// Settles, and draws the edge back wherever it lacks its margin between the nodes, as at a notch.
    pub fn settle_firmly(&mut self, monitor: &dyn Monitor) -> Result<(), NoTiling> {
        for audit in 0..AUDITS {
            // A change takes long to spread, so the first few spread together.
            let is_brief = (1..AUDITS - 2).contains(&audit);
            match is_brief {
                true => self.shrink(BRIEF_ROUNDS, monitor)?,
                false => self.settle(monitor)?,
            }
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
                let lack = lack_with(&fitter.best_input(&x));
                (lack > TOLERATED_LACK * self.margin).then(|| self.remedy(&x))
            };
            let mut rim = self.shape.rim(|twist| fitter.rim_parts(twist).clamp(2, 4));
            rim.retain(|x| fitter.needs_tile(x));
            let lacks: Vec<_> = rim.into_par_iter().filter_map(lack).collect();
            if lacks.is_empty() {
                return if is_brief { self.settle(monitor) } else { Ok(()) };
            }
            self.lower(lacks.into_iter().flatten());
        }
        self.settle(monitor)
    }

    /// How far to lower the nodes around a point of the edge that lacks its margin, for the input that needs least.
    ///
    /// Where a motion ends in the same cell, lowering them all alike would take its landing down too. So each is lowered
    /// by how much more it counts at the start than at the end.
    fn remedy(&self, x: &Point<N>) -> Vec<(usize, f64)> {
        let Kernel { dynamics, shape, .. } = self;
        let (margin, most) = (self.margin + self.floor, MOST_LOWERING * shape.grid.spacing);
        let with = |(k, u): (usize, &Vec<f64>)| {
            let motion = dynamics.motion(x, u);
            let of_tube = (margin - motion.tube.min(dynamics.safety(x) + SLACK * margin)).max(0.0);
            let of_landing = (margin - dynamics.landing(&motion, shape, (-FAR, FAR))).max(0.0);
            let end = shape.grid.locate(&motion.end);
            let gain = |(node, weight): (usize, f64)| {
                (weight - end.weights().find(|own| own.0 == node).map_or(0.0, |own| own.1)).max(0.0)
            };
            let nodes = || shape.grid.locate(x).weights().filter(|own| own.1 > 1e-6);
            let squares = nodes().map(|own| gain(own).powi(2)).sum::<f64>().max(1e-30);
            // Of two inputs that do equally well, neighbouring points must choose the same.
            let need = (of_tube + of_landing / squares.sqrt()) * (1.0 + 1e-3 * k as f64);
            let amount =
                |own: (usize, f64)| (own.0, (of_tube + of_landing * gain(own) / squares).min(most));
            (need, nodes().map(amount).filter(|own| own.1 > 0.0).collect())
        };
        let remedies = dynamics.choices.iter().enumerate().map(with);
        remedies.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(Vec::new(), |(_, amounts)| amounts)
    }

    /// Takes these points out of the shape, and settles it. With three states it only dents it: to settle anew would move
    /// the edge under many tiles, while the margin mostly makes up for a small dent within a few periods.
    pub fn carve(&mut self, points: &[Point<N>], monitor: &dyn Monitor) -> Result<(), NoTiling> {
        let grid = self.shape.grid;
        let dent =
            if N == 3 { SLACK * self.margin } else { self.margin.max(LEAST_DENT * grid.spacing) };
        let around = |x: &Point<N>| {
            let amount = self.shape.depth(x).max(0.0) + dent;
            grid.locate(x).weights().filter(|own| own.1 > 0.02).map(move |own| (own.0, amount))
        };
        self.lower(points.iter().flat_map(around).collect::<Vec<_>>());
        self.cap();
        if N == 3 { Ok(()) } else { self.settle_firmly(monitor) }
    }

    /// Keeps each of these nodes from now on below its present depth by the amount given with it.
    fn lower(&mut self, amounts: impl IntoIterator<Item = (usize, f64)>) {
        for (index, amount) in amounts {
            let (node, level) = (&mut self.nodes[index], self.shape.depths[index] - amount);
            node.ceiling = node.ceiling.min(level);
            node.ended = node.ended.min(level);
            node.is_quiet = false;
            self.caps[index] = self.caps[index].min(level);
        }
    }

    /// One step of the iteration: how deep each node lands with its best input, less the margin.
    fn levels(&mut self, tries_all: bool) -> Vec<f64> {
        self.rounds += 1;
        let Kernel { dynamics, shape, nodes, rounds, .. } = self;
        let (margin, spacing) = (self.margin + self.floor, shape.grid.spacing);
        let band = BAND * spacing;
        let level = |(index, node): (usize, &mut Node<N>)| {
            let depth = shape.depths[index];
            let stays_deep = depth - node.travel > 1.5 * band + margin && node.ceiling > band;
            if depth < -band || (stays_deep && !node.motions.is_empty()) {
                return depth;
            }
            if node.ended > node.ceiling.min(band) {
                return node.ended;
            }
            if node.is_quiet && !tries_all && (*rounds + index / 64) % QUIET_ROUNDS != 0 {
                return node.level;
            }
            node.turns += 1;
            let has_ended = node.ended > 0.0;
            // Only a level that beats `least` needs to be exact.
            let level = |motion: &Motion<N>, pace: f64, least: f64| {
                let tube = if has_ended { FAR } else { motion.tube - margin };
                if tube < least {
                    return tube;
                }
                let exact = (depth + (least - depth) / pace + margin, 2.0 * band + margin);
                tube.min(depth + pace * (dynamics.landing(motion, shape, exact) - margin - depth))
            };
            let x = || shape.grid.point(index);
            node.simulate(dynamics, x, 1);
            if depth < band && node.pace(spacing, margin) > 1.0 {
                node.simulate(dynamics, x, dynamics.choices.len());
            }
            let mut best = level(&node.motions[node.best], node.pace(spacing, margin), -3.0 * band);
            if best < node.ceiling && (best < band || depth < band) {
                let is_steady =
                    node.turns > 1 && node.motions.len() > 1 && best > depth - spacing / 4.0;
                let every = if is_steady && !tries_all { RIVAL_ROUNDS } else { 1 };
                node.simulate(dynamics, x, dynamics.choices.len());
                let pace = node.pace(spacing, margin);
                for (choice, motion) in
                    node.motions.iter().enumerate().skip(node.turns % every).step_by(every)
                {
                    let level = level(motion, pace, best.max(-3.0 * band));
                    if level > best {
                        (best, node.best) = (level, choice);
                    }
                }
            }
            let level = best.min(node.ceiling).max(node.ended).max(-3.0 * band);
            node.is_quiet = (level - node.level).abs() < QUIET * margin;
            node.level = level;
            level
        };
        nodes.par_iter_mut().enumerate().with_min_len(256).map(level).collect()
    }

    fn reshape(&mut self, levels: &[f64], farthest: f64) {
        self.shape = Shape::from_levels(self.shape.grid, levels, farthest, self.leeway);
        self.cap();
    }

    fn cap(&mut self) {
        self.shape.depths.iter_mut().zip(&self.caps).for_each(|(own, cap)| *own = own.min(*cap));
    }

    /// Takes the shape to these levels, as far from its edge as the next round looks. Returns how far the edge retreated
    /// in a period.
    fn move_edge(&mut self, levels: &[f64]) -> f64 {
        let (grid, margin) = (self.shape.grid, self.margin + self.floor);
        let Dynamics { stride, noise, .. } = self.dynamics;
        let farthest = 2.0 * BAND * grid.spacing + margin + 2.0 * (N as f64 * stride + noise);
        self.reshape(levels, farthest);

        // Measuring against the lowest depth so far keeps a flicker at a corner from counting as movement.
        let mut retreat = 0.0_f64;
        for (index, &depth) in self.shape.depths.iter().enumerate() {
            if depth.abs() < farthest {
                let node = &mut self.nodes[index];
                if depth < grid.spacing && node.lowest > -grid.spacing {
                    retreat = retreat.max((node.lowest - depth) / node.pace(grid.spacing, margin));
                }
                node.lowest = node.lowest.min(depth);
            }
        }
        retreat
    }
}

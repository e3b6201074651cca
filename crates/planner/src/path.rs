//! Steers one state into the goal, by iterative LQR. The safe set's walls enter as quadratic penalties.

use zonocert_geometry::linear::{below, beside};
use zonocert_geometry::{Gauge, Matrix, Vector, Zonotope, volume};
use zonocert_plant::PeriodMap;
use zonocert_prover::{Effort, Prover};
use zonocert_watch::Monitor;

use crate::failure::NoPlan;
use crate::lqr::{Feedback, Regulator, Stage, lqr, sweep};
use crate::settings::*;

pub struct Planner<'a> {
    pub(crate) prover: &'a Prover<'a>,
    pub(crate) monitor: &'a dyn Monitor,
    pub(crate) effort: Effort,
    /// The goal's states.
    pub(crate) goal: Zonotope,
    pub(crate) gauge: Gauge,
    /// Takes the goal's states to about the unit ball.
    pub whiten: Matrix,
    /// The goal's centre, in `(x, u)`.
    home: Vector,
    /// It takes over at a path's end.
    regulator: Regulator,
    map: PeriodMap<'a>,
}

/// A node for each period.
#[derive(Clone)]
pub struct Path(pub(crate) Vec<Node>);

#[derive(Clone)]
pub(crate) struct Node {
    /// In `(x, u)`. Its centre is on the path, and its generators are those of the tube that is foreseen there.
    pub set: Zonotope,
    /// The share of each wall's unit that it should leave free.
    room: f64,
}

impl<'a> Planner<'a> {
    /// `goal` is a piece in `(x, u)` about an equilibrium. Tubes are modelled with at least this effort.
    pub fn new(
        prover: &'a Prover,
        goal: &Zonotope,
        effort: Effort,
        monitor: &'a dyn Monitor,
    ) -> Result<Self, NoPlan> {
        let space = &prover.plant.space;
        let (n, home) = (space.states.len(), goal.center.clone());
        let goal = goal.top(n);
        let whiten = volume::whitening(&goal).ok_or(NoPlan::Flat)? / (ROUNDNESS * n as f64).sqrt();
        let map = prover.plant.period_map(SIMULATION_STEPS * effort.steps);
        let slopes = map.end_with_slopes(home.as_slice()).1;
        let units = Matrix::from_diagonal(&space.scale.unit.rows(n, space.inputs.len()));
        let (a, b) = (slopes.columns(0, n).into(), slopes.columns_range(n..) * &units);
        let scaled = lqr(&a, &b, &whiten.tr_mul(&whiten), PRICE).ok_or(NoPlan::NoRegulator)?;
        let regulator = Regulator { gain: units * scaled.gain, cost: scaled.cost * LINGERING };
        let gauge = Gauge::new(&goal);
        Ok(Planner { prover, monitor, effort, goal, gauge, whiten, home, regulator, map })
    }

    /// A safe path from a state to deep within the goal, with every disturbance in the middle of its bounds.
    pub fn path(&self, start: &Vector) -> Result<Path, NoPlan> {
        let mut path = Path(vec![self.regulated(start)]);
        while path.0.len() < LONGEST {
            self.lengthen(&mut path)?;
            if self.gauge.measure(&self.end(&path)).0 < DEEP {
                // A tube needs some time to draw in.
                self.lengthen(&mut path)?;
                self.lengthen(&mut path)?;
                return self.is_clear(&path).then_some(path).ok_or(NoPlan::Unsafe);
            }
        }
        Err(NoPlan::TooFar)
    }

    fn end(&self, path: &Path) -> Vector {
        self.map.end(path.0[path.0.len() - 1].set.center.as_slice())
    }

    fn lengthen(&self, path: &mut Path) -> Result<(), NoPlan> {
        for _ in 0..more_periods(path.0.len()) {
            path.0.push(self.regulated(&self.end(path)));
        }
        self.improve(path)
    }

    /// A state with the regulator's inputs, cut to their bounds.
    fn regulated(&self, state: &Vector) -> Node {
        let mut center = steer(&self.home, &self.regulator.gain, state);
        for (j, side) in (state.len()..).zip(&self.prover.plant.space.inputs) {
            center[j] = side.clamp(center[j]);
        }
        Node { set: Zonotope { generators: Matrix::zeros(center.len(), 0), center }, room: ROOM }
    }

    /// The path moved so that a tube with these first generators has room, and the gains that draw that tube in. `price`
    /// is that of the inputs against the states.
    pub(crate) fn make_room(
        &self,
        mut path: Path,
        generators: &Matrix,
        price: f64,
    ) -> Result<(Path, Vec<Matrix>), NoPlan> {
        for round in 0..MOVES {
            let feedbacks = sweep(&self.stages(&path, price)).ok_or(NoPlan::NoRegulator)?;
            let mut gains: Vec<Matrix> = feedbacks.into_iter().map(|own| own.gain).collect();
            let mut states = generators.clone();
            for (node, gain) in path.0.iter_mut().zip(&mut gains) {
                states = self.foresee(node, gain, &states);
            }
            if round > 0 && self.is_clear(&path) {
                return Ok((path, gains));
            }
            for node in &mut path.0[1..] {
                node.set.generators *= SWELLING;
                node.room += ROOM;
            }
            self.improve(&mut path)?;
        }
        Err(NoPlan::NoRoom)
    }

    /// Cuts a gain to the inputs' ranges, and gives the node these generators of states. The result is those of the
    /// next node, to first order.
    fn foresee(&self, node: &mut Node, gain: &mut Matrix, states: &Matrix) -> Matrix {
        let space = &self.prover.plant.space;
        for (mut row, side) in gain.row_iter_mut().zip(&space.inputs) {
            row *= (FEEDBACK * side.radius() / (&row * states).lp_norm(1)).min(1.0);
        }
        node.set.generators = below(states.clone(), &(&*gain * states));
        node.room = ROOM;
        let slopes = self.map.end_with_slopes(&space.calm(node.set.center.as_slice())).1;
        let (by_start, by_noise) = slopes.columns_range_pair(..self.home.len(), self.home.len()..);
        let pushes = by_noise * Matrix::from_diagonal(&space.disturbances.radii());
        beside(by_start * &node.set.generators, &pushes)
    }

    /// The walls at which a node lacks room: the normal of each, and the lack, both in the wall's unit.
    fn lacks(&self, Node { set, room }: &Node) -> Vec<(Vector, f64)> {
        let plant = &self.prover.plant;
        let mut lacks = Vec::new();
        for wall in plant.safe.walls_around(set.center.as_slice()) {
            let unit = plant.space.scale.unit_of(&wall.halfspace);
            let lack = room - wall.halfspace.room_for(set) / unit;
            if lack > 0.0 {
                lacks.push((wall.halfspace.direction(set.dimension()) / unit, lack));
            }
        }
        lacks
    }

    /// Whether every node keeps some of its room. The first may touch a wall, since it cannot be moved.
    fn is_clear(&self, path: &Path) -> bool {
        path.0.iter().enumerate().all(|(k, node)| {
            let most = if k == 0 { ROOM } else { BORROWED * ROOM };
            self.lacks(node).iter().all(|(_, lack)| *lack < most)
        })
    }

    /// The quadratic form of a period's cost about `home`, without the penalties.
    fn hessian(&self, price: f64, is_last: bool) -> Matrix {
        let (n, size) = (self.goal.dimension(), self.home.len());
        let mut hessian = self.whiten.tr_mul(&self.whiten).resize(size, size, 0.0) * LINGERING;
        for j in n..size {
            hessian[(j, j)] = LINGERING * price / self.prover.plant.space.scale.unit[j].powi(2);
        }
        if is_last {
            hessian += self.regulator.cost.clone().resize(size, size, 0.0);
        }
        hessian
    }

    fn stages(&self, path: &Path, price: f64) -> Vec<Stage> {
        let stage = |(k, node): (usize, &Node)| {
            let hessian = self.hessian(price, k + 1 == path.0.len());
            let gradient = &hessian * (&node.set.center - &self.home);
            let slopes = self.map.end_with_slopes(node.set.center.as_slice()).1;
            Stage { slopes, hessian, gradient }
        };
        path.0.iter().enumerate().map(stage).collect()
    }

    fn cost(&self, path: &Path) -> f64 {
        let of_node = |(k, node): (usize, &Node)| {
            let offset = &node.set.center - &self.home;
            let lacks: f64 = self.lacks(node).iter().map(|(_, lack)| lack * lack).sum();
            offset.dot(&(self.hessian(PRICE, k + 1 == path.0.len()) * &offset)) + PENALTY * lacks
        };
        path.0.iter().enumerate().map(of_node).sum()
    }

    /// Gauss-Newton steps on the inputs, with a backtracking line search.
    fn improve(&self, path: &mut Path) -> Result<(), NoPlan> {
        let mut cost = Some(self.cost(path)).filter(|c| c.is_finite()).ok_or(NoPlan::Undefined)?;
        for _ in 0..ITERATIONS {
            if self.monitor.stopped() {
                return Err(NoPlan::Stopped);
            }
            let mut stages = self.stages(path, PRICE);
            for (stage, node) in stages.iter_mut().zip(&path.0) {
                for (normal, lack) in self.lacks(node) {
                    stage.hessian.ger(PENALTY, &normal, &normal, 1.0);
                    stage.gradient.axpy(PENALTY * lack, &normal, 1.0);
                }
            }
            let feedbacks = sweep(&stages).ok_or(NoPlan::NoRegulator)?;
            let trial = |halvings| (halvings, self.follow(path, &feedbacks, 0.5f64.powi(halvings)));
            let better = (0..HALVINGS).map(trial).find(|(_, moved)| self.cost(moved) < cost);
            let Some((halvings, moved)) = better else { break };
            *path = moved;
            let before = std::mem::replace(&mut cost, self.cost(path));
            // A short step has only met a wall, which the next one takes into account.
            if halvings == 0 && before < CONVERGED * cost {
                break;
            }
        }
        Ok(())
    }

    /// The path under these feedbacks, with a share of their shifts.
    fn follow(&self, path: &Path, feedbacks: &[Feedback], length: f64) -> Path {
        let n = self.goal.dimension();
        let mut moved = path.clone();
        let mut state: Vector = path.0[0].set.center.rows(0, n).into();
        for (Node { set, .. }, Feedback { gain, shift }) in moved.0.iter_mut().zip(feedbacks) {
            set.center = steer(&set.center, gain, &state);
            set.center.rows_range_mut(n..).axpy(length, shift, 1.0);
            state = self.map.end(set.center.as_slice());
        }
        moved
    }
}

/// A state near a path's point, with the inputs that the gain gives it.
pub(crate) fn steer(point: &Vector, gain: &Matrix, state: &Vector) -> Vector {
    let n = state.len();
    let inputs = point.rows_range(n..) + gain * (state - point.rows(0, n));
    Vector::from_iterator(point.len(), state.iter().chain(&inputs).copied())
}

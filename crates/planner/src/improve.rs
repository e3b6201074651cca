//! One step of sequential quadratic programming on a path, with multiple shooting.
//!
//! Keeping clear of the walls comes first, reaching the aim second, and the wanted inputs third. What freedom is left goes
//! to arriving early, since each period costs a piece.

use zonocert_geometry::linear::spanning_columns;
use zonocert_geometry::{Halfspace, Matrix, Vector};

use crate::failure::NoPlan;
use crate::goal::Goal;
use crate::path::{Aim, Path};
use crate::planner::{Planner, Task};
use crate::program::{Limit, Stage, solve};
use crate::settings::*;
use crate::survey::{Leg, Survey};

pub struct Improvement {
    /// The most by which the path still lacks room, to first order.
    pub excess: f64,
    /// It is pressed to reach its aim, and would do better with more periods.
    pub wants_time: bool,
}

impl Planner<'_> {
    /// With more `timidity`, it changes the path less and leaves more room.
    pub(crate) fn improve(
        &self,
        path: &mut Path,
        survey: &Survey,
        task: &Task,
        timidity: i32,
    ) -> Result<Improvement, NoPlan> {
        let n = path.end.len();
        let more = MORE_ROOM.powi(timidity);
        let mut stages = self.periods(path, survey, task, timidity);
        let reached = &survey.legs[path.len() - 1].reached;
        let mut is_thin = true;
        let factors = match &mut path.aim {
            Aim::Goal { place, anchor } => {
                let goal = &self.goals[*place];
                let turns = goal.turns_to(&self.prover.plant.space, &path.end);
                *anchor = goal.factors(&goal.offset(&path.end, &turns), anchor);
                let factors = change_of_factors(goal).ok_or(NoPlan::Flat)?;
                let shares = goal.shares(reached);
                is_thin = shares.max() < THIN;
                stages.push(landing(
                    &factors,
                    anchor,
                    &shares.add_scalar(more * LANDING_MARGIN),
                    n,
                ));
                factors
            }
            Aim::Ending => {
                let limit = |wall| limit(wall, &path.end, more * task.caution.margin, GOAL_PRICE);
                stages.push(last_stage(n, n, survey.last_walls.iter().map(limit).collect()));
                Matrix::zeros(0, n)
            }
        };
        let solution =
            solve(&stages, CLEARING * LINGERING / path.len() as f64).ok_or(NoPlan::NoRegulator)?;

        let sizes = solution.points.iter().map(|point| self.size(&point.rows(0, n).into()));
        let length = sizes.fold(0.0, f64::max);
        let share = (LONGEST_STEP / length).min(1.0);
        for (start, change) in path.starts.iter_mut().zip(&solution.points) {
            start.axpy(share, change, 1.0);
        }
        let last = &solution.points[path.len()];
        path.end.axpy(share, &last.rows(0, n), 1.0);
        if let Aim::Goal { anchor, .. } = &mut path.aim {
            anchor.gemv(share, &factors, last, 1.0);
        }
        let is_pressed = stages[path.len()]
            .limits
            .iter()
            .any(|own| own.halfspace.room(last.as_slice()) < PRESSED);
        let could_gain = is_thin && self.distance(task.request, path.first_inputs()) > WORTH_A_TUBE;
        let wants_time = is_pressed && (solution.excess > FAR_FROM_CLEAR || could_gain);
        Ok(Improvement { excess: solution.excess, wants_time })
    }

    /// How far the rounding of listed inputs may take the plant from a path, across a wall.
    fn chatter(&self, wall: &Halfspace, leg: &Leg) -> f64 {
        let (space, n) = (&self.prover.plant.space, leg.end.len());
        let of_input = |(j, values): (usize, &Vec<f64>)| {
            let gap = values.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max);
            let slopes = wall
                .normal
                .iter()
                .filter(|(i, _)| *i < n)
                .map(|&(i, a)| a * leg.motion.matrix[(i, j)]);
            if gap > 0.0 { CHATTER * gap * slopes.sum::<f64>().abs() } else { 0.0 }
        };
        (n..).zip(&space.values).map(of_input).sum()
    }

    /// A stage for each period, in changes from the path.
    fn periods(&self, path: &Path, survey: &Survey, task: &Task, timidity: i32) -> Vec<Stage> {
        let (space, n) = (&self.prover.plant.space, path.end.len());
        let size = path.starts[0].len();
        let weight = LINGERING / path.len() as f64;
        let inertia = Vector::from_fn(size, |j, _| {
            INERTIA * MORE_INERTIA.powi(timidity) * weight * space.scale.unit[j].powi(-2)
        });
        let (mut lingering, mut rest) = (Matrix::zeros(size, size), Vector::zeros(size));
        if let Aim::Goal { place, .. } = path.aim {
            let goal = &self.goals[place];
            let far = goal.distance(space, &path.state(0)).max(1.0);
            let round = goal.inverse.tr_mul(&goal.inverse) * weight / far.powi(2);
            lingering = round.resize(size, size, 0.0);
            (n..size).for_each(|j| {
                lingering[(j, j)] = INPUT_USE * weight * space.scale.unit[j].powi(-2)
            });
            let center = &path.end - goal.offset(&path.end, &goal.turns_to(space, &path.end));
            rest = crate::path::start(&center, goal.inputs.as_slice());
        }
        let hessian = &lingering + Matrix::from_diagonal(&inertia);

        let mut stages = Vec::with_capacity(path.len() + 1);
        for (k, (leg, start)) in survey.legs.iter().zip(&path.starts).enumerate() {
            let limit = |wall: &Halfspace| {
                let is_of_inputs = wall.normal[0].0 >= n;
                let margin = match is_of_inputs {
                    true if k == 0 => task.first_margin(),
                    _ => task.caution.margin * MORE_ROOM.powi(timidity),
                };
                limit(
                    wall,
                    start,
                    margin + self.chatter(wall, leg),
                    if is_of_inputs { INPUT_PRICE } else { WALL_PRICE },
                )
            };
            stages.push(Stage {
                slopes: leg.motion.matrix.clone(),
                gap: &leg.end - path.state(k + 1),
                hessian: hessian.clone(),
                gradient: &lingering * (start - &rest),
                limits: leg.walls.iter().map(limit).collect(),
            });
        }
        for (j, wanted) in (n..).zip(task.request.wanted.iter().flat_map(|own| own.inputs)) {
            let weight = space.scale.unit[j].powi(-2);
            stages[0].hessian[(j, j)] += weight;
            stages[0].gradient[j] += weight * (path.starts[0][j] - wanted);
        }
        stages
    }
}

/// A wall, in changes from a point.
fn limit(wall: &Halfspace, point: &Vector, margin: f64, price: f64) -> Limit {
    let limit = wall.room(point.as_slice()) - margin;
    Limit { halfspace: Halfspace { normal: wall.normal.clone(), limit }, price }
}

/// How the factors of a point in a goal may change: by the point's own change, and by that of each factor outside a basis.
fn change_of_factors(goal: &Goal) -> Option<Matrix> {
    let (n, count) = goal.states.generators.shape();
    let basis = spanning_columns(&goal.inverse * &goal.states.generators, 1e-9);
    let inverse = goal.states.generators.select_columns(basis.get(..n)?).try_inverse()?;
    let factors = &inverse * &goal.states.generators;
    let mut free = goal.states.used_generators();
    free.retain(|j| !basis[..n].contains(j));
    let mut change = Matrix::zeros(count, n + free.len());
    for (i, &row) in basis[..n].iter().enumerate() {
        change.view_mut((row, 0), (1, n)).copy_from(&inverse.row(i));
        (n..).zip(&free).for_each(|(column, &j)| change[(row, column)] = -factors[(i, j)]);
    }
    (n..).zip(&free).for_each(|(column, &j)| change[(j, column)] = 1.0);
    Some(change)
}

/// The last stage: each factor of the end, with the share of its generator that the tube takes, is at most 1.
fn landing(change: &Matrix, factors: &Vector, shares: &Vector, states: usize) -> Stage {
    let mut limits = Vec::new();
    for (i, row) in change.row_iter().enumerate() {
        for sign in [-1.0, 1.0] {
            let entries = row.iter().map(|entry| sign * entry).enumerate();
            let normal = entries.filter(|(_, entry)| *entry != 0.0).collect();
            let limit = 1.0 - shares[i] - sign * factors[i];
            limits.push(Limit { halfspace: Halfspace { normal, limit }, price: GOAL_PRICE });
        }
    }
    last_stage(states, change.ncols(), limits)
}

/// A stage with no cost to speak of, and nothing after it.
fn last_stage(states: usize, size: usize, limits: Vec<Limit>) -> Stage {
    let weights = Vector::from_fn(size, |j, _| if j < states { 0.0 } else { NEXT_TO_NOTHING });
    Stage {
        slopes: Matrix::zeros(states, size),
        gap: Vector::zeros(states),
        hessian: Matrix::from_diagonal(&weights),
        gradient: Vector::zeros(size),
        limits,
    }
}

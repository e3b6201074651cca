//! The search for a tube: each guess is improved to a plan, and each plan is wrapped, with more caution if that fails.

use zonocert_geometry::{Halfspace, Matrix, Vector, Zonotope};
use zonocert_plant::PeriodMap;
use zonocert_prover::{Endings, Prover};
use zonocert_watch::Monitor;

use crate::failure::NoPlan;
use crate::goal::{Fit, Goals};
use crate::guess::{Guess, Kind};
use crate::path::{Aim, Path};
use crate::settings::*;
use crate::stock::Stock;
use crate::tube::Tube;

pub struct Planner<'a> {
    pub(crate) prover: &'a Prover<'a>,
    pub(crate) goals: &'a Goals,
    pub(crate) monitor: &'a dyn Monitor,
    pub(crate) endings: Endings<'a>,
    pub(crate) map: PeriodMap<'a>,
    /// The safe set's walls in `(x, u)`, with rooms that are scaled distances.
    pub(crate) walls: Vec<Halfspace>,
}

/// What a tube is asked for.
pub struct Request<'a> {
    /// The states that its first piece must hold.
    pub start: Zonotope,
    /// The most pieces.
    pub periods: usize,
    /// The share of each input's radius that every piece leaves free at every state.
    pub input_width: f64,
    /// If there are any, the start must be one state.
    pub wanted: Option<Wanted<'a>>,
    /// The path of an earlier tube, which may pass near the start.
    pub earlier: Option<&'a Path>,
}

/// What the first piece should allow.
#[derive(Clone, Copy)]
pub struct Wanted<'a> {
    /// Within their bounds, and among their listed values.
    pub inputs: &'a [f64],
    /// Inputs that can be had without a new tube, if there are any. A tube must come nearer than those.
    pub fallback: Option<&'a [f64]>,
}

/// One try at a request.
pub(crate) struct Task<'a> {
    pub request: &'a Request<'a>,
    pub caution: Caution,
    /// The distance from the wanted inputs that can be had already.
    pub least: f64,
    /// The path is a good plan already, or was a moment ago.
    pub is_resumed: bool,
    /// The share of the usual error that its models may have.
    pub coarseness: f64,
    /// The generators of the tube's states, beyond a box.
    pub spare: usize,
}

impl Task<'_> {
    /// The scaled error that the model of one period may have.
    pub fn error(&self) -> f64 {
        ERRORS / self.request.periods.clamp(FEWEST_ERRORS, MOST_ERRORS) as f64
    }

    /// The room that the first inputs keep from their walls.
    pub fn first_margin(&self) -> f64 {
        if self.request.wanted.is_some() {
            2.0 * self.request.input_width
        } else {
            self.caution.margin
        }
    }
}

impl<'a> Planner<'a> {
    pub fn new(prover: &'a Prover<'a>, goals: &'a Goals, monitor: &'a dyn Monitor) -> Self {
        let (plant, space) = (&prover.plant, &prover.plant.space);
        let rest = goals
            .homes()
            .next()
            .map(|(_, goal)| crate::path::start(&goal.states.center, goal.inputs.as_slice()));
        let steps = plant.steps_near(rest.as_ref().map_or(&[], Vector::as_slice));
        let endings = Endings::new(prover);
        let mut planner = Planner {
            prover,
            goals,
            monitor,
            endings,
            map: plant.period_map(steps),
            walls: vec![],
        };
        let walls = plant.safe.walls(usize::MAX).map(|wall| wall.halfspace.clone());
        let is_listed = |wall: &Halfspace| !space.listed(wall.normal[0].0).is_empty();
        let walls = walls.chain(space.starts().halfspaces().into_iter().filter(is_listed));
        planner.walls = walls.map(|wall| planner.scaled(wall)).collect();
        planner
    }

    /// The tube whose first inputs are nearest to the wanted ones, of those that are found.
    pub fn tube(&self, request: &Request, stock: &mut Stock) -> Result<Tube, NoPlan> {
        let distance = |inputs: &[f64]| self.distance(request, inputs);
        let fallback = request.wanted.and_then(|wanted| wanted.fallback);
        let mut least = fallback.map_or(f64::INFINITY, distance);
        let mut best: Result<Tube, NoPlan> = Err(NoPlan::Unsafe);
        for Guess { path, kind } in self.guesses(request) {
            if kind == Kind::Last && best.is_ok() {
                break;
            }
            let is_resumed = kind == Kind::Resumed;
            let (coarseness, more) =
                if kind == Kind::Last { (FINER, MORE_SPARE) } else { (1.0, 0) };
            let spare = spare_generators(self.prover.plant.space.disturbances.len()) + more;
            let task = Task { request, caution: CAUTIONS[0], least, is_resumed, coarseness, spare };
            let found = self.tube_near(path, task, stock);
            // Where the safe set is convex, another guess seldom leads anywhere else.
            let is_final = match &found {
                Ok(tube) if distance(tube.path.first_inputs()) == 0.0 => true,
                Ok(_) | Err(NoPlan::NoGain) => is_resumed || self.prover.plant.safe.is_polyhedron(),
                Err(NoPlan::Stopped) => true,
                Err(_) => {
                    is_resumed && fallback.is_some() && self.prover.plant.safe.is_polyhedron()
                }
            };
            if let Ok(tube) = &found {
                least = distance(tube.path.first_inputs());
            }
            // That a tube was tried says more than that a later guess led nowhere.
            if found.is_ok() || best.as_ref().is_err_and(|cause| *cause == NoPlan::Unsafe) {
                best = found;
            }
            if is_final {
                break;
            }
        }
        best
    }

    fn tube_near(&self, mut path: Path, mut task: Task, stock: &mut Stock) -> Result<Tube, NoPlan> {
        let mut failure = None;
        for caution in CAUTIONS {
            task.caution = caution;
            let mut plan =
                self.steer(path, &task).map_err(|cause| failure.take().unwrap_or(cause))?;
            let mut outcome = self.wrap(&mut plan, &task, stock);
            // Finer models lose nothing, but are slow to find and seldom serve again. So they are for a state with no answer.
            if outcome.is_err() && task.coarseness > FINER && task.least.is_infinite() {
                task.coarseness = FINER;
                outcome = self.wrap(&mut plan, &task, stock);
            }
            match outcome {
                Err(cause) if cause != NoPlan::Stopped => failure = Some(cause),
                outcome => return outcome,
            }
            (path, task.is_resumed) = (plan.path, true);
        }
        Err(failure.unwrap_or(NoPlan::Unsafe))
    }

    /// From the wanted inputs, in widths of the bounds. It is 0 if there are none.
    pub(crate) fn distance(&self, request: &Request, inputs: &[f64]) -> f64 {
        let space = &self.prover.plant.space;
        let units = space.scale.unit.iter().skip(space.states.len());
        let wanted = request.wanted.iter().flat_map(|wanted| wanted.inputs);
        let squares = wanted.zip(inputs).zip(units).map(|((a, b), unit)| ((a - b) / unit).powi(2));
        squares.sum::<f64>().sqrt() / 2.0
    }

    /// The largest scaled entry of a change in the first coordinates.
    pub(crate) fn size(&self, change: &Vector) -> f64 {
        let units = self.prover.plant.space.scale.unit.iter();
        change.iter().zip(units).fold(0.0, |most, (own, unit)| most.max(own.abs() / unit))
    }

    /// The same halfspace, with a room that is a scaled distance.
    pub(crate) fn scaled(&self, mut wall: Halfspace) -> Halfspace {
        let unit = self.prover.plant.space.scale.unit_of(&wall);
        wall.normal.iter_mut().for_each(|(_, coefficient)| *coefficient /= unit);
        wall.limit /= unit;
        wall
    }

    /// A box around the start that is not flat.
    pub(crate) fn first_states(&self, request: &Request) -> Zonotope {
        let radii = request.start.radii() * SLACK + self.floor();
        Zonotope { center: request.start.center.clone(), generators: Matrix::from_diagonal(&radii) }
    }

    /// What the model of a period is expected to add to each state.
    pub(crate) fn allowed_errors(&self, task: &Task) -> Vector {
        let (plant, n) = (&self.prover.plant, task.request.start.dimension());
        let share = if plant.field.is_linear { TRUNCATION } else { FORESEEN_ERROR };
        plant.space.scale.unit.rows(0, n) * (share * task.coarseness * task.error())
    }

    /// What every period adds to each state.
    pub(crate) fn floor(&self) -> Vector {
        let space = &self.prover.plant.space;
        space.scale.unit.rows(0, space.states.len()) * LEAST_RADIUS
    }

    /// A goal that holds a set with this share of each generator to spare. A thorough search costs about as much as a period.
    pub(crate) fn fit(
        &self,
        set: &Zonotope,
        aim: &Aim,
        room: f64,
        is_thorough: bool,
    ) -> Option<Fit> {
        let space = &self.prover.plant.space;
        self.goals.fit(space, set, room).or_else(|| {
            let Aim::Goal { place, anchor } = aim else { return None };
            let goal = &self.goals[*place];
            goal.fit_near(space, set, anchor, room)
                .or_else(|| is_thorough.then(|| goal.fit_evenly(space, set, room))?)
        })
    }
}

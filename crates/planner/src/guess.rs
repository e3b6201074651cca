//! First guesses at a path. The improvement is local, so each way round an obstacle needs a guess of its own.

use zonocert_geometry::Vector;
use zonocert_plant::turn;

use crate::path::{Aim, Path, start};
use crate::planner::{Planner, Request};
use crate::settings::*;

pub(crate) struct Guess {
    pub path: Path,
    pub kind: Kind,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    /// It was a good plan a period ago.
    Resumed,
    Fresh,
    /// The last try for a state with no answer, which spares no effort on a thin tube.
    Last,
}

/// A path with constant inputs, cut off soon after it comes nearest to an aim.
struct Push {
    path: Path,
    /// Its distance from the aim, where that is about 1 on a goal's edge, and a charge for the walls that it crosses.
    promise: f64,
}

impl Planner<'_> {
    /// The most promising first. Those after the earlier path are worked out only when they are asked for.
    pub(crate) fn guesses(&self, request: &Request) -> impl Iterator<Item = Guess> {
        let resumed = request.earlier.and_then(|path| self.resumed(path, request));
        let has_fallback = request.wanted.is_some_and(|wanted| wanted.fallback.is_some());
        let count = if has_fallback { GUESSES_WITH_A_FALLBACK } else { GUESSES };
        let fresh = std::iter::once_with(move || {
            let mut pushes = self.pushes(request);
            pushes.sort_by(|a, b| a.promise.total_cmp(&b.promise));
            let good = pushes.partition_point(|push| push.promise < PROMISING).min(count - 1);
            let mut paths: Vec<Path> = pushes.into_iter().map(|push| push.path).collect();
            paths.splice(good..good, self.straight(request));
            paths.truncate(count);
            paths
        });
        let fresh = fresh.flatten().map(|path| Guess { path, kind: Kind::Fresh });
        let last = std::iter::once_with(move || self.straight(request).filter(|_| !has_fallback));
        resumed
            .into_iter()
            .chain(fresh)
            .chain(last.flatten().map(|path| Guess { path, kind: Kind::Last }))
    }

    /// The rest of an earlier path, from where it is nearest to the start.
    fn resumed(&self, earlier: &Path, request: &Request) -> Option<Guess> {
        let (space, state) = (&self.prover.plant.space, &request.start.center);
        let offset = |k: usize| {
            let mut offset = state - earlier.state(k);
            space.wrap(offset.as_mut_slice());
            offset
        };
        let distances = (0..earlier.len()).map(|k| (k, self.size(&offset(k))));
        let (nearest, distance) = distances.min_by(|a, b| a.1.total_cmp(&b.1))?;
        if distance > ON_THE_PATH {
            return None;
        }
        let mut path = earlier.clone();
        let turns = state - offset(nearest) - earlier.state(nearest);
        path.starts.drain(..nearest);
        path.errors.drain(..nearest.min(path.errors.len()));
        for point in path.starts.iter_mut().chain([&mut path.end]) {
            point.rows_mut(0, state.len()).axpy(1.0, &turns, 1.0);
        }
        path.starts[0].rows_mut(0, state.len()).copy_from(state);
        path.resize(earlier.len().min(request.periods));
        Some(Guess { path, kind: if nearest <= 1 { Kind::Resumed } else { Kind::Fresh } })
    }

    /// A straight line to the centre of the nearest home.
    fn straight(&self, request: &Request) -> Option<Path> {
        let (space, state) = (&self.prover.plant.space, &request.start.center);
        let (place, _) = self.goals.nearest(space, state)?;
        let goal = &self.goals[place];
        let mut end = goal.states.center.clone();
        turn(end.as_mut_slice(), &goal.turns_to(space, state), 1.0);
        let periods = (FIRST_HORIZON * request.periods as f64).ceil() as usize;
        let periods = periods.min(LONGEST_FIRST_HORIZON);
        let at = |k: usize| {
            let share = k as f64 / periods as f64;
            start(&state.lerp(&end, share), goal.inputs.as_slice())
        };
        let starts = (0..periods).map(at).collect();
        Some(Path { starts, ..Path::at(end, self.aim_at(place)) })
    }

    pub(crate) fn aim_at(&self, place: usize) -> Aim {
        Aim::Goal { place, anchor: Vector::zeros(self.goals[place].inverse.nrows()) }
    }

    /// With each input low, in the middle or high. Where that makes too many, all but one are in the middle.
    fn pushes(&self, request: &Request) -> Vec<Push> {
        let sides = &self.prover.plant.space.inputs;
        let mut choices = vec![sides.center()];
        for j in 0..sides.len() {
            let varied = if sides.len() <= COMBINED_INPUTS { choices.len() } else { 1 };
            for (k, sign) in (0..varied).flat_map(|k| [(k, -1.0), (k, 1.0)]) {
                let mut inputs = choices[k].clone();
                inputs[j] += sign * PUSH * sides[j].radius();
                choices.push(inputs);
            }
        }
        choices.iter().filter_map(|inputs| self.push(request, inputs.as_slice())).collect()
    }

    fn push(&self, request: &Request, inputs: &[f64]) -> Option<Push> {
        let (safe, space) = (&self.prover.plant.safe, &self.prover.plant.space);
        let mut path = Path::at(request.start.center.clone(), Aim::Ending);
        let (mut best, mut crossed) = (None::<(f64, usize, Aim)>, 0.0f64);
        for periods in 1..=request.periods {
            let own = start(&path.end, inputs);
            path.end = self.map.end(own.as_slice());
            path.starts.push(own);
            let rooms = self.walls.iter().filter(|wall| wall.dimension() <= path.end.len());
            let rooms = rooms.map(|wall| wall.room(path.end.as_slice()));
            crossed =
                crossed.max(-rooms.fold(safe.depth_in_conditions(path.end.as_slice()), f64::min));
            if crossed > ASTRAY || !path.end.sum().is_finite() {
                break;
            }
            let ending = 1.0 - safe.depth_in(&safe.until, path.end.as_slice()) / GOAL_DEPTH;
            let (distance, aim) = match self.goals.nearest(space, &path.end) {
                Some((place, distance)) if distance < ending => (distance, self.aim_at(place)),
                _ => (ending.max(0.0), Aim::Ending),
            };
            let promise = distance + CROSSING * crossed;
            if promise < best.as_ref().map_or(f64::INFINITY, |own| own.0) {
                best = Some((promise, periods, aim));
            }
        }
        let (promise, periods, aim) = best?;
        path.resize(periods);
        if let Aim::Goal { .. } = aim {
            path.resize(longer(periods).min(request.periods));
        }
        Some(Push { path: Path { aim, ..path }, promise })
    }
}

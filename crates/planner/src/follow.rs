//! Tests a path by simulation: whether the plant can follow it under feedback, with room for the tube, until it arrives.

use zonocert_geometry::{Halfspace, Vector, Zonotope};

use crate::path::{Aim, Path, start, steered};
use crate::planner::{Planner, Task};
use crate::settings::*;
use crate::survey::{Leg, Survey};

impl Planner<'_> {
    /// The path that the plant takes from these first inputs on, and the periods after which its tube has arrived.
    pub(crate) fn follow(
        &self,
        path: &Path,
        survey: &Survey,
        first: &[f64],
        task: &Task,
    ) -> Option<(Path, usize)> {
        let margin = task.caution.margin;
        let mut followed =
            Path { errors: path.errors.clone(), ..Path::at(path.state(0), path.aim.clone()) };
        let mut owed = Vector::from_iterator(
            first.len(),
            path.first_inputs().iter().zip(first).map(|(a, b)| a - b),
        );
        let mut arrival = None;
        for (k, (leg, near)) in survey.legs.iter().zip(&path.starts).enumerate() {
            let own = match k {
                0 => start(&followed.end, first),
                _ => self.admissible(
                    steered(near, &leg.steering, &followed.end),
                    leg,
                    margin,
                    &mut owed,
                ),
            };
            // The path cannot leave a wall at once.
            let least = KEPT_MARGIN * margin * (k as f64 / LEAVING).min(1.0) - HAIR;
            let is_clear =
                |wall: &Halfspace| self.is_span(wall) || wall.room(own.as_slice()) >= least;
            if arrival.is_none() && !leg.walls.iter().all(is_clear) {
                return None;
            }
            followed.end = self.map.end(own.as_slice());
            followed.starts.push(own);
            if arrival.is_none()
                && self.seems_to_arrive(&leg.reached_at(&followed.end), &path.aim, task)
            {
                arrival = Some(k + 1);
            }
        }
        Some((followed, arrival?))
    }

    /// Moves each input to where the tube has room within its bounds, or to a listed value. What that rounding leaves `owed`
    /// is made up in the next periods, as in a sigma-delta modulator.
    fn admissible(&self, mut start: Vector, leg: &Leg, margin: f64, owed: &mut Vector) -> Vector {
        let space = &self.prover.plant.space;
        let inputs = start.iter_mut().skip(space.states.len());
        for (j, (input, side)) in inputs.zip(&space.inputs).enumerate() {
            let asked = side.clamp(*input) + owed[j];
            let room = (leg.input_radii[j] + margin * side.radius()).min(side.radius());
            *input = space
                .nearest_listed(j, asked)
                .unwrap_or(space.bounds[space.states.len() + j].widened(-room).clamp(*input));
            owed[j] = asked - *input;
        }
        start
    }

    /// First inputs near a path's own. Listed ones are rounded to the nearest values, and then away from the wanted ones.
    pub(crate) fn firsts(&self, path: &Path, task: &Task) -> Vec<Vec<f64>> {
        let (space, own) = (&self.prover.plant.space, path.first_inputs());
        let nearest = |j: usize| space.nearest_listed(j, own[j]).unwrap_or(own[j]);
        let away = |j: usize| {
            let wanted = task.request.wanted.map_or(own[j], |wanted| wanted.inputs[j]);
            let beyond =
                space.values[j].iter().filter(|value| (*value - own[j]) * (own[j] - wanted) > 0.0);
            beyond
                .min_by(|a, b| (*a - own[j]).abs().total_cmp(&(*b - own[j]).abs()))
                .map_or(nearest(j), |value| *value)
        };
        let mut firsts: Vec<Vec<f64>> =
            vec![(0..own.len()).map(nearest).collect(), (0..own.len()).map(away).collect()];
        firsts.dedup();
        firsts
    }

    /// Whether a wall names listed inputs alone. Their values need no room.
    fn is_span(&self, wall: &Halfspace) -> bool {
        matches!(wall.normal[..], [(j, _)] if !self.prover.plant.space.listed(j).is_empty())
    }

    fn seems_to_arrive(&self, set: &Zonotope, aim: &Aim, task: &Task) -> bool {
        let (safe, center) = (&self.prover.plant.safe, set.center.as_slice());
        let holds = |wall: Halfspace| wall.room_for(set) > 0.0;
        let has_ended = || {
            let around = safe.walls_around(center).into_iter().map(|wall| wall.halfspace);
            safe.walls_of(&safe.until, center).chain(around).all(holds)
        };
        // A tube from a box of states is stored, so a period less is worth more time.
        let is_thorough = task.request.wanted.is_none();
        self.fit(set, aim, KEPT_MARGIN * LANDING_MARGIN, is_thorough).is_some()
            || safe.has_ended(center) && has_ended()
    }
}

//! The wanted inputs and the disturbances of a run.

use fastrand::Rng;
use zonocert_geometry::Halfspace;
use zonocert_plant::{PeriodMap, Plant};

/// The most periods that a hostile push looks ahead, so that it can act through a few integrators.
const HORIZON: usize = 6;
/// The most periods that a push lasts is one of these. Most are short, and a few pin a slow plant against the edge.
const DURATIONS: [usize; 4] = [8, 40, 40, 300];

/// How a controller or the disturbances act. Either holds its values for a whole period.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Behaviour {
    /// Picks a face of the safe set, pushes towards it with all its strength for a while, and picks again.
    Hostile,
    /// Uniform within the bounds, or among the listed values.
    Random,
    /// The middle of the bounds, or the listed value nearest to it.
    Calm,
}

/// Draws the values of the inputs, and then of the disturbances.
pub struct Source<'a> {
    plant: &'a Plant,
    behaviours: Vec<Behaviour>,
    random: Rng,
    /// The hostile values, and the number of periods that they are kept for.
    push: Vec<f64>,
    periods_left: usize,
}

impl<'a> Source<'a> {
    pub fn new(
        plant: &'a Plant,
        controller: Behaviour,
        disturbances: Behaviour,
        seed: u64,
    ) -> Self {
        let mut behaviours = vec![controller; plant.space.inputs.len()];
        behaviours.extend(vec![disturbances; plant.space.disturbances.len()]);
        Source { plant, behaviours, random: Rng::with_seed(seed), push: vec![], periods_left: 0 }
    }

    /// The values for the period that starts at this state.
    pub fn draw(&mut self, map: &PeriodMap, state: &[f64]) -> Vec<f64> {
        if self.behaviours.contains(&Behaviour::Hostile) {
            if self.periods_left == 0 {
                let longest = DURATIONS[self.random.usize(..DURATIONS.len())];
                self.aim(map, state);
                self.periods_left = self.random.usize(1..=longest);
            }
            self.periods_left -= 1;
        }
        let mut values = Vec::new();
        for (j, side) in self.plant.space.sides().skip(state.len()).enumerate() {
            let listed = self.plant.space.values.get(j).into_iter().flatten().copied();
            values.push(match self.behaviours[j] {
                Behaviour::Hostile => self.push[j],
                Behaviour::Random => {
                    let listed = self.random.choice(Vec::from_iter(listed));
                    listed.unwrap_or_else(|| side.at(self.random.f64()))
                }
                Behaviour::Calm if j < self.plant.space.inputs.len() => {
                    self.plant.space.nearest_listed(j, side.middle()).unwrap_or(side.middle())
                }
                Behaviour::Calm => side.middle(),
            });
        }
        values
    }

    /// The walls around a state. If it has none, as when all its states are angles, any way along an axis will do.
    fn faces(&self, state: &[f64]) -> Vec<Halfspace> {
        match self.plant.safe.walls_around(state) {
            walls if walls.is_empty() => self.plant.space.states.halfspaces(),
            walls => walls.into_iter().map(|wall| wall.halfspace).collect(),
        }
    }

    /// Gives each value the bound that moves the state further towards a random face, a few periods on.
    fn aim(&mut self, map: &PeriodMap, state: &[f64]) {
        let faces = self.faces(state);
        let face = &faces[self.random.usize(..faces.len())];
        let periods = self.random.usize(1..=HORIZON);
        let height = |mut point: Vec<f64>| {
            (0..periods).for_each(|_| map.advance(&mut point));
            face.height(&point)
        };
        let calm = self.plant.space.calm(state);
        let level = height(calm.clone());
        self.push.clear();
        for (j, side) in self.plant.space.sides().enumerate().skip(state.len()) {
            let mut point = calm.clone();
            point[j] = side.high;
            let gain = height(point) - level;
            let rises = if gain.abs() > 0.0 { gain > 0.0 } else { self.random.bool() };
            self.push.push(if rises { side.high } else { side.low });
        }
    }
}

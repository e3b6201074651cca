//! The closed loop: a controller, the filter and the plant. It runs in doubles, so it illustrates and proves nothing.

use std::fmt;

use fastrand::Rng;
use zonocert_plant::Plant;

use crate::{Error, Filter};

/// The instants in each period at which safety is tested.
const LOOKS: usize = 8;
/// The error allowed between two such instants, in widths of the states' bounds.
const ACCURACY: f64 = 1e-10;
/// The most Runge-Kutta steps between two such instants.
const MOST_STEPS: usize = 4096;

/// How a controller or the disturbances act. Either holds its values for a whole period.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Behaviour {
    /// Picks a face of the safe set, pushes towards it with all its strength for a while, and picks again.
    Hostile,
    /// Uniform within the bounds.
    Random,
    /// The middle of the bounds.
    Calm,
}

/// The default is a hostile controller and hostile disturbances, filtered, from [`Filter::home`] with the seed 0.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    pub controller: Behaviour,
    pub disturbances: Behaviour,
    pub filtered: bool,
    pub seed: u64,
    pub start: Option<Vec<f64>>,
}

impl Default for Settings {
    fn default() -> Settings {
        let hostile = Behaviour::Hostile;
        Settings {
            controller: hostile,
            disturbances: hostile,
            filtered: true,
            seed: 0,
            start: None,
        }
    }
}

/// One period, or the moment at which a run goes wrong. That moment has no inputs or disturbances.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    pub time: f64,
    pub state: Vec<f64>,
    pub wanted: Vec<f64>,
    pub inputs: Vec<f64>,
    pub disturbances: Vec<f64>,
    pub status: Status,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The wanted inputs were applied.
    Passed,
    /// The filter changed them.
    Changed,
    /// The filter has no inputs for this state. The run ends.
    Outside,
    /// The state is not safe. The run ends.
    Unsafe,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Status::Passed => "passed",
            Status::Changed => "changed",
            Status::Outside => "outside",
            Status::Unsafe => "unsafe",
        })
    }
}

/// The samples of one run, which goes on until something goes wrong.
pub struct Simulation<'a> {
    filter: &'a Filter,
    settings: Settings,
    random: Rng,
    state: Vec<f64>,
    periods: usize,
    /// The hostile inputs and disturbances, and the number of periods that they are kept for.
    push: (Vec<f64>, usize),
    /// The Runge-Kutta steps that last met the accuracy.
    steps: usize,
    /// The time at which the state became unsafe.
    failure: Option<f64>,
    ended: bool,
}

impl<'a> Simulation<'a> {
    /// A filtered run has to start inside the envelope.
    pub fn new(filter: &'a Filter, settings: Settings) -> Result<Self, Error> {
        let state = settings.start.clone().unwrap_or_else(|| filter.home().to_vec());
        if !filter.contains(&state)? && settings.filtered {
            return Err(Error::StartOutside);
        }
        Ok(Simulation {
            filter,
            random: Rng::with_seed(settings.seed),
            settings,
            periods: 0,
            push: (Vec::new(), 0),
            steps: 1,
            failure: (!filter.plant.old_safe.contains(&state)).then_some(0.0),
            state,
            ended: false,
        })
    }

    /// For each input and disturbance, the bound that moves the state further towards a random face, a few periods on.
    fn aim(&mut self) -> Vec<f64> {
        let plant = &self.filter.plant;
        let face = plant.old_safe.normals.row(self.random.usize(..plant.old_safe.limits.len()));
        let periods = self.random.usize(1..=6);
        let sides: Vec<(f64, f64)> = plant.sides().skip(self.state.len()).collect();
        let mut calm = self.state.clone();
        calm.extend(sides.iter().map(|(low, high)| low.midpoint(*high)));
        let steps = self.steps * periods * LOOKS;
        let height = |mut point: Vec<f64>| {
            plant.advance(&mut point, plant.period * periods as f64, steps);
            face.iter().zip(&point).map(|(a, x)| a * x).sum::<f64>()
        };
        let level = height(calm.clone());
        let strongest = |(j, (low, high)): (usize, (f64, f64))| {
            let mut point = calm.clone();
            point[self.state.len() + j] = high;
            let gain = height(point) - level;
            let rises = if gain.abs() > 0.0 { gain > 0.0 } else { self.random.bool() };
            if rises { high } else { low }
        };
        sides.into_iter().enumerate().map(strongest).collect()
    }

    /// The wanted inputs and the disturbances for the next period.
    fn draw(&mut self) -> (Vec<f64>, Vec<f64>) {
        let Settings { controller, disturbances, .. } = self.settings;
        if [controller, disturbances].contains(&Behaviour::Hostile) {
            if self.push.1 == 0 {
                // Mostly short pushes, and a few long enough to pin a slow plant against the edge.
                let longest = [8, 40, 40, 300][self.random.usize(..4)];
                self.push = (self.aim(), self.random.usize(1..=longest));
            }
            self.push.1 -= 1;
        }
        let plant = &self.filter.plant;
        let value = |(j, (low, high)): (usize, (f64, f64))| match if j < plant.inputs.len() {
            controller
        } else {
            disturbances
        } {
            Behaviour::Hostile => self.push.0[j],
            Behaviour::Random => low + (high - low) * self.random.f64(),
            Behaviour::Calm => low.midpoint(high),
        };
        let mut wanted: Vec<f64> =
            plant.sides().skip(self.state.len()).enumerate().map(value).collect();
        let disturbances = wanted.split_off(plant.inputs.len());
        (wanted, disturbances)
    }

    /// Runs the plant through a sample's period, or up to the first instant at which it is seen to be unsafe.
    fn fly(&mut self, sample: &Sample) {
        let plant = &self.filter.plant;
        let mut point = [&sample.state[..], &sample.inputs, &sample.disturbances].concat();
        let duration = plant.period / LOOKS as f64;
        for look in 1..=LOOKS {
            integrate(plant, &mut point, duration, &mut self.steps);
            if !plant.old_safe.contains(&point[..self.state.len()]) {
                self.failure = Some(sample.time + duration * look as f64);
                break;
            }
        }
        point.truncate(self.state.len());
        self.state = point;
        self.periods += 1;
    }

    fn end(&mut self, time: f64, status: Status) -> Sample {
        self.ended = true;
        let state = self.state.clone();
        Sample { time, state, wanted: vec![], inputs: vec![], disturbances: vec![], status }
    }
}

impl Iterator for Simulation<'_> {
    type Item = Sample;

    fn next(&mut self) -> Option<Sample> {
        if self.ended {
            return None;
        }
        if let Some(time) = self.failure {
            return Some(self.end(time, Status::Unsafe));
        }
        let time = self.periods as f64 * self.filter.plant.period;
        let (wanted, disturbances) = self.draw();
        let inputs = if self.settings.filtered {
            match self.filter.nearest(&self.state, &wanted) {
                Ok(Some(answer)) => answer.inputs,
                _ => return Some(self.end(time, Status::Outside)),
            }
        } else {
            wanted.clone()
        };
        let status = if inputs == wanted { Status::Passed } else { Status::Changed };
        let sample =
            Sample { time, state: self.state.clone(), wanted, inputs, disturbances, status };
        self.fly(&sample);
        Some(sample)
    }
}

/// Advances the point, doubling `steps` until twice as many would change the result by less than the accuracy.
fn integrate(plant: &Plant, point: &mut Vec<f64>, duration: f64, steps: &mut usize) {
    let after = |steps: usize| {
        let mut moved = point.clone();
        plant.advance(&mut moved, duration, steps);
        moved
    };
    let mut coarse = after(*steps);
    loop {
        let fine = after(2 * *steps);
        let within = |accuracy: f64| {
            let mut states = coarse.iter().zip(&fine).zip(&plant.states);
            states.all(|((a, b), (low, high))| {
                (a - b).abs() <= accuracy * (high - low) + 1e-14 * b.abs()
            })
        };
        if within(ACCURACY) || *steps >= MOST_STEPS {
            if within(ACCURACY / 32.0) {
                *steps = steps.div_ceil(2);
            }
            *point = fine;
            return;
        }
        (coarse, *steps) = (fine, 2 * *steps);
    }
}

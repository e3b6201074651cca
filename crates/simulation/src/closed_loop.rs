//! One run, period by period.

use std::fmt;

use zonocert_filter::{Error, Filter};
use zonocert_plant::{PeriodMap, Plant, Rule};

use crate::behaviour::{Behaviour, Source};

/// The instants in each period at which safety is tested.
const LOOKS: usize = 8;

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

/// One period, or the moment at which a run ends. That moment has no inputs or disturbances.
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
    /// The state meets `until`, so nothing more is claimed. The run ends, and has not gone wrong.
    Ended,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Status::Passed => "passed",
            Status::Changed => "changed",
            Status::Outside => "outside",
            Status::Unsafe => "unsafe",
            Status::Ended => "ended",
        })
    }
}

/// The samples of one run, which goes on until the claim ends or something goes wrong.
pub struct Simulation<'a> {
    plant: &'a Plant,
    map: PeriodMap<'a>,
    filter: &'a Filter,
    is_filtered: bool,
    source: Source<'a>,
    state: Vec<f64>,
    periods: usize,
    /// The time at which the state became unsafe.
    failure: Option<f64>,
    ended: bool,
}

impl<'a> Simulation<'a> {
    /// The plant is that of the filter's certificate. A filtered run has to start inside the envelope, or where
    /// the claim ends.
    pub fn new(plant: &'a Plant, filter: &'a Filter, settings: Settings) -> Result<Self, Error> {
        let state = settings.start.unwrap_or_else(|| filter.home().to_vec());
        if !filter.contains(&state)? && settings.filtered && !filter.has_ended(&state)? {
            return Err(Error::StartOutside);
        }
        Ok(Simulation {
            plant,
            map: plant.period_map(LOOKS),
            filter,
            is_filtered: settings.filtered,
            source: Source::new(plant, settings.controller, settings.disturbances, settings.seed),
            periods: 0,
            failure: (!plant.safe.contains(&state)).then_some(0.0),
            state,
            ended: false,
        })
    }

    /// Runs the plant through a sample's period, or up to the first instant at which it is seen to be unsafe.
    fn advance(&mut self, sample: &Sample) {
        let mut point = [&sample.state[..], &sample.inputs, &sample.disturbances].concat();
        let start = sample.state.len() + sample.inputs.len();
        // An unfiltered controller may break a constraint on the inputs alone, and the state still be safe.
        let is_safe =
            |point: &[f64]| self.plant.safe.broken(&point[..start]).is_none_or(Rule::is_of_inputs);
        let stop = match is_safe(&point) {
            true => self.map.advance_while(&mut point, LOOKS, is_safe),
            false => Some(0.0),
        };
        point.truncate(self.state.len());
        // The updates may have led to a state that is not safe.
        let stop = stop.or((!self.plant.safe.contains(&point)).then_some(self.plant.period));
        self.failure = stop.map(|elapsed| sample.time + elapsed);
        self.state = point;
        self.periods += 1;
    }

    fn end(&mut self, time: f64, status: Status) -> Sample {
        self.ended = true;
        let state = self.state.clone();
        Sample { time, state, wanted: vec![], inputs: vec![], disturbances: vec![], status }
    }

    /// The next sample, with another filter in the loop, even in an unfiltered run. It takes the state and the wanted inputs.
    pub fn next_behind(
        &mut self,
        filter: impl FnOnce(&[f64], &[f64]) -> Option<Vec<f64>>,
    ) -> Option<Sample> {
        if self.ended {
            return None;
        }
        if let Some(time) = self.failure {
            return Some(self.end(time, Status::Unsafe));
        }
        let time = self.periods as f64 * self.plant.period;
        if self.filter.has_ended(&self.state) == Ok(true) {
            return Some(self.end(time, Status::Ended));
        }
        let mut wanted = self.source.draw(&self.map, &self.state);
        let disturbances = wanted.split_off(self.plant.space.inputs.len());
        let Some(inputs) = filter(&self.state, &wanted) else {
            return Some(self.end(time, Status::Outside));
        };
        let status = if inputs == wanted { Status::Passed } else { Status::Changed };
        let sample =
            Sample { time, state: self.state.clone(), wanted, inputs, disturbances, status };
        self.advance(&sample);
        Some(sample)
    }
}

impl Iterator for Simulation<'_> {
    type Item = Sample;

    fn next(&mut self) -> Option<Sample> {
        if !self.is_filtered {
            return self.next_behind(|_, wanted| Some(wanted.into()));
        }
        let filter = self.filter;
        self.next_behind(|state, wanted| Some(filter.nearest(state, wanted).ok()??.inputs))
    }
}

//! The runs that a report shows.

use zonocert_checker::Verified;
use zonocert_filter::Filter;
use zonocert_plant::Plant;
use zonocert_simulation::{Sample, Settings, Simulation};

/// The most periods in a run.
const PERIODS: usize = 200;

/// The same hostile controller and disturbances, with and without the filter.
pub struct Runs {
    pub filtered: Vec<Sample>,
    pub unfiltered: Vec<Sample>,
}

impl Runs {
    pub fn new(plant: &Plant, filter: &Filter, calls: usize) -> Runs {
        let run = |filtered: bool| {
            let mut settings = Settings::default();
            settings.filtered = filtered;
            // An envelope with no volume may hold no double to start from. It gets no runs.
            let run = Simulation::new(plant, filter, settings).into_iter().flatten();
            run.take(calls.min(PERIODS)).collect()
        };
        Runs { filtered: run(true), unfiltered: run(false) }
    }
}

/// The number of filter calls that take a few seconds at most, judged by the size of the pieces.
pub fn affordable_calls(verified: &Verified) -> usize {
    let envelope = &verified.certificate().envelope;
    let costs =
        envelope.iter().map(|piece| piece.rows.len() as f64 * f64::from(piece.generators).powi(2));
    (4e9 / costs.sum::<f64>()).clamp(24.0, 1e6) as usize
}

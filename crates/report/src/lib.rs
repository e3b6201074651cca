//! A web page and a picture of a certificate. Both are drawn in doubles, so they illustrate and prove nothing.

mod charts;
mod evidence;
mod markup;
mod page;
mod plane;
mod svg;

use zonocert_checker::Verified;
use zonocert_filter::Filter;
use zonocert_filter::simulation::{Sample, Settings, Simulation};
use zonocert_plant::Plant;
use zonocert_problem::text::printable;

use evidence::Evidence;
use plane::Plane;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("there is no state or input `{name}` for an axis; expected one of {known}")]
    NoSuchAxis { name: String, known: String },
    #[error(transparent)]
    Filter(#[from] zonocert_filter::Error),
    #[error("the proof could not be replayed: {0}")]
    Replay(String),
}

/// What there is to show of one certificate. The same certificate always gives the same text.
pub struct Report<'a> {
    verified: &'a Verified,
    plant: Plant,
    filter: Filter,
    evidence: Evidence,
    runs: Runs,
    plane: Plane,
    axes: [usize; 2],
}

/// The same hostile controller and disturbances, with and without the filter.
struct Runs {
    filtered: Vec<Sample>,
    unfiltered: Vec<Sample>,
}

impl<'a> Report<'a> {
    /// `axes` names the states or inputs that the main picture has across and up. The default is the first state
    /// and the one that drives it most.
    pub fn new(verified: &'a Verified, axes: Option<[&str; 2]>) -> Result<Self, Error> {
        let claim = verified.claim();
        let names: Vec<&str> = claim.states.iter().chain(&claim.inputs).map(|v| &*v.name).collect();
        let find = |name: &str| {
            let unknown = || Error::NoSuchAxis { name: printable(name), known: names.join(", ") };
            names.iter().position(|known| *known == name).ok_or_else(unknown)
        };
        let (plant, filter) = (Plant::new(claim), Filter::new(verified)?);
        let axes = match axes {
            Some([across, up]) => [find(across)?, find(up)?],
            None => [0, companion(&plant, filter.home())],
        };

        let evidence = Evidence::new(verified.certificate())
            .map_err(|cause| Error::Replay(cause.to_string()))?;
        let run = |filtered: bool| {
            let mut settings = Settings::default();
            settings.filtered = filtered;
            let periods = affordable_calls(verified).min(200);
            // An envelope with no volume may hold no double to start from. It gets no runs.
            Simulation::new(&filter, settings).into_iter().flatten().take(periods).collect()
        };
        let runs = Runs { filtered: run(true), unfiltered: run(false) };
        let plane = Plane::new(&names, &plant, &evidence, &runs);
        Ok(Report { verified, plant, filter, evidence, runs, plane, axes })
    }

    /// One HTML file that loads nothing else.
    pub fn page(&self) -> String {
        page::page(self)
    }

    /// The page's main picture, as an SVG file.
    pub fn picture(&self) -> String {
        self.plane.picture(self.axes) + "\n"
    }
}

/// The state that moves the first state most, as speed does position. A lone state gets the first input.
fn companion(plant: &Plant, home: &[f64]) -> usize {
    let middles = plant.sides().skip(home.len()).map(|(low, high)| low.midpoint(high));
    let slopes = plant.jacobian(&home.iter().copied().chain(middles).collect::<Vec<_>>());
    let effect = |j: &usize| (slopes[(0, *j)] * (plant.states[*j].1 - plant.states[*j].0)).abs();
    let strongest = (1..home.len()).rev().max_by(|a, b| effect(a).total_cmp(&effect(b)));
    strongest.unwrap_or(usize::from(!plant.inputs.is_empty()))
}

/// The number of filter calls that take a few seconds at most, judged by the size of the pieces.
fn affordable_calls(verified: &Verified) -> usize {
    let envelope = &verified.certificate().envelope;
    let costs =
        envelope.iter().map(|piece| piece.rows.len() as f64 * f64::from(piece.generators).powi(2));
    (4e9 / costs.sum::<f64>()).clamp(24.0, 1e6) as usize
}

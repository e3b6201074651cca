//! What there is to show of one certificate.

use zonocert_checker::Verified;
use zonocert_filter::Filter;
use zonocert_plant::Plant;
use zonocert_problem::text::printable;

use crate::evidence::Evidence;
use crate::plane::Plane;
use crate::runs::{Runs, affordable_calls};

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

/// The content of a certificate's page and picture. The same certificate always gives the same text.
pub struct Report<'a> {
    pub(crate) verified: &'a Verified,
    pub(crate) plant: Plant,
    pub(crate) filter: Filter,
    pub(crate) evidence: Evidence,
    pub(crate) runs: Runs,
    pub(crate) plane: Plane,
    pub(crate) axes: [usize; 2],
}

impl<'a> Report<'a> {
    /// `axes` names the states or inputs that the main picture has across and up. The default is the first state
    /// and the one that drives it most.
    pub fn new(verified: &'a Verified, axes: Option<[&str; 2]>) -> Result<Self, Error> {
        let claim = verified.claim();
        let names: Vec<&str> =
            claim.names().take(claim.states.len() + claim.inputs.len()).collect();
        let find = |name: &str| {
            let unknown = || Error::NoSuchAxis { name: printable(name), known: names.join(", ") };
            names.iter().position(|known| *known == name).ok_or_else(unknown)
        };
        let plant = Plant::new(claim);
        let filter = Filter::new(verified)?;
        let axes = match axes {
            Some([across, up]) => [find(across)?, find(up)?],
            None => [0, companion(&plant, filter.home())],
        };
        let evidence = Evidence::new(verified.certificate())
            .map_err(|cause| Error::Replay(cause.to_string()))?;
        let runs = Runs::new(&plant, &filter, affordable_calls(verified));
        let plane = Plane::new(&names, &plant, &evidence, &runs);
        Ok(Report { verified, plant, filter, evidence, runs, plane, axes })
    }

    /// The page's main picture, as an SVG file.
    pub fn picture(&self) -> String {
        self.plane.picture(self.axes) + "\n"
    }
}

/// The state that moves the first state most, as speed does position. A lone state gets the first input.
fn companion(Plant { space, field, .. }: &Plant, home: &[f64]) -> usize {
    let effects = space.scale.scaled_slopes(&field.jacobian(&space.calm(home))).abs();
    let strongest =
        (1..home.len()).rev().max_by(|a, b| effects[(0, *a)].total_cmp(&effects[(0, *b)]));
    strongest.unwrap_or(usize::from(!space.inputs.is_empty()))
}

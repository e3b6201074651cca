//! What there is to show of one certificate.

use zonocert_checker::Verified;
use zonocert_filter::Filter;
use zonocert_geometry::Scale;
use zonocert_plant::Plant;
use zonocert_problem::text::printable;

use crate::evidence::Evidence;
use crate::plane::Plane;
use crate::runs::{Runs, affordable_calls};
use crate::{png, view};

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("there is no state or input `{name}` for an axis; expected one of {known}")]
    NoSuchAxis { name: String, known: String },
    #[error(transparent)]
    Filter(#[from] zonocert_filter::Error),
    #[error("the proof could not be replayed: {0}")]
    Replay(String),
    #[error("the picture could not be drawn: {0}")]
    Png(String),
}

/// The content of a certificate's page and picture. The same certificate always gives the same text.
pub struct Report<'a> {
    pub(crate) verified: &'a Verified,
    pub(crate) plant: Plant,
    /// Of the bounds, or where there are none, of what the pictures show.
    pub(crate) scale: Scale,
    pub(crate) filter: Filter,
    pub(crate) evidence: Evidence,
    pub(crate) runs: Runs,
    pub(crate) plane: Plane,
    pub(crate) axes: [usize; 2],
}

impl<'a> Report<'a> {
    /// `axes` names the states or inputs that the main picture has across and up. The default is the first two
    /// states of an obstacle, or else the first state and the one that drives it most.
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
            None => of_obstacle(&plant).unwrap_or([0, companion(&plant, filter.home())]),
        };
        let evidence = Evidence::new(verified.certificate())
            .map_err(|cause| Error::Replay(cause.to_string()))?;
        let runs = Runs::new(&plant, &filter, affordable_calls(verified));
        let window = view::window(&plant.space, &evidence);
        let all_axes = view::axes(&names, &plant, &window, &evidence);
        let plane = Plane::new(all_axes, &plant, &evidence, &runs);
        let scale = Scale::new(&window);
        Ok(Report { verified, plant, scale, filter, evidence, runs, plane, axes })
    }

    /// The page's main picture, as an SVG file.
    pub fn picture(&self) -> String {
        self.plane.still_picture(self.axes) + "\n"
    }

    /// The same picture as a PNG file.
    pub fn png(&self) -> Result<Vec<u8>, Error> {
        png::render(&self.picture()).map_err(Error::Png)
    }
}

/// The first two states of the first condition that names several states and no input.
fn of_obstacle(Plant { space, safe, .. }: &Plant) -> Option<[usize; 2]> {
    safe.conditions(space.states.len()).find_map(|(_, condition)| {
        let comparisons = condition.alternatives.iter().flatten();
        let named = comparisons.flat_map(|&k| &safe.comparisons[k as usize].reads);
        let first = *named.clone().min()?;
        Some([first, *named.filter(|&&j| j > first).min()?])
    })
}

/// The state that moves the first state most, as speed does position. A lone state gets the first input.
fn companion(Plant { space, field, .. }: &Plant, home: &[f64]) -> usize {
    let effects = space.scale.scaled_slopes(&field.drift_jacobian(&space.calm(home))).abs();
    let strongest =
        (1..home.len()).rev().max_by(|a, b| effects[(0, *a)].total_cmp(&effects[(0, *b)]));
    strongest.unwrap_or(usize::from(!space.inputs.is_empty()))
}

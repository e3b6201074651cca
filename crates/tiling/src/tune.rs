//! Tries the prover at a few places on the kernel's edge, to learn which effort suits the plant.

use rayon::prelude::*;
use zonocert_geometry::points::corners;
use zonocert_geometry::{Aabb, Point, Side, Vector, Zonotope};
use zonocert_prover::{Curvature, Refinement, SharedPeriods, checking_cost};

use crate::fitter::Fitter;
use crate::marks::shuffle;
use crate::settings::TUNING_PLACES;

/// From the coarsest to the finest, about.
const REFINEMENTS: [Refinement; 7] = [
    Refinement { step_factor: 1, order: 2, cutoff: 10 },
    Refinement { step_factor: 1, order: 2, cutoff: 13 },
    Refinement { step_factor: 1, order: 3, cutoff: 13 },
    Refinement { step_factor: 2, order: 2, cutoff: 10 },
    Refinement { step_factor: 2, order: 2, cutoff: 13 },
    Refinement { step_factor: 2, order: 3, cutoff: 16 },
    Refinement { step_factor: 4, order: 2, cutoff: 13 },
];
/// A cutoff is a share of a model's box. Below this stride it gets more bits, or the whole motion would count as error.
const USUAL_STRIDE: f64 = 0.02;
/// The errors that the boxes of a typical run and of a very small one have from curvature, as shares of the slack.
const TYPICAL_ERROR: f64 = 0.5;
const TINY_ERROR: f64 = 0.02;
/// The radius of the box on which curvature is measured, and of the largest that is tried.
const PROBE_RADIUS: f64 = 0.05;
const LARGEST_RADIUS: f64 = 0.2;

pub struct Tuning {
    pub refinement: Refinement,
    /// How much further than simulation the models reach, however small their boxes.
    pub floor: f64,
}

/// A state on the edge with its best input, and the direction in which its landing would leave the goal.
struct Place<const N: usize> {
    state: Point<N>,
    input: Vec<f64>,
    outward: Point<N>,
}

/// How far a model overshoots simulation, and what it costs the checker.
struct Trial {
    loss: f64,
    cost: f64,
}

/// `earlier` suited a wider margin, so nothing coarser will do.
pub fn tune<const N: usize>(
    fitter: &Fitter<N>,
    periods: &SharedPeriods,
    earlier: Option<Refinement>,
) -> Tuning {
    let bits = (USUAL_STRIDE / fitter.dynamics.stride).log2().max(0.0) as u8;
    let refinements = REFINEMENTS.map(|own| Refinement { cutoff: own.cutoff + bits, ..own });
    let first = refinements.iter().position(|own| Some(*own) == earlier).unwrap_or(0);
    let places = places(fitter);
    // Fewer, larger runs make up for a dearer model: their number goes about as the inverse of the slack left.
    let price = |&refinement: &Refinement| {
        let each = |place| match trial(fitter, periods, place, refinement, TYPICAL_ERROR) {
            Some(Trial { loss, cost }) => cost * loss.max(TYPICAL_ERROR * fitter.slack()),
            None => 1e9,
        };
        (places.iter().map(|place| each(place).ln()).sum::<f64>(), refinement)
    };
    let prices: Vec<_> = refinements[first..].par_iter().map(price).collect();
    let cheapest = prices.into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
    let refinement = cheapest.map_or(refinements[0], |(_, refinement)| refinement);
    let tiny = |place| trial(fitter, periods, place, refinement, TINY_ERROR);
    let mut floors: Vec<f64> = places.par_iter().filter_map(tiny).map(|own| own.loss).collect();
    // The worst place may be an odd one, which mending can take out.
    floors.sort_by(|a, b| b.total_cmp(a));
    Tuning { refinement, floor: floors.get(1).map_or(0.0, |floor| floor.max(0.0)) }
}

/// Spread-out places on the edge, by preference those whose landing is near the edge too.
fn places<const N: usize>(fitter: &Fitter<N>) -> Vec<Place<N>> {
    let mut rim = fitter.goal.rim(|_| 1);
    rim.retain(|x| fitter.needs_tile(x));
    shuffle(&mut rim);
    let place = |&state: &Point<N>| {
        let input = fitter.best_input(&state);
        let (_, gradient) = fitter.goal.slope(&fitter.dynamics.end(&state, &input));
        Some(Place { state, input, outward: -gradient.try_normalize(1e-3)? })
    };
    let mut places: Vec<_> = rim.iter().take(8 * TUNING_PLACES).filter_map(place).collect();
    places.sort_by_cached_key(|place| {
        fitter.spare(&place.state, &place.input, 1.0) > 10.0 * fitter.slack()
    });
    places.truncate(TUNING_PLACES);
    places
}

/// A model on the box at a place whose error from curvature is this share of the slack. `None` if there is no model.
fn trial<const N: usize>(
    fitter: &Fitter<N>,
    periods: &SharedPeriods,
    place: &Place<N>,
    refinement: Refinement,
    share: f64,
) -> Option<Trial> {
    let (dynamics, scale) = (fitter.dynamics, fitter.dynamics.scale());
    let center = |radius: f64| {
        let room = dynamics.corner().add_scalar(-0.001 - radius);
        place.state.zip_map(&room, |x, room| x.min(room).max(-room))
    };
    let cube = |radius: f64| {
        let states: Aabb = center(radius).iter().map(|x| Side::around(*x, radius)).collect();
        states.times(&dynamics.inputs.sliver(&place.input))
    };
    let probe = cube(PROBE_RADIUS);
    let error = Curvature::across(&dynamics.plant, dynamics.steps, &probe).error(&probe);
    let radius = PROBE_RADIUS * (share * fitter.slack() / error).sqrt();
    let radius = radius.min(LARGEST_RADIUS * share.sqrt()).min(dynamics.corner().min() / 2.0);

    let period = periods.tightly_around(&cube(radius), refinement).ok()?;
    let reach = period.end.apply(&Zonotope::from(&scale.physical_box(&cube(radius))));
    let outward = Vector::from_column_slice(place.outward.as_slice());
    let modelled = scale.scaled_zonotope(&reach).support(&outward);
    let starts = corners().map(|corner| center(radius) + corner * radius);
    let simulated = starts.map(|x| dynamics.motion(&x, &place.input).support(&place.outward));
    let loss = modelled - simulated.fold(f64::NEG_INFINITY, f64::max);
    Some(Trial { loss, cost: checking_cost([&*period], 0) })
}

//! Tries the prover at a few places on the kernel's edge, to learn which effort suits the plant.

use rayon::prelude::*;

use crate::bend::Bend;
use crate::fit::Fitter;
use crate::flow::{Care, Flows};
use crate::inputs::sliver;
use crate::space::{Point, Square, corners};
use crate::tile::{Cell, Tile};

const PLACES: usize = 8;

const CARES: [Care; 7] = [
    Care { steps: 1, order: 2, cutoff: 10 },
    Care { steps: 1, order: 2, cutoff: 13 },
    Care { steps: 1, order: 3, cutoff: 13 },
    Care { steps: 2, order: 2, cutoff: 10 },
    Care { steps: 2, order: 2, cutoff: 13 },
    Care { steps: 2, order: 3, cutoff: 16 },
    Care { steps: 4, order: 2, cutoff: 13 },
];

pub struct Tuning {
    pub care: Care,
    /// How much further than simulation the models reach, however small their boxes.
    pub floor: f64,
}

/// A state on the edge with its best input, and the direction in which its landing would leave the goal.
struct Place<const N: usize> {
    state: Point<N>,
    input: Vec<f64>,
    outward: Point<N>,
}

pub fn tune<const N: usize>(fitter: &Fitter<N>, flows: &Flows<N>) -> Tuning {
    let places = places(fitter);
    // Fewer, larger runs make up for a dearer model: their number goes about as the inverse of the slack left.
    let price = |&care: &Care| {
        let trials =
            places.iter().map(|place| trial(fitter, flows, place, care, 0.5 * fitter.slack));
        let each = |trial: Option<(f64, f64)>| {
            trial.map_or(1e9, |(loss, cost)| cost * loss.max(0.5 * fitter.slack))
        };
        (trials.map(|trial| each(trial).ln()).sum::<f64>(), care)
    };
    let prices: Vec<_> = CARES.par_iter().map(price).collect();
    let care =
        prices.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).map_or(CARES[0], |(_, care)| care);
    let floors = places
        .par_iter()
        .filter_map(|place| trial(fitter, flows, place, care, 0.02 * fitter.slack));
    let mut floors: Vec<f64> = floors.map(|(loss, _)| loss).collect();
    floors.sort_by(|a, b| b.total_cmp(a));
    Tuning { care, floor: floors.get(1).map_or(0.0, |floor| floor.max(0.0)) }
}

/// Spread-out places on the edge, by preference those whose landing is near the edge too.
fn places<const N: usize>(fitter: &Fitter<N>) -> Vec<Place<N>> {
    let mut rim = fitter.goal.rim();
    fastrand::Rng::with_seed(0).shuffle(&mut rim);
    let place = |&state: &Point<N>| {
        let input = fitter.best_input(&state).to_vec();
        let (_, gradient) = fitter.goal.slope(&fitter.dynamics.end(&state, &input));
        Some(Place { state, input, outward: -gradient.try_normalize(1e-3)? })
    };
    let mut places: Vec<_> = rim.iter().take(8 * PLACES).filter_map(place).collect();
    places.sort_by_cached_key(|place| {
        fitter.spare(&place.state, &place.input, 1.0) > 10.0 * fitter.slack
    });
    places.truncate(PLACES);
    places
}

/// How far a model overshoots simulation on a box whose bend is `error`, and what it costs the checker.
fn trial<const N: usize>(
    fitter: &Fitter<N>,
    flows: &Flows<N>,
    place: &Place<N>,
    care: Care,
    error: f64,
) -> Option<(f64, f64)> {
    let cube = |radius: f64| {
        let center = place.state.map(|x| x.clamp(radius - 0.999, 0.999 - radius));
        Some(Tile {
            states: Cell::new(center, Square::identity() * radius)?,
            inputs: sliver(&place.input),
        })
    };
    let sides = cube(0.05)?.sides();
    let bend = Bend::across(fitter.dynamics, &sides).error(&sides);
    let tile = cube((0.05 * (error / bend).sqrt()).min(0.2 * (error / fitter.slack).sqrt()))?;
    let flow = flows.around(&tile.sides(), care)?;
    let reach = flow.reach(&tile);
    let widths = reach.generators.iter().map(|(_, g)| place.outward.dot(g).abs());
    let modelled = place.outward.dot(&reach.center) + widths.sum::<f64>();
    let starts = corners().map(|corner| tile.states.center + tile.states.generators * corner);
    let simulated =
        starts.map(|x| fitter.dynamics.motion(&x, &place.input).support(&place.outward));
    Some((modelled - simulated.fold(f64::NEG_INFINITY, f64::max), crate::cost::of_flows([&*flow])))
}

//! Measures a tiling, to compare it with the others.

use zonocert_geometry::{Aabb, Side, Union, Zonotope};
use zonocert_plant::{Plant, Space};
use zonocert_prover::Draft;

use crate::settings::{SIZE_ERROR, SIZE_SAMPLES, WEIGHT_OF_STATES};

/// Estimates of the shares of the states that matter, and of their pairs with an input, that a tiling holds.
#[derive(Clone, Copy)]
pub struct Size {
    pub states: f64,
    pub envelope: f64,
}

impl Size {
    /// The tiles lie in the `window`.
    pub fn of(tiles: &Draft, whole: &Plant, window: &Space) -> Size {
        let (n, wanted) = (whole.space.states.len(), &whole.space.states);
        let sampled: Aabb = wanted.iter().zip(&window.states).map(|(a, b)| a.within(*b)).collect();
        let pieces: Vec<_> =
            tiles.pieces().map(|own| spread_out(Zonotope::from_exact(own), window)).collect();
        let projections: Vec<_> = pieces.iter().map(|piece| piece.top(n)).collect();
        let (states, envelope) = rayon::join(
            || Size::share(&projections, whole, &sampled),
            || Size::share(&pieces, whole, &sampled.times(&window.inputs)),
        );
        let factor = sampled.share_of(wanted);
        Size { states: factor * states, envelope: factor * envelope }
    }

    /// About the share of a box that some pieces hold before the claim has ended. It is never zero.
    pub fn share(pieces: &[Zonotope], plant: &Plant, sides: &Aabb) -> f64 {
        let union = Union::new(&plant.space.unrolled(pieces));
        let mut points = sides.spread_points(SIZE_SAMPLES);
        points.retain(|point| !plant.safe.has_ended(point.as_slice()) && union.contains(point));
        (points.len() + 1) as f64 / SIZE_SAMPLES as f64
    }

    /// States come first, as far as the estimates can tell them apart.
    pub fn exceeds(&self, old: &Size) -> bool {
        self.states >= (1.0 - SIZE_ERROR) * old.states && self.gain_on(old) > 0.0
    }

    /// The relative gain, in which the states count for most.
    pub fn gain_on(&self, old: &Size) -> f64 {
        let of_states = WEIGHT_OF_STATES * self.states / old.states;
        of_states + (1.0 - WEIGHT_OF_STATES) * self.envelope / old.envelope - 1.0
    }
}

/// A tile in which each listed value stands for an equal part of its input's side, so that it has a volume.
fn spread_out(mut tile: Zonotope, space: &Space) -> Zonotope {
    let listed = space.values.iter().zip(&space.inputs).zip(space.states.len()..);
    for ((values, side), j) in listed.filter(|((values, _), _)| values.len() > 1) {
        let share = |count: usize| side.at(count as f64 / values.len() as f64);
        let below = values.partition_point(|value| *value < tile.center[j]);
        let part = Side::new(share(below), share(below + 1));
        tile.center[j] = part.middle();
        tile.generators[(j, j)] = part.radius();
    }
    tile
}

//! The pieces' states, shifted by any whole turns of the angles.

use std::f64::consts::TAU;

use zonocert_geometry::{Scale, Vector, Zonotope};

use crate::facets::Facets;

/// The most turns to either side of a piece's centre that are tried.
const MOST_TURNS: f64 = 100.0;

pub struct StateSet {
    /// Each piece's states, and their facets in units of the extent.
    pieces: Vec<(Zonotope, Facets)>,
    extent: Scale,
}

impl StateSet {
    /// A point counts as outside once it is `margin` of the extent away, in some coordinate.
    pub fn new(pieces: impl Iterator<Item = Zonotope>, extent: Scale, margin: f64) -> StateSet {
        let with_facets = |piece: Zonotope| {
            let facets = Facets::new(&extent.scaled_zonotope(&piece), margin);
            (piece, facets)
        };
        StateSet { pieces: pieces.map(with_facets).collect(), extent }
    }

    pub fn contains(&self, states: &[f64], angles: &[usize]) -> bool {
        self.pieces.iter().any(|piece| self.is_in(piece, Vector::from_column_slice(states), angles))
    }

    fn is_in(&self, piece: &(Zonotope, Facets), point: Vector, angles: &[usize]) -> bool {
        let (zonotope, facets) = piece;
        let Some((&i, others)) = angles.split_first() else {
            return facets.contains(&self.extent.scaled_point(point.as_slice()));
        };
        let nearest = ((zonotope.center[i] - point[i]) / TAU).round();
        let reach = (zonotope.radii()[i] / TAU).ceil().min(MOST_TURNS) as i32;
        (-reach..=reach).any(|turns| {
            let mut turned = point.clone();
            turned[i] += TAU * (nearest + f64::from(turns));
            self.is_in(piece, turned, others)
        })
    }
}

//! A proved piece or a home, prepared for estimating what it adds to a union.

use zonocert_geometry::linear::beside;
use zonocert_geometry::{Gauge, Matrix, Scale, Zonotope, volume};
use zonocert_plant::Space;

use crate::settings::volume_samples;

pub struct Piece {
    pub states: Body,
    /// In `(x, u)`.
    pub whole: Body,
}

pub struct Body {
    pub zonotope: Zonotope,
    pub gauge: Gauge,
    /// The logarithm of its share of the box of the bounds.
    pub volume: f64,
}

impl Piece {
    /// From a zonotope in `(x, u)`, or in the states alone, which then counts as having all inputs.
    pub fn new(space: &Space, mut whole: Zonotope) -> Piece {
        let n = space.states.len();
        let states = Body::new(whole.top(n), &space.scale);
        let is_bare = whole.dimension() == n;
        whole.center =
            space.calm(whole.center.as_slice())[..n + space.inputs.len()].to_vec().into();
        whole.generators.resize_vertically_mut(whole.center.len(), 0.0);
        for (j, (side, values)) in (n..).zip(space.inputs.iter().zip(&space.values)) {
            // A listed value stands for its share of the input's range, so that the piece has a volume.
            if is_bare || !values.is_empty() {
                let unit = if side.radius() > 0.0 { side.radius() } else { 1.0 };
                let mut width = Matrix::zeros(whole.center.len(), 1);
                width[j] = unit / values.len().max(1) as f64;
                whole.generators = beside(whole.generators, &width);
            }
        }
        Piece { states, whole: Body::new(whole, &space.scale) }
    }

    pub fn bodies(&self) -> [&Body; 2] {
        [&self.states, &self.whole]
    }
}

impl Body {
    fn new(zonotope: Zonotope, scale: &Scale) -> Body {
        let scaled = scale.scaled_columns(&zonotope.generators);
        let volume = volume::logarithm(&scaled, volume_samples(zonotope.dimension()));
        Body { gauge: Gauge::new(&zonotope), zonotope, volume }
    }
}

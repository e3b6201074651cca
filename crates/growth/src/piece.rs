//! A proved piece, prepared for estimating what it adds to a union.

use zonocert_geometry::{Gauge, Scale, Zonotope, volume};
use zonocert_planner::Link;
use zonocert_plant::Space;

use crate::settings::volume_samples;

pub struct Piece {
    pub link: Link,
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
    pub fn new(space: &Space, link: Link) -> Piece {
        let whole = Zonotope::from_exact(&link.piece);
        let states = Body::new(whole.top(space.states.len()), &space.scale);
        Piece { link, states, whole: Body::new(whole, &space.scale) }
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

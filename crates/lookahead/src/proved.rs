//! A tube that the checker has accepted, and the answers that lie in it.

use std::sync::Arc;

use zonocert_checker::{Extended, Verified};
use zonocert_filter::{Error, Filter};
use zonocert_geometry::{Aabb, Index, Side, Zonotope};
use zonocert_planner::Tube;

use crate::question::{Question, Reply};

/// The share of its size by which a piece's box is widened, for the rounding of doubles.
const ROUNDING: f64 = 1e-9;

pub struct Proved {
    pieces: Extended,
    pub source: Source,
    /// Of boxes around the pieces' states, which hold every value of an angle.
    index: Index,
}

/// What it can be proved from again.
pub enum Source {
    Planned(Arc<Tube>),
    /// The bytes of an extension that has all its own models.
    TakenOver(Vec<u8>),
}

impl Proved {
    pub fn new(verified: &Verified, pieces: Extended, source: Source) -> Proved {
        let states = &verified.claim().states;
        let sides = |piece| -> Aabb {
            let sides = Zonotope::from_exact(piece).bounding_box();
            let side = |(side, is_angle): (&Side, bool)| match is_angle {
                true => Side::around(0.0, f64::MAX / 4.0),
                false => side.widened(ROUNDING * (side.low.abs() + side.high.abs())),
            };
            sides.iter().zip(states.iter().map(|state| state.is_angle())).map(side).collect()
        };
        Proved { index: Index::new(pieces.pieces().iter().map(sides)), pieces, source }
    }

    /// What the plain filter of its pieces replies. Only those near the state are prepared for that.
    pub fn reply(&self, verified: &Verified, question: &Question) -> Result<Option<Reply>, Error> {
        match &self.index.holding(&question.state)[..] {
            [] => Ok(None),
            near => question.put_to(&Filter::of_extension(verified, &self.pieces, near)?),
        }
    }
}

//! A piece that is proved to land in one other.

use std::sync::Arc;

use zonocert_certfmt as certfmt;
use zonocert_geometry::{Matrix, Zonotope};
use zonocert_prover::{Draft, Period, Prover, Run, Shortfall};

use crate::rounding::rounded;
use crate::settings::HAIR;

#[derive(Clone, Debug)]
pub struct Link {
    pub piece: certfmt::Zonotope,
    pub period: Arc<Period>,
    /// The witness of its landing.
    pub gamma: Matrix,
}

impl Link {
    /// Rounds a piece to decimals, and has the prover confirm that it lands in these states.
    pub fn new(
        prover: &Prover,
        piece: &Zonotope,
        period: Arc<Period>,
        gamma: Matrix,
        landing: &Zonotope,
    ) -> Result<Link, Shortfall> {
        let piece = rounded(prover.claim, piece);
        let mut doubles = Zonotope::from_exact(&piece);
        doubles.generators.rows_range_mut(landing.dimension()..).scale_mut(1.0 - HAIR);
        let gamma = prover.check_landing(&doubles, &period, landing, gamma)?;
        Ok(Link { piece, period, gamma })
    }

    /// Adds it under a key. `landing` is the key of the piece that it lands in.
    pub fn add_to(&self, draft: &mut Draft, key: usize, landing: usize) {
        draft.add_piece(
            key,
            self.piece.clone(),
            Run::landing_in(self.period.clone(), landing, &self.gamma),
        );
    }
}

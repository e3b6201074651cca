//! A piece that is proved to land in one other.

use std::sync::Arc;

use zonocert_certfmt::{self as certfmt, Branch};
use zonocert_geometry::{Matrix, Zonotope};
use zonocert_plant::{Turns, turn};
use zonocert_prover::{Draft, Endings, Period, Prover, Run, Shortfall};

use crate::goal::{Arrival, Fit};
use crate::rounding::rounded;
use crate::settings::HAIR;

#[derive(Clone, Debug)]
pub struct Link {
    pub piece: certfmt::Zonotope,
    pub period: Arc<Period>,
    /// The witness of its landing.
    pub gamma: Matrix,
    /// The whole turns by which that landing is moved on.
    pub turns: Turns,
    /// Where the last piece of a tube lands. That may be after whole turns, or where the claim has ended.
    pub arrival: Option<Arrival>,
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
        let (piece, doubles) = rounded_within_bounds(prover, piece);
        let gamma = prover.check_landing(&doubles, &period, landing, gamma)?;
        Ok(Link { piece, period, gamma, turns: vec![], arrival: None })
    }

    /// The same for a landing that is moved on by whole turns.
    pub fn turned(
        prover: &Prover,
        piece: &Zonotope,
        period: Arc<Period>,
        gamma: Matrix,
        mut landing: Zonotope,
        turns: Turns,
    ) -> Result<Link, Shortfall> {
        turn(landing.center.as_mut_slice(), &turns, 1.0);
        Ok(Link { turns, ..Link::new(prover, piece, period, gamma, &landing)? })
    }

    /// The same for a piece after which the claim has ended.
    pub(crate) fn ending(
        prover: &Prover,
        piece: &Zonotope,
        period: Arc<Period>,
        endings: &Endings,
    ) -> Option<Link> {
        let (piece, doubles) = rounded_within_bounds(prover, piece);
        prover.check_safety(&doubles, &period).ok()?;
        let arrival = Arrival::Ended(endings.prove(&period.end.apply(&doubles))?);
        Some(Link {
            piece,
            period,
            gamma: Matrix::zeros(0, 0),
            turns: vec![],
            arrival: Some(arrival),
        })
    }

    /// Adds it under a key. `landing` is the key of the piece that it lands in.
    pub fn add_to(&self, draft: &mut Draft, key: usize, landing: usize) {
        let fit = || Fit { key: landing, turns: self.turns.clone(), gamma: self.gamma.clone() };
        let leaf = self.arrival.clone().unwrap_or_else(|| Arrival::Inside(fit())).leaf();
        let run = Run::new(self.period.clone(), vec![leaf]);
        draft.add_piece(key, self.piece.clone(), vec![Branch::Leaf(run)]);
    }
}

/// A piece in decimals, and in doubles whose inputs keep a hair off the bounds that it meets exactly.
fn rounded_within_bounds(prover: &Prover, piece: &Zonotope) -> (certfmt::Zonotope, Zonotope) {
    let piece = rounded(prover.claim, piece);
    let mut doubles = Zonotope::from_exact(&piece);
    doubles.generators.rows_range_mut(prover.claim.states.len()..).scale_mut(1.0 - HAIR);
    (piece, doubles)
}

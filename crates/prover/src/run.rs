//! One run: the tests that the checker will make of a part, in doubles.

use zonocert_geometry::{Matrix, Zonotope};
use zonocert_witness::Pin;

use crate::period::Period;
use crate::prover::Prover;
use crate::shortfall::{Gap, NoModel, Shortfall};

/// Entries of a known witness below this are dropped. The checker makes up for them, and the certificate is shorter.
const NEGLIGIBLE: f64 = 1e-7;
/// The gauge up to which a known witness survives that, and its rounding.
const FITS: f64 = 1.0 - 1e-6;

impl Prover<'_> {
    /// Whether a period's models hold a part, and keep it safe.
    pub fn check_tube(&self, part: &Zonotope, period: &Period) -> Result<(), Shortfall> {
        if !period.holds(part) {
            return Err(Shortfall::Model(NoModel::OutsideBox));
        }
        period.breach(&self.plant.safe, part).map_or(Ok(()), |breach| Err(Shortfall::Bound(breach)))
    }

    /// The same for a whole piece, which must also lie within the bounds.
    pub fn check_safety(&self, piece: &Zonotope, period: &Period) -> Result<(), Shortfall> {
        match self.plant.safe.breach(piece) {
            Some(breach) => Err(Shortfall::Bound(breach)),
            None => self.check_tube(piece, period),
        }
    }

    /// Whether a whole piece is safe for a period, and ends it in one landing by a witness that its search has found.
    /// The result is the witness to store.
    pub fn check_landing(
        &self,
        piece: &Zonotope,
        period: &Period,
        landing: &Zonotope,
        gamma: Matrix,
    ) -> Result<Matrix, Shortfall> {
        self.check_safety(piece, period)?;
        let end = period.end.apply(piece);
        let gamma = gamma.map(|share| if share.abs() < NEGLIGIBLE { 0.0 } else { share });
        let mut missed = end.generators.clone().insert_column(0, 0.0);
        missed.set_column(0, &(&end.center - &landing.center));
        missed -= &landing.generators * &gamma;
        let corrected = landing.right_inverse().map(|inverse| &gamma + inverse * missed);
        let gauge = corrected.map_or(f64::INFINITY, |mut all| {
            // A pinned row has no rounding, so it needs no room.
            let is_exact = |pin: &Pin| {
                pin.holds(&end) && pin.shares(&end).eq(gamma.row(pin.generator).iter().copied())
            };
            Pin::all(landing)
                .into_iter()
                .filter(is_exact)
                .for_each(|pin| all.row_mut(pin.generator).fill(0.0));
            all.abs().column_sum().max()
        });
        match gauge <= FITS {
            true => Ok(gamma),
            false => {
                Err(Shortfall::Cover(Gap { point: end.center, factors: None, gauge, landing: 0 }))
            }
        }
    }
}

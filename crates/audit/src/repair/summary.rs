//! How a repaired envelope differs from the given one.

use std::fmt;

use zonocert_certfmt::{self as certfmt, Certificate};
use zonocert_geometry::{Vector, Zonotope};
use zonocert_plant::Plant;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Repair {
    pub certificate: Certificate,
    /// For each state and input, a bound on how far any point of a kept piece moved.
    pub moves: Vec<f64>,
    /// The number of pieces that were dropped.
    pub dropped: usize,
    /// For one piece: the volume of its states, over that of the given ones.
    pub volume: Option<f64>,
}

impl Repair {
    /// The certificate's pieces come from those of the `given` that are `kept`.
    pub(super) fn new(
        certificate: Certificate,
        given: &[certfmt::Zonotope],
        kept: &[usize],
    ) -> Repair {
        let old: Vec<Zonotope> = kept.iter().map(|&k| Zonotope::from_exact(&given[k])).collect();
        let new: Vec<Zonotope> = certificate.envelope.iter().map(Zonotope::from_exact).collect();
        let moves = old.iter().zip(&new).map(|(old, new)| movement(old, new));
        let moves = moves.fold(Vector::zeros(new[0].dimension()), |most, next| most.sup(&next));
        let volume = |piece: &Zonotope| piece.top(certificate.claim.states.len()).exact_volume();
        let ratio = (given.len() == 1).then(|| Some(volume(&new[0])? / volume(&old[0])?));
        Repair {
            moves: moves.as_slice().into(),
            dropped: given.len() - kept.len(),
            volume: ratio.flatten().filter(|ratio| ratio.is_finite()),
            certificate,
        }
    }
}

/// The most that a point moves along each coordinate if it keeps its factors.
fn movement(old: &Zonotope, new: &Zonotope) -> Vector {
    let widened = old.generators.clone().resize_horizontally(new.generators.ncols(), 0.0);
    (&new.center - &old.center).abs() + (&new.generators - widened).abs().column_sum()
}

impl fmt::Display for Repair {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let claim = &self.certificate.claim;
        let unit = Plant::new(claim).space.scale.unit;
        let moves = claim.names().zip(&self.moves).zip(&unit);
        let seen = moves.filter(|((_, moved), unit)| **moved > f64::EPSILON * *unit);
        let moves: Vec<String> =
            seen.map(|((name, moved), _)| format!("{moved:.2e} in {name}")).collect();
        match moves[..] {
            [] => write!(f, "repaired: no point moved measurably")?,
            _ => write!(f, "repaired: no point moved by more than {}", moves.join(", "))?,
        }
        if self.dropped > 0 {
            let given = self.dropped + self.certificate.envelope.len();
            write!(f, "\n  {} of the {given} pieces were dropped", self.dropped)?;
        }
        match self.volume {
            Some(volume) => write!(f, "\n  the set of states has {volume:.4} of its given volume"),
            None => Ok(()),
        }
    }
}

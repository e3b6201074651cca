//! A piece that is proved to land in an earlier one.

use zonocert_certfmt as certfmt;
use zonocert_plant::{Halfspaces, Matrix, Plant, Zonotope};
use zonocert_prover::Period;
use zonocert_witness::right_inverse;

use super::body::Body;

/// The decimal places of a piece's entries, below the leading digit of each radius.
const DIGITS: i32 = 9;

pub struct Piece {
    pub exact: certfmt::Zonotope,
    /// In `(x, u)`.
    pub whole: Body,
    pub states: Body,
    /// The period and the witness of its landing. The first piece comes with its own proof.
    pub proof: Option<(Period, Matrix)>,
}

impl Piece {
    pub fn from_exact(plant: &Plant, exact: certfmt::Zonotope) -> Piece {
        let zonotope = Zonotope::from_exact(&exact);
        let states = Body::new(zonotope.top(plant.states.len()), plant.sides());
        Piece { exact, whole: Body::new(zonotope, plant.sides()), states, proof: None }
    }

    /// Rounds the zonotope, and repeats the checker's tests on it in doubles. `None` if one of them fails.
    pub fn new(
        plant: &Plant,
        zonotope: &Zonotope,
        period: Period,
        gamma: Matrix,
        parent: &Piece,
    ) -> Option<Piece> {
        let piece = Piece::from_exact(plant, zonotope.to_exact(DIGITS));
        let (rounded, landing) = (&piece.whole.zonotope, &parent.states.zonotope);
        let end = period.end.apply(rounded);
        let mut wanted = end.generators.insert_column(0, 0.0);
        wanted.set_column(0, &(end.center - &landing.center));
        // The checker makes up for what is dropped here, and the certificate is the shorter for it.
        let gamma = gamma.map(|share| if share.abs() < 1e-7 { 0.0 } else { share });
        let corrected = &gamma + right_inverse(landing)? * (wanted - &landing.generators * &gamma);
        let lands = corrected.abs().column_sum().iter().all(|&sum| sum <= 1.0 - 1e-6);
        let is_proved =
            lands && is_safe(plant, rounded, &period) && piece.states.volume.is_finite();
        is_proved.then_some(Piece { proof: Some((period, gamma)), ..piece })
    }
}

/// Whether a piece's inputs are admissible, and the period's models keep it safe.
pub fn is_safe(plant: &Plant, piece: &Zonotope, period: &Period) -> bool {
    let n = plant.states.len();
    let inputs = Zonotope {
        center: piece.center.rows_range(n..).into(),
        generators: piece.generators.rows_range(n..).into(),
    };
    lies_in(&inputs, &plant.admissible)
        && lies_in(&piece.top(n), &plant.old_safe)
        && period.holds(piece)
        && period.tube.iter().all(|map| lies_in(&map.apply(piece), &plant.old_safe))
}

fn lies_in(zonotope: &Zonotope, set: &Halfspaces) -> bool {
    let radii = (&set.normals * &zonotope.generators).abs().column_sum();
    let supports = &set.normals * &zonotope.center + radii * (1.0 + 1e-9);
    supports.iter().zip(&set.limits).all(|(support, limit)| support + 1e-14 * limit.abs() <= *limit)
}

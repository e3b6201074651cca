//! A piece that is proved to land in an earlier one.

use fastrand::Rng;
use zonocert_certfmt as certfmt;
use zonocert_plant::{Halfspaces, Matrix, Vector, Zonotope};
use zonocert_prover::{Period, Prover};
use zonocert_witness::{Gauge, right_inverse};

use crate::single::volume;

/// The decimal places of a piece's entries, below the leading digit of each radius.
const DIGITS: i32 = 9;
/// The points with which a piece's overlap with others is estimated.
const SAMPLES: usize = 150;

pub struct Piece {
    pub exact: certfmt::Zonotope,
    pub zonotope: Zonotope,
    pub states: Gauge,
    /// The logarithm of the states' volume, up to a constant.
    pub volume: f64,
    /// The period and the witness of its landing. The first piece comes with its own proof.
    pub proof: Option<(Period, Matrix)>,
}

impl Piece {
    pub fn from_exact(exact: certfmt::Zonotope, states: usize) -> Piece {
        let zonotope = Zonotope::from_exact(&exact);
        let top = zonotope.top(states);
        let volume = volume::logarithm(&top.generators, if states <= 24 { 200 } else { 2 });
        Piece { exact, states: Gauge::new(&top), volume, zonotope, proof: None }
    }

    /// Rounds the zonotope, and repeats the checker's tests on it in doubles. `None` if one of them fails.
    pub fn new(
        prover: &Prover,
        zonotope: &Zonotope,
        period: Period,
        gamma: Matrix,
        parent: &Piece,
    ) -> Option<Piece> {
        let (plant, n) = (&prover.plant, prover.plant.states.len());
        let piece = Piece::from_exact(zonotope.to_exact(DIGITS), n);
        let (rounded, landing) = (&piece.zonotope, parent.zonotope.top(n));
        let inputs = Zonotope {
            center: rounded.center.rows_range(n..).into(),
            generators: rounded.generators.rows_range(n..).into(),
        };
        let is_safe = lies_in(&inputs, &plant.admissible)
            && lies_in(&rounded.top(n), &plant.safe)
            && period.tube.iter().all(|map| lies_in(&map.apply(rounded), &plant.safe));

        let end = period.end.apply(rounded);
        let mut wanted = end.generators.insert_column(0, 0.0);
        wanted.set_column(0, &(end.center - &landing.center));
        // The checker makes up for what is dropped here, and the certificate is the shorter for it.
        let gamma = gamma.map(|share| if share.abs() < 1e-7 { 0.0 } else { share });
        let corrected = &gamma + right_inverse(&landing)? * (wanted - &landing.generators * &gamma);
        let lands = corrected.abs().column_sum().iter().all(|&sum| sum <= 1.0 - 1e-6);
        let is_proved = is_safe && lands && period.holds(rounded) && piece.volume.is_finite();
        is_proved.then_some(Piece { proof: Some((period, gamma)), ..piece })
    }

    /// An estimate of the share of its states that lie in none of the others.
    pub fn novelty<'a>(
        &self,
        others: impl Iterator<Item = &'a Piece> + Clone,
        states: usize,
        random: &mut Rng,
    ) -> f64 {
        let top = self.zonotope.top(states);
        let (mut new, mut all) = (0.0, 0.0);
        for _ in 0..SAMPLES {
            // Directions drawn like this already lean to the corners, where the volume is.
            let direction = &top.generators
                * Vector::from_fn(top.generators.ncols(), |_, _| 2.0 * random.f64() - 1.0);
            let depth = random.f64().powf(1.0 / states as f64)
                / self.states.measure(&(&top.center + &direction)).0;
            let point = &top.center + direction * depth;
            new += f64::from(!others.clone().any(|other| other.states.contains(&point)));
            all += 1.0;
        }
        new / all
    }
}

fn lies_in(zonotope: &Zonotope, set: &Halfspaces) -> bool {
    let radii = (&set.normals * &zonotope.generators).abs().column_sum();
    let supports = &set.normals * &zonotope.center + radii * (1.0 + 1e-9);
    supports.iter().zip(&set.limits).all(|(support, limit)| support + 1e-14 * limit.abs() <= *limit)
}

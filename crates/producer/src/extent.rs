//! How large a certified envelope is. These figures are for people, and are no part of the claim.

use fastrand::Rng;
use zonocert_certfmt::Certificate;
use zonocert_checker::Verified;
use zonocert_plant::{Plant, Vector, Zonotope};
use zonocert_witness::Gauge;

use crate::single::volume;

/// The points drawn to estimate a share. They put one standard error below 0.005.
const SAMPLES: usize = 10_000;
/// With more states than this, too few of the points would hit.
const SAMPLED_STATES: usize = 10;
/// With fewer hits than this, the largest piece's volume says more.
const LEAST_HITS: usize = 50;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Extent {
    /// The least and greatest value of each state.
    pub ranges: Vec<(f64, f64)>,
    pub share: Share,
}

/// An estimate of the states' volume, as a share of the box of their bounds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Share {
    /// Of all the pieces together.
    Union(f64),
    /// The decimal logarithm of the share of the largest piece alone.
    LargestPiece(f64),
}

impl Extent {
    pub fn of(verified: &Verified) -> Extent {
        let bounds = Plant::new(verified.claim()).states;
        let pieces = projections(verified.certificate(), bounds.len());
        let ranges = ranges(&pieces, bounds.len());
        let share =
            union(&pieces, &ranges, &bounds).unwrap_or_else(|| largest_piece(pieces, &bounds));
        Extent { ranges, share }
    }
}

/// Whether one envelope holds more states than another or, with as many, more pairs of a state and an input.
pub(crate) fn is_larger(plant: &Plant, one: &Certificate, other: &Certificate) -> bool {
    let n = plant.states.len();
    let [states, pairs] = [n, n + plant.inputs.len()].map(|count| {
        let both = [one, other].map(|certificate| projections(certificate, count));
        let ranges = ranges(&both.concat(), count);
        both.map(|pieces| hits(&pieces, &ranges))
    });
    (states[0], pairs[0]) > (states[1], pairs[1])
}

/// The pieces' first `count` coordinates.
fn projections(certificate: &Certificate, count: usize) -> Vec<Zonotope> {
    certificate.envelope.iter().map(|piece| Zonotope::from_exact(piece).top(count)).collect()
}

fn ranges(pieces: &[Zonotope], count: usize) -> Vec<(f64, f64)> {
    let mut ranges = vec![(f64::INFINITY, f64::NEG_INFINITY); count];
    for piece in pieces {
        for ((range, center), radius) in ranges.iter_mut().zip(&piece.center).zip(&piece.radii()) {
            *range = (range.0.min(center - radius), range.1.max(center + radius));
        }
    }
    ranges
}

/// How many of the points drawn from a box lie in some piece.
fn hits(pieces: &[Zonotope], sides: &[(f64, f64)]) -> usize {
    let (mut gauges, mut random): (Vec<_>, _) =
        (pieces.iter().map(Gauge::new).collect(), Rng::with_seed(0));
    let is_hit = |_: &usize| {
        let point = Vector::from_fn(sides.len(), |i, _| {
            sides[i].0 + (sides[i].1 - sides[i].0) * random.f64()
        });
        let holder = gauges.iter().position(|gauge| gauge.contains(&point));
        // Large pieces drift to the front.
        holder.inspect(|&at| gauges.swap(at, at / 2)).is_some()
    };
    (0..SAMPLES).filter(is_hit).count()
}

fn union(pieces: &[Zonotope], ranges: &[(f64, f64)], bounds: &[(f64, f64)]) -> Option<Share> {
    if ranges.len() > SAMPLED_STATES {
        return None;
    }
    let hits = hits(pieces, ranges);
    let sampled: f64 = ranges
        .iter()
        .zip(bounds)
        .map(|(range, bound)| (range.1 - range.0) / (bound.1 - bound.0))
        .product();
    (hits >= LEAST_HITS).then(|| Share::Union(sampled * hits as f64 / SAMPLES as f64))
}

fn largest_piece(pieces: Vec<Zonotope>, bounds: &[(f64, f64)]) -> Share {
    let samples = (100_000 / bounds.len().pow(2)).clamp(2, 100);
    let logarithm =
        |piece: Zonotope| volume::log_share(&piece.generators, bounds.iter().copied(), samples);
    Share::LargestPiece(
        pieces.into_iter().map(logarithm).fold(f64::NEG_INFINITY, f64::max) / 10f64.ln(),
    )
}

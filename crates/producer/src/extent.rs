//! How large a certified envelope is. These figures are for people, and are no part of the claim.

use zonocert_certfmt as certfmt;
use zonocert_checker::Verified;
use zonocert_geometry::{Aabb, Side, Union, Zonotope, volume};
use zonocert_plant::{Plant, Space};
use zonocert_prover::Draft;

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
    pub ranges: Aabb,
    pub share: Share,
}

/// An estimate of the states' volume, as a share of the box of their bounds. An angle counts as one turn, and an
/// infinite bound as the envelope's own end.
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
        let space = Plant::new(verified.claim()).space;
        let pieces = projections(&verified.certificate().envelope, space.states.len());
        let union = Union::new(&space.unrolled(&pieces));
        let mut ranges = union.bounding_box().clone();
        let mut whole = space.states.clone();
        for (i, range) in ranges.iter_mut().enumerate() {
            let end = |bound: f64, own: f64| if bound.is_finite() { bound } else { own };
            if space.angles.contains(&i) {
                *range = Side::new(whole[i].clamp(range.low), whole[i].clamp(range.high));
            } else {
                let bounds = space.bounds[i];
                whole[i] = Side::new(end(bounds.low, range.low), end(bounds.high, range.high));
            }
        }
        let space = space.within(whole, space.inputs.clone());
        let hits = if ranges.len() <= SAMPLED_STATES { union.hits(&ranges, SAMPLES) } else { 0 };
        let share = match hits >= LEAST_HITS {
            true => Share::Union(ranges.share_of(&space.states) * hits as f64 / SAMPLES as f64),
            false => largest_piece(&pieces, &space),
        };
        Extent { ranges, share }
    }
}

/// Whether one envelope holds more states than another or, with as many, more pairs of a state and an input.
pub(crate) fn is_larger(space: &Space, one: &Draft, other: &Draft) -> bool {
    let [states, pairs] = [space.states.len(), space.starts().len()].map(|count| {
        let both = [one, other].map(|draft| Union::new(&projections(draft.pieces(), count)));
        let sides = Aabb::around(both.iter().map(Union::bounding_box));
        both.map(|union| union.hits(&sides, SAMPLES))
    });
    (states[0], pairs[0]) > (states[1], pairs[1])
}

/// The pieces' first `count` coordinates.
fn projections<'a>(
    pieces: impl IntoIterator<Item = &'a certfmt::Zonotope>,
    count: usize,
) -> Vec<Zonotope> {
    pieces.into_iter().map(|piece| Zonotope::from_exact(piece).top(count)).collect()
}

fn largest_piece(pieces: &[Zonotope], space: &Space) -> Share {
    let samples = (100_000 / space.states.len().pow(2)).clamp(2, 100);
    let logarithm = |piece: &Zonotope| {
        volume::logarithm(&space.scale.scaled_columns(&piece.generators), samples)
    };
    Share::LargestPiece(pieces.iter().map(logarithm).fold(f64::NEG_INFINITY, f64::max) / 10f64.ln())
}

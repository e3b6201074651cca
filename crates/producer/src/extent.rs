//! How large a certified envelope is. These figures are for people, and are no part of the claim.

use fastrand::Rng;
use zonocert_certfmt as certfmt;
use zonocert_checker::Verified;
use zonocert_geometry::{Aabb, Side, Union, Zonotope, volume};
use zonocert_plant::{Plant, Space};
use zonocert_prover::Draft;

/// The points drawn to estimate a share. They put one standard error below 0.005.
const SAMPLES: usize = 10_000;
/// With fewer hits than this, the error is above a twentieth of the share, and points are drawn from the pieces instead.
const LEAST_HITS: usize = 400;
/// Those points come from this many pieces, with so many from each.
const DRAWN_PIECES: usize = 100;
const POINTS_OF_A_PIECE: usize = 20;
/// With more states than this, it takes too long to test whether a piece holds a point.
const SAMPLED_STATES: usize = 20;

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
        let is_sampled = ranges.len() <= SAMPLED_STATES;
        let hits = if is_sampled { union.hits(&ranges, SAMPLES) } else { 0 };
        let share = if hits >= LEAST_HITS {
            Share::Union(ranges.share_of(&space.states) * hits as f64 / SAMPLES as f64)
        } else {
            let logarithms = Vec::from_iter(pieces.iter().map(|piece| logarithm(piece, &space)));
            let largest = logarithms.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            match is_sampled && largest.exp() > 0.0 {
                true => Share::Union(share_from_within(&union, &pieces, &logarithms, &space)),
                false => Share::LargestPiece(largest / 10f64.ln()),
            }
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

/// That of a piece's share of the space.
fn logarithm(piece: &Zonotope, space: &Space) -> f64 {
    let samples = (100_000 / space.states.len().pow(2)).clamp(2, 100);
    volume::logarithm(&space.scale.scaled_columns(&piece.generators), samples)
}

/// Karp and Luby's estimate, which is as good for a small union as for a large one. Pieces are drawn by their volumes, and
/// a point of one counts for less the more pieces hold it.
fn share_from_within(union: &Union, pieces: &[Zonotope], logarithms: &[f64], space: &Space) -> f64 {
    let volumes = logarithms.iter().map(|logarithm| logarithm.exp());
    let each = volumes.clone().sum::<f64>() / DRAWN_PIECES as f64;
    let (mut random, mut share) = (Rng::with_seed(0), 0.0);
    for _ in 0..DRAWN_PIECES {
        let Some(drawn) = volume::draw(volumes.clone(), &mut random) else { continue };
        for mut sample in volume::samples(&pieces[drawn], POINTS_OF_A_PIECE, each, &mut random) {
            space.wrap(sample.point.as_mut_slice());
            share += sample.weight / union.holders(&sample.point).max(1) as f64;
        }
    }
    share
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_union_in_many_dimensions_is_measured_from_within() {
        let lines = |value: &str| (0..16).map(|i| format!("x{i} = {value}\n")).collect::<String>();
        let problem =
            format!("period = 1\n[states]\n{}[dynamics]\n{}", lines("[-2, 2]"), lines("0"));
        let claim = zonocert_problem::pose(problem.as_bytes(), "test").unwrap().claim;
        let space = Space::new(&claim);
        // Each cube is a half of the bounds' width across, and the second has half of itself in the first.
        let cube = Zonotope::from(&Aabb::from(vec![Side::around(0.0, 1.0); 16]));
        let mut pieces = [cube.clone(), cube];
        pieces[1].center[0] = 1.0;
        let logarithms = pieces.each_ref().map(|piece| logarithm(piece, &space));
        let share = share_from_within(&Union::new(&pieces), &pieces, &logarithms, &space);
        assert!((share * 2f64.powi(16) - 1.5).abs() < 0.08, "{share}");
    }
}

//! States that stand still. They end a period on the very edge of their piece, with no room for rounding.

use zonocert_certfmt::{self as certfmt, Exact, v2::Claim};
use zonocert_geometry::{Affine, Zonotope};
use zonocert_plant::Plant;
use zonocert_prover::{Period, Prover};
use zonocert_witness::Pin;

/// The states that a period from a piece takes to themselves, with no error.
pub fn still_states(prover: &Prover, piece: &Zonotope) -> Vec<usize> {
    let Ok(Period { end, .. }) = prover.period(piece, prover.effort(piece)) else { return vec![] };
    let kept = Affine::identity(end.matrix.nrows(), end.matrix.ncols()).matrix;
    let is_still = |&i: &usize| {
        end.matrix.row(i) == kept.row(i)
            && end.offset[i] == 0.0
            && end.noise.row(i).iter().all(|&x| x == 0.0)
    };
    (0..end.offset.len()).filter(is_still).collect()
}

/// The states that stand still on all of a piece, and whose rows do not let them land in it exactly.
pub fn unpinned(claim: &Claim, exact: &certfmt::Zonotope) -> Vec<usize> {
    let piece = Zonotope::from_exact(exact);
    let prover = Prover { claim, plant: Plant::around(claim, std::slice::from_ref(&piece)) };
    let is_binary = |(_, value): &(u32, Exact)| value.denom().is_power_of_two();
    let is_pinned = |i: usize| Pin::at(&piece, i).is_some() && exact.rows[i].iter().all(is_binary);
    still_states(&prover, &piece).into_iter().filter(|&i| !is_pinned(i)).collect()
}

/// What to do about a piece that falls short, if it has such a state.
pub fn advice(claim: &Claim, pieces: &[certfmt::Zonotope], piece: usize) -> Option<String> {
    let name = &claim.states[*unpinned(claim, &pieces[piece]).first()?].name;
    let place =
        if pieces.len() == 1 { "the envelope".into() } else { format!("piece {}", piece + 1) };
    Some(format!(
        "\n{name} stands still in {place}, so it lands on that edge with no room for rounding. Such a landing is proved \
         if {name} has one generator, whose entry is a power of two, and its centre is a short binary fraction."
    ))
}

//! Condition: every comparison of the chosen alternatives holds on a zonotope.

use zonocert_certfmt::{self as certfmt, v2::Condition};
use zonocert_problem::comparison;
use zonocert_zonotope::{Zonotope, exact};

use super::context::Context;
use super::snapshot::Instant;
use crate::failure::{Premise, Result, require};

/// The piece that a zonotope is part of, if it is. For a linear comparison it may take the zonotope's place.
pub type Piece<'a> = Option<&'a certfmt::Zonotope>;

/// The snapshot that a step, a run or an ending names, if it names one.
type Named<'a> = Option<&'a Instant>;

/// The comparisons of the alternatives that are chosen, one for each condition.
pub fn chosen<'a>(conditions: impl Iterator<Item = &'a Condition>, choices: &[u32]) -> Vec<u32> {
    let alternative = |(k, one): (usize, &'a Condition)| &one.alternatives[choices[k] as usize];
    conditions.enumerate().flat_map(alternative).copied().collect()
}

/// `z` lies in each linear comparison, and in the snapshot's output row for each other one. It must lie in that one's box.
pub fn shows(cx: &Context, chosen: &[u32], z: &Zonotope, piece: Piece, by: Named) -> Result {
    linear(cx, chosen, z, piece)?;
    for &k in chosen.iter().filter(|&&k| cx.walls[k as usize].is_none()) {
        let text = || comparison(cx.claim, k);
        let unlisted = || Premise::ConditionListed.fails(format!("{} is not listed", text()));
        let row = by.and_then(|instant| instant.outputs.get(&k)).ok_or_else(unlisted)?;
        let excess = row.excess(z, cx.work)?;
        require!(ConditionNonlinear, !excess.is_positive(), "{} can fail by {excess}", text());
    }
    Ok(())
}

/// `z` lies in each linear comparison.
fn linear(cx: &Context, chosen: &[u32], z: &Zonotope, piece: Piece) -> Result {
    cx.work.spend(chosen.len())?;
    for &k in chosen {
        let Some(wall) = &cx.walls[k as usize] else { continue };
        let excess = wall.excess(z, cx.work)?;
        let holds = match (piece, cx.claim.comparisons[k as usize].halfspace()) {
            (Some(piece), Some(wall)) if excess.is_positive() => {
                exact::support(&piece.rows, &wall.normal, cx.work)? <= wall.limit.0
            }
            _ => !excess.is_positive(),
        };
        require!(ConditionLinear, holds, "{} can fail by {excess}", comparison(cx.claim, k));
    }
    Ok(())
}

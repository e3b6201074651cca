//! Proves an envelope whose pieces are given.

mod landings;

use rayon::prelude::*;
use zonocert_certfmt::{self as certfmt, Branch, Certificate, Claim, Cover, Initial, Tree};
use zonocert_plant::Zonotope;

pub use landings::Landings;

use crate::{Draft, Period, Prover};

/// Which condition is short, and by how much.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Unproved(pub String);

/// The result still has to be checked: in particular, nothing here tests the pieces against their bounds at the start.
pub fn prove(
    claim: &Claim,
    name: &str,
    pieces: Vec<certfmt::Zonotope>,
) -> Result<Certificate, Unproved> {
    let (prover, n) = (Prover::new(claim), claim.states.len());
    let floats: Vec<_> = pieces.iter().map(Zonotope::from_exact).collect();
    let landings = Landings::new(floats.iter().map(|piece| piece.top(n)));
    let proofs: Vec<_> =
        floats.par_iter().map(|piece| prove_part(&prover, piece, &landings, 6)).collect();
    let mut draft = Draft::default();
    for (k, (piece, proof)) in pieces.into_iter().zip(proofs).enumerate() {
        let proof = proof.map_err(|cause| Unproved(format!("piece {}: {cause}", k + 1)))?;
        let runs = proof.into_iter().map(|branch| match branch {
            Branch::Split(generator) => Branch::Split(generator),
            Branch::Leaf((period, cover)) => {
                Branch::Leaf(draft.run(&period, piece.generators, cover))
            }
        });
        let runs = runs.collect();
        draft.piece(piece, n, runs);
    }
    if let Some(sides) = &prover.plant.initial {
        let cover = landings.cover(&Zonotope::from_box(sides), 256);
        let short = |gauge| {
            Unproved(format!("the initial box needs an envelope {gauge:.6} times as large"))
        };
        draft.initial = Some(Initial::Cover(cover.map_err(short)?));
    }
    Ok(draft.finish(claim, name))
}

fn prove_part(
    prover: &Prover,
    part: &Zonotope,
    landings: &Landings,
    depth: usize,
) -> Result<Tree<(Period, Cover)>, String> {
    let effort = prover.effort(part);
    let mut cause = String::new();
    for effort in [effort, effort.finer(), effort.finer().finer()] {
        match prover
            .period(part, effort)
            .map_err(|cause| cause.to_string())
            .and_then(|p| land(prover, part, p, landings))
        {
            Ok(run) => return Ok(vec![Branch::Leaf(run)]),
            Err(failure) => cause = failure,
        }
    }
    let scale = part.radii().map(|radius| radius.max(1e-300));
    let length = |k: &usize| part.generators.column(*k).component_div(&scale).norm();
    let longest = (0..part.generators.ncols()).max_by(|a, b| length(a).total_cmp(&length(b)));
    let column = longest.filter(|_| depth > 0).ok_or(cause)?;
    let mut tree = vec![Branch::Split(column as u32 + 1)];
    for half in part.halves(column) {
        tree.extend(prove_part(prover, &half, landings, depth - 1)?);
    }
    Ok(tree)
}

fn land(
    prover: &Prover,
    part: &Zonotope,
    period: Period,
    landings: &Landings,
) -> Result<(Period, Cover), String> {
    let safe = &prover.plant.safe;
    for image in period.tube.iter().map(|map| map.apply(part)) {
        let supports =
            &safe.normals * &image.center + (&safe.normals * &image.generators).abs().column_sum();
        let excess = (supports - &safe.limits).max();
        if excess > 0.0 {
            return Err(format!("the states may pass a bound by {excess:.3e} within the period"));
        }
    }
    let short =
        |gauge| format!("the states after one period need an envelope {gauge:.6} times as large");
    let cover = landings.cover(&period.end.apply(part), 16).map_err(short)?;
    Ok((period, cover))
}

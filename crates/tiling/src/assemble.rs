//! Writes proved tiles into a certificate.

use zonocert_certfmt::{Branch, Certificate, Claim, Initial, Tree};
use zonocert_prover::Draft;

use crate::closure::{Closed, renumber};

pub fn leaves_mut<T>(tree: &mut Tree<T>) -> impl Iterator<Item = &mut T> {
    tree.iter_mut()
        .filter_map(|branch| if let Branch::Leaf(leaf) = branch { Some(leaf) } else { None })
}

pub fn certificate<const N: usize>(claim: &Claim, name: &str, closed: &Closed<N>) -> Certificate {
    let mut draft = Draft::default();
    for piece in &closed.pieces {
        let runs = piece.runs.iter().map(|branch| match branch {
            Branch::Split(generator) => Branch::Split(*generator),
            Branch::Leaf((flow, cover)) => {
                Branch::Leaf(draft.run(&flow.period, piece.exact.generators, cover.clone()))
            }
        });
        let runs = runs.collect();
        draft.piece(piece.exact.clone(), N, runs);
    }
    draft.initial = closed.initial.clone().map(Initial::Cover);
    draft.finish(claim, name)
}

/// The union of two envelopes for one claim, of which the second has no targets and covers the initial box, if at all,
/// by a cover. The first one's pieces come first.
pub fn union(mut first: Certificate, second: Certificate) -> Certificate {
    let count = |length: usize| length as u32;
    let (pieces, added) = (count(first.envelope.len()), count(second.envelope.len()));
    let Certificate { envelope, mut proof, .. } = second;

    // Targets are numbered after all the pieces.
    let own = &mut first.proof;
    let runs = own.pieces.iter_mut().flat_map(|piece| leaves_mut(&mut piece.runs));
    let targets = own.targets.iter_mut().map(|target| &mut target.cover);
    let initial =
        if let Some(Initial::Cover(cover)) = &mut own.initial { Some(cover) } else { None };
    for cover in runs.map(|run| &mut run.cover).chain(targets).chain(initial) {
        renumber(cover, |landing| if landing < pieces { landing } else { landing + added });
    }

    for run in proof.pieces.iter_mut().flat_map(|piece| leaves_mut(&mut piece.runs)) {
        run.steps.iter_mut().for_each(|step| step.model += count(own.models.len()));
        renumber(&mut run.cover, |landing| landing + pieces);
    }
    if let Some(Initial::Cover(cover)) = &mut proof.initial {
        renumber(cover, |landing| landing + pieces);
    }
    own.initial = own.initial.take().or(proof.initial);
    own.models.extend(proof.models);
    own.pieces.extend(proof.pieces);
    first.envelope.extend(envelope);
    first
}

//! Writes proved tiles into a certificate.

use zonocert_certfmt::{Branch, Certificate, Claim, Initial, Proof};
use zonocert_prover::Draft;

use crate::closure::Closed;
use crate::tree::{leaves_mut, renumber};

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
    for (states, cover) in &closed.targets {
        draft.target(states.clone(), cover.clone());
    }
    draft.initial = closed.initial.clone().map(Initial::Cover);
    draft.finish(claim, name)
}

/// The union of two envelopes for one claim, of which the second treats the initial box, if at all, by a cover.
/// The first one's pieces come first.
pub fn union(mut first: Certificate, second: Certificate) -> Certificate {
    let count = |length: usize| length as u32;
    let (pieces, added) = (count(first.envelope.len()), count(second.envelope.len()));
    let Certificate { envelope, mut proof, .. } = second;

    // Targets are numbered after all the pieces.
    let own = &mut first.proof;
    let targets = count(own.targets.len());
    renumber_all(own, |landing| if landing < pieces { landing } else { landing + added });
    renumber_all(&mut proof, |landing| {
        landing + pieces + if landing < added { 0 } else { targets }
    });
    for run in proof.pieces.iter_mut().flat_map(|piece| leaves_mut(&mut piece.runs)) {
        run.steps.iter_mut().for_each(|step| step.model += count(own.models.len()));
    }
    own.initial = own.initial.take().or(proof.initial);
    own.models.extend(proof.models);
    own.pieces.extend(proof.pieces);
    own.targets.extend(proof.targets);
    first.envelope.extend(envelope);
    first
}

fn renumber_all(proof: &mut Proof, number: impl Fn(u32) -> u32) {
    let runs = proof.pieces.iter_mut().flat_map(|piece| leaves_mut(&mut piece.runs));
    let targets = proof.targets.iter_mut().map(|target| &mut target.cover);
    let initial =
        if let Some(Initial::Cover(cover)) = &mut proof.initial { Some(cover) } else { None };
    runs.map(|run| &mut run.cover)
        .chain(targets)
        .chain(initial)
        .for_each(|cover| renumber(cover, &number));
}

//! Extensions of a checked certificate: what is accepted, and for which premise the others are rejected.

use zonocert_certfmt::*;
use zonocert_checker::{Premise, Rejection, Verified, check};

use crate::build::*;

/// Its one piece holds `-1 <= x <= 1`, and is landing 0.
fn checked_tank() -> Verified {
    check(&encode(&tank())).unwrap()
}

/// A piece of the tank's states with one input, which lands in one landing by the first model.
fn piece(centre: f64, radius: f64, input: f64, landing: u32) -> (Zonotope, PieceProof) {
    let runs = vec![run(&[0], vec![inside(landing)])];
    let proof = PieceProof { inverse: inverse(&[&[radius.recip()]]), runs };
    (zonotope(&[&[centre, radius], &[input]]), proof)
}

fn extension(pieces: Vec<(Zonotope, PieceProof)>) -> Extension {
    let Certificate { envelope, proof, .. } = certificate("", TANK, tank().proof.models, pieces);
    Extension { envelope, proof }
}

/// From about 1.75 to about 1.25, and from there into the tank's piece.
fn tube() -> Extension {
    extension(vec![piece(1.75, 0.0625, -0.5, 2), piece(1.25, 0.25, -1.0, 0)])
}

fn changed_tube(change: impl FnOnce(&mut Extension)) -> Extension {
    let mut tube = tube();
    change(&mut tube);
    tube
}

fn without_models(mut extension: Extension) -> Extension {
    extension.proof.models.clear();
    extension
}

#[track_caller]
fn broken_premise(verified: &mut Verified, extension: &Extension) -> Premise {
    match verified.extend(&payload(extension)) {
        Err(Rejection::Failed(failure)) => failure.premise,
        other => panic!("{other:?}"),
    }
}

#[track_caller]
fn flaw(verified: &mut Verified, bytes: &[u8]) -> String {
    match verified.extend(bytes) {
        Err(Rejection::Malformed(cause)) => cause.to_string(),
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_tube_into_the_envelope_is_accepted_and_leaves_the_certificate_as_it_was() {
    let mut verified = checked_tank();
    assert_eq!(verified.extend(&payload(&tube())).unwrap().pieces(), tube().envelope);
    assert_eq!((verified.certificate(), verified.bytes()), (&tank(), &encode(&tank())[..]));
}

#[test]
fn the_landings_count_on_from_the_certificates_targets() {
    let mut verified = check(&encode(&pair())).unwrap();
    let Certificate { envelope, proof, .. } = pair();
    // The second piece again. It lands in the target, which is landing 2, and not in its own copy, which is landing 3.
    let mut again = Extension {
        envelope: envelope[1..].into(),
        proof: Proof { pieces: proof.pieces[1..].into(), targets: vec![], initial: None, ..proof },
    };
    assert!(verified.extend(&payload(&again)).is_ok());
    again.proof.pieces[0].runs = vec![run(&[0, 0], vec![inside(3)])];
    assert_eq!(broken_premise(&mut verified, &again), Premise::CoverRow);
}

#[test]
fn each_premise_of_a_piece_is_tested() {
    let target = |centre: f64, landing| Target {
        states: zonotope(&[&[centre, 0.25]]),
        inverse: inverse(&[&[4.0]]),
        cover: vec![inside(landing)],
    };
    let two_steps = vec![run(&[0, 0], vec![inside(0)])];
    let cases = [
        (Premise::EncloseFace, changed_tube(|own| own.proof.models[0].remainders[0].clear())),
        (Premise::BoundInput, extension(vec![piece(1.25, 0.25, -1.125, 0)])),
        (Premise::BoundStart, extension(vec![piece(2.0, 0.0625, -1.0, 0)])),
        (Premise::BoundTube, extension(vec![piece(1.875, 0.0625, 0.0, 0)])),
        (Premise::CoverRow, extension(vec![piece(1.75, 0.0625, -0.5, 0)])),
        (Premise::CoverRow, extension(vec![piece(1.75, 0.0625, 0.0, 1)])),
        (Premise::CoverInverse, changed_tube(|own| own.proof.pieces[1].inverse = vec![vec![]])),
        (Premise::LoopPeriod, changed_tube(|own| own.proof.pieces[1].runs = two_steps)),
        (Premise::CoverRow, changed_tube(|own| own.proof.targets.push(target(1.75, 0)))),
        (Premise::LoopTarget, changed_tube(|own| own.proof.targets.push(target(1.75, 3)))),
    ];
    for (k, (premise, extension)) in cases.into_iter().enumerate() {
        assert_eq!(broken_premise(&mut checked_tank(), &extension), premise, "case {k}");
    }
}

#[test]
fn the_pieces_of_an_earlier_extension_cannot_be_landed_in() {
    // Landing 1 is the new piece itself. The first piece of either earlier extension would hold what it reaches.
    let follower = extension(vec![piece(1.75, 0.0625, -0.5, 1)]);
    let mut verified = checked_tank();
    let unproved = extension(vec![piece(1.25, 0.25, 0.0, 0)]);
    assert_eq!(broken_premise(&mut verified, &unproved), Premise::CoverRow);
    assert_eq!(broken_premise(&mut verified, &follower), Premise::CoverRow);
    assert!(verified.extend(&payload(&extension(vec![piece(1.25, 0.25, -1.0, 0)]))).is_ok());
    assert_eq!(broken_premise(&mut verified, &follower), Premise::CoverRow);
}

#[test]
fn only_the_models_of_accepted_extensions_are_kept() {
    let (mut verified, bare) = (checked_tank(), payload(&without_models(tube())));
    assert!(flaw(&mut verified, &bare).contains("a step's model"));
    let unproved = extension(vec![piece(1.75, 0.0625, -0.5, 0)]);
    assert_eq!(broken_premise(&mut verified, &unproved), Premise::CoverRow);
    assert!(flaw(&mut verified, &bare).contains("a step's model"));
    assert!(verified.extend(&payload(&tube())).is_ok());
    assert!(verified.extend(&bare).is_ok());
}

#[test]
fn an_extension_must_be_well_formed() {
    let initial = Some(Initial::Cover(vec![inside(0)]));
    let whole = payload(&tube());
    let cases = [
        ("treats the initial box", payload(&changed_tube(|own| own.proof.initial = initial))),
        ("a cover's landing", payload(&extension(vec![piece(1.25, 0.25, -1.0, 2)]))),
        ("proofs of pieces", payload(&changed_tube(|own| own.proof.pieces.truncate(1)))),
        ("a zonotope's rows", payload(&changed_tube(|own| own.envelope[0].rows.truncate(1)))),
        ("has no pieces", payload(&extension(vec![]))),
        ("ends within the extension", whole[..whole.len() - 1].into()),
        ("canonical", [&whole[..], &[0]].concat()),
    ];
    for (cause, bytes) in cases {
        let found = flaw(&mut checked_tank(), &bytes);
        assert!(found.contains(cause), "{found}");
    }
}

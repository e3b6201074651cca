//! A changed certificate with a correct hash is refused, or its claim survives simulation.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use zonocert_certfmt::{Certificate, Exact, decode, encode};
use zonocert_checker::{Rejection, check_within};
use zonocert_stress::{fields, mutate, simulate};

use crate::{cases, fixtures};

const STARTS: usize = 32;
/// An accepted mutant is changed further, so that the changes add up to whatever the checker lets through. After this
/// many cases the stored certificate is taken up again.
const WALK: u64 = 400;

/// The stored certificates with few enough states to list their facets.
fn originals() -> Vec<(String, Certificate)> {
    let files = fixtures("accept", ".zcert").into_iter();
    let all = files.map(|(name, bytes)| (name, decode(&bytes).unwrap()));
    all.filter(|(_, certificate)| certificate.claim.states.len() <= 3).collect()
}

#[test]
fn every_stored_claim_survives_simulation() {
    for (name, original) in originals() {
        assert_eq!(simulate(&original, 10 * STARTS, &mut Rng::with_seed(0)), Ok(()), "{name}");
    }
}

#[test]
fn every_mutant_is_refused_or_survives_simulation() {
    let (count, originals) = (cases("ZONOCERT_MUTANTS", 6000), originals());
    let (mut tally, mut changed) = (BTreeMap::<String, u64>::new(), BTreeSet::new());
    let mut note = |outcome: &str| *tally.entry(outcome.into()).or_default() += 1;
    let mut current = originals.clone();
    for case in 0..count {
        let (rng, turns) = (&mut Rng::with_seed(case), originals.len() as u64);
        let (name, base) = &mut current[(case % turns) as usize];
        if (case / turns).is_multiple_of(WALK) {
            base.clone_from(&originals[(case % turns) as usize].1);
        }
        let mut mutant = base.clone();
        changed.insert(mutate(&mut mutant, case / turns, rng));
        while mutant == *base || rng.u8(..4) == 0 {
            changed.insert(mutate(&mut mutant, rng.u64(..), rng));
        }
        // With only its proof changed, a mutant claims what has been simulated already.
        let is_new_claim = (&mutant.claim, &mutant.envelope) != (&base.claim, &base.envelope);
        match check_within(&encode(&mutant), 20_000_000) {
            Ok(_) => {
                if is_new_claim && let Err(fault) = simulate(&mutant, STARTS, rng) {
                    panic!("case {case}, from {name}, is accepted and false. {fault}\n{mutant:?}");
                }
                note(if is_new_claim {
                    "accepted, with another claim or envelope"
                } else {
                    "accepted"
                });
                *base = mutant;
            }
            Err(Rejection::Failed(failure)) => {
                note(&format!("rejected by {}", failure.premise));
                if is_new_claim && simulate(&mutant, 4, rng).is_err() {
                    note("of the rejected, refuted by simulation");
                }
            }
            Err(_) => note("malformed"),
        }
    }
    println!("{count} mutants, changed in {} places: {tally:#?}", changed.len());

    // The cases reach every field, and both sides of the line between true and false.
    let places = originals.into_iter().flat_map(|(_, mut original)| fields(&mut original));
    let missed: Vec<_> = places.filter(|(place, _)| !changed.contains(place)).collect();
    assert!(missed.is_empty(), "{missed:?}");
    assert!(tally["accepted, with another claim or envelope"] > count / 25);
    assert!(tally["of the rejected, refuted by simulation"] > count / 30);
}

#[test]
fn simulation_refutes_each_part_of_a_false_claim() {
    let stored = |name: &str| decode(&fixtures("reject", &format!("{name}.zcert"))[0].1).unwrap();
    let fault = |certificate| simulate(&certificate, 200, &mut Rng::with_seed(0)).unwrap_err();
    assert!(fault(stored("bound-input.constraint")).starts_with("admissible"));
    assert!(fault(stored("bound-start.constraint")).starts_with("safe"));
    assert!(fault(stored("bound-tube.between-samples")).starts_with("safe"));
    assert!(fault(stored("enclose-domain.real-power")).starts_with("safe"));
    assert!(fault(stored("cover-exact.row")).starts_with("initial"));
    for (name, part) in [
        ("bound-input.one-side", "admissible"),
        ("bound-value.between-values", "admissible"),
        ("bound-value.not-listed", "admissible"),
        ("angle-periodic.linear-comparison", "safe"),
        ("condition-linear.discrete", "safe"),
        ("condition-linear.mixed", "safe"),
        ("condition-linear.thin-wall-near-side", "safe"),
        ("condition-nonlinear.between-samples", "safe"),
        ("condition-nonlinear.island", "safe"),
        ("cover-row.all-at-once", "invariant"),
        ("cover-row.reads-the-start", "invariant"),
        ("cover-row.two-noises", "invariant"),
        ("until-met.through-the-goal", "invariant"),
        ("until-safe.bound", "invariant"),
        ("until-safe.condition", "invariant"),
        ("until-met.initial-box", "initial"),
    ] {
        let outcome = simulate(&stored(name), 200, &mut Rng::with_seed(0));
        assert!(
            outcome.as_ref().is_err_and(|fault| fault.starts_with(part)),
            "{name}: {outcome:?}"
        );
    }

    // This wheel's states are a whole turn, and then less than one.
    let mut wheel = decode(&fixtures("accept", "whole-turn.zcert")[0].1).unwrap();
    wheel.envelope[0].rows[0] = vec![(1, Exact((315, 100).into()))];
    assert_eq!(simulate(&wheel, 200, &mut Rng::with_seed(0)), Ok(()));
    wheel.envelope[0].rows[0] = vec![(1, Exact(2.into()))];
    assert!(fault(wheel).starts_with("invariant"));

    // The tank ends at x/2 + w, so it leaves [-1, 1] as soon as w can pass 1/2.
    let mut tank = decode(&fixtures("accept", "tank.zcert")[0].1).unwrap();
    tank.claim.disturbances[0].bounds.high = Exact((1, 2).into());
    assert_eq!(simulate(&tank, 200, &mut Rng::with_seed(0)), Ok(()));
    tank.claim.disturbances[0].bounds.high = Exact((500_001, 1_000_000).into());
    assert!(fault(tank).starts_with("invariant"));
}

//! The conditions on what only format 2 has.

use zonocert_certfmt::v2::{Claim, Comparison, InputRange, StateRange};
use zonocert_certfmt::{Branch, Certificate, Ended, Exact, Halfspace, Initial, Leaf, Node, Row};

use crate::{accepted, changed, last_run, ratio, refused};

#[track_caller]
fn broken<T>(fixture: &str, name: &str, cause: &str, change: impl FnOnce(&mut Certificate) -> T) {
    refused(name, &changed(fixture, |c| drop(change(c))), cause);
}

fn ending(certificate: &mut Certificate) -> &mut Ended {
    let Branch::Leaf(Leaf::Ended(ended)) = &mut last_run(certificate).cover[0] else {
        unreachable!()
    };
    ended
}

fn turns(certificate: &mut Certificate) -> &mut Row<i32> {
    let Branch::Leaf(Leaf::Inside(inside)) = &mut last_run(certificate).cover[4] else {
        unreachable!()
    };
    &mut inside.turns
}

fn wall(claim: &mut Claim) -> &mut Halfspace {
    let Comparison::Linear(wall) = &mut claim.comparisons[0] else { unreachable!() };
    wall
}

#[test]
fn ranges() {
    broken("relay", "state-bounds-order", "of x are in the wrong order", |c| {
        let StateRange::Between(sides) = &mut c.claim.states[0].range else { unreachable!() };
        sides.low = Some(ratio(3, 1));
    });
    broken("delay", "input-bounds-order", "of u are in the wrong order", |c| {
        let InputRange::Between(sides) = &mut c.claim.inputs[0].range else { unreachable!() };
        sides.high = Some(ratio(-4, 1));
    });
    let values = |name, cause, values: Vec<Exact>| {
        broken("relay", name, cause, |c| c.claim.inputs[0].range = InputRange::Values(values));
    };
    values("no-values", "u has no values", vec![]);
    values("value-twice", "values of u do not increase", vec![ratio(1, 1); 2]);
    values("value-order", "values of u do not increase", vec![ratio(1, 1), ratio(-1, 1)]);
    values("value-not-decimal", "no finite decimal", vec![ratio(1, 3)]);
}

#[test]
fn a_side_that_is_not_finite_gives_no_halfspace() {
    let claim = accepted("infinite-bounds").claim;
    let low = Halfspace { normal: vec![(0, ratio(-1, 1))], limit: ratio(1, 1) };
    assert_eq!((claim.state_halfspaces(), claim.input_halfspaces()), (vec![low], vec![]));
    assert_eq!(accepted("whole-turn").claim.state_halfspaces(), []);
    assert_eq!(accepted("relay").claim.input_halfspaces(), []);
}

#[test]
fn conditions() {
    let wall_case = |name, cause, change: fn(&mut Claim)| {
        broken("either-side", name, cause, |c| change(&mut c.claim))
    };
    wall_case("no-alternative", "a condition has no alternative", |claim| {
        claim.conditions[0].alternatives.clear()
    });
    wall_case("empty-alternative", "has no comparison", |claim| {
        claim.conditions[0].alternatives.push(vec![])
    });
    wall_case("empty-until", "has no comparison", |claim| claim.until.alternatives.push(vec![]));
    wall_case("comparison", "comparison has the index 2", |claim| {
        claim.conditions[0].alternatives[0].push(2)
    });
    wall_case("until-comparison", "comparison has the index 2", |claim| {
        claim.until.alternatives.push(vec![2])
    });
    wall_case("unused-comparison", "part of no condition", |claim| {
        claim.comparisons.push(claim.comparisons[0].clone())
    });
    wall_case("empty-comparison", "has no variable in it", |claim| wall(claim).normal.clear());
    wall_case("comparison-column", "a column too many", |claim| wall(claim).normal[0].0 = 2);
    wall_case("comparison-side", "side has the index 1", |claim| {
        claim.comparisons[0] = Comparison::Nonlinear { low: 0, high: 1 }
    });
    broken("smooth-constraint", "comparison-disturbance", "names a disturbance", |c| {
        c.claim.nodes.push(Node::Negate(2));
        let low = c.claim.nodes.len() as u32 - 1;
        c.claim.comparisons.push(Comparison::Nonlinear { low, high: 0 });
        c.claim.conditions[0].alternatives[0].push(1);
    });
    for (fixture, name) in [("mixed-constraint", "until-linear-input"), ("power", "until-input")] {
        broken(fixture, name, "until names an input", |c| {
            c.claim.until = c.claim.conditions[0].clone()
        });
    }
}

#[test]
fn listed_comparisons() {
    let listing = |name, cause, listed: &[u32]| {
        broken("obstacle", name, cause, |c| c.proof.snapshots[0].comparisons = listed.into());
    };
    listing("listed-twice", "comparisons do not increase", &[0, 0]);
    listing("listed-comparison", "a listed comparison has the index 1", &[1]);
    broken("discrete-wall", "listed-linear", "a listed comparison is linear", |c| {
        c.proof.snapshots[0].comparisons.push(0)
    });
    broken("delay", "snapshot-sides", "sides of a box is 1, not 2", |c| {
        c.proof.snapshots[0].region.pop()
    });
}

#[test]
fn runs() {
    broken("either-side", "step-alternatives", "alternatives is 0, not 1", |c| {
        last_run(c).steps[0].alternatives.clear()
    });
    broken("either-side", "step-alternative", "alternative has the index 2", |c| {
        last_run(c).steps[0].alternatives[0] = 2
    });
    broken("obstacle", "step-snapshot", "a snapshot has the index 1", |c| {
        last_run(c).steps[0].snapshot = Some(1)
    });
    broken("either-side", "flowing-run-alternatives", "alternatives is 1, not 0", |c| {
        last_run(c).alternatives.push(0)
    });
    broken("past-the-corner", "run-alternatives", "alternatives is 0, not 1", |c| {
        last_run(c).alternatives.clear()
    });
    broken("past-the-corner", "run-alternative", "alternative has the index 1", |c| {
        last_run(c).alternatives[0] = 1
    });
    broken("delay", "steps-without-flow", "no state flows", |c| {
        last_run(c).steps = last_run(&mut accepted("tank")).steps.clone()
    });
    broken("delay", "run-snapshot", "a snapshot has the index 1", |c| {
        last_run(c).snapshot = Some(1)
    });
    let misfit = "a run must have a snapshot";
    broken("two-noises", "no-snapshot", misfit, |c| last_run(c).snapshot = None);
    broken("two-noises", "snapshot-without-updates", misfit, |c| {
        c.proof.snapshots[0].updates = false
    });
    broken("round-goal", "needless-snapshot", misfit, |c| last_run(c).snapshot = Some(0));
}

#[test]
fn leaves() {
    broken("whole-turn", "turns-column", "turns has a column too many", |c| turns(c)[0].0 = 1);
    broken("whole-turn", "turns-zero", "an entry that is zero", |c| turns(c)[0].1 = 0);
    broken("ratchet", "turns-no-angle", "b is turned, and is no angle", |c| turns(c).push((1, 1)));

    broken("leap", "ending-until", "until has the index 1", |c| ending(c).until = 1);
    broken("leap", "ending-alternatives", "alternatives is 0, not 1", |c| {
        ending(c).alternatives.clear()
    });
    broken("leap", "ending-alternative", "alternative has the index 2", |c| {
        ending(c).alternatives[0] = 2
    });
    broken("leap", "ending-snapshot", "a snapshot has the index 1", |c| {
        ending(c).snapshot = Some(1)
    });
    broken("pair", "ending-without-until", "until has the index 0, and there are 0", |c| {
        c.proof.initial =
            Some(Initial::Cover(last_run(&mut accepted("into-the-goal")).cover.clone()));
    });
}

#[test]
fn the_claim_of_format_1_keeps_its_methods() {
    let bytes = std::fs::read(crate::path("accept", "pair")).unwrap();
    let layout = bincode::config::standard();
    let (mut old, _): (zonocert_certfmt::Claim, _) =
        bincode::serde::borrow_decode_from_slice(&bytes[20..], layout).unwrap();
    let claim = accepted("pair").claim;
    assert_eq!(Claim::from(&old), claim);
    assert!(old.variables().map(|variable| &variable.name).eq(claim.names()));
    assert_eq!((old.state_halfspaces().len(), old.input_halfspaces().len()), (5, 2));
    assert_eq!(old.validate(), Ok(()));
    old.dynamics.pop();
    assert!(old.validate().is_err());
}

use zonocert_certfmt::v2::Equation;
use zonocert_certfmt::{
    Binary, Branch, Certificate, Halfspace, Initial, Inside, Leaf, Model, Node, Witness,
};
use zonocert_interval::Dyadic;

use crate::{accepted, changed, last_run, ratio, refused};

const ZERO: Binary = Binary(Dyadic::ZERO);

#[track_caller]
fn pair<T>(name: &str, cause: &str, change: impl FnOnce(&mut Certificate) -> T) {
    refused(name, &changed("pair", |c| drop(change(c))), cause);
}

#[track_caller]
fn model<T>(name: &str, cause: &str, change: impl FnOnce(&mut Model) -> T) {
    pair(name, cause, |c| change(&mut c.proof.models[0]));
}

fn witness(certificate: &mut Certificate) -> &mut Witness {
    let Branch::Leaf(run) = &mut certificate.proof.pieces[0].runs[2] else { unreachable!() };
    let Branch::Leaf(Leaf::Inside(inside)) = &mut run.cover[0] else { unreachable!() };
    inside.witness.as_mut().unwrap()
}

#[test]
fn the_variables() {
    pair("period", "the period is not positive", |c| c.claim.period = ratio(0, 1));
    pair("no-states", "there are no states", |c| c.claim.states.clear());
    pair("empty-variable", "\"\" is not a name", |c| c.claim.states[0].name.clear());
    pair("digit-first", "is not a name", |c| c.claim.inputs[0].name = "2u".into());
    let forged = "a\nproved: \u{1b}[2J\r\u{202e}\u{85}";
    pair("forged-variable", "is not a name", |c| c.claim.states[0].name = forged.into());
    pair("name-twice", "the name x is taken", |c| c.claim.disturbances[0].name = "x".into());
    pair("reserved-name", "the name pi is taken", |c| c.claim.inputs[0].name = "pi".into());
    pair("bounds-order", "of w are in the wrong order", |c| {
        c.claim.disturbances[0].bounds.low = ratio(1, 1)
    });
    pair("initial-sides", "sides is 1, not 2", |c| c.claim.initial.as_mut().unwrap().pop());
    pair("initial-order", "box has bounds in the wrong", |c| {
        c.claim.initial.as_mut().unwrap()[1].low = ratio(1, 1)
    });

    let mut claim = accepted("pair").claim;
    (claim.states[0].name, claim.states[1].name) = ("θ_2".into(), "_1".into());
    assert_eq!(claim.validate(), Ok(()));
}

#[test]
fn the_constraints() {
    pair("empty-constraint", "has no variable", |c| c.claim.state_constraints[0].normal.clear());
    pair("constraint-column", "a constraint has a column too many", |c| {
        c.claim.input_constraints = c.claim.state_constraints.clone();
    });
    pair("constraint-zero", "a constraint lists an entry that is zero", |c| {
        c.claim.state_constraints[0].normal[0].1 = ratio(0, 1);
    });

    let claim = accepted("touches-its-bounds").claim;
    let side =
        |j, sign, limit| Halfspace { normal: vec![(j, ratio(sign, 1))], limit: ratio(limit, 2) };
    let expected = [
        side(0, 1, 3),
        side(0, -1, 2),
        side(1, 1, 4),
        side(1, -1, 4),
        claim.state_constraints[0].clone(),
    ];
    assert_eq!(claim.state_halfspaces(), expected);
    assert_eq!(claim.input_halfspaces(), [side(0, 1, 2), side(0, -1, 2)]);
}

#[test]
fn the_dynamics() {
    pair("equations", "equations is 3, not 2", |c| c.claim.equations.push(Equation::Flow(0)));
    pair("equation-node", "an equation has the index 9, and there are 9", |c| {
        c.claim.equations[0] = Equation::Flow(9)
    });
    pair("operand", "an operand", |c| c.claim.nodes[2] = Node::Negate(2));
    pair("variable", "variable has the index 4", |c| c.claim.nodes[0] = Node::Variable(4));
    pair("unused-node", "part of no equation", |c| c.claim.nodes.push(Node::Pi));
    pair("varying-exponent", "an exponent varies", |c| c.claim.nodes[8] = Node::RealPower(7, 6));
}

#[test]
fn the_envelope() {
    pair("no-pieces", "has no pieces", |c| (c.envelope.clear(), c.proof.pieces.clear()));
    pair("piece-unproved", "proofs of pieces is 1, not 2", |c| c.proof.pieces.pop());
    pair("piece-rows", "rows is 2, not 3", |c| c.envelope[1].rows.pop());
    pair("target-rows", "rows is 3, not 2", |c| c.proof.targets[0].states.rows.push(vec![]));
    pair("piece-column", "a zonotope has a column too many", |c| c.envelope[0].rows[2][0].0 = 3);
    pair("column-twice", "do not increase", |c| c.envelope[1].rows[0][1].0 = 0);
    pair("column-order", "do not increase", |c| c.envelope[1].rows[0].reverse());
    pair("piece-zero", "an entry that is zero", |c| c.envelope[1].rows[0][1].1 = ratio(0, 1));
    pair("not-decimal", "not a finite decimal", |c| c.envelope[1].rows[0][1].1 = ratio(1, 30));
}

#[test]
fn the_models() {
    model("model-sides", "box is 2, not 3", |m| m.region.pop());
    model("model-increments", "increments is 1, not 2", |m| m.increments.pop());
    model("model-remainders", "remainders is 1, not 2", |m| m.remainders.pop());
    model("term-order", "not in increasing order", |m| m.increments[1].reverse());
    model("term-twice", "not in increasing order", |m| {
        m.increments[0][0] = m.increments[0][1].clone()
    });
    model("term-zero", "a term that is zero", |m| m.increments[0][0].coefficient = ZERO);
    model("factor-order", "not sorted", |m| m.increments[0][1].factors = vec![2, 0]);
    model("factor", "a factor has the index 4, and there are 4", |m| {
        m.increments[0][0].factors = vec![4]
    });
    model("remainder-zero", "ends in zero", |m| m.remainders[0].push(ZERO));
}

#[test]
fn the_runs_and_covers() {
    pair("step-model", "model has the index 1", |c| last_run(c).steps[1].model = 1);
    pair("boxed-centre", "do not increase from 1", |c| last_run(c).steps[1].boxed = vec![0, 3]);
    pair("boxed-twice", "do not increase from 1", |c| last_run(c).steps[1].boxed = vec![3, 3]);
    pair("tree-empty", "lacks a branch", |c| last_run(c).cover.clear());
    pair("tree-half", "lacks a branch", |c| c.proof.pieces[0].runs.pop());
    pair("tree-too-long", "past its end", |c| c.proof.targets[0].cover.remove(0));
    pair("split-centre", "names column 0", |c| c.proof.targets[0].cover[0] = Branch::Split(0));
    let cover = |landing, witness| {
        Some(Initial::Cover(vec![Branch::Leaf(Leaf::Inside(Inside {
            landing,
            turns: vec![],
            witness,
        }))]))
    };
    pair("landing", "landing has the index 3, and there are 3", |c| {
        c.proof.initial = cover(3, None)
    });

    pair("inverse-rows", "an inverse's rows is 1, not 2", |c| c.proof.pieces[1].inverse.pop());
    pair("inverse-column", "an inverse has a column too many", |c| {
        c.proof.targets[0].inverse[1][0].0 = 2
    });
    pair("inverse-zero", "an entry that is zero", |c| c.proof.pieces[0].inverse[1][0].1 = ZERO);
    pair("witness-denominator", "the denominator 0", |c| witness(c).denominator = 0);
    pair("witness-rows", "a witness's rows is 1, not 2", |c| witness(c).rows.pop());
    pair("witness-zero", "an entry that is zero", |c| witness(c).rows[0][0].1 = 0);
    let empty = || Witness { denominator: 1, rows: vec![] };
    pair("target-witness-rows", "rows is 0, not 2", |c| {
        c.proof.initial = cover(2, Some(empty().into()))
    });
    let exact = |piece| Some(Initial::Exact { piece, witness: empty() });
    pair("exact-piece", "piece has the index 2, and there are 2", |c| c.proof.initial = exact(2));
    pair("exact-witness-rows", "rows is 0, not 2", |c| c.proof.initial = exact(1));
}

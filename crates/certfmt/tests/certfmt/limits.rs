//! Each limit is met exactly, and then passed by one.

use rug::Rational;
use zonocert_certfmt::limits::*;
use zonocert_certfmt::v2::{Comparison, Condition, Equation};
use zonocert_certfmt::{
    Binary, Branch, Certificate, Exact, FORMAT, Halfspace, Node, Operator, Snapshot, Variable,
    decode, seal,
};
use zonocert_interval::Dyadic;

use crate::{changed, last_run, refused};

/// Returns the bytes that are past the limit.
#[track_caller]
fn limit(limit: usize, resize: impl Fn(&mut Certificate, usize)) -> Vec<u8> {
    assert_eq!(decode(&changed("tank", |c| resize(c, limit))).map(|_| ()), Ok(()));
    let bytes = changed("tank", |c| resize(c, limit + 1));
    let message = decode(&bytes).map(|_| ()).unwrap_err().to_string();
    assert!(message.contains(&format!("past the limit of {limit}")), "{message}");
    bytes
}

/// For a limit that a short file can pass.
#[track_caller]
fn stored(name: &str, size: usize, resize: impl Fn(&mut Certificate, usize)) {
    refused(name, &limit(size, resize), "past the limit");
}

/// Makes the node the equation.
fn push(certificate: &mut Certificate, node: impl Fn(u32) -> Node) {
    let claim = &mut certificate.claim;
    let root = claim.equations[0].node();
    claim.nodes.push(node(root));
    claim.equations[0] = Equation::Flow(root + 1);
}

#[test]
fn numbers_and_names() {
    stored("long-name", NAME_BYTES, |c, size| c.name = "a".repeat(size));
    stored("long-variable", NAME_BYTES, |c, size| c.claim.states[0].name = "a".repeat(size));
    let large = |bytes: usize| Rational::from(1) << (8 * bytes - 8);
    stored("long-numerator", NUMBER_BYTES, |c, size| c.claim.period = Exact(large(size)));
    stored("long-denominator", NUMBER_BYTES, |c, size| c.claim.period = Exact(large(size).recip()));
    for (name, sign) in [("large-binary", 1), ("small-binary", -1)] {
        stored(name, BINARY_EXPONENT as usize, |c, size| {
            c.proof.models[0].region[0].0 = Binary(Dyadic::new(3, sign * size as i64));
        });
    }
}

#[test]
fn expressions() {
    stored("large-exponent", EXPONENT as usize, |c, size| {
        push(c, |a| Node::Power(a, -(size as i32)))
    });
    limit(NESTING, |c, depth| (2..depth).for_each(|_| push(c, Node::Negate)));
    // A leaf of weight 3 is 4·2^k - 1 long after k doublings, and each negation adds 1.
    for (name, leaf) in [
        ("long-written-number", Node::Number(Exact(Rational::from(1) << 126))),
        ("long-written-name", Node::Variable(0)),
    ] {
        stored(name, WRITTEN_NODES, |c, length| {
            c.claim.states[0].name = "a".repeat(16);
            (c.claim.nodes, c.claim.equations) = (vec![leaf.clone()], vec![Equation::Flow(0)]);
            let lengths = std::iter::successors(Some(length), |&l| {
                (l > 3).then(|| if l % 2 == 1 && l > 6 { l / 2 } else { l - 1 })
            });
            for pair in lengths.collect::<Vec<_>>().windows(2).rev() {
                push(c, |a| {
                    if pair[0] == pair[1] + 1 {
                        Node::Negate(a)
                    } else {
                        Node::Binary(Operator::Add, a, a)
                    }
                });
            }
        });
    }
}

#[test]
fn proofs() {
    stored("many-generators", GENERATORS as usize, |c, count| {
        c.envelope[0].generators = count as u32;
        c.proof.pieces[0].inverse.clear();
    });
    stored("deep-tree", SPLITS, |c, depth| {
        let leaves = vec![last_run(c).cover[0].clone(); depth + 1];
        last_run(c).cover = [vec![Branch::Split(1); depth], leaves].concat();
    });
    stored("model-order", ORDER, |c, order| c.proof.models[0].order = order as u8);
    stored("snapshot-order", ORDER, |c, order| {
        let region = c.proof.models[0].region.clone();
        let order = order as u8;
        c.proof.snapshots =
            vec![Snapshot { region, order, cutoff: 0, updates: false, comparisons: vec![] }];
    });
    stored("many-factors", ORDER, |c, order| {
        c.proof.models[0].increments[0][0].factors = vec![0; order]
    });
    stored("model-degree", DEGREE.into(), |c, degree| c.proof.models[0].degree = degree as u8);
    stored("term-degree", DEGREE.into(), |c, time| {
        c.proof.models[0].increments[0][1].time = time as u8
    });
    stored("remainder-degree", DEGREE.into(), |c, degree| {
        c.proof.models[0].remainders[0] = vec![Binary(Dyadic::ONE); degree];
    });
}

#[test]
fn long_lists() {
    limit(VARIABLES, |c, count| {
        let like = c.claim.disturbances[0].clone();
        c.claim
            .disturbances
            .extend((3..count).map(|k| Variable { name: format!("w{k}"), ..like.clone() }));
    });
    limit(CONSTRAINTS, |c, count| {
        c.claim.input_constraints = vec![c.claim.input_halfspaces().remove(0); count]
    });
    limit(STEPS, |c, count| last_run(c).steps = vec![last_run(c).steps[0].clone(); count]);
}

#[test]
fn very_long_lists() {
    limit(NODES, |c, count| {
        // A balanced sum of leaves, whose nodes are used in their order.
        let leaves = count.div_ceil(2) as u32;
        c.claim.nodes = vec![Node::Pi; leaves as usize];
        c.claim
            .nodes
            .extend((0..leaves - 1).map(|k| Node::Binary(Operator::Add, 2 * k, 2 * k + 1)));
        c.claim.equations[0] = Equation::Flow(2 * leaves - 2);
        if count % 2 == 0 {
            push(c, Node::Negate);
        }
    });
    limit(PIECES, |c, count| {
        let states = zonocert_certfmt::Zonotope { generators: 0, rows: vec![vec![]] };
        let target =
            zonocert_certfmt::Target { states, inverse: vec![], cover: last_run(c).cover.clone() };
        c.proof.targets = vec![target; count - 1];
    });
    let cause = |size: usize| {
        decode(&[&seal(FORMAT, &[])[..], &vec![0; size - 52]].concat()).unwrap_err().to_string()
    };
    assert!(
        cause(FILE_BYTES).contains("declares") && cause(FILE_BYTES + 1).contains("past the limit")
    );
}

#[test]
fn conditions_and_comparisons() {
    let wall = |c: &Certificate| Comparison::Linear(c.claim.state_halfspaces().remove(0));
    limit(CONSTRAINTS, |c, count| {
        c.claim.comparisons = vec![wall(c)];
        c.claim.conditions = vec![Condition { alternatives: vec![vec![0]] }; count];
        last_run(c).steps[0].alternatives = vec![0; count];
    });
    limit(CONSTRAINTS, |c, count| {
        c.claim.comparisons = vec![wall(c); count];
        c.claim.until.alternatives = vec![(0..count as u32).collect()];
    });
    // A comparison counts wherever it is used. These are 1, 2 and 1 + 32 + 1 + 1 long.
    limit(WRITTEN_NODES, |c, length| {
        c.claim.states[0].name = "a".repeat(256);
        c.claim.nodes.push(Node::Pi);
        let long = || Exact(Rational::from(1) << 64);
        let on_input = Halfspace { normal: vec![(1, Exact(1.into()))], limit: Exact(1.into()) };
        c.claim.comparisons = vec![
            Comparison::Linear(on_input),
            Comparison::Nonlinear { low: 3, high: 3 },
            Comparison::Linear(Halfspace { normal: vec![(0, long())], limit: long() }),
        ];
        let all = [vec![0; length - 200 - 35 * 28_000], vec![1; 100], vec![2; 28_000]].concat();
        c.claim.conditions = vec![Condition { alternatives: vec![all] }];
        last_run(c).steps[0].alternatives = vec![0];
    });
}

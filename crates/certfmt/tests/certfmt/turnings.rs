//! The table of "Angles" in `cert-schema/rules.md`, row by row.

use zonocert_certfmt::Turning::{Other, Periodic, Whole};
use zonocert_certfmt::{Function, Node, Operator, turnings};

use crate::{accepted, ratio};

#[test]
fn each_operation_on_each_kind() {
    // The first state is an angle, and the second is not.
    let states = accepted("ratchet").claim.states;
    let [angle, plain, three, half, other] = [0, 1, 2, 3, 4];
    let leaves = [
        Node::Variable(0),
        Node::Variable(1),
        Node::Number(ratio(3, 1)),
        Node::Number(ratio(1, 2)),
        Node::Call(Function::Abs, angle),
    ];
    let cases = [
        (Node::Variable(0), Whole),
        (Node::Variable(2), Periodic),
        (Node::Pi, Periodic),
        (Node::Negate(angle), Whole),
        (Node::Negate(other), Other),
        (Node::Binary(Operator::Add, plain, angle), Whole),
        (Node::Binary(Operator::Subtract, angle, half), Whole),
        (Node::Binary(Operator::Add, angle, other), Other),
        (Node::Binary(Operator::Multiply, three, angle), Whole),
        (Node::Binary(Operator::Multiply, angle, three), Whole),
        (Node::Binary(Operator::Multiply, three, other), Other),
        (Node::Binary(Operator::Multiply, half, angle), Other),
        (Node::Binary(Operator::Multiply, plain, angle), Other),
        (Node::Binary(Operator::Multiply, angle, angle), Other),
        (Node::Binary(Operator::Multiply, plain, half), Periodic),
        (Node::Binary(Operator::Divide, angle, three), Other),
        (Node::Binary(Operator::Min, angle, three), Other),
        (Node::Power(angle, 2), Other),
        (Node::RealPower(plain, half), Periodic),
        (Node::Call(Function::Sin, angle), Periodic),
        (Node::Call(Function::Cos, angle), Periodic),
        (Node::Call(Function::Tan, angle), Periodic),
        (Node::Call(Function::Sin, other), Other),
        (Node::Call(Function::Atan, angle), Other),
        (Node::Call(Function::Exp, plain), Periodic),
    ];
    for (node, kind) in cases {
        let nodes = [&leaves[..], std::slice::from_ref(&node)].concat();
        assert_eq!(turnings(&nodes, &states).last(), Some(&kind), "{node:?}");
    }
}

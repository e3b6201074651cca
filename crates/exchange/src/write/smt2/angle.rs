//! The obligation of the rule Angles, and a landing's turns.

use rug::Rational;
use zonocert_certfmt::v2::{Claim, Comparison, State};
use zonocert_certfmt::{Function, Node, Operator, Row};

use super::exact::{Form, Zonotope, add, pi};
use super::query::{Query, Script, times};
use crate::error::Error;

/// angle-periodic. Each angle makes any whole number of turns, and `sk` is the number by which that moves node `k`.
pub fn ask_periodic(script: &mut Script, claim: &Claim) -> Result<(), Error> {
    if !claim.states.iter().any(State::is_angle) {
        return Ok(());
    }
    let mut query = Query::whole();
    let mut turns = vec![String::from("0"); claim.names().count()];
    for (i, _) in claim.states.iter().enumerate().filter(|(_, state)| state.is_angle()) {
        turns[i] = format!("turns{i}");
        query.declare_whole(&turns[i]);
    }
    let is_unmoved = |k: u32| format!("(= s{k} 0)");
    let mut goals = Vec::new();
    for (k, node) in claim.nodes.iter().enumerate() {
        let shift = shift(claim, node, &turns);
        let is_periodic =
            matches!(node, Node::Call(Function::Sin | Function::Cos | Function::Tan, _));
        if shift.is_none() && !is_periodic {
            goals.extend(node.operands().into_iter().map(is_unmoved));
        }
        query.define_whole(&format!("s{k}"), shift.as_deref().unwrap_or("0"));
    }
    for (state, equation) in claim.states.iter().zip(&claim.equations) {
        // An angle's update may turn with the angles.
        if !state.is_angle() || equation.update().is_none() {
            goals.push(is_unmoved(equation.node()));
        }
    }
    goals.extend(claim.comparisons.iter().flat_map(Comparison::nodes).map(is_unmoved));
    let compared = claim.comparisons.iter().filter_map(Comparison::halfspace);
    let terms = compared.chain(&claim.state_constraints).flat_map(|wall| &wall.normal);
    goals.extend(terms.map(|(j, _)| format!("(= {} 0)", turns[*j as usize])));
    script.ask("angle-periodic", query, &goals)
}

/// The turns by which a node moves, if it is a sum of whole multiples of its operands.
fn shift(claim: &Claim, node: &Node, turns: &[String]) -> Option<String> {
    let scaled = |factor: u32, other: u32| match &claim.nodes[factor as usize] {
        Node::Number(factor) if factor.is_integer() => Some(times(factor, &format!("s{other}"))),
        _ => None,
    };
    match *node {
        Node::Variable(j) => Some(turns[j as usize].clone()),
        Node::Negate(a) => Some(format!("(- s{a})")),
        Node::Binary(Operator::Add, a, b) => Some(format!("(+ s{a} s{b})")),
        Node::Binary(Operator::Subtract, a, b) => Some(format!("(- s{a} s{b})")),
        Node::Binary(Operator::Multiply, a, b) => scaled(a, b).or_else(|| scaled(b, a)),
        _ => None,
    }
}

/// A zonotope that holds this one less these whole turns. One more generator stands for what is not known of `π`.
pub fn turned_back(mut states: Zonotope, turns: &Row<i32>) -> Zonotope {
    let (middle, radius) = pi();
    let columns = states.rows.iter().flat_map(Form::keys).copied();
    states.generators = columns.fold(states.generators, u32::max) + 1;
    let pi = Form::from([(0, middle), (states.generators, radius)]);
    for &(angle, count) in turns {
        add(&mut states.rows[angle as usize], &Rational::from(-2 * i64::from(count)), &pi);
    }
    states
}

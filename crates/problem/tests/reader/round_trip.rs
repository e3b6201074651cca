//! A claim that is written out keeps its meaning.

use std::fs;

use fastrand::Rng;
use zonocert_certfmt::{Claim, Exact, Function, Node, Operator};
use zonocert_problem::{expression, read, write};

use crate::{PLAIN, claim, ratio, with_constraints};

#[test]
fn every_example_reads_back() {
    let mut count = 0;
    for entry in fs::read_dir("../../fixtures/problems").unwrap() {
        let path = entry.unwrap().path();
        if !path.ends_with("largest.toml") {
            let original = claim(fs::read(&path).unwrap());
            assert_eq!(claim(write("again", &original)), original);
            count += 1;
        }
    }
    assert!(count >= 13);
}

#[test]
fn every_file_in_the_manual_is_read() {
    let manual = fs::read_to_string("../../docs/problem-files.md").unwrap();
    let files = manual.split("```toml\n").skip(1).map(|rest| rest.split_once("```").unwrap().0);
    assert_eq!(files.map(|file| claim(file).states.len()).collect::<Vec<_>>(), [2, 3, 3, 2, 2]);
}

#[test]
fn fractions_and_foreign_names_are_quoted() {
    let file = with_constraints("\"gap/3 + speed/7 <= 1/11\"").replace("gap", "θ");
    let original = claim(file.replace("0.1", "\"1/30\""));
    let written = write("plant", &original);
    assert!(written.contains("period = \"1/30\"") && written.contains("\n\"θ\" = [-1, 1]"));
    assert_eq!(claim(written), original);
}

#[test]
fn a_name_cannot_add_to_the_file() {
    let name = "a\\\"\nperiod = 9\r\u{1B}[2J\u{202E}\u{7F}\u{FFFD}";
    let written = write(name, &claim(PLAIN));
    assert!(written.lines().all(|line| line.chars().all(|c| (' '..='~').contains(&c))));
    let problem = read(written.as_bytes(), "again").unwrap();
    assert_eq!((problem.name.as_str(), problem.claim), (name, claim(PLAIN)));
}

/// A certificate may hold nodes that no file gives, such as a negated negative number or an unfolded fraction.
#[test]
fn any_nodes_keep_their_value() {
    let mut random = Rng::with_seed(2);
    let mut compared = 0;
    for _ in 0..5000 {
        let mut odd = claim(PLAIN);
        odd.nodes = (0..9).map(|count| random_node(&mut random, count)).collect();
        odd.dynamics = vec![7, 8];
        let expected = values(&odd);
        if !expected.iter().all(|value| (1e-3..1e3).contains(&value.abs())) {
            continue;
        }
        let again = claim(write("odd", &odd));
        for (&before, &after) in odd.dynamics.iter().zip(&again.dynamics) {
            let ratio = values(&again)[after as usize] / expected[before as usize];
            assert!((ratio - 1.0).abs() < 1e-7, "{}", expression(&odd, before));
        }
        assert_eq!(claim(write("again", &again)), again);
        compared += 1;
    }
    assert!(compared > 1000, "{compared}");
}

fn random_node(random: &mut Rng, count: u32) -> Node {
    use Function::{Abs, Atan, Cos, Exp, Log, Sin, Sqrt, Tan, Tanh};
    use Operator::{Add, Divide, Max, Min, Multiply, Subtract};
    let numbers = ["3/2", "-3/2", "1/3", "-2/7", "2", "-3"];
    let number = |random: &mut Rng| Node::Number(Exact(ratio(random.choice(numbers).unwrap())));
    if count < 2 {
        return number(random);
    }
    let (a, b) = (random.u32(count - 2..count), random.u32(..count));
    match random.u8(..12) {
        0 => Node::Pi,
        1 => number(random),
        2 | 3 => Node::Variable(random.u32(..4)),
        4 => Node::Negate(a),
        5 => Node::Power(a, random.i32(-3..4)),
        6 => Node::RealPower(a, random.u32(..2)),
        7 => {
            Node::Call(random.choice([Sin, Cos, Tan, Atan, Tanh, Exp, Log, Sqrt, Abs]).unwrap(), a)
        }
        kind => {
            let operator = random.choice([Add, Subtract, Multiply, Divide, Min, Max]).unwrap();
            if kind % 2 == 0 { Node::Binary(operator, a, b) } else { Node::Binary(operator, b, a) }
        }
    }
}

/// The value of each node at one point.
fn values(claim: &Claim) -> Vec<f64> {
    let mut values: Vec<f64> = Vec::new();
    for node in &claim.nodes {
        let x: Vec<f64> = node.operands().iter().map(|&a| values[a as usize]).collect();
        values.push(match *node {
            Node::Number(ref value) => value.to_f64(),
            Node::Pi => std::f64::consts::PI,
            Node::Variable(index) => [0.71, -1.3, 2.9, -0.37][index as usize],
            Node::Negate(_) => -x[0],
            Node::Power(_, exponent) => x[0].powi(exponent),
            Node::RealPower(..) => x[0].powf(x[1]),
            Node::Binary(Operator::Add, ..) => x[0] + x[1],
            Node::Binary(Operator::Subtract, ..) => x[0] - x[1],
            Node::Binary(Operator::Multiply, ..) => x[0] * x[1],
            Node::Binary(Operator::Divide, ..) => x[0] / x[1],
            Node::Binary(Operator::Min, ..) => x[0].min(x[1]),
            Node::Binary(Operator::Max, ..) => x[0].max(x[1]),
            Node::Call(Function::Sin, _) => x[0].sin(),
            Node::Call(Function::Cos, _) => x[0].cos(),
            Node::Call(Function::Tan, _) => x[0].tan(),
            Node::Call(Function::Atan, _) => x[0].atan(),
            Node::Call(Function::Tanh, _) => x[0].tanh(),
            Node::Call(Function::Exp, _) => x[0].exp(),
            Node::Call(Function::Log, _) => x[0].ln(),
            Node::Call(Function::Sqrt, _) => x[0].sqrt(),
            Node::Call(Function::Abs, _) => x[0].abs(),
        });
    }
    values
}

//! A claim that is written out keeps its meaning.

use fastrand::Rng;
use zonocert_certfmt::v2::Equation;
use zonocert_certfmt::{Exact, Function, Node, Operator};
use zonocert_problem::{expression, pose, write};

use crate::{PLAIN, claim, ratio, values, with_constraints};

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
    let problem = pose(written.as_bytes(), "again").unwrap();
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
        odd.equations = vec![Equation::Flow(7), Equation::Update(8)];
        let expected = values(&odd);
        if !expected.iter().all(|value| (1e-3..1e3).contains(&value.abs())) {
            continue;
        }
        let again = claim(write("odd", &odd));
        for (before, after) in odd.equations.iter().zip(&again.equations) {
            let [before, after] = [before, after].map(|equation| equation.node());
            let ratio = values(&again)[after as usize] / expected[before as usize];
            assert!((ratio - 1.0).abs() < 1e-7, "{}", expression(&odd, before));
        }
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

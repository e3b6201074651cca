//! The problem reader, from outside.

mod angles;
mod canonical;
mod conditions;
mod decimal;
mod files;
mod functions;
mod limits;
mod misreadings;
mod mistakes;
mod round_trip;
mod sections;
mod spellings;
mod statement;

use rug::Rational;
use zonocert_certfmt::v2::Claim;
use zonocert_certfmt::{Function, Node, Operator};
use zonocert_problem::{Error, Posed, expression, pose, write};

/// A file that the tests change in one place at a time. The equation of `speed` is on line 14.
const PLAIN: &str = r#"period = 0.1
constraints = []
[parameters]
mass = 2
[states]
gap = [-1, 1]
speed = [-2.5, 2.5]
[inputs]
u = [-3, 3]
[disturbances]
w = [-0.5, 0.5]
[dynamics]
gap = "speed"
speed = "u - w"
"#;

/// A file with every key and section.
const EVERYTHING: &str = r#"name = "car"
period = 0.1
constraints = ["(x + 4)^2 + y^2 >= 1.5^2", "x <= 2 or x >= 5 and y <= -1", "-4 <= turn <= 4", "y <= x"]
until = ["x >= 7 and y <= 0", "cos(heading) <= -0.5"]
[parameters]
base = 1.5
[states]
x = [-8, 8]
y = [-8, inf]
heading = "angle"
speed = [-inf, inf]
[inputs]
command = [-inf, 2]
steer = { values = ["-30*deg", 0, "30*deg"] }
[disturbances]
slip = [-0.1, 0.1]
[definitions]
turn = "speed*tan(steer)/base"
[dynamics]
x = "speed*cos(heading)"
y = "speed*sin(heading + 2*deg)"
heading = "turn"
[update]
speed = "min(command, 1, speed) + asin(slip)"
[initial]
x = 0
y = [-1, 0]
heading = 0
speed = 1
[focus]
y = [-8, 8]
[operating_point]
speed = 1
"#;

fn edited(old: &str, new: &str) -> String {
    assert!(PLAIN.contains(old), "{old}");
    PLAIN.replacen(old, new, 1)
}

fn with_equation(expression: &str) -> String {
    edited("u - w", expression)
}

fn with_constraints(list: &str) -> String {
    edited("[]", &format!("[{list}]"))
}

fn with_until(list: &str) -> String {
    edited("constraints = []", &format!("until = [{list}]"))
}

#[track_caller]
fn posed(file: impl AsRef<[u8]>) -> Posed {
    pose(file.as_ref(), "plant.toml").unwrap_or_else(|error| panic!("{error}"))
}

/// The claim of a file. It also tests that the claim is read back from the file that is written for it.
#[track_caller]
fn claim(file: impl AsRef<[u8]>) -> Claim {
    let claim = posed(file).claim;
    assert_eq!(posed(write("again", &claim)).claim, claim);
    claim
}

fn printed(equation: &str) -> String {
    let claim = claim(with_equation(equation));
    expression(&claim, claim.equations[1].node())
}

#[track_caller]
fn refusal(file: impl AsRef<[u8]>) -> Error {
    pose(file.as_ref(), "plant.toml").expect_err("the file should be refused")
}

fn ratio(text: &str) -> Rational {
    text.parse().unwrap()
}

/// `file` has a `§` where the error must point.
#[track_caller]
fn expect(file: &str, cause: &str) {
    let (before, _) = file.split_once('§').expect("a marked place");
    let line = before.split('\n').count();
    let column = before.rsplit('\n').next().unwrap().chars().count() + 1;
    let error = refusal(file.replace('§', ""));
    assert!(error.message().contains(cause), "expected `{cause}` in\n{error}");
    assert_eq!(error.position(), Some((line, column)), "{error}");
}

/// The value of each node where gap, speed, u and w are 0.71, -1.3, 2.9 and -0.37.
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

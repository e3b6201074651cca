//! The problem reader, from outside.

mod canonical;
mod decimal;
mod limits;
mod mistakes;
mod round_trip;
mod spellings;

use rug::Rational;
use zonocert_certfmt::Claim;
use zonocert_problem::{Error, read};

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

fn claim(file: impl AsRef<[u8]>) -> Claim {
    read(file.as_ref(), "plant.toml").unwrap_or_else(|error| panic!("{error}")).claim
}

fn refusal(file: impl AsRef<[u8]>) -> Error {
    read(file.as_ref(), "plant.toml").expect_err("the file should be refused")
}

fn ratio(text: &str) -> Rational {
    text.parse().unwrap()
}

//! A claim as a problem file.

use rug::Rational;
use zonocert_certfmt::{Bounds, Claim, Variable};

use crate::decimal;
use crate::print::{constraint, expression};
use crate::text::quoted;

/// A problem file, in strict TOML, that means the same as a well-formed claim. If [`read`](crate::read) gave the claim,
/// it gives it again from this file.
pub fn write(name: &str, claim: &Claim) -> String {
    let mut file = format!("name = {}\nperiod = {}\n", quoted(name), number(&claim.period));
    let on_states = claim.state_constraints.iter().map(|side| constraint(&claim.states, side));
    let on_inputs = claim.input_constraints.iter().map(|side| constraint(&claim.inputs, side));
    let constraints: String =
        on_states.chain(on_inputs).map(|text| format!("    {},\n", quoted(&text))).collect();
    if !constraints.is_empty() {
        file += &format!("constraints = [\n{constraints}]\n");
    }

    let declare = |title, variables: &[Variable]| {
        section(title, variables, variables.iter().map(|variable| pair(&variable.bounds)))
    };
    file += &declare("states", &claim.states);
    file += &declare("inputs", &claim.inputs);
    if !claim.disturbances.is_empty() {
        file += &declare("disturbances", &claim.disturbances);
    }
    let equations = claim.dynamics.iter().map(|&node| quoted(&expression(claim, node)));
    file += &section("dynamics", &claim.states, equations);
    if let Some(initial) = &claim.initial {
        file += &section("initial", &claim.states, initial.iter().map(pair));
    }
    file
}

fn section(title: &str, variables: &[Variable], values: impl Iterator<Item = String>) -> String {
    let line = |(Variable { name, .. }, value): (&Variable, String)| {
        let is_bare = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        format!("{} = {value}\n", if is_bare { name.clone() } else { quoted(name) })
    };
    format!("\n[{title}]\n{}", variables.iter().zip(values).map(line).collect::<String>())
}

fn pair(bounds: &Bounds) -> String {
    format!("[{}, {}]", number(&bounds.low), number(&bounds.high))
}

fn number(value: &Rational) -> String {
    decimal::exact(value).unwrap_or_else(|| format!("\"{value}\""))
}

//! A claim as a problem file.

use zonocert_certfmt::Exact;
use zonocert_certfmt::v2::{Claim, Equation, InputRange, Sides};

use crate::decimal;
use crate::print::Printer;
use crate::text::quoted;

/// A problem file, in strict TOML, that means the same as a well-formed claim. If [`pose`](crate::pose) gave the claim,
/// it gives it again from this file, unless the file is past a limit with its parameters and definitions written out.
pub fn write(name: &str, claim: &Claim) -> String {
    let printer = Printer::new(claim);
    let mut file = format!("name = {}\nperiod = {}\n", quoted(name), number(&claim.period));
    let constraints =
        [printer.state_constraints(), printer.input_constraints(), printer.conditions()];
    file += &list("constraints", &constraints.concat());
    file += &list("until", &printer.alternatives(&claim.until));

    file += "\n[states]\n";
    for state in &claim.states {
        file += &entry(&state.name, &state.sides().map_or("\"angle\"".into(), pair));
    }
    file += "\n[inputs]\n";
    for input in &claim.inputs {
        let range = match &input.range {
            InputRange::Between(sides) => pair(sides),
            InputRange::Values(values) => {
                format!(
                    "{{ values = [{}] }}",
                    values.iter().map(number).collect::<Vec<_>>().join(", ")
                )
            }
        };
        file += &entry(&input.name, &range);
    }
    let disturbances =
        claim.disturbances.iter().map(|w| entry(&w.name, &pair(&(&w.bounds).into())));
    file += &section("disturbances", disturbances.collect());

    let mut flows = String::new();
    let mut updates = String::new();
    for (state, equation) in claim.states.iter().zip(&claim.equations) {
        let entries = if let Equation::Flow(_) = equation { &mut flows } else { &mut updates };
        *entries += &entry(&state.name, &quoted(&printer.expression(equation.node())));
    }
    file += &section("dynamics", flows);
    file += &section("update", updates);
    let initial = claim.states.iter().zip(claim.initial.iter().flatten());
    file + &section(
        "initial",
        initial.map(|(x, side)| entry(&x.name, &pair(&side.into()))).collect(),
    )
}

/// Nothing, if there are no conditions.
fn list(key: &str, conditions: &[String]) -> String {
    let lines: String = conditions.iter().map(|text| format!("    {},\n", quoted(text))).collect();
    if lines.is_empty() { lines } else { format!("{key} = [\n{lines}]\n") }
}

/// Nothing, if there are no entries.
fn section(title: &str, entries: String) -> String {
    if entries.is_empty() { entries } else { format!("\n[{title}]\n{entries}") }
}

fn entry(name: &str, value: &str) -> String {
    let is_bare = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    format!("{} = {value}\n", if is_bare { name.into() } else { quoted(name) })
}

fn pair(Sides { low, high }: &Sides) -> String {
    format!(
        "[{}, {}]",
        low.as_ref().map_or("-inf".into(), number),
        high.as_ref().map_or("inf".into(), number)
    )
}

fn number(value: &Exact) -> String {
    decimal::exact(value).unwrap_or_else(|| format!("\"{}\"", value.0))
}

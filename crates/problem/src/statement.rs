//! What an accepted certificate proves, in the user's names.

use zonocert_certfmt::v2::{Claim, Equation, Input, InputRange, Sides, State};

use crate::decimal::show;
use crate::print::Printer;

const PROMISE: &str =
    "any controller that starts in the envelope and picks its inputs from it keeps, at all times,";
const UPDATES: &str = "where a state with a next value, found at a period's start, is constant until it takes that value at the end,";
const UNTIL: &str = "up to and including the first sample, if one comes, at which";
const AT_THE_END: &str =
    "At that sample, only the bounds and constraints that name no input are required.";

/// A well-formed claim in words. Each line ends with a line break.
pub fn statement(claim: &Claim) -> String {
    let printer = Printer::new(claim);
    let equations =
        claim.states.iter().zip(&claim.equations).map(|(state, equation)| match *equation {
            Equation::Flow(node) => format!("{}' = {}", state.name, printer.expression(node)),
            Equation::Update(node) => format!("next {} = {}", state.name, printer.expression(node)),
        });
    let mut text = paragraph(
        &format!("For the plant, sampled with period {},", show(&claim.period)),
        equations,
    );
    if claim.has_updates() {
        text += &format!("{UPDATES}\n");
    }
    let disturbances = claim.disturbances.iter().map(|w| between(&w.name, &(&w.bounds).into()));
    text += &paragraph("under disturbances that vary in any way within", disturbances);

    let limits = [
        claim.states.iter().map(state).collect(),
        printer.state_constraints(),
        claim.inputs.iter().map(input).collect(),
        printer.input_constraints(),
        printer.conditions(),
    ];
    text += &paragraph(PROMISE, limits.into_iter().flatten());
    let ends = printer.alternatives(&claim.until).into_iter().enumerate();
    text += &paragraph(
        UNTIL,
        ends.map(|(index, end)| if index == 0 { end } else { format!("or {end}") }),
    );
    let constraints =
        claim.state_constraints.len() + claim.input_constraints.len() + claim.conditions.len();
    if constraints > 0 && !claim.until.alternatives.is_empty() {
        text += &format!("{AT_THE_END}\n");
    }

    let initial = claim.states.iter().zip(claim.initial.iter().flatten());
    let heading = match claim.until.alternatives[..] {
        [] => "The envelope holds every start with",
        _ => "The envelope holds, unless the claim has ended safely there, every start with",
    };
    text + &paragraph(heading, initial.map(|(x, side)| between(&x.name, &side.into())))
}

/// Nothing, if there are no lines.
fn paragraph(heading: &str, lines: impl Iterator<Item = String>) -> String {
    let lines: String = lines.map(|line| format!("    {line}\n")).collect();
    if lines.is_empty() { lines } else { format!("{heading}\n{lines}") }
}

fn state(state: &State) -> String {
    match state.sides() {
        Some(sides) => between(&state.name, sides),
        None => format!("{} at any angle, where a whole turn changes nothing", state.name),
    }
}

fn input(Input { name, range }: &Input) -> String {
    match range {
        InputRange::Between(sides) => between(name, sides),
        InputRange::Values(values) => {
            let values: Vec<String> = values.iter().map(|value| show(value)).collect();
            format!("{name} at one of the values {}", values.join(", "))
        }
    }
}

fn between(name: &str, sides: &Sides) -> String {
    match (&sides.low, &sides.high) {
        (Some(low), Some(high)) => format!("{} <= {name} <= {}", show(low), show(high)),
        (Some(low), None) => format!("{name} >= {}", show(low)),
        (None, Some(high)) => format!("{name} <= {}", show(high)),
        (None, None) => format!("{name} at any value"),
    }
}

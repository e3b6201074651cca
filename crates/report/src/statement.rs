//! The section of the page that states the claim.

use zonocert_certfmt::v2::{Claim, Equation, Input, InputRange, Sides, State};
use zonocert_problem::{condition, constraint, decimal, expression};

use crate::markup::formula;

/// A list of formulas longer than this starts folded.
pub const UNFOLDED: usize = 16;

pub fn statement(claim: &Claim) -> String {
    let ends = !claim.until.alternatives.is_empty();
    let mut rows = vec![
        row("Admissible", "The input is within its bounds.", "<i>u</i> ∈ <i>U</i>"),
        safe(claim),
        invariant(claim),
    ];
    if claim.initial.is_some() {
        rows.push(match ends {
            true => row(
                "Initial",
                "Every state of the initial box is in the envelope, or has ended.",
                "<i>X</i>₀ ⊆ <i>S</i> ∪ <i>G</i>",
            ),
            false => row(
                "Initial",
                "The envelope has inputs for every state of the initial box.",
                "<i>X</i>₀ ⊆ <i>S</i>",
            ),
        });
    }
    let how_long = match ends {
        true => {
            "up to and including the first sample in <i>G</i>. The claim does not say that such a sample comes"
        }
        false => "for ever",
    };
    format!(
        r#"<section>
<h2>The claim</h2>
<p>{setting} From every pair in <i>E</i>:</p>
<table class="claim">
{rows}</table>
<p>So any controller that starts in <i>S</i> and picks its inputs from <i>E</i> is safe {how_long}.</p>
<div class="formulas">
{formulas}</div>
</section>"#,
        setting = setting(claim),
        rows = rows.concat(),
        formulas = formulas(claim),
    )
}

/// The plant, and the names of the sets.
fn setting(claim: &Claim) -> String {
    const FIELD: &str = "<i>f</i>(<i>x</i>, <i>u</i>, <i>w</i>)";
    let period = decimal::show(&claim.period);
    let mut text = match claim.has_flows() {
        true => format!(
            "The plant <i>x</i>′ = {FIELD} is sampled with the period <i>T</i> = {period}. The input <i>u</i> is held \
             in between, and the disturbance <i>w</i> may vary in any way within its bounds."
        ),
        false => format!(
            "The plant moves in discrete time, by next <i>x</i> = {FIELD} once in each period <i>T</i> = {period}. The \
             disturbance <i>w</i> may take any value within its bounds."
        ),
    };
    if claim.has_flows() && claim.has_updates() {
        text += " A state with a next value is constant during the period, and then jumps to that value, which is found \
                 at the period's start.";
    }
    text += " The envelope <i>E</i> is a set of pairs (<i>x</i>, <i>u</i>), and <i>S</i> is the set of its states.";
    if claim.states.iter().any(State::is_angle) {
        text += " Both repeat with every whole turn of an angle.";
    }
    if !claim.until.alternatives.is_empty() {
        text += " The goal <i>G</i> is the set of the safe states that meet “Until”. There the claim has ended.";
    }
    text
}

fn safe(claim: &Claim) -> String {
    let conditions =
        if claim.conditions.is_empty() { "" } else { " With its input it meets every condition." };
    let (words, formula) = match claim.has_flows() {
        true => (
            "The solution exists for a whole period, and is safe at every instant.",
            "<i>x</i>(<i>t</i>) ∈ <i>X</i> for 0 ≤ <i>t</i> ≤ <i>T</i>",
        ),
        false => ("The state is safe.", "<i>x</i> ∈ <i>X</i>"),
    };
    row("Safe", &format!("{words}{conditions}"), formula)
}

fn invariant(claim: &Claim) -> String {
    let (words, state) = match claim.has_updates() {
        true => ("The next state is a state of the envelope", "next <i>x</i>"),
        false => ("It ends that period at a state of the envelope", "<i>x</i>(<i>T</i>)"),
    };
    let (or_ended, goal) = match claim.until.alternatives[..] {
        [] => ("", ""),
        _ => (" or of the goal", " ∪ <i>G</i>"),
    };
    row("Invariant", &format!("{words}{or_ended}."), &format!("{state} ∈ <i>S</i>{goal}"))
}

fn row(part: &str, words: &str, formula: &str) -> String {
    format!("<tr><th>{part}</th><td>{words}</td><td>{formula}</td></tr>\n")
}

fn formulas(claim: &Claim) -> String {
    let names: Vec<&str> = claim.names().collect();
    let equation = |(state, equation): (&State, &Equation)| match *equation {
        Equation::Flow(node) => format!("{}′ = {}", state.name, expression(claim, node)),
        Equation::Update(node) => format!("next {} = {}", state.name, expression(claim, node)),
    };
    let of_states = claim.state_constraints.iter().map(|side| constraint(&names, side));
    let inputs = &names[claim.states.len()..];
    let of_inputs = claim.input_constraints.iter().map(|side| constraint(inputs, side));
    let until = Some(&claim.until).filter(|until| !until.alternatives.is_empty());
    let disturbances = claim.disturbances.iter().map(|w| range(&w.name, &(&w.bounds).into()));
    let initial = claim.initial.iter().flatten().zip(&names);
    [
        list("Dynamics <i>f</i>", claim.states.iter().zip(&claim.equations).map(equation)),
        list("Safe states <i>X</i>", claim.states.iter().map(state).chain(of_states)),
        list("Admissible inputs <i>U</i>", claim.inputs.iter().map(input).chain(of_inputs)),
        list("Conditions", claim.conditions.iter().map(|own| condition(claim, own))),
        list("Until", until.iter().map(|own| condition(claim, own))),
        list("Disturbances <i>W</i>", disturbances),
        list("Initial box <i>X</i>₀", initial.map(|(bounds, name)| range(name, &bounds.into()))),
    ]
    .concat()
}

/// Nothing, if there are no lines.
fn list(title: &str, lines: impl Iterator<Item = String>) -> String {
    let items = Vec::from_iter(lines.map(|line| format!("<li>{}</li>", formula(&line))));
    let open = if items.len() <= UNFOLDED { " open" } else { "" };
    match items.concat() {
        items if items.is_empty() => items,
        items => format!("<details{open}><summary>{title}</summary><ul>{items}</ul></details>\n"),
    }
}

fn state(state: &State) -> String {
    match state.sides() {
        Some(sides) => range(&state.name, sides),
        None => format!("{} is an angle", state.name),
    }
}

fn input(input: &Input) -> String {
    match &input.range {
        InputRange::Between(sides) => range(&input.name, sides),
        InputRange::Values(values) => {
            let values: Vec<String> = values.iter().map(|value| decimal::show(value)).collect();
            format!("{} ∈ {{{}}}", input.name, values.join(", "))
        }
    }
}

fn range(name: &str, sides: &Sides) -> String {
    match [&sides.low, &sides.high].map(|side| side.as_ref().map(|value| decimal::show(value))) {
        [Some(low), Some(high)] => format!("{low} ≤ {name} ≤ {high}"),
        [Some(low), None] => format!("{name} ≥ {low}"),
        [None, Some(high)] => format!("{name} ≤ {high}"),
        [None, None] => format!("{name} has any value"),
    }
}

//! The hybrid programs, and what is claimed of them.

use zonocert_certfmt::v2::Claim;

use super::formula::{apply, predicate};
use super::names::{Names, next_values};
use super::term::Terms;

pub struct Theorem {
    pub definitions: Vec<String>,
    pub problem: String,
}

pub fn theorem(claim: &Claim, names: &Names, terms: &Terms) -> Theorem {
    let plant = plant(claim, names, terms);
    match names.is_plain {
        true => plain(claim, names, plant),
        false => by_periods(claim, names, terms, plant),
    }
}

/// One loop, as in Hellwig et al. Its controller does nothing between the samples.
fn plain(claim: &Claim, names: &Names, plant: String) -> Theorem {
    let pick = pick("envelope", names.inputs(), names.starts());
    let definitions = vec![
        format!("HP init ::= {{{pick}}};"),
        format!("HP ctrl ::= {{{{?t = period; {pick} t := 0;}} ++ {{?t != period;}}}};"),
        plant,
    ];
    let [safe, controllable] = ["safe", "controllable"].map(|name| apply(name, names.states()));
    let mut problem = admissible(names);
    if claim.initial.is_some() {
        problem += "  /* The envelope has an input for every initial state. */\n";
        problem += &format!("  & ({} -> {controllable})\n", apply("initial", names.states()));
    }
    problem += "  /* The plant is safe at every instant, and at every sample the controller has an input to pick. */\n";
    problem += &format!("  & (({controllable} & t = 0) ->\n");
    problem +=
        &format!("    [init; {{ctrl; plant;}}*]({safe} & (t = period -> {controllable})))\n");
    Theorem { definitions, problem }
}

/// A loop of whole periods, so that the state before a jump and the state after it each get their own demand.
fn by_periods(claim: &Claim, names: &Names, terms: &Terms, plant: String) -> Theorem {
    let (x, w) = (names.states(), names.disturbances());
    let mut good = apply("controllable", x);
    if !claim.until.alternatives.is_empty() {
        good += &format!(" | ({} & {})", apply("until", x), apply("safe", x));
    }
    let mut ctrl = pick("envelope", names.inputs(), names.starts()) + " t := 0;";
    let mut jump = String::from("?t = period;");
    if claim.has_updates() {
        ctrl += "\n    /* The updates read the period's start. */";
        if !w.is_empty() {
            ctrl += &format!("\n    {}", pick("disturbance", w, w));
        }
    }
    for ((x, equation), next) in x.iter().zip(&claim.equations).zip(next_values(claim)) {
        if let Some(next) = next {
            ctrl += &format!("\n    {next} := {};", terms.of(equation.node()));
            jump += &format!(" {x} := {next};");
        }
    }
    let definitions = vec![
        predicate("good", x, &good),
        format!("HP ctrl ::= {{\n    {ctrl}\n  }};"),
        plant,
        format!("HP jump ::= {{{jump}}};"),
    ];

    let (good, mut safe) = (apply("good", x), apply("safe", x));
    if claim.conditions.iter().any(claim.input_test()) {
        safe = format!("({safe} & {})", apply("compatible", names.starts()));
    }
    let mut problem = admissible(names);
    if claim.initial.is_some() {
        problem += "  /* Every initial state is good. */\n";
        problem += &format!("  & ({} -> {good})\n", apply("initial", x));
    }
    problem += "  /* The state at every sample is good, and the plant is safe at every instant of the next period. */\n";
    problem += &format!("  & ({good} ->\n");
    problem +=
        &format!("    [{{ctrl; {{plant;}}* jump;}}*]({good} & [ctrl; {{plant;}}*]{safe}))\n");
    Theorem { definitions, problem }
}

fn admissible(names: &Names) -> String {
    let envelope = apply("envelope", names.starts());
    let admissible = apply("admissible", names.inputs());
    format!("  /* Every input of the envelope is admissible. */\n  ({envelope} -> {admissible})\n")
}

/// The evolution may stop at any time, so the loop around it can pick a new disturbance at any instant and any number
/// of times within a period.
fn plant(claim: &Claim, names: &Names, terms: &Terms) -> String {
    let pick = match names.disturbances() {
        [] => String::new(),
        w => format!(
            "    /* The disturbance may change whenever the loop comes round, also within a period. */\n    {}\n",
            pick("disturbance", w, w)
        ),
    };
    let equations = names.states().iter().zip(&claim.equations);
    let flows = equations.filter_map(|(x, equation)| Some((x, terms.of(equation.flow()?))));
    let flows: String = flows.map(|(x, f)| format!("{x}' = {f},\n     ")).collect();
    format!("HP plant ::= {{\n{pick}    {{{flows}t' = 1 & t <= period}}\n  }};")
}

/// Gives the `chosen` variables any values for which a predicate holds.
fn pick(predicate: &str, chosen: &[String], arguments: &[String]) -> String {
    let choices: String = chosen.iter().map(|name| format!("{name} := *; ")).collect();
    format!("{choices}?{};", apply(predicate, arguments))
}

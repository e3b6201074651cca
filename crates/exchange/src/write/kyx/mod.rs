//! The claim as a theorem of differential dynamic logic, in a KeYmaera X archive.

mod names;
mod term;

use zonocert_certfmt::{Bounds, Halfspace, Variable, Zonotope};
use zonocert_checker::Verified;

use crate::error::Error;
use crate::write::guard::{inert, within_limit};
use term::{linear, number};

/// A KeYmaera X archive that states the claim for this plant and envelope. It holds no tactic.
pub fn kyx(verified: &Verified) -> Result<String, Error> {
    let certificate = verified.certificate();
    let claim = &zonocert_problem::format_1(verified.claim()).map_err(Error)?;
    let identifiers = names::identifiers(claim);
    let (rows, w) = identifiers.split_at(claim.states.len() + claim.inputs.len());
    let (x, u) = rows.split_at(claim.states.len());
    let widths = certificate.envelope.iter().map(|piece| piece.generators as usize);
    within_limit(64 * widths.clone().sum::<usize>())?;
    let factors: Vec<String> = (1..=widths.max().unwrap_or(0)).map(factor).collect();

    let mut definitions = term::functions(claim);
    definitions.push(format!("Real period = {};", number(&claim.period)));
    definitions.push(predicate("safe", x, &region(x, &claim.states, &claim.state_constraints)));
    definitions.push(predicate(
        "admissible",
        u,
        &region(u, &claim.inputs, &claim.input_constraints),
    ));
    if !w.is_empty() {
        definitions.push(predicate("disturbance", w, &region(w, &claim.disturbances, &[])));
    }
    if let Some(initial) = &claim.initial {
        definitions.push(predicate("initial", x, &all(x.iter().zip(initial).map(within))));
    }
    let mut pieces = Vec::new();
    for (index, piece) in (1..).zip(&certificate.envelope) {
        definitions.push(predicate(&format!("piece_{index}"), rows, &zonotope(piece, rows)));
        pieces.push(apply(&format!("piece_{index}"), rows));
    }
    let envelope = apply("envelope", rows);
    definitions.push(predicate("envelope", rows, &pieces.join("\n    | ")));
    definitions.push(predicate("controllable", x, &exists(u, &envelope)));
    definitions.push(format!("HP init ::= {{{}?{envelope};}};", choose(u)));
    definitions.push(format!(
        "HP ctrl ::= {{{{?t = period; {}?{envelope}; t := 0;}} ++ {{?t != period;}}}};",
        choose(u)
    ));
    definitions.push(plant(x, w, &term::dynamics(claim, &identifiers)?));

    let renamed =
        claim.variables().zip(&identifiers).filter(|(variable, new)| variable.name != **new);
    let notes =
        renamed.map(|(variable, new)| format!("/* {new} stands for {} */", inert(&variable.name)));
    let declared = identifiers.iter().chain(&factors).map(|name| format!("Real {name};"));
    let variables: Vec<String> = notes.chain(declared).chain(["Real t;".into()]).collect();
    Ok(format!(
        "ArchiveEntry \"Control envelope {}\"\n\n\
         Description \"Every controller that picks its inputs from the envelope keeps the plant safe\".\n\n\
         Definitions\n  {}\nEnd.\n\nProgramVariables\n  {}\nEnd.\n\nProblem\n{}End.\n\nEnd.\n",
        inert(&certificate.name),
        definitions.join("\n  "),
        variables.join("\n  "),
        theorem(rows, x, u, claim.initial.is_some())
    ))
}

fn theorem(rows: &[String], x: &[String], u: &[String], initial: bool) -> String {
    let [envelope, admissible] = [apply("envelope", rows), apply("admissible", u)];
    let [safe, controllable] = [apply("safe", x), apply("controllable", x)];
    let mut text = format!(
        "  /* Every input of the envelope is admissible. */\n  ({envelope} -> {admissible})\n"
    );
    if initial {
        text += "  /* The envelope has an input for every initial state. */\n";
        text += &format!("  & ({} -> {controllable})\n", apply("initial", x));
    }
    text += "  /* The plant is safe at every instant, and at every sample the controller has an input to pick. */\n";
    text += &format!("  & (({controllable} & t = 0) ->\n");
    text + &format!("    [init; {{ctrl; plant;}}*]({safe} & (t = period -> {controllable})))\n")
}

/// The evolution may stop at any time and `ctrl` then does nothing, so the loop can pick a new disturbance at any
/// instant and any number of times within a period.
fn plant(x: &[String], w: &[String], dynamics: &[String]) -> String {
    let pick = match w {
        [] => String::new(),
        _ => format!(
            "    /* The disturbance may change whenever the loop comes round, also within a period. */\n    {}?{};\n",
            choose(w),
            apply("disturbance", w)
        ),
    };
    let equations: String =
        x.iter().zip(dynamics).map(|(x, f)| format!("{x}' = {f},\n     ")).collect();
    format!("HP plant ::= {{\n{pick}    {{{equations}t' = 1 & t <= period}}\n  }};")
}

fn factor(column: usize) -> String {
    format!("lambda_{column}")
}

fn zonotope(piece: &Zonotope, rows: &[String]) -> String {
    let factors: Vec<String> = (1..=piece.generators as usize).map(factor).collect();
    let ranges = factors.iter().map(|name| format!("(-1) <= {name} & {name} <= 1"));
    let symbol = |column: u32| if column == 0 { String::new() } else { factor(column as usize) };
    let equations = rows.iter().zip(&piece.rows).map(|(name, row)| {
        format!("{name} = {}", linear(row.iter().map(|(k, value)| (&value.0, symbol(*k)))))
    });
    exists(&factors, &all(equations.chain(ranges)))
}

fn region(names: &[String], variables: &[Variable], constraints: &[Halfspace]) -> String {
    let sides = names.iter().zip(variables.iter().map(|variable| &variable.bounds)).map(within);
    all(sides.chain(constraints.iter().map(|Halfspace { normal, limit }| {
        let terms = normal.iter().map(|(index, value)| (&value.0, names[*index as usize].clone()));
        format!("{} <= {}", linear(terms), number(limit))
    })))
}

fn within((name, Bounds { low, high }): (&String, &Bounds)) -> String {
    format!("{} <= {name} & {name} <= {}", number(low), number(high))
}

fn all(formulas: impl Iterator<Item = String>) -> String {
    let formulas: Vec<String> = formulas.collect();
    if formulas.is_empty() { "true".into() } else { formulas.join("\n    & ") }
}

fn exists(names: &[String], formula: &str) -> String {
    names.iter().map(|name| format!("\\exists {name} ")).collect::<String>()
        + &format!("({formula})")
}

fn choose(names: &[String]) -> String {
    names.iter().map(|name| format!("{name} := *; ")).collect()
}

fn apply(name: &str, arguments: &[String]) -> String {
    format!("{name}({})", arguments.join(", "))
}

fn predicate(name: &str, parameters: &[String], formula: &str) -> String {
    let parameters: Vec<String> = parameters.iter().map(|name| format!("Real {name}")).collect();
    format!("Bool {} <-> (\n    {formula}\n  );", apply(name, &parameters))
}

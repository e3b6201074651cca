//! Where two claims differ.

use zonocert_certfmt::v2::{Claim, Equation};

use crate::print::Printer;

/// The first part in which two well-formed claims that are not equal differ, such as "its period".
pub fn difference(a: &Claim, b: &Claim) -> &'static str {
    // A claim's expressions share one list of nodes, so a change to one moves the others. Each is compared as text.
    let [a_text, b_text] = [a, b].map(Printer::new);
    let equations = |kind: fn(Equation) -> Option<u32>| {
        let texts = |claim: &Claim, printer: &Printer| -> Vec<_> {
            claim
                .equations
                .iter()
                .map(|&equation| Some(printer.expression(kind(equation)?)))
                .collect()
        };
        texts(a, &a_text) != texts(b, &b_text)
    };
    let parts = [
        ("its period", a.period != b.period),
        ("its states", a.states != b.states),
        ("its inputs", a.inputs != b.inputs),
        ("its disturbances", a.disturbances != b.disturbances),
        ("its initial box", a.initial != b.initial),
        ("its dynamics", equations(Equation::flow)),
        ("its updates", equations(Equation::update)),
        ("its `until`", a_text.alternatives(&a.until) != b_text.alternatives(&b.until)),
        ("its constraints", a.state_constraints != b.state_constraints),
        ("its constraints", a.input_constraints != b.input_constraints),
        ("its constraints", a_text.conditions() != b_text.conditions()),
    ];
    parts.into_iter().find(|part| part.1).map_or("how its expressions are stored", |part| part.0)
}

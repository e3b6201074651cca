//! The claim that was proved, in the user's names.

use std::fmt;

use zonocert_certfmt::{Bounds, Halfspace, Variable};
use zonocert_problem::{constraint, decimal::show, expression, text::quoted};

use crate::Verified;

impl fmt::Display for Verified {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (claim, pieces) = (self.claim(), self.certificate.envelope.len());
        let plural = if pieces == 1 { "" } else { "s" };
        writeln!(
            f,
            "proved: {}, an envelope of {pieces} piece{plural}",
            quoted(&self.certificate.name)
        )?;
        writeln!(f, "For the plant, sampled with period {},", show(&claim.period))?;
        for (state, &root) in claim.states.iter().zip(&claim.dynamics) {
            writeln!(f, "    {}' = {}", state.name, expression(claim, root))?;
        }
        if !claim.disturbances.is_empty() {
            writeln!(f, "under disturbances that vary in any way within")?;
            limits(f, &claim.disturbances, &[])?;
        }
        writeln!(
            f,
            "any controller that starts in the envelope and picks its inputs from it keeps, at all times,"
        )?;
        limits(f, &claim.states, &claim.state_constraints)?;
        limits(f, &claim.inputs, &claim.input_constraints)?;
        if let Some(initial) = &claim.initial {
            writeln!(f, "The envelope holds every start with")?;
            claim
                .states
                .iter()
                .zip(initial)
                .try_for_each(|(state, bounds)| between(f, &state.name, bounds))?;
        }
        write!(f, "sha256 {}", self.hash())
    }
}

fn limits(
    f: &mut fmt::Formatter<'_>,
    variables: &[Variable],
    constraints: &[Halfspace],
) -> fmt::Result {
    variables.iter().try_for_each(|variable| between(f, &variable.name, &variable.bounds))?;
    constraints
        .iter()
        .try_for_each(|halfspace| writeln!(f, "    {}", constraint(variables, halfspace)))
}

fn between(f: &mut fmt::Formatter<'_>, name: &str, bounds: &Bounds) -> fmt::Result {
    writeln!(f, "    {} <= {name} <= {}", show(&bounds.low), show(&bounds.high))
}

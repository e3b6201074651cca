//! The claim that was proved, in the user's names.

use std::fmt::{self, Formatter};

use zonocert_certfmt::{Bounds, Certificate, Halfspace, Variable};
use zonocert_problem::{constraint, decimal::show, expression, text::quoted};

use crate::Verified;

const PROMISE: &str =
    "any controller that starts in the envelope and picks its inputs from it keeps, at all times,";

impl fmt::Display for Verified {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Certificate { claim, name, envelope, .. } = &self.certificate;
        let pieces = if envelope.len() == 1 { "piece" } else { "pieces" };
        writeln!(f, "proved: {}, an envelope of {} {pieces}", quoted(name), envelope.len())?;
        writeln!(f, "For the plant, sampled with period {},", show(&claim.period))?;
        for (state, &root) in claim.states.iter().zip(&claim.dynamics) {
            writeln!(f, "    {}' = {}", state.name, expression(claim, root))?;
        }
        if !claim.disturbances.is_empty() {
            writeln!(f, "under disturbances that vary in any way within")?;
            limits(f, &claim.disturbances, &[])?;
        }
        writeln!(f, "{PROMISE}")?;
        limits(f, &claim.states, &claim.state_constraints)?;
        limits(f, &claim.inputs, &claim.input_constraints)?;
        if let Some(sides) = &claim.initial {
            writeln!(f, "The envelope holds every start with")?;
            claim.states.iter().zip(sides).try_for_each(|(x, side)| between(f, &x.name, side))?;
        }
        write!(f, "sha256 {}", self.hash())
    }
}

fn limits(f: &mut Formatter<'_>, variables: &[Variable], constraints: &[Halfspace]) -> fmt::Result {
    variables.iter().try_for_each(|variable| between(f, &variable.name, &variable.bounds))?;
    constraints.iter().try_for_each(|side| writeln!(f, "    {}", constraint(variables, side)))
}

fn between(f: &mut Formatter<'_>, name: &str, bounds: &Bounds) -> fmt::Result {
    writeln!(f, "    {} <= {name} <= {}", show(&bounds.low), show(&bounds.high))
}

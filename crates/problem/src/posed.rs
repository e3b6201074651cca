//! What a problem file says.

use rug::Rational;
use zonocert_certfmt::v2::{self, Sides};
use zonocert_certfmt::{Bounds, Claim, Variable};

/// What a problem file says.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Posed {
    /// A label for people: the file's `name`, or else its stem.
    pub name: String,
    pub claim: v2::Claim,
    /// A hint for the search. The indices count the states, then the inputs, then the disturbances.
    pub operating_point: Vec<(usize, Rational)>,
    /// A hint for the search: for some states, in their order, the range in which the envelope's size matters.
    pub focus: Vec<(usize, Bounds)>,
    /// What the file's author should be told, a line each: variables that no equation uses, and values that were rounded
    /// or put in order.
    pub warnings: Vec<String>,
    /// The names of the inputs with a listed value that was rounded.
    pub rounded: Vec<String>,
}

/// What a problem file says, if it is a differential equation with finite bounds and linear constraints.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Problem {
    /// A label for people: the file's `name`, or else its stem.
    pub name: String,
    pub claim: Claim,
    /// A hint for the search. The indices count the states, then the inputs, then the disturbances.
    pub operating_point: Vec<(usize, Rational)>,
}

impl From<&Problem> for Posed {
    fn from(problem: &Problem) -> Posed {
        Posed {
            name: problem.name.clone(),
            claim: (&problem.claim).into(),
            operating_point: problem.operating_point.clone(),
            focus: Vec::new(),
            warnings: Vec::new(),
            rounded: Vec::new(),
        }
    }
}

/// The same claim in format 1, or the first thing in it that format 1 cannot say, such as "an update".
pub fn format_1(claim: &v2::Claim) -> Result<Claim, String> {
    let others = [
        (claim.has_updates(), "an update"),
        (!claim.until.alternatives.is_empty(), "`until`"),
        (!claim.conditions.is_empty(), "a nonlinear, mixed or either-or constraint"),
    ];
    if let Some((_, other)) = others.into_iter().find(|other| other.0) {
        return Err(other.into());
    }
    let states = claim.states.iter().map(|x| bounded(&x.name, x.sides(), "the angle"));
    let inputs = claim.inputs.iter().map(|u| bounded(&u.name, u.sides(), "the values of"));
    Ok(Claim {
        period: claim.period.clone(),
        states: states.collect::<Result<_, _>>()?,
        inputs: inputs.collect::<Result<_, _>>()?,
        disturbances: claim.disturbances.clone(),
        state_constraints: claim.state_constraints.clone(),
        input_constraints: claim.input_constraints.clone(),
        nodes: claim.nodes.clone(),
        dynamics: claim.equations.iter().map(|equation| equation.node()).collect(),
        initial: claim.initial.clone(),
    })
}

fn bounded(name: &str, sides: Option<&Sides>, otherwise: &str) -> Result<Variable, String> {
    match sides.cloned() {
        Some(Sides { low: Some(low), high: Some(high) }) => {
            Ok(Variable { name: name.into(), bounds: Bounds { low, high } })
        }
        Some(_) => Err(format!("the infinite bound of `{name}`")),
        None => Err(format!("{otherwise} `{name}`")),
    }
}

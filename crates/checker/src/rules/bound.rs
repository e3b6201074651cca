//! Bound: a zonotope lies in a halfspace exactly when its support function says so.

use rug::Rational;
use zonocert_certfmt::{Claim, Exact, Halfspace, Row, Variable};
use zonocert_interval::{Dyadic, Interval, Work};
use zonocert_zonotope::{self as zonotope, Zonotope, enclose_row, exact};

use crate::failure::{Failure, Premise};

/// The halfspaces of the states, or of the inputs.
pub struct Limits<'a> {
    variables: &'a [Variable],
    /// Each with its normal in intervals, and a number that is at most its limit.
    halfspaces: Vec<(Halfspace, zonotope::Row, Dyadic)>,
}

impl<'a> Limits<'a> {
    pub fn states(claim: &'a Claim) -> Self {
        Limits::new(&claim.states, claim.state_halfspaces())
    }

    pub fn inputs(claim: &'a Claim) -> Self {
        Limits::new(&claim.inputs, claim.input_halfspaces())
    }

    fn new(variables: &'a [Variable], exact: Vec<Halfspace>) -> Self {
        let enclose = |halfspace: Halfspace| {
            let (normal, limit) =
                (enclose_row(&halfspace.normal), Interval::from(&halfspace.limit.0).low());
            (halfspace, normal, limit)
        };
        Limits { variables, halfspaces: exact.into_iter().map(enclose).collect() }
    }

    /// The zonotope with these rows, one for each variable, lies in every halfspace.
    pub fn hold_exactly(
        &self,
        rows: &[Row<Exact>],
        premise: Premise,
        work: &Work,
    ) -> Result<(), Failure> {
        for (halfspace, ..) in &self.halfspaces {
            let support = exact::support(rows, &halfspace.normal, work)?;
            if support > halfspace.limit.0 {
                return Err(premise.fails(self.describe(halfspace, &support)));
            }
        }
        Ok(())
    }

    /// The zonotope's first rows, one for each variable, lie in every halfspace.
    pub fn hold(&self, zonotope: &Zonotope, work: &Work) -> Result<(), Failure> {
        for (halfspace, normal, limit) in &self.halfspaces {
            let support = zonotope.range_along(normal, work)?.high();
            if support > *limit {
                let support = support.to_rational().unwrap_or_default();
                return Err(Premise::BoundTube.fails(self.describe(halfspace, &support)));
            }
        }
        Ok(())
    }

    /// Turns the halfspace so that its first variable has a positive sign.
    fn describe(&self, halfspace: &Halfspace, support: &Rational) -> String {
        let rises = halfspace.normal[0].1.is_positive();
        let shown = |value: &Rational| {
            if rises { Interval::from(value) } else { -Interval::from(value) }.middle()
        };
        let term =
            |(j, factor): &(u32, Exact)| match (shown(factor), &self.variables[*j as usize].name) {
                (Dyadic::ONE, name) => name.clone(),
                (factor, name) => format!("{factor}*{name}"),
            };
        let sum =
            halfspace.normal.iter().map(term).collect::<Vec<_>>().join(" + ").replace("+ -", "- ");
        let (moves, side) = if rises { ("rise", "above") } else { ("fall", "below") };
        let gap = shown(&(support.clone() - &halfspace.limit.0)).abs();
        format!(
            "{sum} can {moves} to {}, {gap} {side} its bound {}",
            shown(support),
            shown(&halfspace.limit)
        )
    }
}

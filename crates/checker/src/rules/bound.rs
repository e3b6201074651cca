//! Bound: a zonotope lies in a halfspace exactly when its support function says so.

use rug::Rational;
use zonocert_certfmt::{Claim, Exact, Halfspace, Row, Variable};
use zonocert_interval::{Dyadic, Interval, Work};
use zonocert_zonotope::{self as zonotope, AffineMap, Zonotope, enclose_row, exact};

use crate::failure::{Premise, Result, require};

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
        let enclose = |side: Halfspace| {
            let (normal, limit) = (enclose_row(&side.normal), Interval::from(&side.limit.0).low());
            (side, normal, limit)
        };
        Limits { variables, halfspaces: exact.into_iter().map(enclose).collect() }
    }

    /// The zonotope with these rows, one for each variable, lies in every halfspace.
    pub fn hold_exactly(&self, rows: &[Row<Exact>], premise: Premise, work: &Work) -> Result {
        for (side, ..) in &self.halfspaces {
            let support = exact::support(rows, &side.normal, work)?;
            if support > side.limit.0 {
                return Err(premise.fails(self.describe(side, &support)));
            }
        }
        Ok(())
    }

    /// The zonotope's first rows, one for each variable, lie in every halfspace.
    pub fn hold(&self, zonotope: &Zonotope, work: &Work) -> Result {
        for (side, normal, limit) in &self.halfspaces {
            let support = zonotope.range_along(normal, work)?.high();
            let excess = || self.describe(side, &support.to_rational().unwrap_or_default());
            require!(BoundTube, support <= *limit, "{}", excess());
        }
        Ok(())
    }

    /// Every image of `start` lies in every halfspace. The result is the last one.
    pub(crate) fn tube(
        &self,
        start: &Zonotope,
        maps: &[AffineMap],
        work: &Work,
    ) -> Result<Zonotope> {
        let mut image = None;
        for map in maps {
            self.hold(image.insert(start.image(map, work)?), work)?;
        }
        Ok(image.expect("a model's degree is at least 1"))
    }

    /// Turns the halfspace so that its first variable has a positive sign.
    fn describe(&self, side: &Halfspace, support: &Rational) -> String {
        let (sign, moves, beyond) = match side.normal[0].1.is_positive() {
            true => (Interval::ONE, "rise", "above"),
            false => (-Interval::ONE, "fall", "below"),
        };
        let shown = |value: &Rational| (sign * Interval::from(value)).middle();
        let name = |j: u32| &self.variables[j as usize].name;
        let terms =
            side.normal.iter().map(|(j, factor)| format!(" {}*{}", shown(factor), name(*j)));
        let sum = terms.collect::<Vec<_>>().join(" +").replace("+ -", "- ").replace(" 1*", " ");
        let (reached, limit) = (shown(support), shown(&side.limit));
        let gap = shown(&(support.clone() - &side.limit.0)).abs();
        format!("{} can {moves} to {reached}, {gap} {beyond} its bound {limit}", sum.trim())
    }
}

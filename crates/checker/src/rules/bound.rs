//! Bound: a zonotope lies in a halfspace exactly when its support function says so.

use zonocert_certfmt::v2::{Claim, Input, InputRange};
use zonocert_certfmt::{Exact, Halfspace, Row};
use zonocert_interval::Work;
use zonocert_problem::breach;
use zonocert_zonotope::{Side, Zonotope, exact};

use crate::failure::{Premise, Result, require};

/// The halfspaces of the states, or of the inputs.
pub struct Limits<'a> {
    names: Vec<&'a str>,
    halfspaces: Vec<(Side, Halfspace)>,
}

impl<'a> Limits<'a> {
    /// The names are those of the halfspaces' columns.
    pub fn new(names: Vec<&'a str>, exact: Vec<Halfspace>) -> Self {
        let halfspaces = exact.into_iter().map(|side| (Side::within(&side), side)).collect();
        Limits { names, halfspaces }
    }

    /// The zonotope with these rows, one for each variable, lies in every halfspace.
    pub fn hold_exactly(&self, rows: &[Row<Exact>], premise: Premise, work: &Work) -> Result {
        for (_, side) in &self.halfspaces {
            let support = exact::support(rows, &side.normal, work)?;
            if support > side.limit.0 {
                return Err(premise.fails(breach(&self.names, side, &support)));
            }
        }
        Ok(())
    }

    /// The zonotope's first rows, one for each variable, lie in every halfspace.
    pub fn hold(&self, zonotope: &Zonotope, work: &Work) -> Result {
        for (Side { normal, limit }, side) in &self.halfspaces {
            let support = zonotope.range_along(normal, work)?.high();
            let excess = || breach(&self.names, side, &support.to_rational().unwrap_or_default());
            require!(BoundTube, support <= *limit, "{}", excess());
        }
        Ok(())
    }
}

/// Each of a piece's rows for the inputs is one of its input's values, if that has a list of them.
pub fn listed_values(claim: &Claim, rows: &[Row<Exact>]) -> Result {
    for (Input { name, range }, row) in claim.inputs.iter().zip(rows) {
        let InputRange::Values(values) = range else { continue };
        let is_point = row.iter().all(|entry| entry.0 == 0);
        let centre = row.first().map_or(Exact(0.into()), |entry| entry.1.clone());
        let is_listed = is_point && values.binary_search(&centre).is_ok();
        require!(BoundValue, is_listed, "{name} is not fixed at one of its values");
    }
    Ok(())
}

//! Condition: every comparison of the chosen alternatives holds on a zonotope, or on a whole step from it.

use std::collections::BTreeMap;

use zonocert_certfmt as certfmt;
use zonocert_certfmt::v2::{Claim, Comparison, Condition};
use zonocert_interval::Work;
use zonocert_zonotope::{Side, Zonotope, exact};

use super::bound::Limits;
use crate::failure::{Premise, Result, require};

/// The output rows of each comparison that a model or a snapshot lists. It holds from any start that lies in them all.
pub type Outputs = BTreeMap<u32, Vec<Side>>;

/// What a claim asks of its states, ready to be tested on zonotopes.
pub struct Safe<'a> {
    pub claim: &'a Claim,
    pub states: Limits<'a>,
    pub conditions: Vec<&'a Condition>,
    /// Those that name no input.
    pub state_conditions: Vec<&'a Condition>,
    /// For each comparison, its halfspace if it is linear.
    walls: Vec<Option<Side>>,
}

impl<'a> Safe<'a> {
    pub fn new(claim: &'a Claim) -> Self {
        let wall = |comparison: &Comparison| comparison.halfspace().map(Side::within);
        Safe {
            claim,
            states: Limits::states(claim),
            conditions: claim.conditions.iter().collect(),
            state_conditions: claim.state_conditions(),
            walls: claim.comparisons.iter().map(wall).collect(),
        }
    }

    /// The zonotope lies in each linear comparison. If it is part of a `piece`, that may do so in its place.
    pub fn linear(
        &self,
        comparisons: &[u32],
        zonotope: &Zonotope,
        piece: Option<&certfmt::Zonotope>,
        work: &Work,
    ) -> Result {
        work.spend(comparisons.len())?;
        for &k in comparisons {
            let Some(wall) = &self.walls[k as usize] else { continue };
            let excess = wall.excess(zonotope, work)?;
            let holds = match (piece, self.claim.comparisons[k as usize].halfspace()) {
                (Some(piece), Some(wall)) if excess.is_positive() => {
                    exact::support(&piece.rows, &wall.normal, work)? <= wall.limit.0
                }
                _ => !excess.is_positive(),
            };
            require!(ConditionLinear, holds, "{} can fail by {excess}", text(self.claim, k));
        }
        Ok(())
    }

    /// The zonotope lies in the output rows of each nonlinear comparison. It must lie in the box that those are for.
    pub fn nonlinear(
        &self,
        comparisons: &[u32],
        start: &Zonotope,
        outputs: &Outputs,
        work: &Work,
    ) -> Result {
        for &k in comparisons.iter().filter(|&&k| self.walls[k as usize].is_none()) {
            let text = || text(self.claim, k);
            let unlisted = || Premise::ConditionListed.fails(format!("{} is not listed", text()));
            for row in outputs.get(&k).ok_or_else(unlisted)? {
                let excess = row.excess(start, work)?;
                require!(
                    ConditionNonlinear,
                    !excess.is_positive(),
                    "{} can fail by {excess}",
                    text()
                );
            }
        }
        Ok(())
    }
}

/// The comparisons of the alternatives that are chosen, one for each condition.
pub fn chosen(conditions: &[&Condition], alternatives: &[u32]) -> Vec<u32> {
    assert_eq!(conditions.len(), alternatives.len());
    let pairs = conditions.iter().zip(alternatives);
    pairs.flat_map(|(condition, &k)| &condition.alternatives[k as usize]).copied().collect()
}

/// A comparison in the user's names, for messages.
pub fn text(claim: &Claim, comparison: u32) -> String {
    let alone = Condition { alternatives: vec![vec![comparison]] };
    format!("`{}`", zonocert_problem::condition(claim, &alone))
}

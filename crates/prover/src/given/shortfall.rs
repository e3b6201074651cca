//! Which condition a part of a piece misses, and by how much.

use zonocert_certfmt::{Claim, Exact, Halfspace, Variable};
use zonocert_plant::Vector;

use super::landings::Gap;
use crate::NoModel;

#[derive(Clone, Debug)]
pub enum Shortfall {
    Model(NoModel),
    /// The tube passes this halfspace of the safe states, from the start with these factors.
    Bound {
        halfspace: usize,
        excess: f64,
        factors: Vector,
    },
    Cover(Gap),
}

impl Shortfall {
    /// The factors of the start that is to blame, and perhaps of the noise after them.
    pub fn factors(&self) -> Option<&Vector> {
        match self {
            Shortfall::Model(_) => None,
            Shortfall::Bound { factors, .. } => Some(factors),
            Shortfall::Cover(gap) => gap.factors.as_ref(),
        }
    }

    /// Whether this misses by less than `share` of what the other does, or misses only a later condition.
    pub fn is_within(&self, share: f64, other: &Shortfall) -> bool {
        let rank = |shortfall: &Shortfall| match shortfall {
            Shortfall::Model(_) => (2, 0.0),
            Shortfall::Bound { excess, .. } => (1, *excess),
            Shortfall::Cover(gap) => (0, gap.gauge - 1.0),
        };
        let (stage, excess) = rank(other);
        rank(self) < (stage, share * excess)
    }

    /// `pieces` counts the envelope's.
    pub fn describe(&self, claim: &Claim, pieces: usize) -> String {
        match self {
            Shortfall::Model(cause) => {
                format!("the motion over one period is not enclosed: {cause}")
            }
            Shortfall::Bound { halfspace, excess, .. } => {
                let bound = inequality(&claim.states, &claim.state_halfspaces()[*halfspace]);
                format!(
                    "safety is not shown: within a period the states may break {bound} by {excess:.2e}"
                )
            }
            Shortfall::Cover(gap) => {
                format!(
                    "invariance is not shown: to hold the states after one period, {}",
                    growth(gap, pieces)
                )
            }
        }
    }
}

/// Follows a shortfall as the models get finer. Their error at least halves each time, so a shortfall that stays is real.
#[derive(Default)]
pub struct Progress {
    last: Option<Shortfall>,
    stalls: usize,
}

impl Progress {
    pub fn has_stalled(&mut self, next: &Shortfall) -> bool {
        // Without a point or a bound to blame, there is no measure of progress.
        let is_stall = |last: Shortfall| next.factors().is_some() && !next.is_within(0.8, &last);
        let is_stall = self.last.replace(next.clone()).is_some_and(is_stall);
        self.stalls = if is_stall { self.stalls + 1 } else { 0 };
        self.stalls == 2
    }
}

/// What a gap asks of the envelope.
pub fn growth(gap: &Gap, pieces: usize) -> String {
    let subject =
        if pieces == 1 { "the envelope".into() } else { format!("piece {}", gap.landing + 1) };
    match gap.gauge - 1.0 {
        excess if excess < 1e-7 => {
            format!("{subject} needs room to spare, and has less than 1e-7 of its size")
        }
        excess if excess < 1e-3 => {
            format!("{subject} would have to be larger by {excess:.2e} of its size")
        }
        excess if excess < 1e9 => {
            format!("{subject} would have to be {:.4} times as large", gap.gauge)
        }
        _ => format!("{subject} would need some width in a direction where it has none"),
    }
}

/// A halfspace in the user's names, turned so that its first variable has a positive sign: `x >= -1`.
pub fn inequality(variables: &[Variable], halfspace: &Halfspace) -> String {
    if halfspace.normal.first().is_none_or(|(_, first)| first.is_positive()) {
        return zonocert_problem::constraint(variables, halfspace);
    }
    let negated = |value: &Exact| Exact(-value.0.clone());
    let normal = halfspace.normal.iter().map(|(i, value)| (*i, negated(value))).collect();
    let turned = Halfspace { normal, limit: negated(&halfspace.limit) };
    zonocert_problem::constraint(variables, &turned).replace("<=", ">=")
}

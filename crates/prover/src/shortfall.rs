//! Which condition a part of a piece misses, and by how much.

use zonocert_certfmt::v2::Claim;
use zonocert_checker::{Failure, Premise};
use zonocert_geometry::Vector;
use zonocert_plant::Breach;

#[derive(Clone, Debug)]
pub enum Shortfall {
    Model(NoModel),
    /// The tube breaks a rule of the safe set.
    Bound(Breach),
    Cover(Gap),
    /// The caller ended the search.
    Stopped,
}

/// Why no Taylor model was found.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NoModel {
    /// The checker's words on which function leaves its domain, and where.
    #[error("{0}")]
    Domain(String),
    #[error("the error of {state} grows without bound within one step")]
    Diverges { state: String },
    #[error("{0}")]
    TooLarge(String),
    #[error("a step starts outside its model's box")]
    OutsideBox,
}

/// Why a zonotope was not covered.
#[derive(Clone, Debug)]
pub struct Gap {
    /// A state at which the landings end, or barely overlap.
    pub point: Vector,
    /// Its factors, if it lies in no landing.
    pub factors: Option<Vector>,
    /// The factor by which the nearest landing would have to grow.
    pub gauge: f64,
    pub landing: usize,
}

impl From<Failure> for NoModel {
    fn from(failure: Failure) -> NoModel {
        match failure.premise {
            Premise::EncloseDomain => NoModel::Domain(failure.message),
            _ => NoModel::TooLarge(failure.message),
        }
    }
}

impl Shortfall {
    /// The factors of the start that is to blame, and perhaps of the noise after them.
    pub(crate) fn factors(&self) -> Option<&Vector> {
        match self {
            Shortfall::Model(_) | Shortfall::Stopped => None,
            Shortfall::Bound(breach) => Some(&breach.factors),
            Shortfall::Cover(gap) => gap.factors.as_ref(),
        }
    }

    /// Whether this misses by less than `share` of what the other does, or misses only a later condition.
    pub(crate) fn is_within(&self, share: f64, other: &Shortfall) -> bool {
        let rank = |shortfall: &Shortfall| match shortfall {
            Shortfall::Model(_) | Shortfall::Stopped => (2, 0.0),
            Shortfall::Bound(breach) => (1, breach.excess),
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
            Shortfall::Bound(Breach { rule, excess, .. }) => format!(
                "safety is not shown: within a period the states may break {} by {excess:.2e}",
                rule.describe(claim)
            ),
            Shortfall::Cover(gap) => format!(
                "invariance is not shown: to hold the states after one period, {}",
                gap.describe(pieces)
            ),
            Shortfall::Stopped => "the search for a proof was stopped early".into(),
        }
    }
}

impl Gap {
    /// The same gap in the whole, from one in its half on this side of a generator.
    pub(crate) fn beyond_half(mut self, column: usize, side: f64) -> Gap {
        if let Some(factors) = &mut self.factors {
            factors[column] = (factors[column] + side) / 2.0;
        }
        self
    }

    /// What it asks of an envelope of this many pieces.
    pub(crate) fn describe(&self, pieces: usize) -> String {
        let subject = match pieces {
            1 => "the envelope".into(),
            _ => format!("piece {}", self.landing + 1),
        };
        match self.gauge - 1.0 {
            excess if excess < 1e-7 => {
                format!("{subject} needs room to spare, and has less than 1e-7 of its size")
            }
            excess if excess < 1e-3 => {
                format!("{subject} would have to be larger by {excess:.2e} of its size")
            }
            excess if excess < 1e9 => {
                format!("{subject} would have to be {:.4} times as large", self.gauge)
            }
            _ => format!("{subject} would need some width in a direction where it has none"),
        }
    }
}

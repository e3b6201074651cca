//! Which premise was not shown, where, and with what values.

use std::fmt;

use zonocert_interval::{OutOfWork, Work};
use zonocert_taylor::Error;

pub(crate) type Result<T = (), E = Failure> = std::result::Result<T, E>;

/// The premises of `cert-schema/rules.md`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Premise {
    AnglePeriodic,
    EncloseDuration,
    EncloseRadius,
    EncloseStart,
    EncloseLinear,
    EncloseDegree,
    EncloseRemainder,
    EncloseDomain,
    EncloseFace,
    SnapshotRadius,
    SnapshotDomain,
    SnapshotBox,
    BoundInput,
    BoundValue,
    BoundStart,
    BoundTube,
    ConditionLinear,
    ConditionListed,
    ConditionNonlinear,
    UntilMet,
    UntilSafe,
    CoverInverse,
    CoverResidual,
    CoverRow,
    CoverExact,
    LoopBox,
    LoopPeriod,
    LoopTarget,
    LoopInitial,
    /// No premise: checking stopped at a limit.
    Limit,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Failure {
    pub premise: Premise,
    /// The place and the values, in the user's names.
    pub message: String,
}

impl Premise {
    pub(crate) fn fails(self, message: String) -> Failure {
        Failure { premise: self, message }
    }
}

/// Fails with the premise and the message unless the condition holds.
macro_rules! require {
    ($premise:ident, $condition:expr, $($message:tt)+) => {
        if !$condition {
            return Err($crate::failure::Premise::$premise.fails(format!($($message)+)));
        }
    };
}
pub(crate) use require;

impl Failure {
    pub(crate) fn at(self, place: impl fmt::Display) -> Failure {
        self.premise.fails(format!("{place}: {}", self.message))
    }

    /// The same failure, as one of a premise that the failed test serves. A limit stays a limit.
    pub(crate) fn under(self, premise: Premise) -> Failure {
        if self.premise == Premise::Limit { self } else { premise.fails(self.message) }
    }
}

impl From<OutOfWork> for Failure {
    fn from(cause: OutOfWork) -> Failure {
        Premise::Limit.fails(match cause {
            OutOfWork::Operations => "the work is past zonocert-check's --work-limit".into(),
            OutOfWork::Entries => format!("a result's size is past the limit of {}", Work::ENTRIES),
        })
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        match error {
            Error::Work(cause) => cause.into(),
            _ => Premise::EncloseDomain.fails("a value is too large to bound".into()),
        }
    }
}

/// The name in `cert-schema/rules.md`, such as `enclose-face`.
impl fmt::Display for Premise {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (at, letter) in format!("{self:?}").char_indices() {
            let hyphen = if at > 0 && letter.is_uppercase() { "-" } else { "" };
            write!(f, "{hyphen}{}", letter.to_lowercase())?;
        }
        Ok(())
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} [{}]", self.message, self.premise)
    }
}

impl std::error::Error for Failure {}

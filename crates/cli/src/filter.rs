//! The safety filter.

use std::fmt;

use crate::certificate::Certificate;
use crate::error::Error;

/// Answers which inputs a certificate's envelope allows. It keeps nothing between calls, and threads may share it.
///
/// States and inputs are in the problem's order, and stand for their exact doubles. An angle may have any value.
/// A call fails if it is given the wrong count of numbers or one that is not finite, or if it cannot decide within its
/// work limit. A state outside the envelope is no error. `docs/filter.md` says what an answer guarantees.
///
/// ```
/// use zonocert::{Certificate, Filter, Status};
///
/// # std::env::set_current_dir("../../fixtures/release-1").unwrap();
/// let filter = Filter::new(&Certificate::read("jet-engine.zcert")?)?;
/// let answer = filter.nearest(&[0.0, 0.0], &[0.1])?;
/// assert_eq!((answer.status(), answer.inputs()), (Status::Passed, Some(&[0.1][..])));
///
/// let answer = filter.nearest(&[0.3, 0.0], &[0.1])?;
/// assert_eq!((answer.status(), answer.inputs()), (Status::Outside, None));
/// # Ok::<(), zonocert::Error>(())
/// ```
pub struct Filter(zonocert_filter::Filter);

impl Filter {
    /// Fails only for an envelope too large for memory, or with numbers near the ends of the range of doubles.
    pub fn new(certificate: &Certificate) -> Result<Filter, Error> {
        zonocert_filter::Filter::new(&certificate.0).map(Filter).map_err(Error::input)
    }

    /// The allowed inputs nearest to `wanted`. Distance is Euclidean, with each input divided by the width of its bounds.
    pub fn nearest(&self, state: &[f64], wanted: &[f64]) -> Result<Answer, Error> {
        Answer::new(self.0.nearest(state, wanted).map_err(Error::input)?, &self.0, state)
    }

    /// A best effort at inputs that lead back from a state outside. They are within their bounds, and **carry no proof**.
    pub fn recover(&self, state: &[f64]) -> Result<Vec<f64>, Error> {
        self.0.recover(state).map_err(Error::input)
    }

    /// Whether the envelope allows any inputs at this state.
    pub fn contains(&self, state: &[f64]) -> Result<bool, Error> {
        self.0.contains(state).map_err(Error::input)
    }

    /// The values that input number `input`, counted from 0, may take at this state, as separate `(low, high)` intervals
    /// in increasing order. There are none for a state outside. With several inputs, each value is allowed together with
    /// some values of the others.
    pub fn allowed(&self, state: &[f64], input: usize) -> Result<Vec<(f64, f64)>, Error> {
        self.0.allowed(state, input).map_err(Error::input)
    }

    /// A state to start from: the centre of the initial box, or else of the largest piece.
    pub fn home(&self) -> &[f64] {
        self.0.home()
    }
}

impl fmt::Debug for Filter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Filter").finish_non_exhaustive()
    }
}

/// What [`Filter::nearest`] answers.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Answer {
    status: Status,
    inputs: Option<Vec<f64>>,
    is_rounded: bool,
}

/// What became of the wanted inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// They are allowed, and come back as they are.
    Passed,
    /// They are not allowed, and the answer has the nearest that are.
    Changed,
    /// The state is outside the envelope, so the answer has no inputs.
    Outside,
    /// The envelope offers no inputs here, and the problem's `until` holds. Nothing is claimed from here on.
    Ended,
}

impl Answer {
    /// From what a filter found at a state.
    pub(crate) fn new(
        found: Option<zonocert_filter::Answer>,
        filter: &zonocert_filter::Filter,
        state: &[f64],
    ) -> Result<Answer, Error> {
        let Some(found) = found else {
            let has_ended = filter.has_ended(state).map_err(Error::input)?;
            let status = if has_ended { Status::Ended } else { Status::Outside };
            return Ok(Answer { status, inputs: None, is_rounded: false });
        };
        let status = if found.changed { Status::Changed } else { Status::Passed };
        Ok(Answer { status, inputs: Some(found.inputs), is_rounded: found.rounded })
    }

    /// What became of the wanted inputs.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The inputs to apply, or `None` if the envelope offers none at this state.
    pub fn inputs(&self) -> Option<&[f64]> {
        self.inputs.as_deref()
    }

    /// Whether the envelope is too thin here to hold a double. The inputs are then only the rounding of allowed ones, and
    /// are not themselves proved to be allowed.
    pub fn is_rounded(&self) -> bool {
        self.is_rounded
    }
}

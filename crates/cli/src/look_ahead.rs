//! The safety filter that looks ahead.

use std::path::Path;
use std::time::Duration;
use std::{fmt, fs};

use zonocert_checker::Verified;
use zonocert_lookahead::{self as inner, MOST_PERIODS, Record};

use crate::certificate::Certificate;
use crate::error::{Error, ErrorKind};
use crate::files;
use crate::filter::Answer;

/// A [`Filter`](crate::Filter) that allows more than the stored envelope does, and still proves every answer.
///
/// Where the envelope does not allow the wanted inputs, it plans a way from the state back into the envelope, and has the
/// checker prove it. It keeps the last such way to fall back on, so one `LookAhead` serves one plant. If the inputs that
/// are applied are always those of its last answer, it has an answer at every later sample. `docs/look-ahead.md` says more.
///
/// ```
/// use zonocert::{Certificate, Filter, LookAhead, Status};
///
/// # std::env::set_current_dir("../../fixtures/filters").unwrap();
/// let certificate = Certificate::read("quadrotor.zcert")?;
/// // Near a wall, with full tilt and rate away from it.
/// let (state, wanted) = ([1.68, 1.15, 0.0, 0.0, -0.25, 0.5], [15.4, -0.2]);
/// assert_eq!(Filter::new(&certificate)?.nearest(&state, &wanted)?.status(), Status::Outside);
///
/// let mut filter = LookAhead::new(&certificate, 30)?;
/// assert_eq!(filter.nearest(&state, &wanted)?.status(), Status::Passed);
/// # Ok::<(), zonocert::Error>(())
/// ```
pub struct LookAhead {
    filter: inner::LookAhead,
    record: Option<Record>,
}

/// The filter itself, and its record if it has one.
pub fn parts(filter: &mut LookAhead) -> (&mut inner::LookAhead, Option<&Record>) {
    (&mut filter.filter, filter.record.as_ref())
}

impl LookAhead {
    /// A way back takes at most this many periods, from 1 to 10,000. The effort of a call is counted and not timed, so the
    /// same questions get the same answers.
    pub fn new(certificate: &Certificate, periods: usize) -> Result<LookAhead, Error> {
        LookAhead::start(certificate, periods, None)
    }

    /// Each call returns within the deadline, from what is proved by then. The planner and the checker get a thread of
    /// their own.
    pub fn with_deadline(
        certificate: &Certificate,
        periods: usize,
        deadline: Duration,
    ) -> Result<LookAhead, Error> {
        LookAhead::start(certificate, periods, Some(deadline))
    }

    fn start(
        certificate: &Certificate,
        periods: usize,
        deadline: Option<Duration>,
    ) -> Result<LookAhead, Error> {
        if !(1..=MOST_PERIODS).contains(&periods) {
            return Err(Error::input(format!(
                "expected from 1 to {MOST_PERIODS} periods to look ahead; found {periods}"
            )));
        }
        let filter = inner::LookAhead::new(&certificate.0, periods, deadline).map_err(failure)?;
        Ok(LookAhead { filter, record: None })
    }

    /// Writes ordinary certificates into a folder, which it makes if need be. Between them they hold every pair that is
    /// answered from now on, once [`finish`](LookAhead::finish) has returned. If one cannot be written, a call fails.
    pub fn record(&mut self, folder: impl AsRef<Path>) -> Result<(), Error> {
        let folder = folder.as_ref().to_owned();
        fs::create_dir_all(&folder)
            .map_err(|cause| files::failure("make the folder", &folder, cause))?;
        let mut count = 0;
        let sink = move |certificate: &Verified| {
            let name = folder.join(format!("{count:05}-{}.zcert", &certificate.hash()[..12]));
            files::write(&name, certificate.bytes()).map_err(|error| error.to_string())?;
            count += 1;
            Ok(())
        };
        let record = self.filter.record(Box::new(sink)).map_err(failure)?;
        self.record.replace(record).map_or(Ok(()), |earlier| earlier.close().map_err(failure))
    }

    /// The inputs nearest to `wanted` that can be proved. [`Outside`](crate::Status::Outside) means that no way back was found.
    pub fn nearest(&mut self, state: &[f64], wanted: &[f64]) -> Result<Answer, Error> {
        let found = self.filter.nearest(state, wanted).map_err(failure)?;
        Answer::new(found, self.filter.stored(), state)
    }

    /// The same from what is proved already, with no planning. Use it to test an answer that you had to round.
    pub fn nearest_proved(&self, state: &[f64], wanted: &[f64]) -> Result<Answer, Error> {
        let found = self.filter.nearest_proved(state, wanted).map_err(failure)?;
        Answer::new(found, self.filter.stored(), state)
    }

    /// Writes the rest of the record, if there is one. Dropping the filter does so too, but cannot tell of an error.
    pub fn finish(mut self) -> Result<(), Error> {
        self.close()
    }

    fn close(&mut self) -> Result<(), Error> {
        self.record.take().map_or(Ok(()), |record| record.close().map_err(failure))
    }
}

impl Drop for LookAhead {
    fn drop(&mut self) {
        // Whoever wants to hear of an error calls `finish`.
        let _ = self.close();
    }
}

impl fmt::Debug for LookAhead {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LookAhead").finish_non_exhaustive()
    }
}

fn failure(cause: inner::Error) -> Error {
    match cause {
        inner::Error::Record(_) => Error::new(ErrorKind::File, cause),
        _ => Error::input(cause),
    }
}

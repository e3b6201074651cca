//! Finding an envelope.

use crate::certificate::Certificate;
use crate::error::Error;
use crate::options::Options;
use crate::problem::Problem;

/// Searches for a large envelope, and returns a certificate that the checker has accepted.
///
/// It fails with [`NotProved`](crate::ErrorKind::NotProved) if it finds none, and the message says what stood in the
/// way. That does not prove that there is none. The envelope that it finds may differ between releases.
///
/// ```
/// use zonocert::{ErrorKind, Options, Problem};
///
/// let text = "period = 0.1\n[states]\nx = [-1, 1]\n[inputs]\nu = [-1, 1]\n[dynamics]\nx = 'u + 2'";
/// let too_weak = Problem::parse(text, "too-weak.toml")?;
/// let error = zonocert::certify(&too_weak, &Options::new()).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::NotProved);
/// # Ok::<(), zonocert::Error>(())
/// ```
pub fn certify(problem: &Problem, options: &Options) -> Result<Certificate, Error> {
    let effort = options.search.effort;
    if !(effort > 0.0 && effort.is_finite()) {
        return Err(Error::input(format!("effort: expected a positive factor; found {effort}")));
    }
    zonocert_producer::certify_posed(&problem.0, &options.search, options.monitor)
        .map(Certificate)
        .map_err(Error::not_proved)
}

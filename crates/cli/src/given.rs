//! Proving and repairing envelopes that were computed elsewhere.

use std::fmt;
use std::path::Path;

use zonocert_audit::{Rejection, audit};
use zonocert_certfmt::{self as certfmt, limits};

use crate::certificate::{Certificate, check};
use crate::error::Error;
use crate::files;
use crate::options::{Options, within_limits};
use crate::problem::Problem;

/// The file of an envelope from another tool: JSON, `.mat`, `.npz` or CSV, as `docs/envelopes.md` describes.
///
/// Its contents are judged only once it meets a problem, whose variables say what its rows mean.
#[derive(Clone, Debug)]
pub struct GivenEnvelope {
    contents: Vec<u8>,
    file_name: String,
}

impl GivenEnvelope {
    /// Reads a file.
    pub fn read(path: impl AsRef<Path>) -> Result<GivenEnvelope, Error> {
        let path = path.as_ref();
        Ok(GivenEnvelope::new(files::read(path, limits::FILE_BYTES)?, &path.to_string_lossy()))
    }

    /// Takes the contents of a file. They alone decide the format, and errors cite `file_name`.
    pub fn new(contents: impl Into<Vec<u8>>, file_name: &str) -> GivenEnvelope {
        GivenEnvelope { contents: contents.into(), file_name: file_name.into() }
    }

    fn pieces(&self, problem: &Problem) -> Result<Vec<certfmt::Zonotope>, Error> {
        zonocert_exchange::read(&self.contents, &problem.0.claim)
            .map_err(|cause| Error::input(cause).within(&self.file_name))
    }
}

/// What [`repair`] changed. It displays as why the given envelope was not proved, and how far its points moved.
#[derive(Clone, Debug)]
pub struct Repair {
    account: String,
}

impl fmt::Display for Repair {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.account)
    }
}

/// Proves exactly the given envelope, and returns a certificate that the checker has accepted.
///
/// Otherwise it fails with [`NotProved`](crate::ErrorKind::NotProved), and the message gives a counterexample or says
/// where the proof falls short. Of the options it uses the time limit, the threads and the monitor.
///
/// ```
/// use zonocert::{GivenEnvelope, Options, Problem};
///
/// let text = "period = 0.1\n[states]\nx = [-1, 1]\n[inputs]\nu = [-2, 2]\n[dynamics]\nx = 'u - x'";
/// let problem = Problem::parse(text, "decay.toml")?;
/// // A row for x and one for u: first the centre, and then the generators.
/// let given = GivenEnvelope::new("0, 0.5, 0\n0, 0, 0.1", "envelope.csv");
/// let certificate = zonocert::certify_given(&problem, &given, &Options::new())?;
/// assert_eq!(certificate.pieces().next().unwrap().generators().next(), Some(&[0.5, 0.0][..]));
/// # Ok::<(), zonocert::Error>(())
/// ```
pub fn certify_given(
    problem: &Problem,
    given: &GivenEnvelope,
    options: &Options,
) -> Result<Certificate, Error> {
    let pieces = given.pieces(problem)?;
    within_limits(options, |monitor| {
        let verdict = audit(&problem.0.claim, problem.name(), &pieces, monitor);
        checked(&verdict.map_err(Error::not_proved)?)
    })
}

/// Like [`certify_given`], but if the given envelope is not proved, it certifies one near it and says what changed.
///
/// ```
/// use zonocert::{GivenEnvelope, Options, Problem};
///
/// let text = "period = 0.1\n[states]\nx = [-1, 1]\n[inputs]\nu = [-2, 2]\n[dynamics]\nx = 'u - x'";
/// let problem = Problem::parse(text, "decay.toml")?;
/// let too_wide = GivenEnvelope::new("0, 1.01, 0\n0, 0, 0.1", "envelope.csv");
/// let (certificate, repair) = zonocert::repair(&problem, &too_wide, &Options::new())?;
/// assert!(certificate.is_about(&problem));
/// assert!(repair.is_some_and(|repair| repair.to_string().contains("refuted")));
/// # Ok::<(), zonocert::Error>(())
/// ```
pub fn repair(
    problem: &Problem,
    given: &GivenEnvelope,
    options: &Options,
) -> Result<(Certificate, Option<Repair>), Error> {
    let pieces = given.pieces(problem)?;
    within_limits(options, |monitor| {
        let rejection = match audit(&problem.0.claim, problem.name(), &pieces, monitor) {
            Ok(proved) => return Ok((checked(&proved)?, None)),
            Err(stopped @ Rejection::Stopped) => return Err(Error::not_proved(stopped)),
            Err(rejection) => rejection,
        };
        let repaired = zonocert_audit::repair(&problem.0.claim, problem.name(), &pieces, monitor);
        let repaired = repaired.map_err(|cause| {
            Error::not_proved(format!(
                "{rejection}\nNo envelope near this one was proved: {cause}."
            ))
        })?;
        let account = format!("The given envelope is {rejection}\n{repaired}");
        Ok((checked(&repaired.certificate)?, Some(Repair { account })))
    })
}

fn checked(certificate: &certfmt::Certificate) -> Result<Certificate, Error> {
    check(&certfmt::encode(certificate)).map_err(Error::not_proved)
}

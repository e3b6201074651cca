//! Certifying a given envelope.

use std::io::{self, Write};
use std::path::Path;

use zonocert_certfmt::{Certificate, limits};
use zonocert_problem::Problem;
use zonocert_problem::text::printable;

use crate::error::Error;
use crate::files;

/// A certificate for the envelope in a file or, with `repair`, for one near it if that is not proved.
pub fn certify(problem: &Problem, envelope: &Path, repair: bool) -> Result<Certificate, Error> {
    let Problem { name, claim, .. } = problem;
    let pieces = zonocert_exchange::read(&files::read(envelope, limits::FILE_BYTES)?, claim)
        .map_err(|cause| {
            Error::Input(format!("{}: {cause}", printable(&envelope.to_string_lossy())))
        })?;
    let rejection = match zonocert_audit::audit(claim, name, &pieces) {
        Ok(certificate) => return Ok(certificate),
        Err(rejection) => rejection,
    };
    if !repair {
        return Err(Error::No(format!(
            "{rejection}\n--repair looks for an envelope near this one."
        )));
    }
    let Some(repaired) = zonocert_audit::repair(claim, name, &pieces) else {
        return Err(Error::No(format!(
            "{rejection}\nNo envelope near this one was proved. Without --envelope, zonocert searches afresh."
        )));
    };
    // A closed standard error is no reason to lose the certificate.
    let _ = writeln!(io::stderr(), "The given envelope is {rejection}\n{repaired}");
    Ok(repaired.certificate)
}

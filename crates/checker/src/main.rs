//! The `zonocert-check` program. Trusted.

#![forbid(unsafe_code)]
#![deny(clippy::float_arithmetic, clippy::cast_possible_truncation)]

mod arguments;

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;
use std::process::ExitCode;

use zonocert_certfmt::{Certificate, limits, v2::Claim};
use zonocert_checker::{Verified, check_within};
use zonocert_problem::text::{printable, quoted};
use zonocert_problem::{difference, pose};

use arguments::{Arguments, USAGE};

const VERSION: &str = concat!("zonocert-check ", env!("CARGO_PKG_VERSION"));
const COMPARED: &str = "Its claim is exactly that of the problem file.";
const NOT_COMPARED: &str = "Its claim was not compared with a problem file (see --problem).";

/// An exit code other than 0, and the reason.
type Refusal = (u8, String);

fn main() -> ExitCode {
    let words: Vec<_> = std::env::args_os().skip(1).collect();
    let json = words.iter().any(|word| word == "--json");
    // Beside a certificate, these options are refused: exit code 0 would pass for a verdict.
    let (code, text) = match &words[..] {
        [word] if word == "--help" || word == "-h" => (0, USAGE.into()),
        [word] if word == "--version" || word == "-V" => (0, VERSION.into()),
        _ => render(verdict(&words), json),
    };
    let written = match code {
        2 if !json => writeln!(io::stderr(), "error: {text}"),
        _ => writeln!(io::stdout(), "{text}").and_then(|()| io::stdout().flush()),
    };
    match written {
        // A reader that closes its pipe, as `head` does, has all that it wants.
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            let _ = writeln!(io::stderr(), "error: cannot write the output: {cause}");
            ExitCode::from(2)
        }
        _ => ExitCode::from(code),
    }
}

/// What is proved, and whether that was compared with a problem file.
fn verdict(words: &[OsString]) -> Result<(Verified, bool), Refusal> {
    let misused = |cause: String| (2, format!("{}\n\n{USAGE}", printable(&cause)));
    let arguments = Arguments::parse(words).map_err(misused)?;
    let problem = arguments.problem.as_deref().map(read_problem).transpose()?;
    let bytes = read(&arguments.certificate, limits::FILE_BYTES)?;
    let verified = check_within(&bytes, arguments.work_limit)
        .map_err(|cause| (cause.exit_code(), cause.to_string()))?;
    if let Some(claim) = problem.as_ref().filter(|&claim| claim != verified.claim()) {
        let reason = "the certificate is about another problem, which differs in";
        return Err((1, format!("not proved: {reason} {}", difference(claim, verified.claim()))));
    }
    Ok((verified, problem.is_some()))
}

fn read_problem(path: &Path) -> Result<Claim, Refusal> {
    let bytes = read(path, zonocert_problem::FILE_BYTES)?;
    let posed = pose(&bytes, &path.to_string_lossy()).map_err(|cause| (2, cause.to_string()))?;
    for warning in &posed.warnings {
        let _ = writeln!(io::stderr(), "warning: {warning}");
    }
    Ok(posed.claim)
}

/// Reads one byte past the limit at most, which is enough for the reader to refuse the file.
fn read(path: &Path, limit: usize) -> Result<Vec<u8>, Refusal> {
    let name = printable(&path.to_string_lossy());
    let mut bytes = Vec::new();
    let read =
        File::open(path).and_then(|file| file.take(limit as u64 + 1).read_to_end(&mut bytes));
    read.map_err(|cause| (2, format!("cannot read {name}: {cause}")))?;
    Ok(bytes)
}

fn render(verdict: Result<(Verified, bool), Refusal>, json: bool) -> (u8, String) {
    match (verdict, json) {
        (Ok((verified, compared)), false) => {
            // It is the second line, so that the verdict stays the first and the hash the last.
            let line = if compared { COMPARED } else { NOT_COMPARED };
            (0, verified.to_string().replacen('\n', &format!("\n{line}\n"), 1))
        }
        (Err(refusal), false) => refusal,
        (Ok((verified, compared)), true) => {
            let Certificate { claim, name, envelope, .. } = verified.certificate();
            let fields = [
                ("verdict", quoted("proved")),
                ("compared", compared.to_string()),
                ("name", quoted(name)),
                ("pieces", envelope.len().to_string()),
                ("sha256", quoted(&verified.hash())),
                ("work", verified.work().to_string()),
                ("problem", quoted(&zonocert_problem::write(name, claim))),
            ];
            (0, object(&fields))
        }
        (Err((code, reason)), true) => {
            let verdict = if code == 1 { "rejected" } else { "error" };
            (code, object(&[("verdict", quoted(verdict)), ("reason", quoted(&reason))]))
        }
    }
}

fn object(fields: &[(&str, String)]) -> String {
    let fields: Vec<_> = fields.iter().map(|(key, value)| format!("\"{key}\": {value}")).collect();
    format!("{{{}}}", fields.join(", "))
}

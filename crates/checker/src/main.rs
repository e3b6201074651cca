//! The `zonocert-check` program. Trusted.

#![forbid(unsafe_code)]
#![deny(clippy::float_arithmetic, clippy::cast_possible_truncation)]

mod arguments;

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;
use std::process::ExitCode;

use zonocert_certfmt::{Certificate, Claim, limits};
use zonocert_checker::{Verified, check_within};
use zonocert_problem::text::{printable, quoted};

use arguments::{Arguments, USAGE};

const VERSION: &str = concat!("zonocert-check ", env!("CARGO_PKG_VERSION"));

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
    // The exit code is the verdict, even if nobody reads the text.
    let _ = match code {
        2 if !json => writeln!(io::stderr(), "error: {text}"),
        _ => writeln!(io::stdout(), "{text}"),
    };
    ExitCode::from(code)
}

fn verdict(words: &[OsString]) -> Result<Verified, Refusal> {
    let misused = |cause: String| (2, format!("{}\n\n{USAGE}", printable(&cause)));
    let arguments = Arguments::parse(words).map_err(misused)?;
    let problem = arguments.problem.as_deref().map(read_problem).transpose()?;
    let bytes = read(&arguments.certificate, limits::FILE_BYTES)?;
    let verified = check_within(&bytes, arguments.work_limit)
        .map_err(|cause| (cause.exit_code(), cause.to_string()))?;
    if let Some(claim) = problem.filter(|claim| claim != verified.claim()) {
        let reason = "the certificate is about another problem, which differs in";
        return Err((1, format!("not proved: {reason} {}", difference(&claim, verified.claim()))));
    }
    Ok(verified)
}

fn difference(a: &Claim, b: &Claim) -> &'static str {
    let parts = [
        ("its period", a.period != b.period),
        ("its states", a.states != b.states),
        ("its inputs", a.inputs != b.inputs),
        ("its disturbances", a.disturbances != b.disturbances),
        ("its initial box", a.initial != b.initial),
        ("its dynamics", a.nodes != b.nodes || a.dynamics != b.dynamics),
    ];
    parts.into_iter().find(|part| part.1).map_or("its constraints", |part| part.0)
}

fn read_problem(path: &Path) -> Result<Claim, Refusal> {
    let bytes = read(path, zonocert_problem::FILE_BYTES)?;
    let problem = zonocert_problem::read(&bytes, &path.to_string_lossy());
    problem.map(|problem| problem.claim).map_err(|cause| (2, cause.to_string()))
}

/// Reads one byte past the limit at most, which is enough for the reader to refuse the file.
fn read(path: &Path, limit: usize) -> Result<Vec<u8>, Refusal> {
    let (mut bytes, name) = (Vec::new(), printable(&path.to_string_lossy()));
    let read =
        File::open(path).and_then(|file| file.take(limit as u64 + 1).read_to_end(&mut bytes));
    read.map_err(|cause| (2, format!("cannot read {name}: {cause}")))?;
    Ok(bytes)
}

fn render(verdict: Result<Verified, Refusal>, json: bool) -> (u8, String) {
    match (verdict, json) {
        (Ok(verified), false) => (0, verified.to_string()),
        (Err(refusal), false) => refusal,
        (Ok(verified), true) => {
            let Certificate { claim, name, envelope, .. } = verified.certificate();
            let fields = [
                ("verdict", quoted("proved")),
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

//! The `zonocert-check` program. Trusted.

#![forbid(unsafe_code)]
#![deny(clippy::float_arithmetic, clippy::cast_possible_truncation)]

mod arguments;

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;
use std::process::ExitCode;

use zonocert_certfmt::{Claim, limits};
use zonocert_checker::{Verified, check_within};
use zonocert_problem::text::{printable, quoted};

use arguments::{Arguments, USAGE};

/// An exit code other than 0, and the reason.
type Refusal = (u8, String);

fn main() -> ExitCode {
    let words: Vec<_> = std::env::args_os().skip(1).collect();
    let given = |flag: &str| words.iter().any(|word| word == flag);
    let (code, text) = if given("--help") || given("-h") {
        (0, USAGE.into())
    } else if given("--version") || given("-V") {
        (0, format!("zonocert-check {}", env!("CARGO_PKG_VERSION")))
    } else {
        let arguments = Arguments::parse(&words)
            .map_err(|cause| (2, format!("{}\n\n{USAGE}", printable(&cause))));
        render(arguments.and_then(|arguments| verdict(&arguments)), given("--json"))
    };
    // The exit code is the verdict, even if nobody reads the text.
    let _ = match code {
        2 if !given("--json") => writeln!(io::stderr(), "error: {text}"),
        _ => writeln!(io::stdout(), "{text}"),
    };
    ExitCode::from(code)
}

fn verdict(arguments: &Arguments) -> Result<Verified, Refusal> {
    let problem = arguments.problem.as_deref().map(read_problem).transpose()?;
    let bytes = read(&arguments.certificate, limits::FILE_BYTES)?;
    let verified = check_within(&bytes, arguments.work_limit)
        .map_err(|cause| (cause.exit_code(), cause.to_string()))?;
    match problem {
        Some(claim) if claim != *verified.claim() => {
            let part = difference(&claim, verified.claim());
            Err((
                1,
                format!(
                    "not proved: the certificate is about another problem, which differs in {part}"
                ),
            ))
        }
        _ => Ok(verified),
    }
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
    let problem =
        zonocert_problem::read(&read(path, zonocert_problem::FILE_BYTES)?, &path.to_string_lossy());
    problem.map(|problem| problem.claim).map_err(|cause| (2, cause.to_string()))
}

/// Reads one byte past the limit at most, which is enough for the reader to refuse the file.
fn read(path: &Path, limit: usize) -> Result<Vec<u8>, Refusal> {
    let mut bytes = Vec::new();
    let result =
        File::open(path).and_then(|file| file.take(limit as u64 + 1).read_to_end(&mut bytes));
    result.map_err(|cause| {
        (2, format!("cannot read {}: {cause}", printable(&path.to_string_lossy())))
    })?;
    Ok(bytes)
}

fn render(verdict: Result<Verified, Refusal>, json: bool) -> (u8, String) {
    match (verdict, json) {
        (Ok(verified), false) => (0, verified.to_string()),
        (Err(refusal), false) => refusal,
        (Ok(verified), true) => {
            let certificate = verified.certificate();
            let fields = [
                ("verdict", quoted("proved")),
                ("name", quoted(&certificate.name)),
                ("pieces", certificate.envelope.len().to_string()),
                ("sha256", quoted(&verified.hash())),
                ("work", verified.work().to_string()),
                (
                    "problem",
                    quoted(&zonocert_problem::write(&certificate.name, &certificate.claim)),
                ),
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

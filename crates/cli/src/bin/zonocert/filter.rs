//! `zonocert filter`: one line of answer for each line of states and wanted inputs.

use std::io::{self, BufRead, IsTerminal, Read, Write};
use std::path::PathBuf;

use zonocert::Certificate;
use zonocert::internal::verified;
use zonocert_filter::Filter;

use crate::failure::Failure;
use crate::output::{note, unwritable};

/// The most bytes in a line. The rest of a longer one is skipped, not stored.
const LINE_BYTES: usize = 1 << 20;

#[derive(clap::Args)]
#[command(after_help = "\
Each line of standard input has the states and then the wanted inputs, separated by commas.
Each gets one line at once: the nearest allowed inputs, or `outside`, or `error: ` and the cause.
In place of `outside` it is `ended` where the problem's `until` holds.

Example:
  echo 0.1,0,5 | zonocert filter pendulum.zcert")]
pub struct Args {
    /// The certificate; it is checked first
    #[arg(value_name = "CERT")]
    certificate: PathBuf,
    /// In place of `outside`, print `outside: ` and inputs that may lead back; they carry no proof
    #[arg(long)]
    recover: bool,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let certificate = Certificate::read(&args.certificate)?;
    let filter = Filter::new(verified(&certificate))?;
    if io::stdin().is_terminal() {
        note(format!("Type lines of {}", columns(&certificate)));
    }
    let (mut input, mut output) = (io::stdin().lock(), io::stdout().lock());
    let unreadable = |error| Failure::Input(format!("cannot read standard input: {error}"));
    while let Some(line) = next_line(&mut input).map_err(unreadable)? {
        let answer =
            answer(&filter, &line, args.recover).unwrap_or_else(|cause| format!("error: {cause}"));
        if let Err(error) = writeln!(output, "{answer}").and_then(|()| output.flush()) {
            return unwritable(error);
        }
    }
    Ok(())
}

fn columns(certificate: &Certificate) -> String {
    let variables = [certificate.states(), certificate.inputs()].concat();
    variables.iter().map(|variable| variable.name()).collect::<Vec<_>>().join(",")
}

fn next_line(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut line = Vec::new();
    input.take(LINE_BYTES as u64 + 1).read_until(b'\n', &mut line)?;
    if line.len() > LINE_BYTES && !line.ends_with(b"\n") {
        input.skip_until(b'\n')?;
    }
    Ok(Some(line).filter(|line| !line.is_empty()))
}

fn answer(filter: &Filter, line: &[u8], recover: bool) -> Result<String, String> {
    if line.len() > LINE_BYTES {
        return Err(format!("the line is past the limit of {LINE_BYTES} bytes"));
    } else if line.contains(&0) {
        return Err("the line has zero bytes, as UTF-16 does; expected UTF-8".into());
    }
    let line = String::from_utf8_lossy(line);
    let line = line.trim_start_matches('\u{FEFF}').trim();
    if line.contains(';') {
        return Err("expected commas between numbers and points within them; found `;`".into());
    } else if line.contains('\r') {
        return Err("expected a line feed to end each line; found a carriage return alone".into());
    } else if !line.contains(',') && line.contains(char::is_whitespace) {
        return Err("expected commas between numbers; found spaces or tabs".into());
    }
    let cause = |error: zonocert_filter::Error| error.to_string();
    Ok(match filter.nearest_line(line).map_err(cause)? {
        Some(inputs) => inputs,
        None if filter.has_ended_line(line).map_err(cause)? => "ended".into(),
        None if recover => format!("outside: {}", filter.recover_line(line).map_err(cause)?),
        None => "outside".into(),
    })
}

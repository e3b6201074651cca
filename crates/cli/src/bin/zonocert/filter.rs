//! `zonocert filter`: one line of answer for each line of states and wanted inputs.

use std::io::{self, BufRead, IsTerminal, Read, Write};
use std::path::PathBuf;
use std::thread;

use zonocert::internal::{look_ahead_parts, verified};
use zonocert::{Certificate, LookAhead};
use zonocert_filter::Filter;
use zonocert_lookahead::Error;

use crate::failure::Failure;
use crate::look_ahead;
use crate::output::{note, unwritable};

/// The most bytes in a line. The rest of a longer one is skipped, not stored.
const LINE_BYTES: usize = 1 << 20;

#[derive(clap::Args)]
#[command(after_help = "\
Each line of standard input has the states and then the wanted inputs, separated by commas.
Each gets one line at once: the nearest allowed inputs, or `outside`, or `error: ` and the cause.
In place of `outside` it is `ended` where the problem's `until` holds.

Examples:
  echo 0.1,0,5 | zonocert filter pendulum.zcert
  controller | zonocert filter cartpole.zcert --look-ahead 50 --deadline 40 --record proofs")]
pub struct Args {
    /// The certificate; it is checked first
    #[arg(value_name = "CERT")]
    certificate: PathBuf,
    /// In place of `outside`, print `outside: ` and inputs that may lead back; they carry no proof
    #[arg(long)]
    recover: bool,
    #[command(flatten)]
    ahead: look_ahead::Options,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let certificate = Certificate::read(&args.certificate)?;
    let ready = || {
        if io::stdin().is_terminal() {
            note(format!("Type lines of {}", columns(&certificate)));
        }
    };
    let Some(mut filter) = args.ahead.filter(&certificate)? else {
        let filter = Filter::new(verified(&certificate))?;
        ready();
        return serve(|line| Ok(worded(&filter, filter.nearest_line(line)?, line, args.recover)?));
    };
    ready();
    let served = serve(|line| {
        let (filter, _) = look_ahead_parts(&mut filter);
        let inputs = filter.nearest_line(line)?;
        Ok(worded(filter.stored(), inputs, line, args.recover)?)
    });
    LookAhead::finish(filter)?;
    served
}

/// Answers each line. It stops at an error that is not the line's fault.
fn serve(mut answer: impl FnMut(&str) -> Result<String, Error>) -> Result<(), Failure> {
    let (mut input, mut output) = (io::stdin().lock(), io::stdout().lock());
    let unreadable = |error| Failure::Input(format!("cannot read standard input: {error}"));
    while let Some(line) = next_line(&mut input).map_err(unreadable)? {
        let answer = match text(&line).map(|line| answer(&line)) {
            Ok(Ok(answer)) => answer,
            Ok(Err(Error::Filter(cause))) => format!("error: {cause}"),
            // Ctrl-C has closed the record. Its handler ends the program, and knows with which code.
            Ok(Err(Error::Closed)) => loop {
                thread::park();
            },
            Ok(Err(cause)) => return Err(Failure::Input(cause.to_string())),
            Err(cause) => format!("error: {cause}"),
        };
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

fn text(line: &[u8]) -> Result<String, String> {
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
    Ok(line.into())
}

/// The answer to a line for which a filter found these inputs, or none.
fn worded(
    filter: &Filter,
    inputs: Option<String>,
    line: &str,
    recover: bool,
) -> Result<String, zonocert_filter::Error> {
    Ok(match inputs {
        Some(inputs) => inputs,
        None if filter.has_ended_line(line)? => "ended".into(),
        None if recover => format!("outside: {}", filter.recover_line(line)?),
        None => "outside".into(),
    })
}

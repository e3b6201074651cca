//! `zonocert certify`.

mod heartbeat;
mod interrupt;
mod progress;
mod summary;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use zonocert::{Certificate, ErrorKind, GivenEnvelope, Options, Problem};

use crate::failure::Failure;
use crate::output::{Output, named_after, note};
use progress::Progress;

#[derive(clap::Args)]
pub struct Args {
    /// The problem file. `zonocert example` prints some
    problem: PathBuf,
    /// Where to write the certificate; - is standard output [default: the problem's stem with .zcert, in the current folder]
    #[arg(short, long, value_name = "CERT")]
    output: Option<PathBuf>,
    /// The most pieces to use; 1 gives a single zonotope
    #[arg(long, value_name = "N", value_parser = count, conflicts_with = "envelope")]
    pieces: Option<NonZeroUsize>,
    /// Stop searching after this long and write the best certificate so far, as Ctrl-C does
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    #[arg(conflicts_with = "envelope")]
    time_limit: Option<Duration>,
    /// The threads to use; the result is the same for any number [default: one for each core]
    #[arg(long, value_name = "N", value_parser = count)]
    threads: Option<NonZeroUsize>,
    /// Certify this envelope instead of searching: JSON, .mat, .npz or CSV
    #[arg(long, value_name = "FILE")]
    envelope: Option<PathBuf>,
    /// If the given envelope is not proved, certify one near it
    #[arg(long, requires = "envelope")]
    repair: bool,
    /// Print each stage's time, counts and reason for ending on standard error, and any refusal by the checker
    #[arg(long)]
    verbose: bool,
}

fn count(text: &str) -> Result<NonZeroUsize, &'static str> {
    text.parse().map_err(|_| "expected a whole number, 1 or more")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds > 0.0);
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a positive number of seconds")
}

pub fn run(args: Args) -> Result<(), Failure> {
    let started = Instant::now();
    let problem = Problem::read(&args.problem)?;
    let path = args.output.clone().unwrap_or_else(|| named_after(&args.problem, "zcert"));
    let inputs: Vec<&Path> =
        [Some(&*args.problem), args.envelope.as_deref()].into_iter().flatten().collect();
    let output = Output::choose(Some(path), &inputs)?;

    let certificate = obtain(&problem, &args)?;
    output.write(certificate.bytes())?;
    let summary = summary::summary(&certificate, &output, started);
    match output {
        Output::Standard => note(summary.trim_end()),
        Output::File(_) => Output::Standard.write(summary.as_bytes())?,
    }
    Ok(())
}

fn obtain(problem: &Problem, args: &Args) -> Result<Certificate, Failure> {
    let given = args.envelope.as_ref().map(GivenEnvelope::read).transpose()?;
    let progress = Progress::start(args.verbose);
    let options = Options::new()
        .pieces(args.pieces)
        .time_limit(args.time_limit)
        .threads(args.threads)
        .monitor(&progress);
    let Some(given) = given else {
        interrupt::listen();
        return Ok(zonocert::certify(problem, &options)?);
    };
    if !args.repair {
        return zonocert::certify_given(problem, &given, &options)
            .map_err(|error| advised(error, "\n--repair looks for an envelope near this one."));
    }
    let (certificate, repair) = zonocert::repair(problem, &given, &options)
        .map_err(|error| advised(error, " Without --envelope, zonocert searches afresh."))?;
    drop(progress);
    if let Some(repair) = repair {
        note(repair);
    }
    Ok(certificate)
}

/// Adds what to try next to the answer that an envelope is not proved.
fn advised(error: zonocert::Error, advice: &str) -> Failure {
    match error.kind() {
        ErrorKind::NotProved => Failure::No(format!("{error}{advice}")),
        _ => error.into(),
    }
}

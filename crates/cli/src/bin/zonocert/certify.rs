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
use crate::output::{Output, named_after, note, warn};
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
    /// Multiplies the search's counted work: more takes longer, and may find a larger envelope [default: 1]
    #[arg(long, value_name = "FACTOR", value_parser = factor, allow_negative_numbers = true)]
    #[arg(conflicts_with = "envelope")]
    effort: Option<f64>,
    /// Stop after this long and write the best certificate so far, if there is one, as Ctrl-C does
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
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

fn factor(text: &str) -> Result<f64, &'static str> {
    let factor = text.parse().ok().filter(|&factor: &f64| factor > 0.0 && factor.is_finite());
    factor.ok_or("expected a positive number, such as 0.5 or 4")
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
    warn(&problem);
    let path = args.output.clone().unwrap_or_else(|| named_after(&args.problem, "zcert"));
    let inputs: Vec<&Path> =
        [Some(&*args.problem), args.envelope.as_deref()].into_iter().flatten().collect();
    let output = Output::choose(Some(path), &inputs)?;

    let certificate = obtain(&problem, &args)?;
    output.write(certificate.bytes())?;
    let summary = summary::summary(&problem, &certificate, &output, started);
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
        .effort(args.effort)
        .time_limit(args.time_limit)
        .threads(args.threads)
        .monitor(&progress);
    interrupt::listen();
    let Some(given) = given else {
        return Ok(zonocert::certify(problem, &options)?);
    };
    // What was cut short says nothing of what to try next.
    let started = Instant::now();
    let advised = |error: zonocert::Error, advice: &str| {
        let is_late = args.time_limit.is_some_and(|limit| started.elapsed() >= limit);
        match error.kind() == ErrorKind::NotProved && !is_late && !interrupt::was_pressed() {
            true => Failure::No(format!("{error}{advice}")),
            false => error.into(),
        }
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

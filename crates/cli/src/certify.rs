//! `zonocert certify`.

mod progress;
mod summary;

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use zonocert_checker::Verified;
use zonocert_problem::Problem;
use zonocert_producer::Options;

use crate::error::Error;
use crate::{files, given};
use progress::Progress;

/// More threads than this only exhaust the machine.
const MOST_THREADS: usize = 1024;

#[derive(clap::Args)]
pub struct Args {
    /// The problem file. `zonocert example` prints some
    problem: PathBuf,
    /// Where to write the certificate [default: the problem's stem with .zcert, in the current folder]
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

pub fn run(args: Args) -> Result<(), Error> {
    let started = Instant::now();
    let problem = files::read_problem(&args.problem)?;
    let output = args.output.clone().unwrap_or_else(|| {
        let mut name = args.problem.file_stem().unwrap_or_default().to_owned();
        name.push(".zcert");
        name.into()
    });
    let inputs: Vec<_> =
        [Some(&*args.problem), args.envelope.as_deref()].into_iter().flatten().collect();
    files::check_output(&output, &inputs)?;

    let threads =
        args.threads.and_then(|threads| NonZeroUsize::new(threads.get().min(MOST_THREADS)));
    let verified = match &args.envelope {
        Some(envelope) => {
            let pool =
                rayon::ThreadPoolBuilder::new().num_threads(threads.map_or(0, NonZeroUsize::get));
            pool.build_global()
                .map_err(|cause| Error::Input(format!("cannot start the threads: {cause}")))?;
            let bytes = zonocert_certfmt::encode(&given::certify(&problem, envelope, args.repair)?);
            zonocert_checker::check(&bytes).map_err(|rejection| Error::No(rejection.to_string()))?
        }
        None => search(&problem, &args, threads)?,
    };
    files::write_output(Some(&output), verified.bytes())?;
    files::write_output(None, summary::summary(&verified, &output, started).as_bytes())
}

fn search(
    problem: &Problem,
    args: &Args,
    threads: Option<NonZeroUsize>,
) -> Result<Verified, Error> {
    let mut options = Options::default();
    (options.pieces, options.time_limit, options.threads) = (args.pieces, args.time_limit, threads);
    zonocert_producer::certify(problem, &options, &Progress::start())
        .map_err(|cause| Error::No(cause.to_string()))
}

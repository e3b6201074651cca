//! `zonocert compare`: a log of a real plant against its model.

use std::path::PathBuf;

use zonocert::{Model, Options, Problem};

use crate::failure::Failure;
use crate::output::{Output, warn};

#[derive(clap::Args)]
#[command(after_help = "\
The log is CSV, with a row for each sample under the names of the states and inputs. A row's inputs are those applied
from that sample on. A column `time` or `episode` shows where a new run begins.
The exit code is 0 if the model can take every step, and 1 if not.

Example:
  zonocert compare pendulum.toml rig.csv --tolerance theta=0.002 --tolerance omega=0.01")]
pub struct Args {
    /// The problem file
    problem: PathBuf,
    /// The log of states and inputs
    log: PathBuf,
    /// How far the logged values of a state or an input may be from the true ones [default: the rounding of its digits]
    #[arg(long, value_name = "NAME=ERROR", value_parser = named_error)]
    tolerance: Vec<(String, f64)>,
}

fn named_error(text: &str) -> Result<(String, f64), &'static str> {
    let parts = text.split_once('=');
    let parsed =
        parts.and_then(|(name, error)| Some((name.trim().into(), error.trim().parse().ok()?)));
    parsed.ok_or("expected a name and a number, such as speed=0.01")
}

pub fn run(args: Args) -> Result<(), Failure> {
    let problem = Problem::read(&args.problem)?;
    warn(&problem);
    let mut model = Model::from(&problem);
    for (name, error) in &args.tolerance {
        model = model.tolerating(name, *error)?;
    }
    let comparison = model.compare_file(&args.log, &Options::new())?;
    Output::Standard.write(format!("{comparison}\n").as_bytes())?;
    match comparison.mismatches() {
        0 => Ok(()),
        _ => Err(Failure::No(ADVICE.into())),
    }
}

const ADVICE: &str = "\
If the log is right, a proof for this problem is not about this plant. If its values are noisy, give --tolerance.";

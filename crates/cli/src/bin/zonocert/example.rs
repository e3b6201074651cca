//! `zonocert example`: the problem files that come with the program.

use zonocert::Problem;
use zonocert::internal::{EXAMPLES, example, posed};

use crate::failure::Failure;
use crate::output::Output;

#[derive(clap::Args)]
#[command(
    after_help = "To start a problem of your own:\n  zonocert example pendulum > my-plant.toml"
)]
pub struct Args {
    /// The example to print; without it, all are listed
    name: Option<String>,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let text = match &args.name {
        Some(name) => example(name)?.to_owned(),
        None => list()?,
    };
    Output::Standard.write(text.as_bytes())
}

/// A line for each example: its name, its size, and the first sentence of its opening comment.
fn list() -> Result<String, Failure> {
    let width = EXAMPLES.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
    let mut list = String::new();
    for (name, text) in EXAMPLES {
        let states = posed(&Problem::parse(text, name)?).claim.states.len();
        let comment = text.lines().map_while(|line| line.strip_prefix("# "));
        let comment = comment.collect::<Vec<_>>().join(" ");
        let summary = comment.split(". ").next().unwrap_or_default().trim_end_matches('.');
        list += &format!("{name:width$}  {states:3} states  {summary}\n");
    }
    Ok(list)
}

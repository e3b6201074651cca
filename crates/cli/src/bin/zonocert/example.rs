//! `zonocert example`: the problem files that come with the program.

use zonocert_problem::text::printable;

use crate::failure::Failure;
use crate::output::Output;

/// Each name, with the text of its file.
const EXAMPLES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/examples.rs"));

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
        Some(name) => find(name)?.to_owned(),
        None => list()?,
    };
    Output::Standard.write(text.as_bytes())
}

fn find(name: &str) -> Result<&'static str, Failure> {
    let wanted = name.trim_end_matches(".toml").replace('_', "-").to_lowercase();
    let found = EXAMPLES.iter().find(|(name, _)| *name == wanted);
    found.map(|(_, text)| *text).ok_or_else(|| {
        let names = EXAMPLES.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ");
        Failure::Input(format!(
            "there is no example `{}`; expected one of {names}",
            printable(name)
        ))
    })
}

/// A line for each example: its name, its size, and the first sentence of its opening comment.
fn list() -> Result<String, Failure> {
    let width = EXAMPLES.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
    let mut list = String::new();
    for (name, text) in EXAMPLES {
        let problem = zonocert_problem::read(text.as_bytes(), name);
        let states = problem.map_err(|error| Failure::Input(error.to_string()))?.claim.states.len();
        let comment = text.lines().map_while(|line| line.strip_prefix("# "));
        let comment = comment.collect::<Vec<_>>().join(" ");
        let summary = comment.split(". ").next().unwrap_or_default().trim_end_matches('.');
        list += &format!("{name:width$}  {states:3} states  {summary}\n");
    }
    Ok(list)
}

//! `zonocert example`: the problem files that come with the program.

use zonocert_problem::text::printable;

use crate::error::Error;
use crate::files;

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

pub fn run(args: Args) -> Result<(), Error> {
    let text = match &args.name {
        Some(name) => find(name)?.to_owned(),
        None => list()?,
    };
    files::write_output(None, text.as_bytes())
}

fn find(name: &str) -> Result<&'static str, Error> {
    let wanted = name.trim_end_matches(".toml").replace('_', "-").to_lowercase();
    let found = EXAMPLES.iter().find(|(name, _)| *name == wanted);
    found.map(|(_, text)| *text).ok_or_else(|| {
        let names = EXAMPLES.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ");
        Error::Input(format!("there is no example `{}`; expected one of {names}", printable(name)))
    })
}

/// A line for each example: its name, its size, and the first sentence of its opening comment.
fn list() -> Result<String, Error> {
    let width = EXAMPLES.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
    let mut list = String::new();
    for (name, text) in EXAMPLES {
        let problem = zonocert_problem::read(text.as_bytes(), name);
        let states = problem.map_err(|error| Error::Input(error.to_string()))?.claim.states.len();
        let comment = text.lines().map_while(|line| line.strip_prefix("# "));
        let comment = comment.collect::<Vec<_>>().join(" ");
        let summary = comment.split(". ").next().unwrap_or_default().trim_end_matches('.');
        list += &format!("{name:width$}  {states:3} states  {summary}\n");
    }
    Ok(list)
}

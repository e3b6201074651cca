//! The problem files that come with the program and the Python package.

use zonocert_problem::text::printable;

use crate::error::Error;

/// Each name, with the text of its file.
pub const EXAMPLES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/examples.rs"));

/// The text of an example. Case, `_` for `-` and the ending `.toml` make no difference to its name.
pub fn example(name: &str) -> Result<&'static str, Error> {
    let wanted = name.trim_end_matches(".toml").replace('_', "-").to_lowercase();
    let found = EXAMPLES.iter().find(|(name, _)| *name == wanted);
    found.map(|(_, text)| *text).ok_or_else(|| {
        let names = EXAMPLES.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ");
        Error::input(format!("there is no example `{}`; expected one of {names}", printable(name)))
    })
}

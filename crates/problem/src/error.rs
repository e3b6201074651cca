//! Errors that point into the file.

use std::fmt;

use crate::fault::Fault;
use crate::source::Source;
use crate::text;

/// The characters that an excerpt shows on each side of the place.
const CONTEXT: usize = 60;

/// Why a problem file is refused. It displays as `file:line:column: message`, with the line below.
#[derive(Clone, Debug)]
pub struct Error {
    file: String,
    message: String,
    place: Option<Place>,
}

#[derive(Clone, Debug)]
struct Place {
    line: usize,
    column: usize,
    before: String,
    after: String,
}

impl Error {
    pub(crate) fn whole_file(file: &str, message: &str) -> Error {
        Error { file: text::printable(file), message: text::printable(message), place: None }
    }

    pub(crate) fn new(file: &str, source: &Source, fault: &Fault) -> Error {
        let (before, after) = source.split(fault.offset);
        let line = before.matches('\n').count() + 1;
        let before = before.rsplit('\n').next().unwrap_or_default();
        let after = after.split('\n').next().unwrap_or_default();
        let place = Place {
            line,
            column: before.chars().count() + 1,
            before: excerpt(before.chars().rev()).chars().rev().collect(),
            after: excerpt(after.chars()),
        };
        Error { place: Some(place), ..Error::whole_file(file, &fault.message) }
    }

    /// The cause, without its place.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The line and the column, counting characters from 1; `None` if the file is refused as a whole.
    pub fn position(&self) -> Option<(usize, usize)> {
        self.place.as_ref().map(|place| (place.line, place.column))
    }
}

/// The first characters, each one column wide and harmless to a terminal.
fn excerpt(mut characters: impl Iterator<Item = char>) -> String {
    let harmless = |character| match character {
        '\t' => ' ',
        _ if text::is_visible(character) => character,
        _ => char::REPLACEMENT_CHARACTER,
    };
    let shown: String = characters.by_ref().take(CONTEXT).map(harmless).collect();
    if characters.next().is_some() { shown + "..." } else { shown }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Error { file, message, place } = self;
        let Some(Place { line, column, before, after }) = place else {
            return write!(f, "{file}: {message}");
        };
        let (gutter, indent) = (line.to_string().len(), before.chars().count());
        writeln!(f, "{file}:{line}:{column}: {message}")?;
        writeln!(f, "  {line} | {before}{after}")?;
        write!(f, "  {:gutter$} | {:indent$}^", "", "")
    }
}

impl std::error::Error for Error {}

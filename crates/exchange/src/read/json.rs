//! zonocert's JSON. Values stay slices of the text until they are needed, so a number keeps its digits and its place.

use std::fmt::Display;

use serde::Deserialize;
use serde_json::value::RawValue;
use zonocert_certfmt::limits;

use super::array::{self, Array, Piece};
use super::budget::ENTRIES;
use super::{Budget, Sheet, quote, zonoopt};
use crate::{Error, fail};

/// A key that is not known is refused: it might be a constraint, without which the set would be another one.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with the key `zonotopes`")]
struct File<'a> {
    states: Option<Names>,
    inputs: Option<Names>,
    #[serde(borrow)]
    zonotopes: &'a RawValue,
    #[serde(rename = "name")]
    _name: Option<&'a RawValue>,
}

/// MATLAB's `jsonencode` writes a list of one as its only item.
#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a list of names")]
enum Names {
    One(String),
    Several(Vec<String>),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with the keys `center` and `generators`")]
struct Zonotope<'a> {
    #[serde(borrow, alias = "centre", alias = "c")]
    center: &'a RawValue,
    #[serde(borrow, alias = "G")]
    generators: &'a RawValue,
}

/// The keys that tell the layouts apart.
#[derive(Deserialize)]
#[serde(expecting = "an object with the key `zonotopes`")]
struct Layout<'a> {
    #[serde(borrow)]
    class: Option<&'a RawValue>,
    #[serde(rename = "Gc")]
    continuous_generators: Option<&'a RawValue>,
    #[serde(alias = "G")]
    generators: Option<&'a RawValue>,
}

pub fn read(text: &str, names: &[&str], budget: &mut Budget) -> Result<Sheet, Error> {
    if text.bytes().filter(|&byte| byte == b',').count() > 2 * ENTRIES {
        fail!("the file's matrices are past the limit of {ENTRIES} entries");
    }
    let source = &mut Source { text, budget };
    if text.trim_start().starts_with('[') {
        return Err(source.error(text.trim_start(), "expected an object with the key `zonotopes`"));
    }
    let layout: Layout = source.parse(text)?;
    if layout.class.or(layout.continuous_generators).is_some() {
        return Ok(Sheet { names: None, pieces: vec![zonoopt::read(source, names)?] });
    }
    if layout.generators.is_some() {
        return Ok(Sheet { names: None, pieces: vec![source.piece(text, names)?] });
    }
    let file: File = source.parse(text)?;
    let zonotopes: Vec<&RawValue> = match file.zonotopes.get() {
        one if one.starts_with('{') => vec![file.zonotopes],
        several => source.parse(several)?,
    };
    if zonotopes.len() > limits::PIECES {
        fail!("the file holds {} pieces, past the limit of {}", zonotopes.len(), limits::PIECES);
    }
    let listed = |names| match names {
        Names::One(name) => vec![name],
        Names::Several(names) => names,
    };
    let given: Option<Vec<String>> = match [file.states, file.inputs] {
        [None, None] => None,
        both => Some(both.into_iter().flatten().flat_map(listed).collect()),
    };
    // An envelope for another problem is better told by its names than by its shape.
    if let Some(given) = &given {
        super::match_names(given, names)?;
    }
    let pieces = zonotopes.iter().map(|zonotope| source.piece(zonotope.get(), names));
    Ok(Sheet { names: given, pieces: pieces.collect::<Result<_, _>>()? })
}

/// The file's text. Every `part` below is a slice of it.
pub struct Source<'a> {
    pub text: &'a str,
    pub budget: &'a mut Budget,
}

impl<'a> Source<'a> {
    pub fn error(&self, part: &str, cause: impl Display) -> Error {
        let before = &self.text[..part.as_ptr().addr() - self.text.as_ptr().addr()];
        let line = before.matches('\n').count() + 1;
        let column = before.chars().rev().take_while(|&letter| letter != '\n').count() + 1;
        Error(format!("line {line}, column {column}: {cause}"))
    }

    pub fn parse<T: Deserialize<'a>>(&self, part: &'a str) -> Result<T, Error> {
        serde_json::from_str(part).map_err(|cause| {
            let lines = part.split_inclusive('\n').take(cause.line().saturating_sub(1));
            let offset = lines.map(str::len).sum::<usize>() + cause.column().saturating_sub(1);
            let place = (0..=offset.min(part.len())).rev().find_map(|start| part.get(start..));
            // Python and MATLAB write these words, which JSON lacks.
            if let Some(place) = place.filter(|p| p.starts_with("NaN") || p.starts_with("Inf")) {
                return self.error(place, "expected a finite number, not nan or inf");
            }
            let message = cause.to_string();
            let message = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
            let shown = message.chars().take(200).map(|c| if c.is_control() { '?' } else { c });
            self.error(place.unwrap_or(part), shown.collect::<String>())
        })
    }

    fn piece(&mut self, part: &'a str, names: &[&str]) -> Result<Piece, Error> {
        let zonotope: Zonotope = self.parse(part)?;
        let center = self.array(zonotope.center.get(), 2)?;
        let generators = self.array(zonotope.generators.get(), 2)?;
        array::from_parts(center, generators, ["`center`", "`generators`"], names)
            .map_err(|cause| self.error(part, cause))
    }

    /// A number, perhaps in quotes, or lists of them nested at most `depth` deep.
    pub fn array(&mut self, part: &'a str, depth: usize) -> Result<Array, Error> {
        if !part.starts_with('[') {
            self.budget.reserve(&[])?;
            let value = self.budget.decimal(part.trim_matches('"').trim());
            let value = value.map_err(|cause| self.error(part, cause))?;
            return Ok(Array { shape: vec![], values: vec![value] });
        }
        if depth == 0 {
            return Err(self.error(part, format!("expected a number, found {}", quote(part))));
        }
        let items: Vec<&RawValue> = self.parse(part)?;
        let mut whole = Array { shape: vec![], values: vec![] };
        for (index, item) in items.iter().enumerate() {
            let mut inner = self.array(item.get(), depth - 1)?;
            if index > 0 && inner.shape != whole.shape {
                let cause =
                    format!("this is {}, but the first row is {}", inner.size(), whole.size());
                return Err(self.error(item.get(), cause));
            }
            whole.values.append(&mut inner.values);
            whole.shape = inner.shape;
        }
        whole.shape.insert(0, items.len());
        Ok(whole)
    }
}

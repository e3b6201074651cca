//! zonocert's JSON.

use serde::Deserialize;
use serde_json::value::RawValue;
use zonocert_certfmt::limits;

use super::array::{self, Piece};
use super::budget::{Budget, ENTRIES};
use super::sheet::{Sheet, match_names};
use super::source::Source;
use super::zonoopt;
use crate::error::{Error, fail};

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
    /// An export tells these two to its reader. Here the problem says them.
    #[serde(rename = "angles")]
    _angles: Option<&'a RawValue>,
    #[serde(rename = "until")]
    _until: Option<&'a RawValue>,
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
        return Ok(Sheet { names: None, pieces: vec![piece(source, text, names)?] });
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
        match_names(given, names)?;
    }
    let pieces = zonotopes.iter().map(|zonotope| piece(source, zonotope.get(), names));
    Ok(Sheet { names: given, pieces: pieces.collect::<Result<_, _>>()? })
}

fn piece<'a>(source: &mut Source<'a>, part: &'a str, names: &[&str]) -> Result<Piece, Error> {
    let zonotope: Zonotope = source.parse(part)?;
    let center = source.array(zonotope.center.get(), 2)?;
    let generators = source.array(zonotope.generators.get(), 2)?;
    array::from_parts(center, generators, ["`center`", "`generators`"], names)
        .map_err(|cause| source.error(part, cause))
}

//! JSON text. Values stay slices of it until they are needed, so a number keeps its digits and its place.

use std::fmt::Display;

use serde::Deserialize;
use serde_json::value::RawValue;

use super::array::Array;
use super::budget::Budget;
use crate::error::{Error, quote};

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

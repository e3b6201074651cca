//! What the names in a file stand for.

use std::collections::BTreeMap;

use zonocert_certfmt::{RESERVED, limits};

use crate::fault::NOT_UNICODE;
use crate::text::cited;
use crate::token::is_name_character;

#[derive(Clone, Copy)]
pub(crate) enum Meaning {
    /// A parameter or a definition whose turn has not come.
    Undefined,
    /// A parameter or a definition, and whether it depends on one that is named `period`.
    Defined {
        node: u32,
        uses_period: bool,
    },
    Variable(u32),
}

/// The names that a file declares, each with its section.
#[derive(Default)]
pub(crate) struct Names(BTreeMap<String, (&'static str, Meaning)>);

impl Names {
    pub fn declare(
        &mut self,
        name: &str,
        section: &'static str,
        meaning: Meaning,
    ) -> Result<(), String> {
        let cause = if name.contains(char::REPLACEMENT_CHARACTER) {
            return Err(NOT_UNICODE.into());
        } else if name.len() > limits::NAME_BYTES {
            format!("is past the limit of {} bytes for a name", limits::NAME_BYTES)
        } else if name.starts_with(char::is_numeric)
            || name.is_empty()
            || !name.chars().all(is_name_character)
        {
            "is not a name; expected letters, digits and `_`, not starting with a digit".into()
        } else if RESERVED.contains(&name) {
            "is built in; choose another name".into()
        } else if let Some((other, _)) = self.0.insert(name.into(), (section, meaning)) {
            format!("is used twice: here and in [{other}]")
        } else {
            return Ok(());
        };
        Err(format!("{} {cause}", cited(name)))
    }

    pub fn define(&mut self, name: &str, node: u32, uses_period: bool) {
        if let Some((_, meaning)) = self.0.get_mut(name) {
            *meaning = Meaning::Defined { node, uses_period: uses_period || name == "period" };
        }
    }

    pub fn get(&self, name: &str) -> Option<Meaning> {
        self.0.get(name).map(|entry| entry.1)
    }

    pub fn section(&self, name: &str) -> Option<&'static str> {
        self.0.get(name).map(|entry| entry.0)
    }

    pub fn all(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }
}

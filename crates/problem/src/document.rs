//! The keys and sections of a problem file, and the places of their values.

use toml::Spanned;
use toml::de::{DeString, DeTable, DeValue};

use crate::advice::{MATRIX, suggestion};
use crate::fault::Fault;
use crate::source::spelt_offset;
use crate::text::cited;
use crate::token::Tokens;

const KEYS: [&str; 4] = ["name", "period", "constraints", "until"];
const SECTIONS: [&str; 10] = [
    "parameters",
    "states",
    "inputs",
    "disturbances",
    "definitions",
    "dynamics",
    "update",
    "initial",
    "focus",
    "operating_point",
];

pub(crate) type Key<'a> = Spanned<DeString<'a>>;
pub(crate) type Value<'a> = Spanned<DeValue<'a>>;

#[derive(Clone, Copy)]
pub(crate) struct Document<'a> {
    pub text: &'a str,
    pub root: &'a DeTable<'a>,
}

impl<'a> Document<'a> {
    /// The entries of a section, in the file's order. A section that is absent has none.
    pub fn section(
        self,
        name: &str,
    ) -> impl Iterator<Item = (&'a Key<'a>, &'a Value<'a>)> + use<'a> {
        self.root.get(name).and_then(|value| value.get_ref().as_table()).into_iter().flatten()
    }

    pub fn has_entries(self, section: &str) -> bool {
        self.section(section).next().is_some()
    }

    /// Where a section or a key's value starts, or the end of the file if it is absent.
    pub fn place(self, name: &str) -> usize {
        self.root.get(name).map_or(self.text.trim_end().len(), |value| value.span().start)
    }

    /// Moves a fault from the text of a string to the file, where that text has quotes and may have escapes.
    pub fn locate(self, value: &Value, fault: Fault) -> Fault {
        let before = value.get_ref().as_str().map(|text| text[..fault.offset].chars().count());
        let offset = before.map_or(0, |count| spelt_offset(&self.text[value.span()], count));
        Fault { offset: value.span().start + offset, ..fault }
    }

    /// A fault about the name at an offset in the text of a string.
    pub fn at_name(
        self,
        value: &Value,
        offset: usize,
        message: impl Fn(String) -> String,
    ) -> Fault {
        let text = value.get_ref().as_str().unwrap_or_default();
        let name = cited(Tokens::new(&text[offset..]).peek().1);
        self.locate(value, Fault::new(offset, message(name)))
    }

    /// To pass over a key would be to prove something other than what the file seems to say.
    pub fn check_layout(self) -> Result<(), Fault> {
        for (key, value) in self.root {
            let name = key.get_ref().as_ref();
            let is_table = value.get_ref().is_table();
            if !KEYS.contains(&name) && !SECTIONS.contains(&name) {
                let (kind, known) =
                    if is_table { ("section", &SECTIONS[..]) } else { ("key", &KEYS[..]) };
                let hint = suggestion(name, KEYS.into_iter().chain(SECTIONS))
                    .or(is_matrix(value).then(|| MATRIX.into()))
                    .unwrap_or_else(|| format!("expected one of {}", known.join(", ")));
                return Err(fault(key, format!("unknown {kind} {}; {hint}", cited(name))));
            } else if SECTIONS.contains(&name) && !is_table {
                return Err(fault(key, format!("expected a section [{name}] of `name = value`")));
            }
        }
        for section in SECTIONS {
            for (key, value) in self.section(section) {
                let name = key.get_ref().as_ref();
                if self.is_misplaced(section, name, value) {
                    return Err(fault(key, format!("`{name}` belongs above the first [section]")));
                } else if is_matrix(value) {
                    return Err(fault(value, MATRIX));
                }
            }
        }
        if !self.has_entries("states") {
            let message = "expected a section [states] with at least one state, as in x = [-1, 1]";
            return Err(Fault::new(self.place("states"), message));
        }
        Ok(())
    }

    /// Whether an entry of a section was meant as a key of the file. A variable may have any of their names.
    fn is_misplaced(self, section: &str, name: &str, value: &Value) -> bool {
        let is_condition = |value: &Value| {
            value.get_ref().as_str().is_some_and(|text| text.contains(['<', '>', '≤', '≥']))
        };
        match name {
            "constraints" | "until" => {
                is_condition(value)
                    || items(value).is_some_and(|list| list.iter().any(is_condition))
            }
            "period" if !self.root.contains_key(name) => {
                let is_number = matches!(value.get_ref(), DeValue::Integer(_) | DeValue::Float(_));
                self.has_entries("dynamics") || (is_number && section != "parameters")
            }
            _ => false,
        }
    }
}

pub(crate) fn items<'a, 'b>(value: &'a Value<'b>) -> Option<&'a [Value<'b>]> {
    value.get_ref().as_array().map(|array| &array[..])
}

fn is_matrix(value: &Value) -> bool {
    items(value).is_some_and(|rows| rows.iter().any(|row| items(row).is_some()))
}

pub(crate) fn fault<T>(place: &Spanned<T>, message: impl ToString) -> Fault {
    Fault::new(place.span().start, message)
}

//! What the names in a file stand for.

use std::collections::BTreeMap;

use zonocert_certfmt::{Function, Operator, RESERVED, limits};

use crate::source::NOT_UNICODE;
use crate::text::cited;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Callee {
    Unary(Function),
    Binary(Operator),
}

pub(crate) const CALLEES: [(&str, Callee); 11] = [
    ("sin", Callee::Unary(Function::Sin)),
    ("cos", Callee::Unary(Function::Cos)),
    ("tan", Callee::Unary(Function::Tan)),
    ("atan", Callee::Unary(Function::Atan)),
    ("tanh", Callee::Unary(Function::Tanh)),
    ("exp", Callee::Unary(Function::Exp)),
    ("log", Callee::Unary(Function::Log)),
    ("sqrt", Callee::Unary(Function::Sqrt)),
    ("abs", Callee::Unary(Function::Abs)),
    ("min", Callee::Binary(Operator::Min)),
    ("max", Callee::Binary(Operator::Max)),
];

impl Callee {
    pub fn named(name: &str) -> Option<Callee> {
        CALLEES.iter().find(|entry| entry.0 == name).map(|entry| entry.1)
    }

    pub fn name(self) -> &'static str {
        CALLEES.iter().find(|entry| entry.1 == self).map_or("", |entry| entry.0)
    }
}

pub(crate) fn is_name_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

#[derive(Clone, Copy)]
pub(crate) enum Meaning {
    /// A parameter, with its node once its turn has come.
    Parameter(Option<u32>),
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

    pub fn define(&mut self, parameter: &str, node: u32) {
        if let Some((_, meaning)) = self.0.get_mut(parameter) {
            *meaning = Meaning::Parameter(Some(node));
        }
    }

    pub fn get(&self, name: &str) -> Result<Meaning, String> {
        self.0.get(name).map(|entry| entry.1).ok_or_else(|| {
            let hint = match name {
                _ if name.ends_with(['²', '³']) => "write a power with `^`".into(),
                "e" => "write exp(1) for Euler's number, or add `e` to [parameters]".into(),
                "π" => "write `pi`".into(),
                "t" | "time" => {
                    "the dynamics cannot depend on time; model a signal as a disturbance".into()
                }
                "nan" | "NaN" | "inf" | "Inf" => "expected a finite number".into(),
                _ => suggestion(name, self.0.keys().map(String::as_str).chain(["pi"]))
                    .unwrap_or("expected a state, input, disturbance or parameter".into()),
            };
            format!("unknown name {}; {hint}", cited(name))
        })
    }
}

pub(crate) fn unknown_function(name: &str) -> String {
    let hint = match name {
        "ln" => "the natural logarithm is `log`".into(),
        "log10" | "log2" => "`log` is the natural logarithm: divide it by log(10) or log(2)".into(),
        "arctan" => "did you mean `atan`?".into(),
        "pow" => "write a power with `^`".into(),
        "sat" | "clip" | "clamp" => "write a saturation as min(max(x, low), high)".into(),
        "sign" | "sgn" => "the dynamics must be continuous: try tanh(x/width)".into(),
        _ => format!("expected one of {}", CALLEES.map(|entry| entry.0).join(", ")),
    };
    format!("unknown function {}; {hint}", cited(name))
}

/// Asks whether the nearest of `known` was meant, if it is near enough for a slip of the hand.
pub(crate) fn suggestion<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Option<String> {
    let letters = |text: &str| text.to_lowercase().chars().collect::<Vec<_>>();
    let typed = Some(letters(name)).filter(|typed| typed.len() <= 40)?;
    let allowed = (typed.len() + 1) / 3;
    let near = known.filter(|other| other.chars().count().abs_diff(typed.len()) <= allowed);
    let scored =
        near.take(limits::VARIABLES).map(|other| (distance(&typed, &letters(other)), other));
    let (distance, nearest) = scored.min()?;
    (distance <= allowed).then(|| format!("did you mean {}?", cited(nearest)))
}

/// The fewest insertions, deletions, replacements and swaps of neighbours that turn `a` into `b`.
fn distance(a: &[char], b: &[char]) -> usize {
    let mut rows = vec![(0..=b.len()).collect::<Vec<_>>()];
    for i in 0..a.len() {
        let mut row = vec![i + 1];
        for j in 0..b.len() {
            let swapped = i > 0 && j > 0 && a[i] == b[j - 1] && a[i - 1] == b[j];
            let diagonal = if swapped { rows[i - 1][j - 1] } else { rows[i][j] };
            row.push((diagonal + usize::from(a[i] != b[j])).min(rows[i][j + 1].min(row[j]) + 1));
        }
        rows.push(row);
    }
    rows[a.len()][b.len()]
}

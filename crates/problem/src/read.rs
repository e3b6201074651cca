//! The sections of a problem file, to a claim.

use std::path::Path;

use rug::Rational;
use toml::Spanned;
use toml::de::{DeString, DeTable, DeValue};
use zonocert_certfmt::{Bounds, Claim, Exact, Halfspace, Variable, limits};

use crate::error::{At, Fault};
use crate::graph::{Graph, within};
use crate::names::{Meaning, Names, suggestion};
use crate::parse::{self, Kind};
use crate::source::{NOT_UNICODE, Source, spelt_offset};
use crate::text::cited;
use crate::{Problem, decimal, linear};

const KEYS: [&str; 3] = ["name", "period", "constraints"];
const SECTIONS: [&str; 7] =
    ["parameters", "states", "inputs", "disturbances", "dynamics", "initial", "operating_point"];
/// The significant decimal digits to which an irrational bound is rounded.
const BOUND_DIGITS: u8 = 12;

type Key<'a> = Spanned<DeString<'a>>;
type Value<'a> = Spanned<DeValue<'a>>;

/// The direction in which rounding makes the claim stronger.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Rounding {
    Inward,
    Outward,
}

struct Reader<'a> {
    text: &'a str,
    root: &'a DeTable<'a>,
    names: Names,
    graph: Graph,
}

pub(crate) fn problem(source: &Source, file_name: &str) -> Result<Problem, Fault> {
    let root = &source.parse()?;
    let (names, graph) = Default::default();
    let mut reader = Reader { text: source.text(), root, names, graph };
    reader.check_layout()?;
    reader.declare_names()?;
    for (name, value) in reader.section("parameters") {
        let node = reader.expression(value, Kind::Constant)?;
        reader.names.define(name.get_ref(), node);
    }
    let period = reader.period()?;
    let states = reader.variables("states", Rounding::Inward)?;
    let inputs = reader.variables("inputs", Rounding::Inward)?;
    let disturbances = reader.variables("disturbances", Rounding::Outward)?;
    let [state_constraints, input_constraints] = reader.constraints(states.len(), inputs.len())?;
    let roots = reader.dynamics(&states)?;
    let (nodes, dynamics) = reader.graph.extract(&roots);
    let initial = reader.initial(&states)?;
    let claim = Claim {
        period,
        states,
        inputs,
        disturbances,
        state_constraints,
        input_constraints,
        nodes,
        dynamics,
        initial,
    };
    // Only the size of the dynamics as a whole is left to go wrong.
    claim.validate().at(reader.place("dynamics"))?;
    Ok(Problem { name: reader.name(file_name)?, claim, operating_point: reader.operating_point()? })
}

impl<'a> Reader<'a> {
    /// The entries of a section, in the file's order. A section that is absent has none.
    fn section(&self, name: &str) -> impl Iterator<Item = (&'a Key<'a>, &'a Value<'a>)> + use<'a> {
        self.root.get(name).and_then(|value| value.get_ref().as_table()).into_iter().flatten()
    }

    /// Where a section starts, or the end of the file if it is absent.
    fn place(&self, name: &str) -> usize {
        self.root.get(name).map_or(self.text.trim_end().len(), |value| value.span().start)
    }

    /// To pass over a key would be to prove something other than what the file seems to say.
    fn check_layout(&self) -> Result<(), Fault> {
        for (key, value) in self.root {
            let (name, is_table) = (key.get_ref().as_ref(), value.get_ref().is_table());
            if !KEYS.contains(&name) && !SECTIONS.contains(&name) {
                let (kind, known) =
                    if is_table { ("section", &SECTIONS[..]) } else { ("key", &KEYS[..]) };
                let hint = suggestion(name, KEYS.into_iter().chain(SECTIONS))
                    .unwrap_or_else(|| format!("expected one of {}", known.join(", ")));
                return Err(fault(key, format!("unknown {kind} {}; {hint}", cited(name))));
            } else if SECTIONS.contains(&name) && !is_table {
                return Err(fault(key, format!("expected a section [{name}] of `name = value`")));
            }
        }
        for (key, value) in SECTIONS.into_iter().flat_map(|section| self.section(section)) {
            let name = key.get_ref().as_ref();
            let is_misplaced = match name {
                "constraints" => self.text[value.span()].contains(['<', '>', '≤', '≥']),
                _ => name == "period" && !self.root.contains_key(name),
            };
            if is_misplaced {
                return Err(fault(key, format!("`{name}` belongs above the first [section]")));
            }
        }
        if self.section("states").next().is_none() {
            let message = "expected a section [states] with at least one state, as in x = [-1, 1]";
            return Err(Fault::new(self.place("states"), message));
        }
        Ok(())
    }

    fn declare_names(&mut self) -> Result<(), Fault> {
        for (key, _) in self.section("parameters") {
            let meaning = Meaning::Parameter(None);
            self.names.declare(key.get_ref(), "parameters", meaning).at(key.span().start)?;
        }
        let mut count = 0;
        for section in ["states", "inputs", "disturbances"] {
            for (key, _) in self.section(section) {
                let at = key.span().start;
                self.names.declare(key.get_ref(), section, Meaning::Variable(count)).at(at)?;
                count += 1;
                within(count as usize, limits::VARIABLES, "variables").at(at)?;
            }
        }
        Ok(())
    }

    fn name(&self, file_name: &str) -> Result<String, Fault> {
        let Some(value) = self.root.get("name") else {
            let stem = Path::new(file_name).file_stem().unwrap_or_default().to_string_lossy();
            return Ok(stem.chars().take(limits::NAME_BYTES / char::MAX.len_utf8()).collect());
        };
        let at = value.span().start;
        let name = value.get_ref().as_str().ok_or("expected a name in quotes").at(at)?;
        if self.text[value.span()].contains(char::REPLACEMENT_CHARACTER) {
            return Err(fault(value, NOT_UNICODE));
        }
        within(name.len(), limits::NAME_BYTES, "bytes for a name").at(at)?;
        Ok(name.into())
    }

    fn period(&mut self) -> Result<Exact, Fault> {
        let missing = "expected the sampling period above the first section, as in period = 0.1";
        let value = self.root.get("period").ok_or(missing).at(0)?;
        let node = self.expression(value, Kind::Constant)?;
        match self.graph.number(node) {
            Some(period) if period.is_positive() => Ok(Exact(period.clone())),
            Some(_) => Err(fault(value, "expected a period above zero")),
            None => Err(fault(value, "the period must be rational; write it as a decimal")),
        }
    }

    fn variables(&mut self, section: &str, rounding: Rounding) -> Result<Vec<Variable>, Fault> {
        let entries = self.section(section);
        let variable = |(name, value): (&Key, _)| {
            Ok(Variable { name: name.get_ref().to_string(), bounds: self.bounds(value, rounding)? })
        };
        entries.map(variable).collect()
    }

    fn bounds(&mut self, value: &Value, rounding: Rounding) -> Result<Bounds, Fault> {
        let [low, high] = match value.get_ref().as_array().map(|array| &array[..]) {
            Some([low, high]) => [low, high],
            Some([_, _, _] | [_, _, _, _]) => {
                let message = "expected two bounds, [low, high]; write a decimal comma as a point";
                return Err(fault(value, message));
            }
            _ => return Err(fault(value, "expected two bounds, [low, high]")),
        };
        let inward = rounding == Rounding::Inward;
        let (low, high) = (self.rounded(low, inward)?, self.rounded(high, !inward)?);
        if low > high {
            return Err(fault(value, "these bounds are in the wrong order; expected [low, high]"));
        } else if inward && low == high {
            let message = "expected low below high; a value that is fixed belongs in [parameters]";
            return Err(fault(value, message));
        }
        Ok(Bounds { low: Exact(low), high: Exact(high) })
    }

    /// A constant: itself if it is rational, and otherwise a short decimal on the side asked for.
    fn rounded(&mut self, value: &Value, up: bool) -> Result<Rational, Fault> {
        let node = self.expression(value, Kind::Constant)?;
        if let Some(number) = self.graph.number(node) {
            return Ok(number.clone());
        }
        let at = value.span().start;
        let end = self.graph.range(node).map(|range| if up { range.high() } else { range.low() });
        let end = end.and_then(|end| end.to_rational()).ok_or(decimal::Error::TooLong).at(at)?;
        let round = if up { decimal::round_up } else { decimal::round_down };
        self.graph.admit(round(&end, BOUND_DIGITS)).at(at)
    }

    /// The constraints on states, and those on inputs, each sorted and without repeats.
    fn constraints(&mut self, states: usize, inputs: usize) -> Result<[Vec<Halfspace>; 2], Fault> {
        let mut lists = [Vec::new(), Vec::new()];
        let Some(values) = self.root.get("constraints") else { return Ok(lists) };
        let expected =
            "expected a list of quoted constraints, as in constraints = [\"x + y <= 1\"]";
        for value in values.get_ref().as_array().ok_or(expected).at(values.span().start)? {
            let at = value.span().start;
            let text = value.get_ref().as_str().ok_or(expected).at(at)?;
            let halfspaces = linear::halfspaces(text, &self.names, &mut self.graph);
            for mut halfspace in halfspaces.map_err(|fault| self.locate(value, text, fault))? {
                let mut indices = halfspace.normal.iter().map(|entry| entry.0 as usize);
                if indices.clone().all(|index| index < states) {
                    lists[0].push(halfspace);
                } else if indices.all(|index| (states..states + inputs).contains(&index)) {
                    let first_input = u32::try_from(states).at(at)?;
                    halfspace.normal.iter_mut().for_each(|entry| entry.0 -= first_input);
                    lists[1].push(halfspace);
                } else {
                    return Err(fault(value, "a constraint is over states alone or inputs alone"));
                }
            }
            within(lists[0].len() + lists[1].len(), limits::CONSTRAINTS, "constraints").at(at)?;
        }
        for list in &mut lists {
            list.sort();
            list.dedup();
        }
        Ok(lists)
    }

    fn dynamics(&mut self, states: &[Variable]) -> Result<Vec<u32>, Fault> {
        let values = self.by_state("dynamics", "equation", states)?;
        values.into_iter().map(|value| self.expression(value, Kind::Variable)).collect()
    }

    fn initial(&mut self, states: &[Variable]) -> Result<Option<Vec<Bounds>>, Fault> {
        if !self.root.contains_key("initial") {
            return Ok(None);
        }
        let values = self.by_state("initial", "bounds", states)?;
        values.into_iter().map(|value| self.bounds(value, Rounding::Outward).map(Some)).collect()
    }

    /// The values of a section that has exactly one entry for each state, in the order of the states.
    fn by_state(
        &self,
        section: &str,
        what: &str,
        states: &[Variable],
    ) -> Result<Vec<&'a Value<'a>>, Fault> {
        let mut values = vec![None; states.len()];
        for (key, value) in self.section(section) {
            let name = key.get_ref();
            match self.names.get(name) {
                Ok(Meaning::Variable(index)) if (index as usize) < states.len() => {
                    values[index as usize] = Some(value);
                }
                _ => {
                    let hint = suggestion(name, states.iter().map(|state| state.name.as_str()))
                        .unwrap_or(format!("[{section}] has one entry for each name in [states]"));
                    return Err(fault(key, format!("{} is not a state; {hint}", cited(name))));
                }
            }
        }
        let missing = |state: &Variable| {
            let message = format!("the state {} has no {what} in [{section}]", cited(&state.name));
            Fault::new(self.place(section), message)
        };
        values.into_iter().zip(states).map(|(value, state)| value.ok_or(missing(state))).collect()
    }

    fn operating_point(&mut self) -> Result<Vec<(usize, Rational)>, Fault> {
        let mut point = Vec::new();
        for (key, value) in self.section("operating_point") {
            let Meaning::Variable(index) = self.names.get(key.get_ref()).at(key.span().start)?
            else {
                return Err(fault(key, "expected a variable, but this is a parameter"));
            };
            point.push((index as usize, self.rounded(value, false)?));
        }
        point.sort();
        Ok(point)
    }

    /// A bare number, or an expression in quotes.
    fn expression(&mut self, value: &Value, kind: Kind) -> Result<u32, Fault> {
        match value.get_ref() {
            DeValue::String(text) => parse::expression(text, 0, kind, &self.names, &mut self.graph)
                .map_err(|fault| self.locate(value, text, fault)),
            DeValue::Integer(_) | DeValue::Float(_) => {
                let at = value.span().start;
                let number = decimal::parse(&self.text[value.span()].replace('_', "")).at(at)?;
                self.graph.add_number(number).at(at)
            }
            _ => Err(fault(value, "expected a number, or an expression in quotes")),
        }
    }

    /// Moves a fault from the text of a string to the file, where that text has quotes and may have escapes.
    fn locate(&self, value: &Value, text: &str, fault: Fault) -> Fault {
        let offset = spelt_offset(&self.text[value.span()], text[..fault.offset].chars().count());
        Fault { offset: value.span().start + offset, ..fault }
    }
}

fn fault<T>(place: &Spanned<T>, message: impl ToString) -> Fault {
    Fault::new(place.span().start, message)
}

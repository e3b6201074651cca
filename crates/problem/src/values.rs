//! The values in a problem file: expressions, constants, bounds and lists of values.

use std::collections::BTreeSet;

use rug::Rational;
use toml::de::DeValue;
use zonocert_certfmt::v2::{InputRange, Sides, StateRange};
use zonocert_certfmt::{Bounds, Exact};
use zonocert_interval::{Dyadic, Interval};

use crate::advice::DECIMAL_COMMA;
use crate::decimal;
use crate::document::{Document, Value, fault, items};
use crate::fault::{At, Fault, within};
use crate::parse::{Expression, Scope};
use crate::text::cited;
use crate::token::{Tokens, decimal_comma};

/// The significant decimal digits to which a number is rounded, where it has to be.
const DIGITS: u8 = 12;
/// The values that an input may list.
const VALUES: usize = 4096;

pub(crate) struct Values<'a> {
    pub document: Document<'a>,
    pub scope: Scope,
    pub warnings: Vec<String>,
    pub rounded: BTreeSet<String>,
}

impl Values<'_> {
    /// A bare number, or an expression in quotes.
    pub fn expression(&mut self, value: &Value) -> Result<Expression, Fault> {
        let at = value.span().start;
        match value.get_ref() {
            DeValue::String(text) => {
                self.scope.expression(text).map_err(|fault| self.document.locate(value, fault))
            }
            DeValue::Integer(_) | DeValue::Float(_) => {
                let number = decimal::parse(&self.document.text[value.span()].replace('_', ""));
                Ok(Expression::bare(self.scope.graph.add_number(number.at(at)?).at(at)?))
            }
            _ => Err(fault(value, "expected a number, or an expression in quotes")),
        }
    }

    /// The right side of an equation.
    pub fn equation(&mut self, value: &Value) -> Result<Expression, Fault> {
        let Some(text) = value.get_ref().as_str() else { return self.expression(value) };
        self.scope.equation(text).map_err(|fault| self.document.locate(value, fault))
    }

    /// The node of an expression with no variable in it. `remedy` goes with the error if it has one.
    pub fn constant(&mut self, value: &Value, remedy: &str) -> Result<u32, Fault> {
        let expression = self.expression(value)?;
        let varies = |node| !self.scope.graph.is_constant(node);
        if !varies(expression.node()) {
            return Ok(expression.node());
        }
        let message = |name| format!("expected a constant, but {name} varies{remedy}");
        Err(self.document.at_name(value, expression.blame(varies), message))
    }

    pub fn state_range(&mut self, value: &Value) -> Result<StateRange, Fault> {
        match value.get_ref() {
            DeValue::String(word) if word == "angle" => Ok(StateRange::Angle),
            DeValue::Array(_) => self.inward(value).map(StateRange::Between),
            DeValue::Table(_) => {
                Err(fault(value, "expected two bounds, [low, high]; only an input may list values"))
            }
            _ => Err(fault(value, "expected two bounds, [low, high], or \"angle\"")),
        }
    }

    pub fn input_range(&mut self, name: &str, value: &Value) -> Result<InputRange, Fault> {
        let expected = "expected two bounds, [low, high], or a list as in { values = [-1, 0, 1] }";
        let Some(table) = value.get_ref().as_table() else {
            return match items(value) {
                Some([_, _]) => self.inward(value).map(InputRange::Between),
                Some(list) if self.decimal_comma(list).is_some() => {
                    Err(fault(value, format!("{expected}; {DECIMAL_COMMA}")))
                }
                _ => Err(fault(value, expected)),
            };
        };
        if let Some((key, _)) = table.iter().find(|(key, _)| key.get_ref() != "values") {
            return Err(fault(key, format!("unknown key {}; {expected}", cited(key.get_ref()))));
        }
        match table.get("values").and_then(items) {
            Some(list @ [_, ..]) => self.listed(name, list).map(InputRange::Values),
            _ => Err(fault(value, "expected at least one value, as in { values = [-1, 0, 1] }")),
        }
    }

    /// The values of the input `name`, in increasing order.
    fn listed(&mut self, name: &str, list: &[Value]) -> Result<Vec<Exact>, Fault> {
        if let Some(at) = self.decimal_comma(list) {
            return Err(Fault::new(at, format!("{DECIMAL_COMMA}; if not, put a space after it")));
        }
        within(list.len(), VALUES, "values for an input").at(list[0].span().start)?;
        let mut values = BTreeSet::new();
        let mut is_in_order = true;
        for item in list {
            let value = Exact(self.decimal(name, item)?);
            is_in_order &= values.last() < Some(&value);
            if !values.insert(value) {
                return Err(fault(item, "this value is in the list already"));
            }
        }
        if !is_in_order {
            self.warnings.push(format!(
                "the values of `{name}` are counted in increasing order, not in the file's"
            ));
        }
        Ok(values.into_iter().collect())
    }

    fn decimal_comma(&self, list: &[Value]) -> Option<usize> {
        let text = self.document.text;
        let ends = list.iter().map(|item| item.span().end);
        let commas: Vec<usize> = ends.filter(|&end| text[end..].starts_with(',')).collect();
        decimal_comma(text, &commas)
    }

    /// A value of the input `name`: itself if it is a finite decimal, and otherwise the nearest short one.
    fn decimal(&mut self, name: &str, value: &Value) -> Result<Rational, Fault> {
        let node = self.constant(value, "")?;
        let graph = &mut self.scope.graph;
        let near = match (graph.number(node), graph.range(node)) {
            (Some(number), _) if decimal::exact(number).is_some() => return Ok(number.clone()),
            (Some(number), _) => number.clone(),
            (None, Some(range)) if range.contains(Interval::ZERO) => Rational::new(),
            (None, range) => rational(range.map(Interval::middle), value)?,
        };
        let rounded = graph.admit(decimal::round(&near, DIGITS)).at(value.span().start)?;
        let typed = cited(value.get_ref().as_str().unwrap_or_default());
        self.warnings.push(format!(
            "the value {typed} of `{name}` is rounded to {}",
            decimal::show(&rounded)
        ));
        self.rounded.insert(name.into());
        Ok(rounded)
    }

    /// Bounds to stay within. They may be infinite, and are rounded inward.
    fn inward(&mut self, value: &Value) -> Result<Sides, Fault> {
        let [low, high] = pair(value)?;
        let mut side = |side: &Value, is_low: bool| match self.infinity(side) {
            Some(is_negative) if is_negative == is_low => Ok(None),
            Some(_) => Err(fault(value, WRONG_ORDER)),
            None => self.rounded(side, is_low).map(Some),
        };
        match (side(low, true)?, side(high, false)?) {
            (Some(low), Some(high)) if low > high => Err(fault(value, WRONG_ORDER)),
            (Some(low), Some(high)) if low == high => Err(fault(
                value,
                "expected low below high; a value that is fixed belongs in [parameters]",
            )),
            (low, high) => Ok(Sides { low, high }),
        }
    }

    /// If a bound is infinite, whether it is negative.
    fn infinity(&self, value: &Value) -> Option<bool> {
        let text = match value.get_ref() {
            DeValue::String(_) if self.scope.names.get("inf").is_some() => return None,
            DeValue::String(text) => text,
            _ => &self.document.text[value.span()],
        };
        match Tokens::new(text).take(3).map(|token| token.1).collect::<Vec<_>>()[..] {
            ["inf"] | ["+", "inf"] => Some(false),
            ["-", "inf"] => Some(true),
            _ => None,
        }
    }

    /// Bounds to be covered. They are finite, and are rounded outward.
    pub fn outward(&mut self, value: &Value) -> Result<Bounds, Fault> {
        let [low, high] = pair(value)?;
        if let Some(side) = [low, high].into_iter().find(|side| self.infinity(side).is_some()) {
            return Err(fault(
                side,
                "expected a finite number; only [states] and [inputs] take `inf`",
            ));
        }
        let bounds = Bounds { low: self.rounded(low, false)?, high: self.rounded(high, true)? };
        if bounds.low > bounds.high { Err(fault(value, WRONG_ORDER)) } else { Ok(bounds) }
    }

    /// Bounds to be covered, or one number that is both.
    pub fn outward_or_point(&mut self, value: &Value) -> Result<Bounds, Fault> {
        if items(value).is_some() {
            return self.outward(value);
        }
        Ok(Bounds { low: self.rounded(value, false)?, high: self.rounded(value, true)? })
    }

    /// A constant: itself if it is rational, and otherwise a short decimal on the side asked for.
    pub fn rounded(&mut self, value: &Value, up: bool) -> Result<Exact, Fault> {
        let node = self.constant(value, "")?;
        let graph = &mut self.scope.graph;
        if let Some(number) = graph.number(node) {
            return Ok(Exact(number.clone()));
        }
        let end = graph.range(node).map(|range| if up { range.high() } else { range.low() });
        let round = if up { decimal::round_up } else { decimal::round_down };
        graph.admit(round(&rational(end, value)?, DIGITS)).map(Exact).at(value.span().start)
    }
}

const WRONG_ORDER: &str = "these bounds are in the wrong order; expected [low, high]";

fn pair<'a, 'b>(value: &'a Value<'b>) -> Result<[&'a Value<'b>; 2], Fault> {
    match items(value) {
        Some([low, high]) => Ok([low, high]),
        Some([_, _, _] | [_, _, _, _]) => {
            Err(fault(value, "expected two bounds, [low, high]; write a decimal comma as a point"))
        }
        _ => Err(fault(value, "expected two bounds, [low, high]")),
    }
}

/// A point of the enclosure of `value`.
fn rational(point: Option<Dyadic>, value: &Value) -> Result<Rational, Fault> {
    point.and_then(Dyadic::to_rational).ok_or(decimal::Error::TooLong).at(value.span().start)
}

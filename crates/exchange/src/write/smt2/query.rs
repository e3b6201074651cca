//! The text of SMT-LIB queries. No symbol in one comes from the certificate's text.

use std::collections::BTreeSet;

use rug::Rational;

use super::exact::{Form, Zonotope};
use crate::error::Error;
use crate::write::guard::within_limit;

/// Queries one after another, numbered as the solver's answers will be.
#[derive(Default)]
pub struct Script {
    pub text: String,
    pub count: usize,
}

impl Script {
    /// Asks whether one of the `goals` can be false.
    pub fn ask(&mut self, title: &str, query: Query, goals: &[String]) -> Result<(), Error> {
        self.count += 1;
        let (number, Query { logic, body }) = (self.count, query);
        self.text += &format!(
            "\n; query {number}: {title}\n(set-logic {logic})\n{body}(assert (not {}))\n(check-sat)\n(reset)\n",
            join("and", "true", goals, "\n  ")
        );
        within_limit(self.text.len())
    }

    /// The same, for a premise that a claim may have no instance of. Without goals there is no query.
    pub fn ask_any(&mut self, title: &str, query: Query, goals: &[String]) -> Result<(), Error> {
        if goals.is_empty() { Ok(()) } else { self.ask(title, query, goals) }
    }
}

/// The symbols and assumptions of one query.
#[derive(Clone)]
pub struct Query {
    logic: &'static str,
    body: String,
}

impl Query {
    pub fn linear() -> Query {
        Query { logic: "QF_LRA", body: String::new() }
    }

    pub fn polynomial() -> Query {
        Query { logic: "QF_NRA", body: String::new() }
    }

    pub fn whole() -> Query {
        Query { logic: "QF_LIA", body: String::new() }
    }

    /// A symbol for any whole number.
    pub fn declare_whole(&mut self, name: &str) {
        self.body += &format!("(declare-const {name} Int)\n");
    }

    pub fn define_whole(&mut self, name: &str, term: &str) {
        self.body += &format!("(define-fun {name} () Int {term})\n");
    }

    /// A symbol for any real number.
    pub fn declare(&mut self, name: &str) {
        self.body += &format!("(declare-const {name} Real)\n");
    }

    pub fn assume(&mut self, formula: &str) {
        self.body += &format!("(assert {formula})\n");
    }

    /// A symbol for any number in `[-1, 1]`.
    pub fn factor(&mut self, name: String) -> String {
        self.declare(&name);
        self.assume(&within(&name, "1"));
        name
    }

    pub fn define(&mut self, name: String, term: &str) -> String {
        self.body += &format!("(define-fun {name} () Real {term})\n");
        name
    }

    /// The factors `l1, l2, …` of those columns that the forms use.
    pub fn factors<'a>(&mut self, forms: impl IntoIterator<Item = &'a Form>) {
        let columns: BTreeSet<u32> = forms.into_iter().flat_map(Form::keys).copied().collect();
        for column in columns.range(1..) {
            self.factor(format!("l{column}"));
        }
    }

    /// The coordinates `y0, y1, …` of a zonotope's point, whose factors are declared already.
    pub fn coordinates(&mut self, zonotope: &Zonotope) -> Vec<String> {
        let rows = zonotope.rows.iter().enumerate();
        rows.map(|(i, row)| self.define(format!("y{i}"), &affine(row))).collect()
    }

    /// The coordinates of any point of a zonotope.
    pub fn point(&mut self, zonotope: &Zonotope) -> Vec<String> {
        self.factors(&zonotope.rows);
        self.coordinates(zonotope)
    }
}

pub fn number(value: &Rational) -> String {
    let top = match value.numer() {
        top if top.is_negative() => format!("(- {})", top.as_abs()),
        top => top.to_string(),
    };
    if value.is_integer() { top } else { format!("(/ {top} {})", value.denom()) }
}

fn join(operator: &str, neutral: &str, terms: &[String], gap: &str) -> String {
    match terms {
        [] => neutral.into(),
        [only] => only.clone(),
        _ => format!("({operator}{gap}{})", terms.join(gap)),
    }
}

pub fn any(formulas: impl IntoIterator<Item = String>) -> String {
    join("or", "false", &Vec::from_iter(formulas), " ")
}

pub fn sum(terms: impl IntoIterator<Item = String>) -> String {
    join("+", "0", &Vec::from_iter(terms), " ")
}

pub fn product(factors: impl IntoIterator<Item = String>) -> String {
    join("*", "1", &Vec::from_iter(factors), " ")
}

pub fn times(coefficient: &Rational, term: &str) -> String {
    format!("(* {} {term})", number(coefficient))
}

/// `|term| <= radius`.
pub fn within(term: &str, radius: &str) -> String {
    format!("(<= (- {radius}) {term} {radius})")
}

/// A zonotope's row at the factors `l1, l2, …`.
pub fn affine(form: &Form) -> String {
    sum(form.iter().map(|(column, value)| match column {
        0 => number(value),
        _ => times(value, &format!("l{column}")),
    }))
}

/// `Σ coefficient · symbols[index]`.
pub fn dot<'a>(
    terms: impl IntoIterator<Item = (&'a u32, &'a Rational)>,
    symbols: &[String],
) -> String {
    sum(terms.into_iter().map(|(index, value)| times(value, &symbols[*index as usize])))
}

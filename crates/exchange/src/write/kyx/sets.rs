//! The predicates for the claim's sets and for the envelope.

use zonocert_certfmt::v2::{Claim, Comparison, Condition, InputRange, Sides};
use zonocert_certfmt::{Certificate, Halfspace, Zonotope};

use super::formula::{all, any, apply, exists, predicate};
use super::names::{Names, factor, turns};
use super::term::{Terms, linear, number};
use crate::error::Error;
use crate::write::guard::within_limit;

/// `safe` and `admissible`; and `compatible`, `until`, `disturbance` and `initial` where the claim has them.
pub fn of_claim(claim: &Claim, names: &Names, terms: &Terms) -> Result<Vec<String>, Error> {
    let (x, u, w) = (names.states(), names.inputs(), names.disturbances());
    let mut conditions = Conditions { claim, names, terms, bytes: 0 };
    let names_input = claim.input_test();

    let sides = x.iter().zip(&claim.states).filter_map(|(x, state)| within(x, state.sides()?));
    let mut safe: Vec<String> = sides.collect();
    safe.extend(claim.state_constraints.iter().map(|wall| inequality(x, wall)));
    let mut compatible = Vec::new();
    for condition in &claim.conditions {
        let own = if names_input(condition) { &mut compatible } else { &mut safe };
        own.push(conditions.formula(condition)?);
    }
    let ranges = u.iter().zip(&claim.inputs).filter_map(|(u, input)| match &input.range {
        InputRange::Between(sides) => within(u, sides),
        InputRange::Values(values) => {
            Some(any(values.iter().map(|value| format!("{u} = {}", number(value)))))
        }
    });
    let admissible = ranges.chain(claim.input_constraints.iter().map(|wall| inequality(u, wall)));

    let mut definitions =
        vec![predicate("safe", x, &all(safe)), predicate("admissible", u, &all(admissible))];
    if !compatible.is_empty() {
        definitions.push(predicate("compatible", names.starts(), &all(compatible)));
    }
    if !claim.until.alternatives.is_empty() {
        definitions.push(predicate("until", x, &conditions.formula(&claim.until)?));
    }
    if !w.is_empty() {
        let sides = w.iter().zip(&claim.disturbances);
        let sides = sides.filter_map(|(w, own)| within(w, &(&own.bounds).into()));
        definitions.push(predicate("disturbance", w, &all(sides)));
    }
    if let Some(initial) = &claim.initial {
        let sides = x.iter().zip(initial).filter_map(|(x, bounds)| within(x, &bounds.into()));
        definitions.push(predicate("initial", x, &all(sides)));
    }
    Ok(definitions)
}

/// Each piece, `envelope` and `controllable`.
pub fn of_envelope(certificate: &Certificate, names: &Names) -> Vec<String> {
    let (starts, turns) = (names.starts(), turns(&certificate.claim));
    let mut turned_back = starts.to_vec();
    for (angle, turn) in turned_back.iter_mut().zip(&turns) {
        if let Some(turn) = turn {
            *angle = format!("({angle} - {turn})");
        }
    }
    let (mut definitions, mut pieces) = (Vec::new(), Vec::new());
    for (index, piece) in (1..).zip(&certificate.envelope) {
        definitions.push(predicate(&format!("piece_{index}"), starts, &zonotope(piece, starts)));
        pieces.push(apply(&format!("piece_{index}"), &turned_back));
    }
    let mut union = pieces.join("\n    | ");
    let turns: Vec<String> = turns.into_iter().flatten().collect();
    if !turns.is_empty() {
        // The logic has no whole numbers, but the whole turns are where the cosine is 1.
        let are_whole = turns.iter().map(|turn| format!("cos({turn}) = 1"));
        union = exists(&turns, &all(are_whole.chain([format!("({union})")])));
    }
    definitions.push(predicate("envelope", starts, &union));
    let has_input = exists(names.inputs(), &apply("envelope", starts));
    definitions.push(predicate("controllable", names.states(), &has_input));
    definitions
}

/// Writes conditions. They share their comparisons in a claim, so their text is counted as it grows.
struct Conditions<'a> {
    claim: &'a Claim,
    names: &'a Names,
    terms: &'a Terms<'a>,
    bytes: usize,
}

impl Conditions<'_> {
    fn formula(&mut self, condition: &Condition) -> Result<String, Error> {
        let mut alternatives = Vec::new();
        for alternative in &condition.alternatives {
            let mut parts = Vec::new();
            for &k in alternative {
                self.add_comparison(k, &mut parts)?;
            }
            alternatives.push(parts.join(" & "));
        }
        Ok(any(alternatives))
    }

    fn add_comparison(&mut self, k: u32, parts: &mut Vec<String>) -> Result<(), Error> {
        let mut add = |part: String| {
            self.bytes += part.len();
            parts.push(part);
            within_limit(self.bytes)
        };
        match self.claim.comparisons[k as usize] {
            Comparison::Linear(ref wall) => add(inequality(self.names.starts(), wall)),
            Comparison::Nonlinear { low, high } => {
                self.terms.domain(&[low, high]).try_for_each(&mut add)?;
                add(format!("{} <= {}", self.terms.of(low), self.terms.of(high)))
            }
        }
    }
}

fn zonotope(piece: &Zonotope, rows: &[String]) -> String {
    let factors: Vec<String> = (1..=piece.generators as usize).map(factor).collect();
    let ranges = factors.iter().map(|name| format!("(-1) <= {name} & {name} <= 1"));
    let symbol = |column: u32| if column == 0 { String::new() } else { factor(column as usize) };
    let equations = rows.iter().zip(&piece.rows).map(|(name, row)| {
        format!("{name} = {}", linear(row.iter().map(|(k, value)| (&value.0, symbol(*k)))))
    });
    exists(&factors, &all(equations.chain(ranges)))
}

fn inequality(names: &[String], Halfspace { normal, limit }: &Halfspace) -> String {
    let terms = normal.iter().map(|(index, value)| (&value.0, names[*index as usize].clone()));
    format!("{} <= {}", linear(terms), number(limit))
}

/// `None` if both sides are infinite.
fn within(name: &str, Sides { low, high }: &Sides) -> Option<String> {
    let above = low.iter().map(|low| format!("{} <= {name}", number(low)));
    let below = high.iter().map(|high| format!("{name} <= {}", number(high)));
    above.chain(below).reduce(|above, below| format!("{above} & {below}"))
}

//! Rounds a zonotope to decimals, and keeps exact what has no room: listed values, inputs at their very bounds, and states
//! that stand still.

use rug::Rational;
use zonocert_certfmt::v2::{Claim, InputRange};
use zonocert_certfmt::{self as certfmt, Exact, Row};
use zonocert_geometry::{Zonotope, to_f64};
use zonocert_witness::Pin;

use crate::settings::{AT_A_BOUND, DIGITS};

/// The zonotope is in the states, or in `(x, u)`.
pub fn rounded(claim: &Claim, set: &Zonotope) -> certfmt::Zonotope {
    rounded_to(claim, set, DIGITS)
}

pub(crate) fn rounded_to(claim: &Claim, set: &Zonotope, digits: i32) -> certfmt::Zonotope {
    let mut exact = set.to_exact(digits);
    let (states, inputs) = exact.rows.split_at_mut(claim.states.len());
    for (i, own) in states.iter_mut().enumerate() {
        if let Some(pin) = Pin::at(set, i) {
            let binary = |value| Rational::from_f64(value).expect("a pin's numbers are finite");
            *own = row(binary(set.center[i]), pin.generator as u32 + 1, binary(pin.entry));
        }
    }
    for (own, input) in inputs.iter_mut().zip(&claim.inputs) {
        if let Some(snapped) = snapped(own, &input.range) {
            *own = snapped;
        }
    }
    exact
}

/// An input's row on its nearest listed value, or with each end that all but meets a bound moved onto that. `None` if the
/// row has several generators.
fn snapped(own: &Row<Exact>, range: &InputRange) -> Option<Row<Exact>> {
    let center = own.first().filter(|entry| entry.0 == 0).map(|entry| entry.1.0.clone());
    let generators = &own[usize::from(center.is_some())..];
    let center = center.unwrap_or_default();
    let distance = |a: &Rational, b: &Rational| to_f64(&Rational::from(a - b)).abs();
    match (range, generators) {
        (InputRange::Values(values), []) => {
            let nearer =
                |a: &&Exact, b: &&Exact| distance(a, &center).total_cmp(&distance(b, &center));
            Some(row(values.iter().min_by(nearer)?.0.clone(), 1, Rational::new()))
        }
        (InputRange::Between(sides), [(generator, radius)]) if radius.is_positive() => {
            let end = |own: Rational, bound: &Option<Exact>| match bound {
                Some(bound) if distance(&own, bound) < AT_A_BOUND * to_f64(radius) => {
                    bound.0.clone()
                }
                _ => own,
            };
            let low = end(center.clone() - &radius.0, &sides.low);
            let high = end(center.clone() + &radius.0, &sides.high);
            // Pieces are decimals, so they stop short of a bound such as 1/3.
            if !is_decimal(&low) || !is_decimal(&high) {
                return Some(row(
                    center,
                    *generator,
                    &radius.0 * Rational::from((999_999, 1_000_000)),
                ));
            }
            let radius: Rational = (high - &low) / 2;
            Some(row(low + &radius, *generator, radius))
        }
        _ => None,
    }
}

fn is_decimal(value: &Rational) -> bool {
    let odd = value.denom().clone().remove_factor(&2.into()).0;
    odd.remove_factor(&5.into()).0 == 1
}

fn row(center: Rational, generator: u32, entry: Rational) -> Row<Exact> {
    let entries = [(0, Exact(center)), (generator, Exact(entry))];
    entries.into_iter().filter(|(_, value)| !value.is_zero()).collect()
}

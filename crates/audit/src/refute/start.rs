//! Points of the pieces that break the claim as they stand, found exactly.

use rug::Rational;
use zonocert_certfmt::v2::{Claim, InputRange};
use zonocert_certfmt::{Exact, Halfspace, Zonotope};
use zonocert_geometry::{exact, to_f64};
use zonocert_plant::Rule;
use zonocert_plant::exact::{Breach, breach, walls};

use super::counterexample::{Counterexample, number, origin, rounded};

/// A point that is beyond a wall, or has an input that is not listed.
pub fn counterexample(claim: &Claim, pieces: &[Zonotope]) -> Option<Counterexample> {
    let walls = walls(claim);
    pieces.iter().enumerate().find_map(|(k, piece)| {
        let (fault, point) = beyond(claim, &walls, piece).or_else(|| unlisted(claim, piece))?;
        let lines = vec![fault, origin(claim, &point, k, pieces.len())];
        Some(Counterexample::at_rest(point, lines))
    })
}

fn beyond(
    claim: &Claim,
    walls: &[(Rule, Halfspace)],
    piece: &Zonotope,
) -> Option<(String, Vec<Rational>)> {
    let Breach { rule, excess, point } = breach(walls, piece)?;
    let kind = if rule.is_of_inputs() { "an input" } else { "a state" };
    let excess = rounded(to_f64(&excess), 3);
    Some((format!("{kind} of the envelope breaks {} by {excess}", rule.describe(claim)), point))
}

fn unlisted(claim: &Claim, piece: &Zonotope) -> Option<(String, Vec<Rational>)> {
    claim.inputs.iter().zip(claim.states.len()..).find_map(|(input, row)| {
        let InputRange::Values(values) = &input.range else { return None };
        let moving = piece.rows[row].iter().find(|(column, entry)| *column > 0 && !entry.is_zero());
        // A generator that moves the input gives it more values than any list has, in these steps.
        let tries = if moving.is_some() { values.len() + 1 } else { 1 };
        let point = |step: usize| {
            let is_moving = |k: u32| moving.is_some_and(|(column, _)| *column == k);
            exact::at(piece, |k| Rational::from((usize::from(is_moving(k)) * step, 10_000)))
        };
        let is_listed = |value: &Rational| values.contains(&Exact(value.clone()));
        let point = (0..tries).map(point).find(|point| !is_listed(&point[row]))?;
        let (name, value) = (&input.name, number(&point[row]));
        Some((
            format!("the envelope allows {name} = {value}, which is not one of its values"),
            point,
        ))
    })
}

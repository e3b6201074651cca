//! Polynomials on a box, made affine: a model's maps, the map of the updates, and output rows.

use std::collections::BTreeMap;

use zonocert_interval::{Dyadic, Interval, Sparse, Work};
use zonocert_problem::comparison;
use zonocert_taylor::{Monomial, Polynomial};
use zonocert_zonotope::{AffineMap, Row, Side, Zonotope, range};

use super::field::expressions;
use super::region::{Region, Variables};
use crate::failure::Result;

/// The output row of each comparison that a snapshot lists. The comparison holds at each point of the snapshot's box in its row.
pub type Outputs = BTreeMap<u32, Side>;

/// A variable past all those of any claim. Like `ρ`, it ends up in a row's error.
const SPARE: usize = 60_000;

/// A map for each Bernstein coefficient of `x₀ + moves` but the first.
pub fn maps(region: &Region, moves: &[&Polynomial]) -> Result<Vec<AffineMap>> {
    let mut maps = Vec::new();
    let mut entries = 0;
    for (state, moved) in moves.iter().enumerate() {
        let coefficients = region.algebra.bernstein(moved)?;
        maps.resize(coefficients.len() - 1, map(region, vec![], vec![]));
        for (map, coefficient) in maps.iter_mut().zip(&coefficients[1..]) {
            let start = vec![(column(state), Interval::ONE)];
            let (linear, noise) = row(region, state, start, coefficient);
            entries += linear.len() + noise.len();
            map.linear.push(linear);
            map.noise.rows.push(noise);
        }
        Work::hold(entries)?;
    }
    Ok(maps)
}

/// `U`. Its disturbances take the place of `η`, so that they become columns.
pub fn update(region: &Region) -> Result<AffineMap> {
    let claim = region.claim;
    let roots: Vec<_> = claim.equations.iter().map(|equation| equation.update()).collect();
    let place = |i: usize| format!("in the update of {}", claim.states[i].name);
    let point = region.point(&[], region.variables.eta)?;
    let values = expressions(region, &roots, place, &point)?;
    let rows = (0..).zip(values).map(|(i, x)| row(region, i, vec![], &settled(&x.polynomial)));
    let (linear, noise) = rows.unzip();
    Ok(map(region, linear, noise))
}

/// For each listed comparison, a halfspace in which an affine upper bound on `low - high` is not positive.
pub fn outputs(region: &Region, listed: &[u32]) -> Result<Outputs> {
    let Region { claim, algebra, variables, .. } = region;
    let nodes = listed.iter().flat_map(|&k| claim.comparisons[k as usize].nodes());
    let roots: Vec<_> = nodes.map(Some).collect();
    let place = |root: usize| format!("in {}", comparison(claim, listed[root / 2]));
    let sides = expressions(region, &roots, place, &region.point(&[], variables.v)?)?;
    let mut outputs = Outputs::new();
    let mut entries = 0;
    for (&k, [low, high]) in listed.iter().zip(sides.as_chunks().0) {
        let gap = algebra.sum(&[(Interval::ONE, low), (-Interval::ONE, high)])?;
        let (normal, noise) = row(region, 0, vec![], &settled(&gap.polynomial));
        entries += normal.len();
        outputs.insert(k, Side { normal, limit: -range(&noise).high() });
        Work::hold(entries)?;
    }
    Ok(outputs)
}

/// An enclosure's coefficients may differ from point to point. This one holds the same function, with fixed coefficients.
fn settled(p: &Polynomial) -> Polynomial {
    let width = p.iter().fold(Dyadic::ZERO, |sum, (_, value)| sum.add_up(value.radius()));
    let middles = p.iter().map(|(monomial, value)| (monomial, Interval::point(value.middle())));
    middles.chain([(Monomial::new(0, [SPARE]), Interval::point(width))]).collect()
}

/// The linear part and the noise of `linear·(x₀, u) + p`, as row `i` of a map. `p` has no time, and fixed coefficients.
fn row(region: &Region, i: usize, mut linear: Vec<(u32, Interval)>, p: &Polynomial) -> (Row, Row) {
    let Variables { eta, v, .. } = region.variables;
    let mut noise = Vec::new();
    let mut error = Dyadic::ZERO;
    for (monomial, value) in p.iter() {
        let (kept, slope, lost) = monomial.linearise();
        error = error.add_up((value * lost).magnitude());
        let value = value * slope;
        match kept.factors().next() {
            None => noise.push((0, value)),
            Some(j) if j < eta => {
                // z = (y - centre) / radius.
                let (centre, scale) = region.scales[j];
                linear.push((column(j), value * scale));
                noise.push((0, -value * scale * centre));
            }
            Some(j) if j < v => noise.push((column(1 + j - eta), value)),
            Some(_) => error = error.add_up(value.magnitude()),
        }
    }
    noise.push((column(1 + v - eta + i), Interval::point(error)));
    (Sparse::new(linear), Sparse::new(noise))
}

/// The noise has a column for each disturbance, then one for the error of each state and input.
fn map(region: &Region, linear: Vec<Row>, rows: Vec<Row>) -> AffineMap {
    AffineMap { linear, noise: Zonotope { rows, generators: column(region.variables.v) } }
}

fn column(index: usize) -> u32 {
    u32::try_from(index).expect("a well-formed claim has few variables")
}

//! Polynomials on a box, made affine: a model's maps, the map of the updates, and output rows.

use std::collections::BTreeMap;

use zonocert_interval::{Dyadic, Interval, Sparse, Work};
use zonocert_taylor::{Algebra, Polynomial};
use zonocert_zonotope::{AffineMap, Side, Zonotope};

use super::field::{expressions, quote};
use super::region::{Region, Variables};
use crate::failure::Result;

/// The output rows of each comparison that a model or a snapshot lists. It holds from any start that lies in them all.
pub type Outputs = BTreeMap<u32, Vec<Side>>;

/// `linear·(x₀, u) + noise·(1, η) ± error`. Entries with the same column add up.
struct Affine {
    linear: Vec<(u32, Interval)>,
    noise: Vec<(u32, Interval)>,
    error: Dyadic,
}

impl Affine {
    /// Holds a polynomial without time, whose coefficients are the same numbers at every point.
    fn new(p: &Polynomial, region: &Region) -> Affine {
        let Variables { eta, v, .. } = region.variables;
        let mut row = Affine { linear: vec![], noise: vec![], error: Dyadic::ZERO };
        for (monomial, value) in p.iter() {
            let (kept, slope, lost) = monomial.linearise();
            row.error = row.error.add_up((value * lost).magnitude());
            let value = value * slope;
            match kept.factors().next() {
                None => row.noise.push((0, value)),
                Some(j) if j < eta => {
                    // z = (y - centre) / radius.
                    let slope = value * region.scales[j];
                    row.linear.push((column(j), slope));
                    row.noise.push((0, -slope * Interval::point(region.sides[j].0.0)));
                }
                Some(j) if j < v => row.noise.push((column(1 + j - eta), value)),
                Some(_) => row.error = row.error.add_up(value.magnitude()),
            }
        }
        row
    }

    /// Holds whatever a polynomial without time encloses. Its coefficients may differ from point to point, so their
    /// widths join the error.
    fn enclosing(p: &Polynomial, region: &Region) -> Affine {
        let middle = p.iter().map(|(monomial, value)| (monomial, Interval::point(value.middle())));
        let row = Affine::new(&middle.collect(), region);
        let error = p.iter().fold(row.error, |sum, (_, value)| sum.add_up(value.radius()));
        Affine { error, ..row }
    }

    /// Makes it the map's next row, and gives its number of entries.
    fn append_to(mut self, map: &mut AffineMap, Variables { eta, v, .. }: Variables) -> usize {
        self.noise.push((column(1 + v - eta + map.linear.len()), Interval::point(self.error)));
        let (linear, noise) = (Sparse::new(self.linear), Sparse::new(self.noise));
        let entries = linear.len() + noise.len();
        map.linear.push(linear);
        map.noise.rows.push(noise);
        entries
    }

    /// A halfspace of starts on which it is at most 0, whatever the noise and the error.
    fn at_most_zero(self) -> Side {
        let noise = Sparse::new(self.noise);
        let spread = noise.norm_of(|column| column != 0).add_up(self.error);
        Side { normal: Sparse::new(self.linear), limit: -noise.get(0).high().add_up(spread) }
    }
}

/// A map with no rows yet. It has a column for each disturbance, then one for the error of each state and input.
fn blank(variables: Variables) -> AffineMap {
    AffineMap { linear: vec![], noise: Zonotope { rows: vec![], generators: column(variables.v) } }
}

/// A map for each Bernstein coefficient of `x₀ + moves` but the first.
pub fn maps(region: &Region, moves: &[&Polynomial], algebra: &Algebra) -> Result<Vec<AffineMap>> {
    let (mut maps, mut entries) = (vec![], 0);
    for (state, moved) in moves.iter().enumerate() {
        let coefficients = algebra.bernstein(moved)?;
        maps.resize(coefficients.len() - 1, blank(region.variables));
        for (map, coefficient) in maps.iter_mut().zip(&coefficients[1..]) {
            let mut row = Affine::new(coefficient, region);
            row.linear.insert(0, (column(state), Interval::ONE));
            entries += row.append_to(map, region.variables);
        }
        Work::hold(entries)?;
    }
    Ok(maps)
}

/// `U`. Its disturbances take the place of `η`, so that they become columns.
pub fn update(region: &Region, algebra: &Algebra) -> Result<AffineMap> {
    let Region { claim, variables, .. } = *region;
    let roots: Vec<_> = claim.equations.iter().map(|equation| equation.update()).collect();
    let place = |i: usize| format!("the update of {}", claim.states[i].name);
    let point = region.point(&[], variables.eta, algebra)?;
    let mut map = blank(variables);
    for value in expressions(claim, &roots, place, algebra, &point)? {
        Affine::enclosing(&value.polynomial, region).append_to(&mut map, variables);
    }
    Ok(map)
}

/// For each listed comparison, a row for each Bernstein coefficient of `low - high` at `x₀ + moves`, the first included.
pub fn outputs(
    region: &Region,
    moves: &[Polynomial],
    listed: &[u32],
    algebra: &Algebra,
) -> Result<Outputs> {
    let (mut outputs, mut entries) = (Outputs::new(), 0);
    if listed.is_empty() {
        return Ok(outputs);
    }
    let claim = region.claim;
    let nodes = listed.iter().flat_map(|&k| claim.comparisons[k as usize].nodes());
    let roots: Vec<_> = nodes.map(Some).collect();
    let point = region.point(moves, region.variables.v, algebra)?;
    let sides = expressions(claim, &roots, |k| quote(claim, listed[k / 2]), algebra, &point)?;
    for (&k, [low, high]) in listed.iter().zip(sides.as_chunks().0) {
        let gap = algebra.sum(&[(Interval::ONE, low), (-Interval::ONE, high)])?;
        for coefficient in algebra.bernstein(&gap.polynomial)? {
            let row = Affine::enclosing(&coefficient, region).at_most_zero();
            entries += row.normal.len();
            outputs.entry(k).or_default().push(row);
        }
        Work::hold(entries)?;
    }
    Ok(outputs)
}

fn column(index: usize) -> u32 {
    u32::try_from(index).expect("a well-formed claim has few variables")
}

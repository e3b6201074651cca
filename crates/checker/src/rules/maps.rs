//! Polynomials on a box, made affine: a model's maps, the map of the updates, and output rows.

use zonocert_interval::{Dyadic, Interval, Sparse, Work};
use zonocert_taylor::{Algebra, Polynomial, TaylorModel};
use zonocert_zonotope::{AffineMap, Side, Zonotope};

use super::condition::{Outputs, text};
use super::field::expressions;
use super::region::{Region, Variables};
use crate::failure::Result;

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
pub fn maps<'a>(
    region: &Region,
    moves: impl Iterator<Item = &'a Polynomial>,
    algebra: &Algebra,
) -> Result<Vec<AffineMap>> {
    let (mut maps, mut entries) = (vec![], 0);
    for (state, moved) in moves.enumerate() {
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

/// The map with a row for each of these values, which have no time in them and their disturbances in place of `η`.
pub fn map_of(region: &Region, values: &[TaylorModel]) -> AffineMap {
    let mut map = blank(region.variables);
    for value in values {
        Affine::enclosing(&value.polynomial, region).append_to(&mut map, region.variables);
    }
    map
}

/// The output rows of the listed comparisons: one for each Bernstein coefficient of `low - high`, the first included.
pub fn outputs(
    region: &Region,
    listed: &[u32],
    algebra: &Algebra,
    point: &[TaylorModel],
) -> Result<Outputs> {
    let claim = region.claim;
    let roots: Vec<_> =
        listed.iter().flat_map(|&k| claim.comparisons[k as usize].nodes()).map(Some).collect();
    let sides = expressions(claim, &roots, |root| text(claim, listed[root / 2]), algebra, point)?;
    assert_eq!(sides.len(), 2 * listed.len(), "a listed comparison is nonlinear");
    let (mut outputs, mut entries) = (Outputs::new(), 0);
    for (&k, [low, high]) in listed.iter().zip(sides.as_chunks().0) {
        let gap = algebra.sum(&[(Interval::ONE, low), (-Interval::ONE, high)])?;
        let coefficients = algebra.bernstein(&gap.polynomial)?;
        let rows: Vec<_> =
            coefficients.iter().map(|b| Affine::enclosing(b, region).at_most_zero()).collect();
        entries += rows.iter().map(|row| row.normal.len()).sum::<usize>();
        Work::hold(entries)?;
        outputs.insert(k, rows);
    }
    Ok(outputs)
}

fn column(index: usize) -> u32 {
    u32::try_from(index).expect("a well-formed claim has few variables")
}

//! A model's affine maps: one for each Bernstein coefficient of its enclosure but the first.

use zonocert_certfmt::Binary;
use zonocert_interval::{Dyadic, Interval, Sparse, Work};
use zonocert_taylor::{Algebra, Error, Polynomial};
use zonocert_zonotope::{AffineMap, Row, Zonotope};

use super::enclose::Variables;
use crate::failure::Failure;

/// `moves` is each state's `p(τ, z, τ·η) + e(τ)∘ρ`.
pub fn maps(
    moves: &[Polynomial],
    region: &[(Binary, Binary)],
    variables: Variables,
    algebra: &Algebra,
) -> Result<Vec<AffineMap>, Failure> {
    // z = (y - centre) / radius.
    let scale = |(centre, radius): &(Binary, Binary)| {
        Some((Interval::point(centre.0), Interval::point(radius.0).recip()?))
    };
    let scales: Vec<_> = region.iter().map(scale).collect::<Option<_>>().ok_or(Error::Overflow)?;
    let coefficients: Vec<_> =
        moves.iter().map(|moved| algebra.bernstein(moved)).collect::<Result<_, _>>()?;
    let map = |k: usize| {
        let (linear, rows) =
            (0..moves.len()).map(|i| row(i, &coefficients[i][k], &scales, variables)).unzip();
        // A column for each η, then one for the error of each state and input.
        AffineMap { linear, noise: Zonotope { rows, generators: column(variables.v) } }
    };
    Work::hold(coefficients.iter().flatten().map(Polynomial::len).sum())?;
    Ok((1..coefficients[0].len()).map(map).collect())
}

/// The linear part and the noise of `x₀ + coefficient`, for one state.
fn row(
    state: usize,
    coefficient: &Polynomial,
    scales: &[(Interval, Interval)],
    variables: Variables,
) -> (Row, Row) {
    let (mut linear, mut noise, mut error) =
        (vec![(column(state), Interval::ONE)], Vec::new(), Dyadic::ZERO);
    for (monomial, value) in coefficient.iter() {
        let (kept, slope, lost) = monomial.linearise();
        error = error.add_up((value * lost).magnitude());
        let value = value * slope;
        match kept.factors().next() {
            None => noise.push((0, value)),
            Some(j) if j < variables.eta => {
                let (centre, scale) = scales[j];
                linear.push((column(j), value * scale));
                noise.push((0, -value * scale * centre));
            }
            Some(j) if j < variables.v => noise.push((column(1 + j - variables.eta), value)),
            Some(_) => error = error.add_up(value.magnitude()),
        }
    }
    noise.push((column(1 + variables.v - variables.eta + state), Interval::point(error)));
    (Sparse::new(linear), Sparse::new(noise))
}

fn column(index: usize) -> u32 {
    u32::try_from(index).expect("a well-formed claim has few variables")
}

//! A model's affine maps: one for each Bernstein coefficient of its enclosure but the first.

use zonocert_certfmt::{Binary, v2::Claim};
use zonocert_interval::{Dyadic, Interval, Sparse, Work};
use zonocert_taylor::{Algebra, Error, Polynomial};
use zonocert_zonotope::{AffineMap, Row, Zonotope};

use crate::failure::Result;

/// The number of the first variable of each kind. They come in the order `z`, `η`, `v`, `ρ`.
#[derive(Clone, Copy, Debug)]
pub struct Variables {
    pub eta: usize,
    pub v: usize,
    pub rho: usize,
}

impl Variables {
    pub fn new(claim: &Claim) -> Variables {
        let (eta, q) = (claim.states.len() + claim.inputs.len(), claim.disturbances.len());
        Variables { eta, v: eta + q, rho: eta + 2 * q }
    }
}

/// `moves` is each state's `p(τ, z, τ·η) + e(τ)∘ρ`.
pub fn maps(
    moves: &[Polynomial],
    region: &[(Binary, Binary)],
    variables: Variables,
    algebra: &Algebra,
) -> Result<Vec<AffineMap>> {
    // z = (y - centre) / radius.
    let scale = |(centre, radius): &(Binary, Binary)| {
        Some((Interval::point(centre.0), Interval::point(radius.0).recip()?))
    };
    let scales: Vec<_> = region.iter().map(scale).collect::<Option<_>>().ok_or(Error::Overflow)?;
    // A column for each η, then one for the error of each state and input.
    let noise = Zonotope { rows: vec![], generators: column(variables.v) };
    let (blank, mut maps, mut entries) = (AffineMap { linear: vec![], noise }, vec![], 0);
    for (state, moved) in moves.iter().enumerate() {
        let coefficients = algebra.bernstein(moved)?;
        maps.resize(coefficients.len() - 1, blank.clone());
        for (map, coefficient) in maps.iter_mut().zip(&coefficients[1..]) {
            let (linear, noise) = row(state, coefficient, &scales, variables);
            entries += linear.len() + noise.len();
            map.linear.push(linear);
            map.noise.rows.push(noise);
        }
        Work::hold(entries)?;
    }
    Ok(maps)
}

/// The linear part and the noise of `x₀ + p`, for one state and a `p` without time.
fn row(state: usize, p: &Polynomial, scales: &[(Interval, Interval)], at: Variables) -> (Row, Row) {
    let mut linear = vec![(column(state), Interval::ONE)];
    let (mut noise, mut error) = (Vec::new(), Dyadic::ZERO);
    for (monomial, value) in p.iter() {
        let (kept, slope, lost) = monomial.linearise();
        error = error.add_up((value * lost).magnitude());
        let value = value * slope;
        match kept.factors().next() {
            None => noise.push((0, value)),
            Some(j) if j < at.eta => {
                let (centre, scale) = scales[j];
                linear.push((column(j), value * scale));
                noise.push((0, -value * scale * centre));
            }
            Some(j) if j < at.v => noise.push((column(1 + j - at.eta), value)),
            Some(_) => error = error.add_up(value.magnitude()),
        }
    }
    noise.push((column(1 + at.v - at.eta + state), Interval::point(error)));
    (Sparse::new(linear), Sparse::new(noise))
}

fn column(index: usize) -> u32 {
    u32::try_from(index).expect("a well-formed claim has few variables")
}

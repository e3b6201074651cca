//! Rounds tiles to the decimals of a certificate.

use rug::Rational;
use rug::ops::Pow;
use zonocert_certfmt::v2::{Claim, InputRange, Sides};
use zonocert_certfmt::{Exact, Row, Zonotope};
use zonocert_geometry::{Parallelotope, Scale, Side, decimal, to_f64};

use crate::tile::Tile;

/// The scaled length to which states and inputs are rounded. That of the states is well within a tile's gap to a wall.
const STATE_UNIT: f64 = 4e-7;
const INPUT_UNIT: f64 = 1e-5;
/// An input that is this near its bound is meant to touch it.
const TOUCHING: f64 = 1e-7;

/// A zonotope with a generator for each state.
pub fn states<const N: usize>(scale: &Scale, states: &Parallelotope<N>) -> Zonotope {
    let rounded = |i: usize| {
        let generators = (0..N).map(|k| states.generators[(i, k)] * scale.unit[i]);
        let entries = [scale.physical(i, states.center[i])].into_iter().chain(generators);
        row((0..).zip(entries.map(|value| decimal(value, place(scale, i, STATE_UNIT)))))
    };
    Zonotope { generators: N as u32, rows: (0..N).map(rounded).collect() }
}

/// A piece, with a generator for each state and then for each input. `None` if no decimal input is left.
pub fn piece<const N: usize>(claim: &Claim, scale: &Scale, tile: &Tile<N>) -> Option<Zonotope> {
    let mut piece = states(scale, &tile.states);
    for (j, (input, side)) in (N..).zip(claim.inputs.iter().zip(&tile.inputs)) {
        let (low, high) = match &input.range {
            InputRange::Between(bounds) => inward(scale, j, *side, bounds)?,
            InputRange::Values(values) => {
                let value = values.iter().find(|own| scale.scaled(j, to_f64(own)) == side.low)?;
                (value.0.clone(), value.0.clone())
            }
        };
        let radius: Rational = (high - &low) / 2;
        piece.generators += 1;
        piece.rows.push(row([(0, Exact(low + &radius)), (piece.generators, Exact(radius))]));
    }
    Some(piece)
}

/// The ends of a side of coordinate `j`, rounded inward. They keep a bound that they touch.
fn inward(scale: &Scale, j: usize, side: Side, bounds: &Sides) -> Option<(Rational, Rational)> {
    let unit = Rational::from(10).pow(place(scale, j, INPUT_UNIT));
    // Each end is turned so that it is a high one.
    let end = |sign: i32, bound: &Option<Exact>| {
        let scaled = side.end(f64::from(sign));
        let mut value = Rational::from_f64(scale.physical(j, scaled))? * sign;
        if let Some(bound) = bound
            && f64::from(sign) * (scale.scaled(j, to_f64(bound)) - scaled) < TOUCHING
        {
            value = bound.0.clone() * sign;
        }
        Some((value / &unit).floor() * &unit * sign)
    };
    let (low, high) = (end(-1, &bounds.low)?, end(1, &bounds.high)?);
    (low <= high).then_some((low, high))
}

/// The decimal place that resolves this scaled length of a coordinate.
fn place(scale: &Scale, j: usize, length: f64) -> i32 {
    (scale.unit[j] * length).log10().floor().clamp(-290.0, 290.0) as i32
}

fn row(entries: impl IntoIterator<Item = (u32, Exact)>) -> Row<Exact> {
    entries.into_iter().filter(|(_, value)| !value.is_zero()).collect()
}

//! Rounds tiles to the decimals of a certificate.

use rug::Rational;
use rug::ops::Pow;
use zonocert_certfmt::{Claim, Exact, Row, Zonotope};
use zonocert_plant::{decimal, to_f64};

use crate::space::{Point, Scale, Square};
use crate::tile::{Cell, Tile};

/// The decimal place that resolves this share of a coordinate's radius.
fn place(scale: &Scale, j: usize, share: f64) -> i32 {
    let size = if scale.radius[j] > 0.0 { scale.radius[j] } else { 1e-10 * scale.center[j].abs() };
    (size * share).log10().floor().clamp(-290.0, 290.0) as i32
}

fn row(entries: impl IntoIterator<Item = (u32, Exact)>) -> Row<Exact> {
    entries.into_iter().filter(|(_, value)| !value.is_zero()).collect()
}

/// The rounded cell, and the same as a zonotope with a generator for each state.
pub fn cell<const N: usize>(scale: &Scale, cell: &Cell<N>) -> Option<(Cell<N>, Zonotope)> {
    let (mut center, mut generators, mut rows) = (Point::zeros(), Square::zeros(), Vec::new());
    for i in 0..N {
        let round = |value: f64| decimal(value, place(scale, i, 4e-7));
        let mut entries = vec![round(scale.physical(i, cell.center[i]))];
        entries.extend(cell.generators.row(i).iter().map(|g| round(g * scale.radius[i])));
        center[i] = scale.scaled(i, to_f64(&entries[0]));
        (0..N).for_each(|k| generators[(i, k)] = to_f64(&entries[k + 1]) / scale.radius[i]);
        rows.push(row((0..).zip(entries)));
    }
    Some((Cell::new(center, generators)?, Zonotope { generators: N as u32, rows }))
}

/// The rounded tile, and the same as a piece. Inputs are rounded inward, and keep a bound that they touch.
pub fn piece<const N: usize>(
    claim: &Claim,
    scale: &Scale,
    tile: &Tile<N>,
) -> Option<(Tile<N>, Zonotope)> {
    let (states, mut piece) = cell(scale, &tile.states)?;
    let mut inputs = Vec::new();
    for (j, (input, &(low, high))) in (N..).zip(claim.inputs.iter().zip(&tile.inputs)) {
        let unit = Rational::from(10).pow(place(scale, j, 1e-5));
        let in_units = |scaled: f64, bound: &Exact| {
            let touches =
                (scale.scaled(j, to_f64(bound)) - scaled).abs() < 1e-7 || scale.radius[j] == 0.0;
            let value = if touches {
                bound.0.clone()
            } else {
                Rational::from_f64(scale.physical(j, scaled))?
            };
            Some(value.clamp(&input.bounds.low.0, &input.bounds.high.0) / &unit)
        };
        let low = in_units(low, &input.bounds.low)?.ceil() * &unit;
        let high = in_units(high, &input.bounds.high)?.floor() * &unit;
        if low > high {
            return None;
        }
        inputs.push((scale.scaled(j, to_f64(&low)), scale.scaled(j, to_f64(&high))));
        let radius: Rational = (high - &low) / 2;
        piece.generators += 1;
        piece.rows.push(row([(0, Exact(low + &radius)), (piece.generators, Exact(radius))]));
    }
    Some((Tile { states, inputs }, piece))
}

//! Points of pieces in exact rationals.

use std::collections::BTreeMap;

use rug::Rational;
use zonocert_certfmt::{Claim, Exact, Row, Zonotope};

/// `normal · rows`, by column.
pub fn along(rows: &[Row<Exact>], normal: &Row<Exact>) -> BTreeMap<u32, Rational> {
    let mut sums = BTreeMap::<u32, Rational>::new();
    for (i, coefficient) in normal {
        for (column, value) in &rows[*i as usize] {
            *sums.entry(*column).or_default() += value.0.clone() * &coefficient.0;
        }
    }
    sums
}

/// The greatest value of `normal · y` on the zonotope with these rows.
pub fn support(rows: &[Row<Exact>], normal: &Row<Exact>) -> Rational {
    along(rows, normal)
        .into_iter()
        .map(|(column, sum)| if column == 0 { sum } else { sum.abs() })
        .sum()
}

/// The point of a piece with this factor for each generator, counted from 1.
pub fn point(piece: &Zonotope, factor: impl Fn(u32) -> Rational) -> Vec<Rational> {
    let term = |(column, value): &(u32, Exact)| {
        if *column == 0 { value.0.clone() } else { factor(*column) * &value.0 }
    };
    piece.rows.iter().map(|row| row.iter().map(term).sum()).collect()
}

/// The rows of a piece that hold its states, and those that hold its inputs.
pub fn split<'a>(claim: &Claim, piece: &'a Zonotope) -> [&'a [Row<Exact>]; 2] {
    piece.rows.split_at(claim.states.len()).into()
}

//! A certificate's zonotopes in exact rationals, for sets that may touch a bound.

use std::collections::BTreeMap;

use rug::Rational;
use zonocert_certfmt::{Exact, Row, Zonotope};

/// `normal · rows`, by column. Column 0 is the centre.
pub fn heights(rows: &[Row<Exact>], normal: &Row<Exact>) -> BTreeMap<u32, Rational> {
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
    let heights = heights(rows, normal).into_iter();
    heights.map(|(column, sum)| if column == 0 { sum } else { sum.abs() }).sum()
}

/// The point with this factor for each generator, counted from 1.
pub fn at(set: &Zonotope, factor: impl Fn(u32) -> Rational) -> Vec<Rational> {
    let term = |(column, value): &(u32, Exact)| {
        if *column == 0 { value.0.clone() } else { factor(*column) * &value.0 }
    };
    set.rows.iter().map(|row| row.iter().map(term).sum()).collect()
}

/// The zonotope whose only point is this one.
pub fn point(point: &[Rational]) -> Zonotope {
    let rows = point.iter().map(|value| vec![(0, Exact(value.clone()))]).collect();
    Zonotope { generators: 0, rows }
}

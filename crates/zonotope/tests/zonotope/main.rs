//! Zonotopes against exact facet enumeration, and small cases worked by hand.

mod containment;
mod maps;

use rug::Rational;
use zonocert_certfmt::{self as certfmt, Exact, Row};
use zonocert_zonotope::Zonotope;

type Matrix = Vec<Vec<Rational>>;

fn matrix(rows: &[&[f64]]) -> Matrix {
    let row = |row: &&[f64]| row.iter().map(|&x| Rational::from_f64(x).unwrap()).collect();
    rows.iter().map(row).collect()
}

fn sparse<T>(matrix: &Matrix, entry: impl Fn(&Rational) -> T) -> Vec<Row<T>> {
    let row = |row: &Vec<Rational>| {
        (0..).zip(row).filter(|(_, x)| !x.is_zero()).map(|(k, x)| (k, entry(x))).collect()
    };
    matrix.iter().map(row).collect()
}

fn exact_rows(matrix: &Matrix) -> Vec<Row<Exact>> {
    sparse(matrix, |x| Exact(x.clone()))
}

/// Column 0 is the centre.
fn zonotope(matrix: &Matrix) -> Zonotope {
    let generators = matrix[0].len() as u32 - 1;
    Zonotope::enclose(&certfmt::Zonotope { generators, rows: exact_rows(matrix) })
}

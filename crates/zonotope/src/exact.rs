//! The tests in exact rationals, for sets that touch.

use std::collections::BTreeMap;

use rug::Rational;
use zonocert_certfmt::{Exact, Row, Witness, bits};
use zonocert_interval::{OutOfWork, Work};

type Rows = [Row<Exact>];
type Result<T> = std::result::Result<T, OutOfWork>;

/// A row of rationals under construction.
#[derive(Default)]
struct Sum(BTreeMap<u32, Rational>);

impl Sum {
    fn add(&mut self, column: u32, value: Rational, work: &Work) -> Result<()> {
        let total = self.0.entry(column).or_default();
        // Reducing a fraction takes time quadratic in its length.
        let words = |x: &Rational| 1 + bits(x) / 256;
        work.spend(20 * (words(total) + words(&value)) * words(&value))?;
        *total += value;
        Work::hold(self.0.len())
    }
}

/// The greatest value of `normal · y` on the zonotope with these rows.
pub fn support(rows: &Rows, normal: &Row<Exact>, work: &Work) -> Result<Rational> {
    let (mut along, mut total) = (Sum::default(), Sum::default());
    work.spend(normal.len())?;
    for (j, factor) in normal {
        for (column, value) in &rows[*j as usize] {
            along.add(*column, factor.0.clone() * &value.0, work)?;
        }
    }
    for (column, value) in along.0 {
        total.add(0, if column == 0 { value } else { value.abs() }, work)?;
    }
    Ok(total.0.remove(&0).unwrap_or_default())
}

/// Whether `[c - b, G] = H·Γ` and every row of `Γ` has norm at most 1, for `inner = [c, G]` and `outer = [b, H]`.
/// The witness has a row for each generator of `outer`.
pub fn contains(outer: &Rows, inner: &Rows, witness: &Witness, work: &Work) -> Result<bool> {
    assert_eq!(outer.len(), inner.len());
    for (outer, inner) in outer.iter().zip(inner) {
        let mut residual = Sum(inner.iter().map(|(k, x)| (*k, -x.0.clone())).collect());
        for (generator, value) in outer {
            if *generator == 0 {
                residual.add(0, value.0.clone(), work)?;
                continue;
            }
            for &(column, share) in &witness.rows[*generator as usize - 1] {
                residual.add(column, value.0.clone() * share / witness.denominator, work)?;
            }
        }
        if !residual.0.values().all(Rational::is_zero) {
            return Ok(false);
        }
    }
    let norm =
        |row: &Row<i64>| row.iter().map(|entry| u128::from(entry.1.unsigned_abs())).sum::<u128>();
    Ok(witness.rows.iter().all(|row| norm(row) <= u128::from(witness.denominator)))
}

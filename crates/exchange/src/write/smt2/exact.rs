//! Zonotopes in exact rationals. The checker's arithmetic is not used, so that its faults cannot carry over.

use std::collections::BTreeMap;

use rug::float::Constant;
use rug::{Float, Rational};
use zonocert_certfmt::{self as certfmt, Binary, Row, Witness};

/// A sparse row. In a zonotope, column 0 is the centre.
pub type Form = BTreeMap<u32, Rational>;

pub fn rational(Binary(value): Binary) -> Rational {
    let (mantissa, exponent) = value.parts();
    Rational::from(mantissa) << exponent as i32
}

/// A middle and a radius that hold `π`, far more closely than the checker's interval does.
pub fn pi() -> (Rational, Rational) {
    let middle = Float::with_val(160, Constant::Pi).to_rational().expect("π is finite");
    (middle, Rational::from(1) >> 158)
}

pub fn inverse_rows(inverse: &[Row<Binary>]) -> Vec<Form> {
    inverse.iter().map(|row| row.iter().map(|&(k, value)| (k, rational(value))).collect()).collect()
}

pub fn witness_rows(witness: &Witness) -> Vec<Form> {
    let entry = |&(k, top): &(u32, i64)| (k, Rational::from((top, witness.denominator.max(1))));
    witness.rows.iter().map(|row| row.iter().map(entry).collect()).collect()
}

/// Adds `factor · other` to `form`.
pub fn add(form: &mut Form, factor: &Rational, other: &Form) {
    for (column, value) in other {
        *form.entry(*column).or_default() += Rational::from(factor * value);
    }
}

pub fn norm<'a>(values: impl IntoIterator<Item = &'a Rational>) -> Rational {
    values.into_iter().map(|value| value.clone().abs()).sum()
}

#[derive(Clone)]
pub struct Zonotope {
    pub generators: u32,
    pub rows: Vec<Form>,
}

impl Zonotope {
    pub fn new(stored: &certfmt::Zonotope) -> Zonotope {
        let form = |row: &Row<certfmt::Exact>| row.iter().map(|(k, v)| (*k, v.0.clone())).collect();
        Zonotope { generators: stored.generators, rows: stored.rows.iter().map(form).collect() }
    }

    pub fn from_box(sides: &[certfmt::Bounds]) -> Zonotope {
        let row = |(column, certfmt::Bounds { low, high }): (u32, &certfmt::Bounds)| {
            Form::from([
                (0, (high.0.clone() + &low.0) / 2),
                (column, (high.0.clone() - &low.0) / 2),
            ])
        };
        Zonotope { generators: sides.len() as u32, rows: (1..).zip(sides).map(row).collect() }
    }

    pub fn top(mut self, count: usize) -> Zonotope {
        self.rows.truncate(count);
        self
    }

    /// The low and the high half along a generator.
    pub fn halves(&self, generator: u32) -> [Zonotope; 2] {
        [-1, 1].map(|side| {
            let mut half = self.clone();
            for row in &mut half.rows {
                if let Some(entry) = row.get_mut(&generator) {
                    *entry /= 2;
                    let shift = entry.clone() * side;
                    *row.entry(0).or_default() += shift;
                }
            }
            half
        })
    }
}

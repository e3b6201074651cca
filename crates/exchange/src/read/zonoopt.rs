//! The JSON that ZonoOpt's `to_json` writes.

use rug::Rational;
use serde::Deserialize;
use serde_json::value::RawValue;

use super::array::{self, Array, Piece};
use super::source::Source;
use crate::error::{Error, fail, quote};

#[derive(Deserialize)]
struct Set<'a> {
    class: String,
    zero_one_form: bool,
    #[serde(borrow)]
    c: &'a RawValue,
    #[serde(rename = "Gc")]
    generators: Sparse<'a>,
    #[serde(rename = "Gb")]
    binary_generators: Option<Sparse<'a>>,
    #[serde(rename = "Ac")]
    constraints: Option<Sparse<'a>>,
}

#[derive(Deserialize)]
struct Sparse<'a> {
    rows: usize,
    cols: usize,
    trip_rows: Vec<usize>,
    trip_cols: Vec<usize>,
    #[serde(borrow)]
    trip_vals: &'a RawValue,
}

pub fn read(source: &mut Source, names: &[&str]) -> Result<Piece, Error> {
    let set: Set = source.parse(source.text)?;
    if !matches!(&*set.class, "Zono" | "Point") {
        fail!("this is a ZonoOpt set of class {}; expected the class `Zono`", quote(&set.class));
    }
    if set.constraints.is_some_and(|a| a.rows > 0)
        || set.binary_generators.is_some_and(|g| g.cols > 0)
    {
        fail!("this ZonoOpt set has constraints or binary generators; expected a plain `Zono`");
    }
    let (center, generators) = (source.array(set.c.get(), 2)?, dense(&set.generators, source)?);
    let mut piece = array::from_parts(center, generators, ["`c`", "`Gc`"], names)?;
    if set.zero_one_form {
        // A factor in [0, 1] is (1 + λ)/2 for a λ in [-1, 1].
        for (center, generators) in piece.iter_mut().filter_map(|row| row.split_first_mut()) {
            for generator in generators {
                *generator /= 2;
                *center += &*generator;
            }
        }
    }
    // Sums and halves may be longer than the numbers in the file.
    let admit = |row: Vec<Rational>| row.into_iter().map(|v| source.budget.admit(v)).collect();
    piece.into_iter().map(admit).collect()
}

fn dense<'a>(sparse: &Sparse<'a>, source: &mut Source<'a>) -> Result<Array, Error> {
    let shape = vec![sparse.rows, sparse.cols];
    let mut values = vec![Rational::new(); source.budget.reserve(&shape)?];
    let stored = source.array(sparse.trip_vals.get(), 1)?.values;
    if stored.len() != sparse.trip_rows.len() || stored.len() != sparse.trip_cols.len() {
        fail!("`trip_rows`, `trip_cols` and `trip_vals` of `Gc` differ in length");
    }
    for ((&i, &k), value) in sparse.trip_rows.iter().zip(&sparse.trip_cols).zip(stored) {
        if i >= sparse.rows || k >= sparse.cols {
            fail!("`Gc` is {} x {}, but has an entry at ({i}, {k})", sparse.rows, sparse.cols);
        }
        // Entries at one place add up, as they do in ZonoOpt's sparse matrices.
        values[i * sparse.cols + k] += value;
    }
    Ok(Array { shape, values })
}

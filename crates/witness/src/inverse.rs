//! Approximate right inverses of generator matrices.

use zonocert_certfmt::{Binary, Row};
use zonocert_geometry::{Zonotope, binary};

use crate::pin::Pin;

/// The `R` of a landing, as a certificate holds it. Empty if the landing is flat.
pub fn inverse(outer: &Zonotope) -> Vec<Row<Binary>> {
    let Some(inverse) = outer.right_inverse() else {
        return Vec::new();
    };
    let radii = outer.radii();
    // A parallelotope is landed in through R alone. Otherwise R only absorbs a witness's rounding, and may be rough.
    let used = outer.used_generators().len();
    let (bits, least) =
        if used <= radii.len() { (46, 1e-14) } else { (32, 1e-3 / (radii.len() * used) as f64) };
    let row = |k: usize| {
        let kept = (0..radii.len()).filter(|&j| (inverse[(k, j)] * radii[j]).abs() > least);
        kept.map(|j| (j as u32, binary(inverse[(k, j)], bits)))
            .filter(|entry| !entry.1.0.is_zero())
            .collect()
    };
    let mut rows: Vec<Row<Binary>> = (0..inverse.nrows()).map(row).collect();
    for pin in Pin::all(outer) {
        rows[pin.generator] = vec![(pin.row as u32, binary(pin.entry.recip(), 1))];
    }
    rows
}

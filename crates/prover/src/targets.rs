//! Parallelotopes around a zonotope, to cover in its place.
//!
//! Where a zonotope lies across a narrow overlap of two pieces, every generator that crosses it must be halved many
//! times, and the parts multiply. A target has one generator for each state, and at best only one of them crosses.

use zonocert_certfmt as certfmt;
use zonocert_geometry::linear::spanning_columns;
use zonocert_geometry::{Matrix, Zonotope};

/// The share by which a target is wider than what it holds, so that rounding cannot matter.
const ROOM: f64 = 1e-6;
const DIGITS: i32 = 10;

/// The least parallelotope around `inner` with its edges along these columns, and a little room.
pub fn around(inner: &Zonotope, edges: &Matrix) -> Option<certfmt::Zonotope> {
    let lengths = (edges.clone().try_inverse()? * &inner.generators).abs().column_sum();
    let generators = edges * Matrix::from_diagonal(&(lengths * (1.0 + ROOM)));
    let is_finite = generators.iter().all(|entry| entry.is_finite());
    is_finite.then(|| Zonotope { center: inner.center.clone(), generators }.to_exact(DIGITS))
}

/// One generator for each coordinate, each the longest across those before it. `None` if the zonotope is flat.
pub fn main_edges(inner: &Zonotope) -> Option<Matrix> {
    let scaled = Matrix::from_diagonal(&inner.radii().map(f64::recip)) * &inner.generators;
    let chosen = spanning_columns(scaled, 1e-9);
    (chosen.len() == inner.dimension()).then(|| inner.generators.select_columns(&chosen))
}

//! What the checker concludes from a model, in doubles.

use zonocert_geometry::{Affine, Halfspace, Matrix, Side, Vector, float};
use zonocert_zonotope::AffineMap;

/// The least error of a row that the checker has only in intervals. With none it would seem fit to land exactly.
const TRACE: f64 = 1e-100;

pub fn halfspace(row: &zonocert_zonotope::Side) -> Halfspace {
    let normal = row.normal.iter().map(|(j, a)| (j as usize, float(a.high()))).collect();
    Halfspace { normal, limit: float(row.limit) }
}

/// Whether a model's box holds another, with room for the rounding of doubles. Only the sides that both have count.
pub fn holds(own: &[Side], other: &[Side]) -> bool {
    own.iter().zip(other).all(|(own, side)| {
        let inner = own.widened(-1e-9 * own.width());
        // A box may end at zero with no room. What touches that end must be in short binary fractions, which nothing rounds.
        let is_short = (side.width() * 2f64.powi(30)).fract() == 0.0;
        let keeps_sign = |end: f64| end > 1e-15 * side.width() || (end == 0.0 && is_short);
        (inner.low <= side.low || (own.low == 0.0 && keeps_sign(side.low)))
            && (side.high <= inner.high || (own.high == 0.0 && keeps_sign(-side.high)))
    })
}

/// The noise has a column for each disturbance and then for each state's error.
pub fn map(map: &AffineMap, inputs: usize) -> Affine {
    let n = map.linear.len();
    let mut affine = Affine {
        matrix: Matrix::zeros(n, n + inputs),
        offset: Vector::zeros(n),
        noise: Matrix::zeros(n, map.noise.generators as usize - inputs),
    };
    for (i, (linear, noise)) in map.linear.iter().zip(&map.noise.rows).enumerate() {
        for (j, value) in linear.iter() {
            affine.matrix[(i, j as usize)] = float(value.high());
        }
        for (column, value) in noise.iter() {
            match column as usize {
                0 => affine.offset[i] = float(value.high()),
                k => affine.noise[(i, k - 1)] = float(value.high()),
            }
        }
        if linear.iter().chain(noise.iter()).any(|(_, value)| !value.radius().is_zero()) {
            let own = affine.noise.ncols() - n + i;
            affine.noise[(i, own)] = affine.noise[(i, own)].max(TRACE);
        }
    }
    affine
}

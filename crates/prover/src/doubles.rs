//! What the checker concludes from a model, in doubles.

use std::collections::BTreeMap;

use zonocert_checker::Failure;
use zonocert_checker::rules::Outputs;
use zonocert_geometry::{Affine, Halfspace, Matrix, Side, Vector, float};
use zonocert_zonotope::AffineMap;

/// For each comparison that can be shown, halfspaces in `(x, u)`. It holds from any start that lies in them all.
pub type Rows = BTreeMap<u32, Vec<Halfspace>>;

pub fn rows(outputs: &Outputs) -> Rows {
    let halfspace = |row: &zonocert_zonotope::Side| Halfspace {
        normal: row.normal.iter().map(|(j, a)| (j as usize, float(a.high()))).collect(),
        limit: float(row.limit),
    };
    outputs.iter().map(|(k, rows)| (*k, rows.iter().map(halfspace).collect())).collect()
}

/// Whether a model's box holds another, with room for the rounding of doubles. Only the sides that both have count.
pub fn holds(own: &[Side], other: &[Side]) -> bool {
    own.iter().zip(other).all(|(own, side)| {
        let inner = own.widened(-1e-9 * own.width());
        (inner.low <= side.low || (own.low == 0.0 && side.low >= 0.0))
            && (side.high <= inner.high || (own.high == 0.0 && side.high <= 0.0))
    })
}

/// The result of `conclude` for all these comparisons, or else for those with which it succeeds one at a time. Its last
/// call is the one whose result is returned.
pub fn with_defined<T>(
    comparisons: &[u32],
    mut conclude: impl FnMut(&[u32]) -> Result<T, Failure>,
) -> Result<T, Failure> {
    match conclude(comparisons) {
        Err(_) if !comparisons.is_empty() => {
            let mut defined = comparisons.to_vec();
            defined.retain(|&k| conclude(&[k]).is_ok());
            conclude(&defined)
        }
        outcome => outcome,
    }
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
    }
    affine
}

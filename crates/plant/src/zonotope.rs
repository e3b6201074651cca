//! Zonotopes in doubles.

use zonocert_certfmt as certfmt;

use crate::{Matrix, Vector, decimal, to_f64};

/// The points `center + generators · λ` with every `|λ| <= 1`. Column `k` here is generator `k + 1` of a certificate.
#[derive(Clone, Debug, PartialEq)]
pub struct Zonotope {
    pub center: Vector,
    pub generators: Matrix,
}

impl Zonotope {
    /// The box with these `(low, high)` sides.
    pub fn from_box(sides: &[(f64, f64)]) -> Zonotope {
        let each =
            |f: fn(&(f64, f64)) -> f64| Vector::from_iterator(sides.len(), sides.iter().map(f));
        let radii = each(|(low, high)| (high - low) / 2.0);
        Zonotope {
            center: each(|(low, high)| (low + high) / 2.0),
            generators: Matrix::from_diagonal(&radii),
        }
    }

    pub fn from_exact(exact: &certfmt::Zonotope) -> Zonotope {
        let mut center = Vector::zeros(exact.rows.len());
        let mut generators = Matrix::zeros(exact.rows.len(), exact.generators as usize);
        for (i, row) in exact.rows.iter().enumerate() {
            for (column, value) in row {
                match *column as usize {
                    0 => center[i] = to_f64(value),
                    k => generators[(i, k - 1)] = to_f64(value),
                }
            }
        }
        Zonotope { center, generators }
    }

    /// Rounds each row to decimals, `digits` places below the leading digit of its radius.
    pub fn to_exact(&self, digits: i32) -> certfmt::Zonotope {
        let radii = self.radii();
        let row = |i: usize| {
            let size = if radii[i] > 0.0 { radii[i] } else { self.center[i].abs().max(1e-200) };
            let place = size.log10().floor().clamp(-280.0, 280.0) as i32 - digits;
            let generators = self.generators.row(i);
            let entries = std::iter::once(&self.center[i]).chain(generators.iter());
            let rounded = (0..)
                .zip(entries)
                .filter(|(_, v)| **v != 0.0)
                .map(|(k, v)| (k, decimal(*v, place)));
            rounded.filter(|(_, value)| !value.is_zero()).collect()
        };
        let rows = (0..self.center.len()).map(row).collect();
        certfmt::Zonotope { generators: self.generators.ncols() as u32, rows }
    }

    /// The half-widths of the smallest box around it.
    pub fn radii(&self) -> Vector {
        self.generators.abs().column_sum()
    }

    /// The greatest value of `direction · y`.
    pub fn support(&self, direction: &Vector) -> f64 {
        direction.dot(&self.center) + self.generators.tr_mul(direction).lp_norm(1)
    }

    /// The projection on the first `count` coordinates.
    pub fn top(&self, count: usize) -> Zonotope {
        Zonotope {
            center: self.center.rows(0, count).into(),
            generators: self.generators.rows(0, count).into(),
        }
    }

    /// The low and the high half along a column.
    pub fn halves(&self, column: usize) -> [Zonotope; 2] {
        let mut generators = self.generators.clone();
        generators.column_mut(column).scale_mut(0.5);
        [-1.0, 1.0].map(|side| Zonotope {
            center: &self.center + generators.column(column) * side,
            generators: generators.clone(),
        })
    }
}

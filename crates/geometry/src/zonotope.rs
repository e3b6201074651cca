//! Zonotopes in doubles.

use zonocert_certfmt as certfmt;

use crate::aabb::{Aabb, Side};
use crate::linear::{self, Matrix, Vector};
use crate::number::{decimal, to_f64};

/// The points `center + generators · λ` with every `|λ| <= 1`. Column `k` here is generator `k + 1` of a certificate.
///
/// ```
/// use zonocert_geometry::{Matrix, Vector, Zonotope};
///
/// let generators = Matrix::from_row_slice(2, 3, &[1.0, 0.0, 1.0, 0.0, 1.0, 1.0]);
/// let hexagon = Zonotope { center: Vector::zeros(2), generators };
/// assert_eq!(hexagon.bounding_box().volume(), 16.0);
/// assert_eq!(hexagon.support(&Vector::from_vec(vec![1.0, -1.0])), 2.0);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Zonotope {
    pub center: Vector,
    pub generators: Matrix,
}

/// Generator `j` lies along coordinate `j`.
impl From<&Aabb> for Zonotope {
    fn from(sides: &Aabb) -> Zonotope {
        Zonotope { center: sides.center(), generators: Matrix::from_diagonal(&sides.radii()) }
    }
}

impl Zonotope {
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

    pub fn dimension(&self) -> usize {
        self.center.len()
    }

    /// Each generator.
    pub fn columns(&self) -> impl Iterator<Item = &[f64]> + Clone {
        self.generators.as_slice().chunks_exact(self.dimension().max(1))
    }

    /// The generators that are not zero.
    pub fn used_generators(&self) -> Vec<usize> {
        linear::used_columns(&self.generators)
    }

    /// The point with these factors `λ`.
    pub fn at(&self, factors: &Vector) -> Vector {
        &self.center + &self.generators * factors
    }

    /// The factors of a point that is farthest in a direction.
    pub fn farthest(&self, direction: &Vector) -> Vector {
        self.generators.tr_mul(direction).map(f64::signum)
    }

    /// The smallest box around it.
    pub fn bounding_box(&self) -> Aabb {
        self.center.iter().zip(&self.radii()).map(|(c, r)| Side::around(*c, *r)).collect()
    }

    /// A right inverse of the generators that leans on the long ones, which have the most room to spare. Coordinates in
    /// which the zonotope has no width get a zero column. `None` if it is flat in any other direction.
    pub fn right_inverse(&self) -> Option<Matrix> {
        let (radii, count) = (self.radii(), self.generators.ncols());
        let wide: Vec<usize> = (0..radii.len()).filter(|&i| radii[i] > 0.0).collect();
        let mut inverse = Matrix::zeros(count, radii.len());
        if wide.is_empty() {
            return Some(inverse);
        }
        let rows = Matrix::from_fn(wide.len(), count, |i, k| {
            self.generators[(wide[i], k)] / radii[wide[i]]
        });
        let scaled = linear::right_inverse(&rows)?;
        let defect = rows * &scaled - Matrix::identity(wide.len(), wide.len());
        if !defect.iter().all(|entry| entry.abs() < 1e-3 / wide.len() as f64) {
            return None;
        }
        for (i, &coordinate) in wide.iter().enumerate() {
            inverse.set_column(coordinate, &(scaled.column(i) / radii[coordinate]));
        }
        Some(inverse)
    }

    /// The half-widths of the smallest box around it.
    pub fn radii(&self) -> Vector {
        self.generators.abs().column_sum()
    }

    /// How far `direction · y` reaches beyond its value at the centre.
    #[inline]
    pub fn width_along(&self, direction: &[f64]) -> f64 {
        // Covers spend their time here, and a short loop of a known length is several times quicker.
        fn fixed<const N: usize>(direction: &[f64; N], entries: &[f64]) -> f64 {
            let height = |generator: &[f64; N]| linear::dot(direction, generator).abs();
            entries.as_chunks().0.iter().map(height).sum()
        }
        match *direction {
            [a, b] => fixed(&[a, b], self.generators.as_slice()),
            [a, b, c] => fixed(&[a, b, c], self.generators.as_slice()),
            _ => self.columns().map(|generator| linear::dot(direction, generator).abs()).sum(),
        }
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

    /// The projection on these coordinates.
    pub fn select(&self, coordinates: &[usize]) -> Zonotope {
        Zonotope {
            center: self.center.select_rows(coordinates),
            generators: self.generators.select_rows(coordinates),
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

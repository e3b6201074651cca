//! A frontal matrix of the multifrontal method: a dense symmetric system, solved by `L D Lᵀ` without pivoting, in stages.

use zonocert_geometry::linear::{add_multiple, dot};
use zonocert_geometry::{Matrix, Vector};
use zonocert_watch::Monitor;

use crate::failure::Halt;

/// Columns eliminated at a time, so that most of the work is a product of matrices.
const PANEL: usize = 32;
const STRIP: usize = 128;

/// The lower triangle of a quasi-definite matrix. Its right-hand side is one more row, numbered `size`, so that
/// elimination does the forward substitution too.
pub struct Front {
    pub size: usize,
    entries: Matrix,
}

impl Front {
    pub fn new(size: usize) -> Front {
        Front { size, entries: Matrix::zeros(size + 1, size + 1) }
    }

    /// Adds to the entry and to its mirror image, which is the same entry on the diagonal.
    #[inline]
    pub fn add(&mut self, row: usize, column: usize, value: f64) {
        let at = row.min(column) * (self.size + 1) + row.max(column);
        self.entries.as_mut_slice()[at] += value;
    }

    /// Adds `factor · values` down a column, from `row` on. What lands above the diagonal is never read.
    #[inline]
    pub fn add_run(&mut self, row: usize, column: usize, factor: f64, values: &[f64]) {
        let at = column * (self.size + 1) + row;
        add_multiple(&mut self.entries.as_mut_slice()[at..], factor, values);
    }

    pub fn add_right(&mut self, row: usize, value: f64) {
        self.add(self.size, row, value);
    }

    /// Eliminates the first `count` unknowns.
    pub fn eliminate(&mut self, count: usize, monitor: &dyn Monitor) -> Result<(), Halt> {
        let height = self.size + 1;
        for first in (0..count).step_by(PANEL) {
            let end = (first + PANEL).min(count);
            self.factor_panel(first, end)?;
            let panel = self.entries.view((end, first), (height - end, end - first)).into_owned();
            let mut scaled = panel.transpose();
            for (k, mut row) in scaled.row_iter_mut().enumerate() {
                row *= self.entries[(first + k, first + k)];
            }
            for left in (0..height - end).step_by(STRIP) {
                let (rows, width) = (height - end - left, STRIP.min(height - end - left));
                let mut strip = self.entries.view_mut((end + left, end + left), (rows, width));
                strip.gemm(-1.0, &panel.rows(left, rows), &scaled.columns(left, width), 1.0);
            }
            if monitor.stopped() {
                return Err(Halt::Stopped);
            }
        }
        Ok(())
    }

    fn factor_panel(&mut self, first: usize, end: usize) -> Result<(), Halt> {
        let height = self.size + 1;
        for k in first..end {
            let (done, rest) = self.entries.as_mut_slice().split_at_mut(k * height);
            let column = &mut rest[k..height];
            for (j, earlier) in done.chunks_exact(height).enumerate().skip(first) {
                if earlier[k] != 0.0 {
                    add_multiple(column, -earlier[k] * earlier[j], &earlier[k..]);
                }
            }
            let inverse = 1.0 / column[0];
            if !inverse.is_normal() {
                return Err(Halt::Singular);
            }
            column[1..].iter_mut().for_each(|entry| *entry *= inverse);
        }
        Ok(())
    }

    /// Adds the system that elimination left to `parent`, where its unknowns have these numbers.
    pub fn pass_to(&self, parent: &mut Front, numbers: &[usize]) {
        let first = self.size - numbers.len();
        for (j, &column) in numbers.iter().enumerate() {
            for (i, &row) in numbers.iter().enumerate().skip(j) {
                parent.add(row, column, self.entries[(first + i, first + j)]);
            }
            parent.add_right(column, self.entries[(self.size, first + j)]);
        }
    }

    /// All the unknowns, given the values of those that were not eliminated.
    pub fn solve(&self, known: &[f64]) -> Vector {
        let count = self.size - known.len();
        let mut values = [&vec![0.0; count], known, &[-1.0]].concat();
        let columns = self.entries.as_slice().chunks_exact(self.size + 1);
        for (k, column) in columns.enumerate().take(count).rev() {
            values[k] = -dot(&column[k + 1..], &values[k + 1..]);
        }
        Vector::from_column_slice(&values[..self.size])
    }
}

#[cfg(test)]
mod tests {
    use zonocert_geometry::linear::column;
    use zonocert_watch::Unwatched;

    use super::*;

    #[test]
    fn a_quasi_definite_system_is_solved_in_two_stages() {
        let (size, kept) = (200, 30);
        let mut random = fastrand::Rng::with_seed(1);
        let mut matrix = Matrix::from_fn(size, size, |_, _| random.f64() - 0.5);
        matrix += matrix.transpose();
        (0..size).for_each(|i| matrix[(i, i)] += if i % 3 == 0 { -100.0 } else { 100.0 });
        let wanted = Vector::from_fn(size, |i, _| i as f64);
        let right = &matrix * &wanted;
        let mut front = Front::new(size);
        for j in 0..size {
            front.add_run(0, j, 1.0, column(&matrix, j));
            front.add_right(j, right[j]);
        }
        front.eliminate(size - kept, &Unwatched).unwrap();
        let mut parent = Front::new(kept);
        front.pass_to(&mut parent, &(0..kept).collect::<Vec<_>>());
        parent.eliminate(kept, &Unwatched).unwrap();
        assert!((front.solve(parent.solve(&[]).as_slice()) - wanted).amax() < 1e-9);
    }
}

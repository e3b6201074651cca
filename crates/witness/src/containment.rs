//! Linear constraints under which one zonotope lies in another (Sadraddini and Tedrake's condition).
//!
//! With `[c - b, G] = H · Γ`, the zonotope with centre `c` and generators `G` lies in the one with centre `b` and
//! generators `H · diag(s)` if each row `k` of `|Γ|` adds up to at most `s[k]`. For a fixed `H` this is linear in all
//! the rest, so any of `c`, `b`, `G` and `s` may be unknowns of the program.

use zonocert_geometry::Matrix;

use crate::lp::{Affine, Lp, Solution};

/// One column of `[c - b, G]`.
pub struct Column {
    /// One for each row of `H`.
    pub entries: Vec<Affine>,
    /// The columns of `H` that it may be made of. Fewer give a smaller program and a stronger condition.
    pub usable: Vec<usize>,
}

/// Where `Γ` is among a program's variables.
pub struct Containment {
    rows: usize,
    /// For each column, the rows that may be other than zero, each with its variable.
    columns: Vec<Vec<(usize, usize)>>,
}

impl Containment {
    /// Adds the constraints to `lp`. `outer` is `H`, and `lengths(k)` is `s[k]`. Scale the rows to about 1.
    pub fn require(
        lp: &mut Lp,
        outer: &Matrix,
        inner: impl IntoIterator<Item = Column>,
        lengths: impl Fn(usize) -> Affine,
    ) -> Containment {
        let negated = |(variable, coefficient): (usize, f64)| (variable, -coefficient);
        let mut row_sums = vec![Vec::new(); outer.ncols()];
        let mut columns = Vec::new();
        for Column { entries, usable } in inner {
            let variables = lp.variables(usable.len());
            let factors: Vec<(usize, usize)> = usable.into_iter().zip(variables).collect();
            for &(k, factor) in &factors {
                row_sums[k].push((lp.magnitude(&[(factor, 1.0)], 0.0), 1.0));
            }
            for (i, (terms, constant)) in entries.into_iter().enumerate() {
                let made = factors.iter().map(|&(k, factor)| (factor, outer[(i, k)]));
                lp.equal(made.chain(terms.into_iter().map(negated)), constant);
            }
            columns.push(factors);
        }
        for (k, sum) in row_sums.into_iter().enumerate() {
            let (terms, constant) = lengths(k);
            lp.at_most(sum.into_iter().chain(terms.into_iter().map(negated)), constant);
        }
        Containment { rows: outer.ncols(), columns }
    }

    /// `Γ` in a solution of the program.
    pub fn gamma(&self, solution: &Solution) -> Matrix {
        let mut gamma = Matrix::zeros(self.rows, self.columns.len());
        for (column, factors) in self.columns.iter().enumerate() {
            for &(row, variable) in factors {
                gamma[(row, column)] = solution.values[variable];
            }
        }
        gamma
    }
}

//! A sparse builder for linear and quadratic programs, solved by clarabel.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultInfo, DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT,
};

/// Programs with fewer entries than this end too soon to be worth interrupting.
const LONG_SOLVE: usize = 20_000;

/// `constant + Σ coefficient · x[variable]`, as `(terms, constant)`. A variable may appear more than once.
pub type Affine = (Vec<(usize, f64)>, f64);

/// Minimises a linear cost, with squares of single variables if need be. Variables are free unless constrained. Scale the data to about 1.
#[derive(Clone, Default)]
pub struct Lp {
    costs: Vec<f64>,
    curvatures: Vec<f64>,
    equalities: Vec<Affine>,
    inequalities: Vec<Affine>,
    /// Stops at a gap of 1e-3 and residuals of 1e-6, instead of 1e-8 for both. The data must be well scaled.
    pub is_rough: bool,
}

pub struct Solution {
    pub values: Vec<f64>,
    pub cost: f64,
}

/// Why a program has no solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Unsolved {
    #[error("the program holds a number that is not finite")]
    NotFinite,
    #[error("the program is infeasible")]
    Infeasible,
    #[error("the program is unbounded")]
    Unbounded,
    #[error("the solver did not converge")]
    Stalled,
    #[error("the solver was stopped")]
    Stopped,
}

impl Lp {
    pub fn variable(&mut self) -> usize {
        self.variables(1).start
    }

    pub fn variables(&mut self, count: usize) -> Range<usize> {
        let first = self.costs.len();
        self.costs.resize(first + count, 0.0);
        self.curvatures.resize(first + count, 0.0);
        first..first + count
    }

    pub fn nonnegative(&mut self) -> usize {
        let variable = self.variable();
        self.at_most([(variable, -1.0)], 0.0);
        variable
    }

    /// A new variable that is at least `|constant + Σ terms|`.
    pub fn magnitude(&mut self, terms: &[(usize, f64)], constant: f64) -> usize {
        let bound = self.variable();
        for sign in [1.0, -1.0] {
            self.at_most(
                terms.iter().map(|&(j, a)| (j, sign * a)).chain([(bound, -1.0)]),
                -sign * constant,
            );
        }
        bound
    }

    /// Adds to a variable's cost.
    pub fn cost(&mut self, variable: usize, cost: f64) {
        self.costs[variable] += cost;
    }

    /// Adds `weight · (variable - value)² / 2` to the cost, less a constant.
    pub fn pull(&mut self, variable: usize, value: f64, weight: f64) {
        self.curvatures[variable] += weight;
        self.costs[variable] -= weight * value;
    }

    pub fn equal(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, value: f64) {
        self.equalities.push(slack(terms, value));
    }

    pub fn at_most(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, limit: f64) {
        self.inequalities.push(slack(terms, limit));
    }

    pub fn solve(&self) -> Result<Solution, Unsolved> {
        self.solve_until(&|| false)
    }

    /// [`Lp::solve`], giving up at the first iteration at which `stopped` is true.
    pub fn solve_until(&self, stopped: &dyn Fn() -> bool) -> Result<Solution, Unsolved> {
        let rows: Vec<&Affine> = self.equalities.iter().chain(&self.inequalities).collect();
        let numbers =
            rows.iter().flat_map(|(terms, constant)| terms.iter().map(|t| &t.1).chain([constant]));
        if !numbers.chain(&self.costs).all(|number| number.is_finite()) {
            return Err(Unsolved::NotFinite);
        }
        let cones = [
            SupportedConeT::ZeroConeT(self.equalities.len()),
            SupportedConeT::NonnegativeConeT(self.inequalities.len()),
        ];
        let (count, gap) = (self.costs.len(), if self.is_rough { 1e-3 } else { 1e-8 });
        let settings = DefaultSettings {
            verbose: false,
            max_iter: 120,
            tol_gap_abs: gap,
            tol_gap_rel: gap,
            tol_feas: if self.is_rough { 1e-6 } else { 1e-8 },
            iterative_refinement_enable: !self.is_rough,
            ..Default::default()
        };
        let constants: Vec<f64> = rows.iter().map(|row| row.1).collect();
        let squares: Vec<Affine> =
            self.curvatures.iter().zip(0..).map(|(&weight, j)| (vec![(j, -weight)], 0.0)).collect();
        let quadratic = negated_columns(&squares.iter().collect::<Vec<_>>(), count);
        let matrix = negated_columns(&rows, count);
        let mut solver =
            DefaultSolver::new(&quadratic, &self.costs, &matrix, &constants, &cones, settings)
                .map_err(|_| Unsolved::Stalled)?;
        if stopped() {
            return Err(Unsolved::Stopped);
        }
        if matrix.nnz() < LONG_SOLVE {
            solver.solve();
        } else {
            solve_watched(&mut solver, stopped);
        }
        match solver.solution.status {
            SolverStatus::Solved | SolverStatus::AlmostSolved => {
                Ok(Solution { cost: solver.solution.obj_val, values: solver.solution.x })
            }
            SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible => {
                Err(Unsolved::Infeasible)
            }
            SolverStatus::DualInfeasible | SolverStatus::AlmostDualInfeasible => {
                Err(Unsolved::Unbounded)
            }
            SolverStatus::CallbackTerminated => Err(Unsolved::Stopped),
            _ => Err(Unsolved::Stalled),
        }
    }
}

/// `limit - Σ terms`.
fn slack(terms: impl IntoIterator<Item = (usize, f64)>, limit: f64) -> Affine {
    (terms.into_iter().map(|(j, a)| (j, -a)).collect(), limit)
}

/// Clarabel wants `b - A·x` in the cones, with `A` sorted and free of repeats, and does not test that it is.
fn negated_columns(rows: &[&Affine], count: usize) -> CscMatrix<f64> {
    let mut columns: Vec<Vec<(usize, f64)>> = vec![Vec::new(); count];
    for (i, (terms, _)) in rows.iter().enumerate() {
        for &(j, a) in terms.iter().filter(|term| term.1 != 0.0) {
            match columns[j].last_mut() {
                Some(last) if last.0 == i => last.1 -= a,
                _ => columns[j].push((i, -a)),
            }
        }
    }
    let mut starts = vec![0];
    for column in &columns {
        starts.push(starts[starts.len() - 1] + column.len());
    }
    let (indices, values) = columns.into_iter().flatten().unzip();
    CscMatrix::new(rows.len(), count, starts, indices, values)
}

/// The solver's callback cannot borrow, so the solver runs on a second thread while this one asks `stopped`.
fn solve_watched(solver: &mut DefaultSolver<f64>, stopped: &dyn Fn() -> bool) {
    let flag = Arc::new(AtomicBool::new(false));
    let seen = Arc::clone(&flag);
    solver.set_termination_callback(move |_: &DefaultInfo<f64>| seen.load(Ordering::Relaxed));
    let (running, done) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            solver.solve();
            drop(running);
        });
        while done.recv_timeout(Duration::from_millis(50)) == Err(mpsc::RecvTimeoutError::Timeout) {
            flag.fetch_or(stopped(), Ordering::Relaxed);
        }
    });
}

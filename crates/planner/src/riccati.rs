//! Linear-quadratic control over a finite horizon, by Riccati's recursion.

use zonocert_geometry::{Matrix, Vector};

/// The best feedback of each stage, for some quadratic costs. A stage's variables are the states and then its own inputs.
pub struct Sweep(pub Vec<Feedback>);

pub struct Feedback {
    pub gain: Matrix,
    /// The inverse of the cost's Hessian in the inputs.
    compliance: Matrix,
    /// The Hessian of all the later cost, in the next stage's states.
    pub later: Matrix,
}

impl Sweep {
    /// From each stage's slopes `[A, B]` and the Hessian of its cost. `None` if the cost is not convex in some inputs.
    pub fn new<'a>(stages: impl DoubleEndedIterator<Item = (&'a Matrix, Matrix)>) -> Option<Sweep> {
        let mut feedbacks = Vec::new();
        let mut cost: Option<Matrix> = None;
        for (slopes, mut hessian) in stages.rev() {
            let (n, m) = (slopes.nrows(), slopes.ncols() - slopes.nrows());
            let later = cost.unwrap_or_else(|| Matrix::zeros(n, n));
            hessian.gemm_tr(1.0, slopes, &(&later * slopes), 1.0);
            let compliance = hessian.view((n, n), (m, m)).into_owned().cholesky()?.inverse();
            let gain = -(&compliance * hessian.view((n, 0), (m, n)));
            let mut own = hessian.view((0, 0), (n, n)).into_owned();
            own.gemm(1.0, &hessian.view((0, n), (n, m)), &gain, 1.0);
            own.fill_upper_triangle_with_lower_triangle();
            cost = Some(own);
            feedbacks.push(Feedback { gain, compliance, later });
        }
        feedbacks.reverse();
        Some(Sweep(feedbacks))
    }

    /// Each stage's variables at the least cost, from states that are zero. The next states are `slopes · own + gap`, and
    /// the costs have these gradients at zero.
    pub fn solve(
        &self,
        slopes: &[&Matrix],
        gaps: &[Vector],
        gradients: Vec<Vector>,
    ) -> Vec<Vector> {
        let n = gaps[0].len();
        // Each gradient first gives way to the best inputs at states of zero, and then to the solution.
        let mut points = gradients;
        let mut costate = Vector::zeros(n);
        for (k, Feedback { gain, compliance, later }) in self.0.iter().enumerate().rev() {
            costate.gemv(1.0, later, &gaps[k], 1.0);
            points[k].gemv_tr(1.0, slopes[k], &costate, 1.0);
            let (states, mut inputs) = points[k].rows_range_pair_mut(..n, n..);
            costate.copy_from(&states);
            costate.gemv_tr(1.0, gain, &inputs, 1.0);
            inputs.copy_from(&-(compliance * &inputs));
        }
        let mut reached = Vector::zeros(n);
        for (k, Feedback { gain, .. }) in self.0.iter().enumerate() {
            let (mut states, mut inputs) = points[k].rows_range_pair_mut(..n, n..);
            states.copy_from(&reached);
            inputs.gemv(1.0, gain, &reached, 1.0);
            reached.copy_from(&gaps[k]);
            reached.gemv(1.0, slopes[k], &points[k], 1.0);
        }
        points
    }
}

/// Adds `weight · normal · normalᵀ` to a Hessian.
pub fn add_square(hessian: &mut Matrix, weight: f64, normal: &[(usize, f64)]) {
    for &(i, a) in normal {
        normal.iter().for_each(|&(j, b)| hessian[(j, i)] += weight * a * b);
    }
}

//! The linear-quadratic regulator (LQR) in discrete time.

use zonocert_geometry::{Matrix, Vector};

use crate::settings::{DECAYED, DOUBLINGS};

/// The feedback `u = gain · x`, under which all the cost from a state `x` on is `xᵀ · cost · x`.
pub struct Regulator {
    pub gain: Matrix,
    pub cost: Matrix,
}

/// Minimises `Σ xᵀQx + r·|u|²` under `x⁺ = A·x + B·u`, by the doubling algorithm for the algebraic Riccati equation.
/// `None` if the pair is not stabilisable.
pub fn lqr(a: &Matrix, b: &Matrix, q: &Matrix, r: f64) -> Option<Regulator> {
    let (n, m) = b.shape();
    let mut power = a.clone();
    let mut reach = b * b.transpose() / r;
    let mut cost = q.clone();
    for _ in 0..DOUBLINGS {
        let inverse = (Matrix::identity(n, n) + &reach * &cost).try_inverse()?;
        cost += power.transpose() * &cost * &inverse * &power;
        reach += &power * &inverse * &reach * power.transpose();
        power = &power * inverse * &power;
        if power.iter().all(|entry| entry.abs() < DECAYED) {
            let weight = Matrix::identity(m, m) * r + b.transpose() * &cost * b;
            let right = -(b.transpose() * &cost * a);
            let gain = if m == 0 { right } else { weight.lu().solve(&right)? };
            return Some(Regulator { gain, cost });
        }
    }
    None
}

/// One period of a problem over a finite horizon, in deviations of `(x, u)` from a path.
pub(crate) struct Stage {
    /// `[A, B]`.
    pub slopes: Matrix,
    pub hessian: Matrix,
    pub gradient: Vector,
}

/// The best deviation of one period's inputs: `gain · x + shift`.
pub(crate) struct Feedback {
    pub gain: Matrix,
    pub shift: Vector,
}

/// Riccati's recursion. `None` if the cost is not convex in some period's inputs.
pub(crate) fn sweep(stages: &[Stage]) -> Option<Vec<Feedback>> {
    let (n, size) = stages.first()?.slopes.shape();
    let m = size - n;
    let (mut square, mut linear) = (Matrix::zeros(n, n), Vector::zeros(n));
    let mut feedbacks = Vec::new();
    for Stage { slopes, hessian, gradient } in stages.iter().rev() {
        let second = hessian + slopes.tr_mul(&(&square * slopes));
        let first = gradient + slopes.tr_mul(&linear);
        let inputs = second.view((n, n), (m, m)).into_owned().cholesky()?;
        let gain = -inputs.solve(&second.view((n, 0), (m, n)));
        let shift = -inputs.solve(&first.rows(n, m));
        let mixed = second.view((0, n), (n, m));
        square = (second.view((0, 0), (n, n)) + mixed * &gain).symmetric_part();
        linear = first.rows(0, n) + mixed * &shift;
        feedbacks.push(Feedback { gain, shift });
    }
    feedbacks.reverse();
    Some(feedbacks)
}

//! The linear-quadratic regulator (LQR) in discrete time.

use zonocert_geometry::Matrix;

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

//! How a zonotope's generators take up noise.
//!
//! Each column of the noise is written as a combination of the generators, by weighted least squares. A generator then
//! grows by the sizes of all its factors, so the grown zonotope holds the old one plus the noise.

use zonocert_geometry::Matrix;
use zonocert_geometry::linear::{column, column_mut, dot};

use crate::lanes::Lanes;
use crate::settings::*;

pub struct Absorption<const P: usize> {
    /// The generators' rows, their weights, and the noise, which the caller sets.
    pub rows: Vec<Lanes<P>>,
    pub weights: Lanes<P>,
    pub noise: Matrix,
    /// For each column of the noise, its factors.
    pub shares: Vec<Lanes<P>>,
    /// For each generator, the sum of its factors' sizes.
    pub loads: Lanes<P>,
    /// About each generator's length, and for each column the width within which the length of a share is smoothed. The
    /// first use sets that.
    lengths: Lanes<P>,
    widths: Vec<f64>,
    /// The rows after the Gram-Schmidt process under the weights, and the transposed triangle that makes the rows of them.
    basis: Vec<Lanes<P>>,
    triangle: Matrix,
    /// The least-squares problems' multipliers.
    duals: Matrix,
}

/// The derivatives of a cost by an absorption's data, but for the rows.
pub struct Slopes<const P: usize> {
    /// By the logarithms of the weights.
    pub bias: Lanes<P>,
    pub diagonal: Vec<f64>,
    scratch: Vec<f64>,
}

impl<const P: usize> Slopes<P> {
    pub fn new(states: usize) -> Self {
        Slopes { bias: Lanes::ZERO, diagonal: vec![0.0; states], scratch: vec![0.0; states] }
    }
}

impl<const P: usize> Absorption<P> {
    pub fn new(noise: &Matrix, lengths: Lanes<P>) -> Self {
        let (n, count) = noise.shape();
        Absorption {
            rows: vec![Lanes::ZERO; n],
            weights: Lanes::ZERO,
            noise: noise.clone(),
            shares: vec![Lanes::ZERO; count],
            loads: Lanes::ZERO,
            lengths,
            widths: Vec::new(),
            basis: vec![Lanes::ZERO; n],
            triangle: Matrix::zeros(n, n),
            duals: noise.clone(),
        }
    }

    /// Finds the shares and the loads.
    pub fn absorb(&mut self) {
        if self.shares.is_empty() {
            return;
        }
        for (a, row) in self.rows.iter().enumerate() {
            let (weighted, own) = (*row * self.weights, column_mut(&mut self.triangle, a));
            (0..a).for_each(|b| own[b] = (weighted * self.basis[b]).sum());
            let rest = *row - Lanes::mix(&own[..a], &self.basis);
            own[a] = (rest * rest * self.weights).sum().sqrt().recip();
            self.basis[a] = rest * own[a];
        }
        self.duals.copy_from(&self.noise);
        self.loads = Lanes::ZERO;
        for (k, shares) in self.shares.iter_mut().enumerate() {
            let dual = column_mut(&mut self.duals, k);
            for a in 0..dual.len() {
                let own = column(&self.triangle, a);
                dual[a] = (dual[a] - dot(&own[..a], dual)) * own[a];
            }
            *shares = Lanes::mix(dual, &self.basis) * self.weights;
            back_substitute(&self.triangle, dual);
            let sizes = *shares * self.lengths;
            if k == self.widths.len() {
                self.widths.push(SHARE_SMOOTHING * sizes.map(f64::abs).sum() / P as f64 + 1e-12);
            }
            self.loads += sizes.smooth_abs(self.widths[k]);
        }
        self.loads = self.loads * self.lengths.map(f64::recip);
    }

    /// From the derivative of a cost by each load, adds that by the rows to `by_rows`, and finds the others.
    pub fn differentiate(
        &self,
        prices: Lanes<P>,
        by_rows: &mut [Lanes<P>],
        slopes: &mut Slopes<P>,
    ) {
        slopes.bias = Lanes::ZERO;
        for (k, shares) in self.shares.iter().enumerate() {
            let by_shares = (*shares * self.lengths).smooth_sign(self.widths[k]) * prices;
            let (weighted, by_noise) = (by_shares * self.weights, &mut slopes.scratch);
            by_noise
                .iter_mut()
                .zip(&self.basis)
                .for_each(|(own, row)| *own = (weighted * *row).sum());
            let rest = by_shares - Lanes::mix(by_noise, &self.basis);
            back_substitute(&self.triangle, by_noise);
            slopes.bias += rest * *shares;
            let rest = rest * self.weights;
            for ((row, dual), price) in
                by_rows.iter_mut().zip(column(&self.duals, k)).zip(&*by_noise)
            {
                *row += rest * *dual - *shares * *price;
            }
            if k < by_noise.len() {
                slopes.diagonal[k] = by_noise[k];
            }
        }
    }
}

/// Solves an upper triangle, whose diagonal is stored as its reciprocals.
#[inline]
fn back_substitute(triangle: &Matrix, values: &mut [f64]) {
    for a in (0..values.len()).rev() {
        let own = column(triangle, a);
        values[a] *= own[a];
        let known = values[a];
        values[..a].iter_mut().zip(own).for_each(|(value, entry)| *value -= entry * known);
    }
}

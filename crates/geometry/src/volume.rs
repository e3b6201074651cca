//! The volume of a zonotope, which is `2ⁿ` times the sum of `|det|` over all choices of `n` generators.

use std::f64::consts::TAU;

use fastrand::Rng;

use crate::gauge::Gauge;
use crate::linear::{Matrix, Vector, add_multiple, column, column_mut, deflate};
use crate::zonotope::Zonotope;

/// Up to this many choices are enumerated. More are sampled.
const ENUMERATED: f64 = 400.0;

/// An ellipsoid of the zonotope's shape, and how much of the zonotope each generator makes up.
pub struct Shape {
    /// The ellipsoid's quadratic form.
    pub form: Matrix,
    /// The Lewis weights: each generator's length in that form. They add up to the dimension.
    pub weights: Vector,
}

/// `None` if the zonotope is flat.
pub fn shape(generators: &Matrix) -> Option<Shape> {
    let mut weights = Vector::repeat(generators.ncols(), 1.0);
    let mut form = Matrix::zeros(0, 0);
    for _ in 0..6 {
        let mut spread = generators.clone();
        spread.column_iter_mut().zip(&weights).for_each(|(mut g, weight)| g /= *weight);
        form = (spread * generators.transpose()).cholesky()?.inverse();
        let squares = (&form * generators).component_mul(generators).row_sum_tr();
        weights = squares.map(|square| square.max(1e-18).sqrt());
    }
    Some(Shape { form, weights })
}

/// A linear map that makes the zonotope about round. `None` if it is flat.
pub fn whitening(set: &Zonotope) -> Option<Matrix> {
    let scale = Matrix::from_diagonal(&set.radii().map(f64::recip));
    Some(shape(&(&scale * &set.generators))?.form.cholesky()?.l().transpose() * scale)
}

/// The derivative of the volume's logarithm by each generator. `None` if the zonotope is flat.
pub fn gradient(generators: &Matrix, random: &mut Rng) -> Option<Matrix> {
    let (n, p) = generators.shape();
    let (mut sum, mut total) = (Matrix::zeros(n, p), 0.0);
    let mut tableau = Tableau::new(generators);
    if (0..n).map(|k| (p - k) as f64 / (k + 1) as f64).product::<f64>() <= ENUMERATED {
        tableau.enumerate(0, 0, 1.0, &mut |tableau, weight| {
            tableau.add_gradient(&mut sum, weight);
            total += weight;
        });
    } else {
        // Redrawing one generator in proportion to the determinant it gives is Gibbs sampling of the choices.
        for _ in 0..(n * p * p / 10).clamp(100, 400) {
            for row in 0..n {
                let chosen = draw(tableau.row(row).iter().map(|entry| entry.abs()), random)?;
                tableau.pivot(row, chosen);
            }
            tableau.add_gradient(&mut sum, 1.0);
            total += 1.0;
        }
    }
    Some(sum / total).filter(|mean| mean.iter().all(|entry| entry.is_finite()))
}

/// An estimate of the logarithm of the volume over `2ⁿ`, by importance sampling. It is good to a few
/// percent of the volume.
pub fn logarithm(generators: &Matrix, samples: usize) -> f64 {
    let Some(root) = shape(generators).and_then(|shape| shape.form.cholesky()) else {
        return f64::NEG_INFINITY;
    };
    let round = root.l().tr_mul(generators);
    let mut random = Rng::with_seed(0);
    // A determinant is a product of heights. Drawing each generator by its height leaves the product of the totals.
    let mut sample = || {
        let (mut rest, mut product) = (round.clone(), 1.0);
        for count in 1..=rest.nrows() {
            let heights: Vec<f64> = rest.column_iter().map(|g| g.norm()).collect();
            product *= heights.iter().sum::<f64>() / count as f64;
            deflate(&mut rest, draw(heights.iter().copied(), &mut random)?);
        }
        Some(product)
    };
    let mean = (0..samples).filter_map(|_| sample()).sum::<f64>() / samples as f64;
    mean.ln() - root.ln_determinant() / 2.0
}

/// A point of a zonotope, and the volume that it stands for.
pub struct Sample {
    pub point: Vector,
    pub weight: f64,
}

pub fn weight(samples: &[Sample]) -> f64 {
    samples.iter().map(|sample| sample.weight).sum()
}

/// The way from a zonotope's centre to a point of its boundary, and the volume of the cone that it stands for.
pub struct Ray {
    pub reach: Vector,
    /// The outward normal there. Its product with `reach` is 1.
    pub normal: Vector,
    /// A random point on the way, which stands for that volume.
    pub point: Vector,
    pub weight: f64,
}

/// Up to `count` rays whose weights add up to `total`, by importance sampling. There are none if the zonotope is flat.
pub fn rays(set: &Zonotope, count: usize, total: f64, random: &mut Rng) -> Vec<Ray> {
    let Some(ellipsoid) = whitening(set).and_then(Matrix::try_inverse) else { return Vec::new() };
    let (gauge, n) = (Gauge::new(set), set.dimension());
    let mut rays = Vec::new();
    // Directions are uniform on an ellipsoid of the zonotope's shape.
    for _ in 0..count {
        let direction = &ellipsoid * Vector::from_fn(n, |_, _| gaussian(random)).normalize();
        let (factor, normal) = gauge.measure(&(&set.center + &direction));
        let reach = direction * factor.recip();
        let point = &set.center + &reach * random.f64().powf(1.0 / n as f64);
        rays.push(Ray { reach, normal, point, weight: factor.recip().powi(n as i32) });
    }
    rays.retain(|ray| ray.weight.is_finite());
    let factor = total / rays.iter().map(|ray| ray.weight).sum::<f64>();
    rays.iter_mut().for_each(|ray| ray.weight *= factor);
    rays
}

/// One point on each of those [`rays`].
pub fn samples(set: &Zonotope, count: usize, total: f64, random: &mut Rng) -> Vec<Sample> {
    let sample = |Ray { point, weight, .. }| Sample { point, weight };
    rays(set, count, total, random).into_iter().map(sample).collect()
}

/// A normally distributed number, by the Box-Muller transform.
pub fn gaussian(random: &mut Rng) -> f64 {
    (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (TAU * random.f64()).cos()
}

/// An index, with odds in proportion to the weights. `None` if they are all zero.
pub fn draw(weights: impl Iterator<Item = f64> + Clone, random: &mut Rng) -> Option<usize> {
    let mut left = weights.clone().sum::<f64>() * random.f64();
    weights.into_iter().position(|weight| {
        left -= weight;
        left < 0.0
    })
}

/// `B⁻¹ [G, I]` for a choice `B` of generators, transposed. Each row of `B⁻¹` is the normal of a facet.
#[derive(Clone)]
struct Tableau {
    entries: Matrix,
    generators: usize,
}

impl Tableau {
    fn new(generators: &Matrix) -> Tableau {
        let (n, p) = generators.shape();
        let entry = |j, i| if j < p { generators[(i, j)] } else { f64::from(j - p == i) };
        Tableau { entries: Matrix::from_fn(p + n, n, entry), generators: p }
    }

    fn row(&self, row: usize) -> &[f64] {
        &column(&self.entries, row)[..self.generators]
    }

    fn pivot(&mut self, row: usize, generator: usize) {
        let unit = self.entries.column(row) / self.entries[(generator, row)];
        for other in 0..self.entries.ncols() {
            let factor = f64::from(other == row) - self.entries[(generator, other)];
            add_multiple(column_mut(&mut self.entries, other), factor, unit.as_slice());
        }
    }

    /// Visits every way to fill the rows from `row` on with generators from `first` on.
    fn enumerate(&self, row: usize, first: usize, size: f64, visit: &mut dyn FnMut(&Self, f64)) {
        let n = self.entries.ncols();
        if row == n {
            return visit(self, size);
        }
        for generator in first..=self.generators - (n - row) {
            let height = |i: &usize| self.entries[(generator, *i)].abs();
            let best = (row..n).max_by(|a, b| height(a).total_cmp(&height(b))).unwrap_or(row);
            if height(&best) > 1e-13 * self.entries.column(best).amax() {
                let mut next = self.clone();
                next.entries.swap_columns(row, best);
                next.pivot(row, generator);
                next.enumerate(row + 1, generator + 1, size * height(&best), visit);
            }
        }
    }

    /// Adds the gradient of the logarithm of the zonotope's width across each of the choice's facets.
    fn add_gradient(&self, sum: &mut Matrix, weight: f64) {
        for row in 0..self.entries.ncols() {
            let (heights, normal) = column(&self.entries, row).split_at(self.generators);
            let share = weight / heights.iter().map(|height| height.abs()).sum::<f64>();
            for (j, height) in heights.iter().enumerate().filter(|(_, h)| h.abs() > 1e-11) {
                add_multiple(column_mut(sum, j), share.copysign(*height), normal);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn exact(generators: &Matrix) -> f64 {
        let (n, p) = generators.shape();
        let choices = (0u32..1 << p).filter(|mask| mask.count_ones() as usize == n);
        let size = |mask: u32| {
            let chosen: Vec<usize> = (0..p).filter(|j| mask >> j & 1 == 1).collect();
            generators.select_columns(&chosen).determinant().abs()
        };
        choices.map(size).sum::<f64>().ln()
    }

    #[test]
    fn the_volume_and_its_gradient_match_the_sum_of_determinants() {
        let mut random = Rng::with_seed(7);
        for (n, p, tolerance) in [(1, 2, 1e-4), (3, 7, 1e-4), (5, 12, 0.15)] {
            let generators = Matrix::from_fn(n, p, |_, _| random.f64() - 0.5);
            let volume = exact(&generators);
            assert!((logarithm(&generators, 500) - volume).abs() < 0.03);
            let slope = |i, j| {
                let mut moved = generators.clone();
                moved[(i, j)] += 1e-7;
                (exact(&moved) - volume) / 1e-7
            };
            let wanted = Matrix::from_fn(n, p, slope);
            let error = gradient(&generators, &mut random).unwrap() - &wanted;
            assert!(error.norm() < tolerance * wanted.norm(), "{n} by {p}: {error}");
        }
    }
}

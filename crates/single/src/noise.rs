//! Order reduction: gathers the many small generators of a period's image into a few *slots*, which are the axes and
//! some directions chosen greedily.

use zonocert_geometry::linear::{add_multiple, column, dot};
use zonocert_geometry::{Matrix, Vector};

use crate::settings::SLOT_WASTE;

#[derive(Clone)]
pub struct Slots {
    /// The directions beside the axes.
    directions: Vec<Vector>,
    /// The inverse of the piece's radius in each state, by which vectors are compared.
    weights: Vector,
}

impl Slots {
    /// Adds directions, up to `most`, while that takes a fair part of the noise off the axes.
    pub fn choose(noise: &Matrix, radii: &Vector, most: usize) -> Slots {
        let mut slots = Slots { directions: Vec::new(), weights: radii.map(f64::recip) };
        let total: f64 = noise.column_iter().map(|g| g.abs().dot(&slots.weights)).sum();
        while slots.directions.len() < most {
            let wastes = Vector::from_fn(noise.ncols(), |j, _| slots.best(column(noise, j)).1);
            if wastes.iter().sum::<f64>() <= SLOT_WASTE * total {
                break;
            }
            slots.directions.push(slots.unit(noise.column(wastes.imax()).into()));
        }
        slots
    }

    pub fn count(&self) -> usize {
        self.weights.len() + self.directions.len()
    }

    /// The axes come first.
    pub fn direction(&self, slot: usize) -> Vector {
        let n = self.weights.len();
        match slot.checked_sub(n) {
            Some(chosen) => self.directions[chosen].clone(),
            None => Vector::from_fn(n, |i, _| f64::from(i == slot) / self.weights[i]),
        }
    }

    /// Turns each direction to the sum of the generators that it takes.
    pub fn follow(&mut self, noise: &Matrix, radii: &Vector) {
        let mut sums = vec![Vector::zeros(radii.len()); self.directions.len()];
        for j in 0..noise.ncols() {
            if let (Some((chosen, factor)), _) = self.best(column(noise, j)) {
                add_multiple(sums[chosen].as_mut_slice(), factor.signum(), column(noise, j));
            }
        }
        self.weights = radii.map(f64::recip);
        let turned = sums.into_iter().zip(&self.directions);
        let kept = turned.map(|(sum, old)| if sum.amax() > 0.0 { sum } else { old.clone() });
        self.directions = kept.map(|direction| self.unit(direction)).collect();
    }

    /// The factors of the slots' directions that add up to a generator.
    pub fn express(&self, generator: &[f64]) -> Vector {
        let (n, mut factors) = (generator.len(), Vector::zeros(self.count()));
        factors.as_mut_slice()[..n].copy_from_slice(generator);
        if let (Some((chosen, factor)), _) = self.best(generator) {
            add_multiple(factors.as_mut_slice(), -factor, self.directions[chosen].as_slice());
            factors[n + chosen] = factor;
        }
        factors.rows_mut(0, n).component_mul_assign(&self.weights);
        factors
    }

    /// The lengths of the slots' directions that hold all the noise.
    pub fn amounts(&self, noise: &Matrix) -> Vector {
        let each = (0..noise.ncols()).map(|j| self.express(column(noise, j)).abs());
        each.fold(Vector::repeat(self.count(), 1e-10), |sum, factors| sum + factors)
    }

    /// The direction that leaves least of the generator over, with its factor, unless an axis does; and what is left.
    fn best(&self, generator: &[f64]) -> (Option<(usize, f64)>, f64) {
        let weights = self.weights.as_slice();
        let sizes = generator.iter().zip(weights).map(|(entry, weight)| entry.abs() * weight);
        let mut best = (None, sizes.clone().sum::<f64>() - sizes.fold(0.0, f64::max));
        if best.1 > 0.0 {
            let dual: Vec<f64> = generator.iter().zip(weights).map(|(g, w)| g * w * w).collect();
            for (chosen, direction) in self.directions.iter().enumerate() {
                let factor = dot(&dual, direction.as_slice());
                let entries = generator.iter().zip(direction.as_slice()).zip(weights);
                let left = entries.map(|((g, d), w)| (g - factor * d).abs() * w).sum();
                if left < best.1 {
                    best = (Some((chosen, factor)), left);
                }
            }
        }
        best
    }

    fn unit(&self, direction: Vector) -> Vector {
        &direction / direction.component_mul(&self.weights).norm()
    }
}

//! How far one period is from an affine map. That decides how large a model's box may be.

use zonocert_plant::{Matrix, Vector};

use crate::motion::Dynamics;
use crate::space::{Point, Sides, scatter};

/// The size of each second derivative of a period's end, by the states and then the inputs.
pub struct Bend(Matrix);

impl Bend {
    /// Differences across a box.
    pub fn across<const N: usize>(dynamics: &Dynamics<N>, sides: &[(f64, f64)]) -> Bend {
        let steps: Vec<f64> = sides.iter().map(|(low, high)| (high - low) / 2.0).collect();
        let end = |moves: &[(usize, f64)]| {
            let mut point: Vec<f64> = sides.iter().map(|(low, high)| (low + high) / 2.0).collect();
            moves.iter().for_each(|&(j, sign)| point[j] += sign * steps[j]);
            dynamics.end(&Point::from_column_slice(&point[..N]), &point[N..])
        };
        let center = end(&[]);
        let bulge = |moves: [(usize, f64); 2]| {
            end(&moves) + end(&moves.map(|(j, sign)| (j, -sign))) - center * 2.0
        };
        let straight: Vec<_> = (0..sides.len()).map(|j| bulge([(j, 1.0), (j, 0.0)])).collect();
        let mut bend = Matrix::zeros(sides.len(), sides.len());
        for i in 0..sides.len() {
            for j in 0..=i {
                let mixed = || (bulge([(i, 1.0), (j, 1.0)]) - straight[i] - straight[j]) / 2.0;
                let size =
                    if i == j { straight[i] } else { mixed() }.norm() / (steps[i] * steps[j]);
                bend[(i, j)] = if size.is_finite() { size } else { 1.0 };
                bend[(j, i)] = bend[(i, j)];
            }
        }
        Bend(bend)
    }

    /// The greatest bend at scattered places where the state stays near the safe set.
    pub fn overall<const N: usize>(dynamics: &Dynamics<N>) -> Bend {
        let dimension = N + dynamics.inputs.count;
        let places = scatter(dimension, 40).filter(|point| {
            dynamics.end(&Point::from_column_slice(&point[..N]), &point[N..]).amax() < 1.5
        });
        let around =
            |point: Vec<f64>| point.iter().map(|y| (0.8 * y - 0.2, 0.8 * y + 0.2)).collect();
        let bends = places.map(around).map(|sides: Sides| Bend::across(dynamics, &sides).0);
        Bend(bends.fold(Matrix::zeros(dimension, dimension), |most, bend| most.sup(&bend)))
    }

    /// About the error of the best affine map on a box.
    pub fn error(&self, sides: &[(f64, f64)]) -> f64 {
        let radii =
            Vector::from_iterator(sides.len(), sides.iter().map(|(low, high)| (high - low) / 2.0));
        let squares = self.0.diagonal().dot(&radii.component_mul(&radii));
        radii.dot(&(&self.0 * &radii)) / 2.0 - squares / 4.0
    }
}

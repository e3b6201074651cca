//! A zonotope, prepared for estimating how much it adds to a union.

use std::f64::consts::TAU;

use fastrand::Rng;
use zonocert_plant::{Matrix, Vector, Zonotope};
use zonocert_witness::Gauge;

use crate::single::volume;

/// The points that stand for one body.
const SAMPLES: usize = 256;

pub struct Body {
    pub gauge: Gauge,
    pub zonotope: Zonotope,
    /// The logarithm of its share of the box of the bounds.
    pub volume: f64,
}

/// A point of a body, and the volume that it stands for.
pub struct Sample {
    pub point: Vector,
    pub weight: f64,
}

impl Body {
    pub fn new(zonotope: Zonotope, bounds: impl Iterator<Item = (f64, f64)>) -> Body {
        let samples = if zonotope.center.len() <= 32 { 50 } else { 1 };
        let volume = volume::log_share(&zonotope.generators, bounds, samples);
        Body { gauge: Gauge::new(&zonotope), zonotope, volume }
    }

    /// Points whose weights add up to the volume, in units of `exp(unit)`. None if the body is flat.
    pub fn samples(&self, unit: f64, random: &mut Rng) -> Vec<Sample> {
        let (Zonotope { center, .. }, n) = (&self.zonotope, self.zonotope.center.len());
        let Some(ellipsoid) = self.ellipsoid() else { return Vec::new() };
        // Directions are uniform on an ellipsoid of the body's shape, and each stands for the cone around it.
        let draw = |_| {
            let direction = &ellipsoid * Vector::from_fn(n, |_, _| normal(random)).normalize();
            let reach = self.gauge.measure(&(center + &direction)).0.recip();
            let point = center + direction * reach * random.f64().powf(1.0 / n as f64);
            Sample { point, weight: reach.powi(n as i32) }
        };
        let mut samples: Vec<_> = (0..SAMPLES).map(draw).collect();
        samples.retain(|sample| sample.weight.is_finite());
        let factor = (self.volume - unit).exp() / weight(&samples);
        samples.iter_mut().for_each(|sample| sample.weight *= factor);
        samples
    }

    /// The map from the unit ball to an ellipsoid of this shape.
    pub fn ellipsoid(&self) -> Option<Matrix> {
        let radii = Matrix::from_diagonal(&self.zonotope.radii());
        let scaled = radii.clone().try_inverse()? * &self.zonotope.generators;
        Some(radii * volume::shape(&scaled)?.form.cholesky()?.l().transpose().try_inverse()?)
    }
}

pub fn weight(samples: &[Sample]) -> f64 {
    samples.iter().map(|sample| sample.weight).sum()
}

fn normal(random: &mut Rng) -> f64 {
    (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (TAU * random.f64()).cos()
}

//! How far the disturbances spread the end of a period.

use zonocert_geometry::Point;

use crate::settings::DIRECTIONS;

/// A zonotope about the undisturbed end, with a generator for each of the strongest disturbances, plus a box.
#[derive(Clone, Copy)]
pub struct Spread<const N: usize> {
    pub generators: [Point<N>; DIRECTIONS],
    pub radii: Point<N>,
}

impl<const N: usize> Spread<N> {
    pub fn zero() -> Self {
        Spread { generators: [Point::zeros(); DIRECTIONS], radii: Point::zeros() }
    }

    pub fn add(&mut self, other: &Self, weight: f64) {
        self.generators.iter_mut().zip(&other.generators).for_each(|(g, h)| *g += h * weight);
        self.radii += other.radii * weight;
    }

    /// At least how far their supports differ.
    pub fn distance(&self, other: &Self) -> f64 {
        let mut difference = *self;
        difference.add(other, -1.0);
        difference.reach()
    }

    /// With no spread in these states.
    pub fn without(mut self, states: &[usize]) -> Self {
        for &i in states {
            self.generators.iter_mut().for_each(|generator| generator[i] = 0.0);
            self.radii[i] = 0.0;
        }
        self
    }

    /// At least the distance to its farthest point.
    pub fn reach(&self) -> f64 {
        self.generators.iter().map(Point::norm).sum::<f64>() + self.radii.norm()
    }

    pub fn support(&self, direction: &Point<N>) -> f64 {
        let along: f64 = self.generators.iter().map(|g| g.dot(direction).abs()).sum();
        along + self.radii.dot(&direction.abs())
    }
}

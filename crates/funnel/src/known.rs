//! The states that the envelope already holds, and what other sets would add to them.

use fastrand::Rng;
use zonocert_geometry::{Matrix, Union, Vector, Zonotope, volume};
use zonocert_plant::Space;

use crate::settings::*;

/// Volumes are shares of the space's box.
pub struct Known<'a> {
    space: &'a Space,
    union: Union,
}

/// How the volume that a set adds changes as the set does.
pub struct Frontier {
    /// The share of its boundary that is not known.
    pub open: f64,
    /// By its centre and its generators. It is scaled as the gradient of the logarithm of a volume is.
    pub gradient: Matrix,
}

impl Frontier {
    /// A running mean, which evens out the sampling.
    pub fn blended(self, earlier: Option<Frontier>) -> Frontier {
        let Some(Frontier { open, gradient }) = earlier else { return self };
        let open = open + FRESH * (self.open - open);
        Frontier { open, gradient: gradient * (1.0 - FRESH) + self.gradient * FRESH }
    }
}

impl<'a> Known<'a> {
    pub fn new(space: &'a Space, sets: &[Zonotope]) -> Self {
        Known { space, union: Union::new(&space.unrolled(sets)) }
    }

    pub fn holds(&self, point: &Vector) -> bool {
        let mut point = point.clone();
        self.space.wrap(point.as_mut_slice());
        self.union.contains(&point)
    }

    /// What each set adds to these states and to the sets before it.
    pub fn gains(&self, sets: &[Zonotope], random: &mut Rng) -> Vec<f64> {
        let gain = |(k, set): (usize, &Zonotope)| {
            let earlier = Known::new(self.space, &sets[..k]);
            let count = if k == 0 { MOUTH_SAMPLES } else { GAIN_SAMPLES };
            let mut open = volume::samples(set, count, volume_of(self.space, set), random);
            open.retain(|sample| !earlier.holds(&sample.point) && !self.holds(&sample.point));
            volume::weight(&open)
        };
        sets.iter().enumerate().map(gain).collect()
    }

    pub fn gain(&self, sets: &[Zonotope], random: &mut Rng) -> f64 {
        self.gains(sets, random).iter().sum()
    }

    /// `None` if the set is flat.
    ///
    /// The gradient is an integral over the open part of the boundary. The integral over all of it is the gradient of the
    /// volume, which is known more exactly, and so serves as a control variate.
    pub fn frontier(&self, set: &Zonotope, random: &mut Rng) -> Option<Frontier> {
        let rays = volume::rays(set, RAYS, 1.0, random);
        let is_open = |ray: &volume::Ray| f64::from(!self.holds(&(&set.center + &ray.reach)));
        let opens: Vec<f64> = rays.iter().map(is_open).collect();
        let open: f64 = rays.iter().zip(&opens).map(|(ray, open)| ray.weight * open).sum();
        let mut gradient = volume::gradient(&set.generators, random)?.insert_column(0, 0.0);
        for (ray, own) in rays.iter().zip(opens) {
            let weight = set.dimension() as f64 * ray.weight * (own - open) / (open + HIDDEN_SHARE);
            gradient += support_gradient(set, &ray.normal) * weight;
        }
        Some(Frontier { open, gradient })
    }
}

/// The derivative of a set's support along a facet's normal, by its centre and its generators.
pub fn support_gradient(set: &Zonotope, normal: &Vector) -> Matrix {
    let heights = set.generators.tr_mul(normal);
    let least = FLUSH * heights.amax();
    normal * heights.map(|height| (height / least).clamp(-1.0, 1.0)).insert_row(0, 1.0).transpose()
}

pub fn volume_of(space: &Space, set: &Zonotope) -> f64 {
    volume::logarithm(&space.scale.scaled_columns(&set.generators), VOLUME_SAMPLES).exp()
}

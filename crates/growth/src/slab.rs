//! The linear limits on a new piece.

use zonocert_geometry::{Aabb, Affine, Halfspace, Side, Vector, Zonotope};
use zonocert_plant::Plant;
use zonocert_prover::Period;

use crate::settings::MARGIN;

/// A linear form over `(x, u)` that must stay within a range on the whole piece.
pub struct Slab {
    pub normal: Vector,
    pub range: Side,
}

impl Slab {
    /// How far the zonotope sticks out, as a share of its own radius.
    pub fn overshoot(&self, set: &Zonotope) -> f64 {
        let middle = self.normal.dot(&set.center);
        let radius = set.generators.tr_mul(&self.normal).lp_norm(1);
        let excess = (middle + radius - self.range.high).max(self.range.low - middle + radius);
        excess / radius.max(1e-300) + MARGIN / 4.0
    }
}

/// What keeps a piece near `center` within its model's region, and safe for the period, in families of nearly parallel
/// slabs.
pub fn slabs(plant: &Plant, center: &Vector, region: &Aabb, period: &Period) -> Vec<Vec<Slab>> {
    let (n, size) = (plant.space.states.len(), region.len());
    let axis = |j: usize| Vector::from_fn(size, |i, _| f64::from(i == j));
    let mut families: Vec<_> =
        (0..size).map(|j| vec![Slab { normal: axis(j), range: region[j] }]).collect();
    let walls = plant.safe.walls_around(center.as_slice());
    let walls: Vec<&Halfspace> = walls.iter().map(|wall| &wall.halfspace).collect();
    // The last image lies in the parent, which is safe.
    let images = &period.tube[..period.tube.len() - 1];
    for facing in walls.chunk_by(|a, b| a.direction(size) == -b.direction(size)) {
        for pair in facing.chunks(2).filter(|pair| pair[0].normal.iter().any(|term| term.0 < n)) {
            families.push(images.iter().map(|map| before(map, pair)).collect());
        }
    }
    for wall in walls.into_iter().filter(|wall| wall.room_for_box(region) < 0.0) {
        let range = Side::new(f64::NEG_INFINITY, wall.limit);
        families.push(vec![Slab { normal: wall.direction(size), range }]);
    }
    families
}

/// The starts whose images are within one wall, or between two that face each other.
fn before(map: &Affine, walls: &[&Halfspace]) -> Slab {
    let upper = map.pull_back(walls[0]);
    let lower = walls.get(1).map(|wall| map.pull_back(wall));
    let low = lower.map_or(f64::NEG_INFINITY, |lower| lower.noise - lower.room);
    Slab { range: Side::new(low, upper.room - upper.noise), normal: upper.normal }
}

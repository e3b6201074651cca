//! The linear limits on a new piece.

use zonocert_geometry::{Aabb, Affine, Halfspace, Side, Vector, Zonotope};
use zonocert_plant::{Plant, Wall};
use zonocert_prover::Period;

use crate::settings::{CLEARANCE, PARALLEL};

/// A linear form over `(x, u)` that must stay within a range on the whole piece.
pub struct Slab {
    pub normal: Vector,
    pub range: Side,
}

impl Slab {
    pub fn holds(&self, set: &Zonotope) -> bool {
        set.support(&self.normal) <= self.range.high
            && -set.support(&-&self.normal) >= self.range.low
    }

    /// How far the zonotope sticks out, as a share of its own radius.
    pub fn overshoot(&self, set: &Zonotope) -> f64 {
        let middle = self.normal.dot(&set.center);
        let radius = set.generators.tr_mul(&self.normal).lp_norm(1);
        let excess = (middle + radius - self.range.high).max(self.range.low - middle + radius);
        excess / radius.max(1e-300) + CLEARANCE
    }
}

/// What keeps a piece within its model's region, and safe for the period, in families of nearly parallel slabs. The walls
/// of the `conditions` are on the start. The caller keeps the `fixed` coordinates within the region.
pub fn slabs(
    plant: &Plant,
    region: &Aabb,
    fixed: &[usize],
    period: &Period,
    conditions: Vec<Wall>,
) -> Vec<Vec<Slab>> {
    let (n, size) = (plant.space.states.len(), region.len());
    let axis = |j: usize| Vector::from_fn(size, |i, _| f64::from(i == j));
    let free = (0..size).filter(|j| !fixed.contains(j));
    let mut families: Vec<_> =
        free.map(|j| vec![Slab { normal: axis(j), range: region[j] }]).collect();
    let walls: Vec<&Halfspace> = plant.safe.walls(size).map(|wall| &wall.halfspace).collect();
    for facing in walls.chunk_by(|a, b| a.direction(size) == -b.direction(size)) {
        for pair in facing.chunks(2).filter(|pair| pair[0].normal.iter().any(|term| term.0 < n)) {
            families.push(period.inner_tube().iter().map(|map| before(map, pair)).collect());
        }
    }
    let binds = |wall: &Halfspace| wall.room_for_box(region) < 0.0;
    let slab = |wall: &Halfspace| Slab {
        normal: wall.direction(size),
        range: Side::new(f64::NEG_INFINITY, wall.limit),
    };
    families.extend(walls.into_iter().filter(|wall| binds(wall)).map(|wall| vec![slab(wall)]));

    let rows = conditions.into_iter().map(|wall| wall.halfspace);
    let unit = |slab: &Slab| slab.normal.component_mul(&region.radii()).normalize();
    let first = families.len();
    for own in rows.filter(binds).map(|wall| slab(&wall)) {
        match families[first..]
            .iter_mut()
            .find(|family| unit(&family[0]).dot(&unit(&own)) > PARALLEL)
        {
            Some(family) => family.push(own),
            None => families.push(vec![own]),
        }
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

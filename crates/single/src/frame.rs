//! The problem around one equilibrium, in the plant's scaled coordinates.

use std::sync::atomic::AtomicU64;

use zonocert_geometry::{Aabb, Halfspace, Scale, Side, Vector, Zonotope};
use zonocert_plant::Plant;
use zonocert_prover::Prover;
use zonocert_watch::Monitor;

/// A *coordinate* counts the states and then the inputs.
pub struct Frame<'a> {
    pub prover: &'a Prover<'a>,
    pub monitor: &'a dyn Monitor,
    pub scale: &'a Scale,
    pub states: usize,
    pub coordinates: usize,
    /// The initial box shrinks towards this point when only a share of it fits.
    pub equilibrium: Vector,
    pub walls: Vec<Halfspace>,
    pub initial: Option<Zonotope>,
    /// The work done here, in units of very roughly a microsecond. It is a count, so results do not depend on the clock.
    pub work: AtomicU64,
}

impl<'a> Frame<'a> {
    pub fn new(prover: &'a Prover, equilibrium: Vector, monitor: &'a dyn Monitor) -> Self {
        let Plant { space, initial, .. } = &prover.plant;
        Frame {
            prover,
            monitor,
            scale: &space.scale,
            states: space.states.len(),
            coordinates: equilibrium.len(),
            walls: walls_around(&prover.plant, &equilibrium),
            initial: initial.as_ref().map(|sides| space.scale.scaled_zonotope(&sides.into())),
            equilibrium,
            work: AtomicU64::new(0),
        }
    }

    /// The box within the walls that name one coordinate alone.
    pub fn bounds(&self) -> Aabb {
        let mut bounds = Aabb::from(vec![Side::UNIT; self.coordinates]);
        for wall in &self.walls {
            match wall.normal[..] {
                [(k, a)] if a > 0.0 => bounds[k].high = bounds[k].high.min(wall.limit),
                [(k, _)] => bounds[k].low = bounds[k].low.max(-wall.limit),
                _ => {}
            }
        }
        bounds
    }
}

/// The safe set's walls around a scaled point. They are scaled too, and the sizes of each one's coefficients add up to 1.
pub fn walls_around(plant: &Plant, point: &Vector) -> Vec<Halfspace> {
    let scale = &plant.space.scale;
    let walls = plant.safe.walls_around(scale.physical_point(point.as_slice()).as_slice());
    let proper = walls.iter().filter(|wall| !wall.halfspace.normal.is_empty());
    proper.map(|wall| scale.scaled_halfspace(&wall.halfspace).with_unit_sum()).collect()
}

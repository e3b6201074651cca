//! The problem around one equilibrium, in the plant's scaled coordinates.

use std::sync::atomic::AtomicU64;

use zonocert_geometry::{Aabb, Halfspace, Scale, Side, Vector, Zonotope};
use zonocert_plant::Plant;
use zonocert_prover::Prover;
use zonocert_watch::Monitor;

use crate::settings::FAR_WALL;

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
    /// The nonlinear comparisons that the piece must meet. Their tangents are among the walls, but prove nothing.
    pub curved: Vec<u32>,
    pub initial: Option<Zonotope>,
    /// The work done here, in units of very roughly a microsecond. It is a count, so results do not depend on the clock.
    pub work: AtomicU64,
}

impl<'a> Frame<'a> {
    pub fn new(prover: &'a Prover, equilibrium: Vector, monitor: &'a dyn Monitor) -> Self {
        let Plant { space, safe, initial, .. } = &prover.plant;
        Frame {
            prover,
            monitor,
            scale: &space.scale,
            states: space.states.len(),
            coordinates: equilibrium.len(),
            walls: walls_around(&prover.plant, &equilibrium),
            curved: safe
                .curved_around(space.scale.physical_point(equilibrium.as_slice()).as_slice()),
            initial: initial.as_ref().map(|sides| space.scale.scaled_zonotope(&sides.into())),
            equilibrium,
            work: AtomicU64::new(0),
        }
    }

    /// The box within the walls that name one coordinate alone.
    pub fn bounds(&self) -> Aabb {
        let plant = &self.prover.plant;
        let mut bounds: Aabb =
            (0..self.coordinates).map(|k| window(plant, &self.equilibrium, k)).collect();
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

/// The scaled side that a search about a point works in. For an angle, it is the turn about that point.
fn window(plant: &Plant, point: &Vector, k: usize) -> Side {
    if plant.space.angles.contains(&k) { Side::around(point[k], 1.0) } else { Side::UNIT }
}

/// The safe set's walls around a scaled point, and those of the working space where it has no bound of its own. They are
/// scaled too, and the sizes of each one's coefficients add up to 1.
pub fn walls_around(plant: &Plant, point: &Vector) -> Vec<Halfspace> {
    let (space, scale) = (&plant.space, &plant.space.scale);
    let walls = plant.safe.walls_around(scale.physical_point(point.as_slice()).as_slice());
    let proper = walls.iter().filter(|wall| !wall.halfspace.normal.is_empty());
    let scaled = proper.map(|wall| scale.scaled_halfspace(&wall.halfspace).with_unit_sum());
    let mut walls: Vec<Halfspace> =
        scaled.filter(|wall| wall.normal.len() > 1 || wall.limit < FAR_WALL).collect();
    for (k, side) in space.starts().iter().enumerate() {
        let is_listed = !space.listed(k).is_empty();
        for sign in [1.0, -1.0] {
            if is_listed || side.end(sign) != space.bounds[k].end(sign) {
                let limit = sign * window(plant, point, k).end(sign);
                walls.push(Halfspace { normal: vec![(k, sign)], limit });
            }
        }
    }
    walls
}

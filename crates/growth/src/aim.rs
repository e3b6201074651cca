//! What one step backward tries for. It is drawn at random, so that the steps differ.

use fastrand::Rng;
use zonocert_geometry::{Aabb, Side, Vector};
use zonocert_plant::Plant;

use crate::piece::Piece;
use crate::settings::*;

pub struct Aim {
    /// The piece's support along each of these directions counts, beside the logarithm of its states' volume.
    pub pushes: Vec<Vector>,
    /// The share of each input's range that stays free at every state.
    pub freedom: f64,
    /// The box of its model, in `(x, u)`. A small one keeps the error small.
    pub region: Aabb,
    /// The inputs, by their coordinates, that take exactly their side of that box at every state.
    pub fixed: Vec<usize>,
}

impl Aim {
    /// An aim that leans to the parent's `fresh` states: those that it added to the union.
    pub fn explore(plant: &Plant, parent: &Piece, fresh: &[Vector], random: &mut Rng) -> Aim {
        let (states, whole) = (&parent.states.zonotope, &parent.whole.zonotope);
        let normal = |point: &Vector| parent.states.gauge.measure(point).1;
        let mut normals: Vec<Vector> = fresh.iter().map(normal).collect();
        if normals.is_empty() || random.f64() < ODDS_OF_ANY_WAY {
            let factors = Vector::from_fn(states.generators.ncols(), |_, _| random.f64() - 0.5);
            normals = vec![normal(&states.at(&factors))];
        } else if random.f64() < ODDS_OF_ONE_SIDE {
            let heights = |normal: &Vector| states.generators.tr_mul(normal).normalize();
            let chosen = heights(&normals[random.usize(..normals.len())]);
            normals.retain(|normal| heights(normal).dot(&chosen) > SAME_SIDE);
        }
        let force = MOST_FORCE * states.dimension() as f64 * random.f64().powi(2);
        let pushes = normals.iter().map(|normal| normal * (force / normals.len() as f64)).collect();

        // The box grows on the sides where those normals touch the parent, and may give way on the others.
        let generators = whole.generators.columns(0, states.generators.ncols()).into_owned();
        let touch = |normal| (&generators * states.farthest(normal)).component_div(&whole.radii());
        let touches: Vec<Vector> = normals.iter().map(touch).collect();
        let stride = MOST_STRIDE * random.f64();
        let retreat = MOST_RETREAT * random.f64().powi(2);
        let mut strides = Vec::new();
        for j in 0..whole.dimension() {
            let stride = stride * 2.0 * random.f64();
            strides.push([-1.0, 1.0].map(|sign| {
                match touches.iter().map(|touch| sign * touch[j]).fold(-1.0, f64::max) {
                    _ if plant.is_linear() => LINEAR_STRIDE,
                    lean if lean > 0.0 => stride * lean,
                    lean => retreat * lean,
                }
            }));
        }
        let mut center = whole.center.clone();
        let fixed = plant.space.listed_coordinates();
        for &j in &fixed {
            let values = plant.space.listed(j);
            center[j] = values[random.usize(..values.len())];
        }
        Aim {
            pushes,
            freedom: LEAST_FREEDOM,
            region: region(plant, parent, &center, &strides),
            fixed,
        }
    }

    /// An aim at which one input takes the part of its range next to this end.
    pub fn at_bound(plant: &Plant, parent: &Piece, j: usize, sign: f64, random: &mut Rng) -> Aim {
        let mut aim = Aim::explore(plant, parent, &[], random).unstrided(plant, parent);
        let side = plant.space.starts()[j];
        aim.pushes.clear();
        aim.region[j] =
            Side::point(side.end(sign)).widened(NEAR_A_BOUND * side.width()).within(side);
        aim.fixed.push(j);
        aim
    }

    /// The same in the parent's own box.
    fn unstrided(self, plant: &Plant, parent: &Piece) -> Aim {
        let mut center = parent.whole.zonotope.center.clone();
        self.fixed.iter().for_each(|&j| center[j] = self.region[j].middle());
        Aim { region: region(plant, parent, &center, &vec![[0.0; 2]; center.len()]), ..self }
    }

    /// An aim with a wide range of inputs.
    pub fn free(plant: &Plant, parent: &Piece, random: &mut Rng) -> Aim {
        let mut aim = Aim::explore(plant, parent, &[], random).unstrided(plant, parent);
        aim.pushes.iter_mut().for_each(|push| *push *= random.f64().powi(2));
        aim.freedom = wide_freedom(random.f64());
        for (j, &bounds) in (plant.space.states.len()..).zip(&plant.space.inputs) {
            if !aim.fixed.contains(&j) {
                aim.region[j] = aim.region[j].widened(aim.freedom * bounds.width()).within(bounds);
                aim.fixed.extend((aim.freedom == 1.0).then_some(j));
            }
        }
        aim
    }
}

/// The box around the parent, carried back by the drift at `center`. Each end then moves out by its stride, which is a
/// share of the radius. An input with listed values keeps that of `center`.
fn region(plant: &Plant, parent: &Piece, center: &Vector, strides: &[[f64; 2]]) -> Aabb {
    let whole = &parent.whole.zonotope;
    let later = plant.period_map(DRIFT_STEPS).end(center.as_slice());
    let radii = whole.radii();
    let side = |(j, bounds): (usize, &Side)| {
        let (center, radius) = (center[j], radii[j]);
        if !plant.space.listed(j).is_empty() {
            return Side::point(center);
        }
        let is_angle = plant.space.angles.contains(&j);
        let bounds =
            if is_angle { Side::around(center, MOST_TURN * bounds.radius()) } else { *bounds };
        let drift = later.get(j).map(|later| center - later);
        // A stiff plant's simulation may blow up, but then it has little drift to speak of.
        let drift = drift.filter(|drift| drift.abs() < 2.0 * radius).unwrap_or(0.0);
        let unit = if j < later.len() { radius } else { bounds.radius() };
        let [below, above] = strides[j].map(|stride| (stride * unit).max(-MOST_LOSS * radius));
        let Side { low, high } = Side::around(center + drift, radius);
        Side::new(low - below, high + above).within(bounds).hull(Side::point(center))
    };
    plant.space.starts().iter().enumerate().map(side).collect()
}

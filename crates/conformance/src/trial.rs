//! One observed step, beside the model's step under any choice of what was not observed.
//!
//! The *unknowns* are the true states and inputs at the start, and then the disturbances of each *slot*. One slot holds
//! them through the period. Otherwise there is a slot for each slice of the period, and one more for the updates.

use zonocert_geometry::{Aabb, Matrix, Side, Vector};
use zonocert_plant::{PeriodMap, Plant};

/// The slices of a period in which the disturbances vary.
const SLICES: usize = 32;
/// What a step may miss by for the rounding of doubles, as a share of the state's size and scale.
const ROUNDING: f64 = 1e-12;
/// What a state that flows may miss by for the error of whoever integrated it, as a share of its size.
const INTEGRATION: f64 = 1e-7;
/// What a state may miss by as a share of how far the unknowns can move it. A state that flows gets more, since a
/// disturbance may also change within a slice.
const SOLVER_SLACK: f64 = 1e-6;
const SLICE_SLACK: f64 = 2e-3;

#[derive(Clone)]
pub struct Trial<'a> {
    plant: &'a Plant,
    map: PeriodMap<'a>,
    start: &'a [f64],
    end: &'a [f64],
    /// How far each observed state and input may be from the true one.
    pub tolerance: &'a [f64],
    /// The error of the simulation, for each state.
    noise: Vector,
    slots: usize,
}

impl<'a> Trial<'a> {
    /// With the disturbances held.
    pub fn new(plant: &'a Plant, start: &'a [f64], end: &'a [f64], tolerance: &'a [f64]) -> Self {
        let size = Vector::from_fn(end.len(), |i, _| start[i].abs() + end[i].abs());
        let mut noise = (&size + plant.space.scale.unit.rows(0, end.len())) * ROUNDING;
        let mut map = plant.period_map(1);
        if plant.field.flows() {
            map.advance_while(&mut plant.space.calm(start), 1, |_| true);
            map.steps *= 2;
            let change = map.end(start) - plant.period_map(2 * map.steps).end(start);
            for i in (0..end.len()).filter(|i| !plant.field.updated.contains(i)) {
                noise[i] += INTEGRATION * size[i] + 10.0 * finite(change[i].abs());
            }
        }
        Trial { plant, map, start, end, tolerance, noise, slots: 1 }
    }

    /// The same with disturbances that vary within the period, if that makes any difference.
    pub fn varying(&self) -> Trial<'a> {
        let Plant { space, field, .. } = self.plant;
        let slots = match field.flows() && !space.disturbances.is_empty() {
            true => SLICES + usize::from(!field.updated.is_empty()),
            false => 1,
        };
        Trial { slots, ..self.clone() }
    }

    /// The unknowns that have the observed start and these disturbances throughout.
    pub fn unknowns(&self, disturbances: &[f64]) -> Vec<f64> {
        [self.start, &disturbances.repeat(self.slots)].concat()
    }

    /// The disturbance that an unknown is a value of, if any.
    pub fn disturbance_of(&self, unknown: usize) -> Option<usize> {
        let place = unknown.checked_sub(self.start.len())?;
        Some(place % self.plant.space.disturbances.len())
    }

    /// The range of each unknown, if the disturbances have these bounds.
    pub fn sides(&self, bounds: &Aabb) -> Aabb {
        let start = self.start.iter().zip(self.tolerance).map(|(x, own)| Side::around(*x, *own));
        start.chain((0..self.slots).flat_map(|_| bounds.iter().copied())).collect()
    }

    /// The range of each disturbance among the unknowns.
    pub fn disturbances(&self, unknowns: &[f64]) -> Aabb {
        let slots: Vec<Aabb> =
            (0..self.slots).map(|k| Aabb::point(self.slot(unknowns, k))).collect();
        Aabb::around(&slots)
    }

    fn slot<'u>(&self, unknowns: &'u [f64], slot: usize) -> &'u [f64] {
        let count = self.plant.space.disturbances.len();
        &unknowns[self.start.len() + slot * count..][..count]
    }

    /// The observed end less the model's, up to whole turns. It is not finite where the model has no value.
    pub fn residual(&self, unknowns: &[f64]) -> Vector {
        let known = self.start.len();
        // The updates read the last slot, and not the disturbances of any slice.
        let mut point = [&unknowns[..known], self.slot(unknowns, self.slots - 1)].concat();
        let mut updates = vec![0.0; self.plant.field.updated.len()];
        self.plant.field.update(&point, &mut updates);
        let slices = self.slots.min(SLICES);
        self.map.advance_in_slices(&mut point, slices, |done, point| {
            point[known..].copy_from_slice(self.slot(unknowns, done.min(slices - 1)));
        });
        self.plant.field.updated.iter().zip(updates).for_each(|(&i, value)| point[i] = value);

        let mut residual = Vector::from_fn(self.end.len(), |i, _| self.end[i] - point[i]);
        self.plant.space.wrap(residual.as_mut_slice());
        residual
    }

    /// The slopes of the model's end by each unknown, from a nudge towards the middle of its side.
    pub fn slopes(&self, unknowns: &[f64], residual: &Vector, sides: &Aabb) -> Matrix {
        let mut moved = unknowns.to_vec();
        let mut slopes = Matrix::zeros(residual.len(), unknowns.len());
        for (k, (&value, side)) in unknowns.iter().zip(sides).enumerate() {
            let declared = |j: usize| self.plant.space.scale.unit[self.start.len() + j];
            let unit = side.radius().max(self.disturbance_of(k).map_or(0.0, declared));
            if unit == 0.0 {
                continue;
            }
            let length = (1e-5 * unit).max(unit.min(1e-7)).max(1e-10 * value.abs());
            let nudge = length.copysign(side.middle() - value);
            moved[k] = value + nudge;
            slopes.set_column(k, &((residual - self.residual(&moved)) / nudge).map(finite));
            moved[k] = value;
        }
        slopes
    }

    /// What each state may miss by beyond its tolerance, if the unknowns can move it as far as `reach`.
    pub fn slack(&self, reach: &Vector) -> Vector {
        Vector::from_fn(reach.len(), |i, _| {
            let is_updated = self.plant.field.updated.contains(&i);
            let share = if is_updated { SOLVER_SLACK } else { SLICE_SLACK };
            self.noise[i] + share * reach[i] + SOLVER_SLACK * self.tolerance[i]
        })
    }
}

fn finite(value: f64) -> f64 {
    if value.is_finite() { value } else { 0.0 }
}

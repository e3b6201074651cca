//! What one step backward tries for.

use fastrand::Rng;
use zonocert_plant::Vector;
use zonocert_prover::Prover;

use super::piece::Piece;

/// The least width of each input, as a share of its range.
pub const LEAST_FREEDOM: f64 = 0.01;

pub struct Aim {
    /// The piece's support along each of these directions counts, beside the logarithm of its states' volume.
    pub pushes: Vec<Vector>,
    /// The share of each input's range that stays free at every state.
    pub freedom: f64,
    /// The box of its model, in `(x, u)`. A small one keeps the error small.
    pub region: Vec<(f64, f64)>,
}

impl Aim {
    /// A random aim, which leans to the parent's `fresh` states: those that it added to the union.
    pub fn explore(prover: &Prover, parent: &Piece, fresh: &[Vector], random: &mut Rng) -> Aim {
        let states = &parent.states.zonotope;
        let normal = |point: &Vector| parent.states.gauge.measure(point).1;
        let mut normals: Vec<Vector> = fresh.iter().map(normal).collect();
        if normals.is_empty() || random.f64() < 0.2 {
            let factors = Vector::from_fn(states.generators.ncols(), |_, _| random.f64() - 0.5);
            normals = vec![normal(&(&states.center + &states.generators * factors))];
        } else if random.f64() < 0.7 {
            let heights = |normal: &Vector| states.generators.tr_mul(normal).normalize();
            let chosen = heights(&normals[random.usize(..normals.len())]);
            normals.retain(|normal| heights(normal).dot(&chosen) > 0.5);
        }
        let force = 1.5 * states.center.len() as f64 * random.f64().powi(2);
        let pushes: Vec<Vector> =
            normals.iter().map(|normal| normal * (force / normals.len() as f64)).collect();

        // The box grows on the sides where those normals touch the parent, and may give way on the others.
        let whole = &parent.whole.zonotope;
        let touch =
            |normal: &Vector| &whole.generators * states.generators.tr_mul(normal).map(f64::signum);
        let touches: Vec<Vector> =
            normals.iter().map(|normal| touch(normal).component_div(&whole.radii())).collect();
        let (stride, retreat) = (0.3 * random.f64(), 0.5 * random.f64().powi(2));
        let strides = |j: usize| {
            let stride = stride * 2.0 * random.f64();
            let side = |sign: f64| {
                let lean = touches.iter().map(|touch| sign * touch[j]).fold(-1.0, f64::max);
                if prover.is_linear {
                    3.0
                } else if lean > 0.0 {
                    stride * lean
                } else {
                    retreat * lean
                }
            };
            (side(-1.0), side(1.0))
        };
        Aim { pushes, freedom: LEAST_FREEDOM, region: region(prover, parent, strides) }
    }

    /// A random aim with a wide range of inputs.
    pub fn free(prover: &Prover, parent: &Piece, random: &mut Rng) -> Aim {
        let mut aim = Aim::explore(prover, parent, &[], random);
        let n = prover.plant.states.len();
        aim.pushes.iter_mut().for_each(|push| *push *= random.f64().powi(2));
        aim.freedom = (0.1 + 1.1 * random.f64()).min(0.999);
        aim.region = region(prover, parent, |_| (0.0, 0.0));
        for (side, &(least, most)) in aim.region[n..].iter_mut().zip(&prover.plant.inputs) {
            let extra = aim.freedom * (most - least);
            *side = (least.max(side.0 - extra), most.min(side.1 + extra));
        }
        aim
    }
}

/// The box around the parent, carried back by the drift of its centre. Each side then moves out by a share of the radius.
fn region(
    prover: &Prover,
    parent: &Piece,
    mut strides: impl FnMut(usize) -> (f64, f64),
) -> Vec<(f64, f64)> {
    let (plant, whole) = (&prover.plant, &parent.whole.zonotope);
    let middles = plant.disturbances.iter().map(|(low, high)| (low + high) / 2.0);
    let mut later: Vec<f64> = whole.center.iter().copied().chain(middles).collect();
    plant.advance(&mut later, plant.period, 4);
    let radii = whole.radii();
    let side = |(j, (least, most)): (usize, (f64, f64))| {
        let (center, (below, above)) = (whole.center[j], strides(j));
        // A stiff plant's simulation may blow up, but then it has little drift to speak of.
        let drift =
            Some(center - later[j]).filter(|drift| drift.abs() < 2.0 * radii[j]).unwrap_or(0.0);
        let unit = if j < plant.states.len() { radii[j] } else { (most - least) / 2.0 };
        let (low, high) = (center + drift - radii[j], center + drift + radii[j]);
        let (below, above) =
            ((below * unit).max(-0.4 * radii[j]), (above * unit).max(-0.4 * radii[j]));
        (least.max(low - below).min(center), most.min(high + above).max(center))
    };
    plant.sides().take(radii.len()).enumerate().map(side).collect()
}

//! Which generator of a part is most to blame for the error of an affine model.

use zonocert_plant::{Plant, Vector, Zonotope};

/// The generator that spans most of the coordinates along which the plant's slopes change, at the start of the period
/// and at its end. `steps` is a number of models that suits the period.
pub fn most_bending(plant: &Plant, part: &Zonotope, steps: usize) -> usize {
    let flow = |start: Vector| {
        let mut point = calm(plant, &start);
        plant.advance(&mut point, plant.period, 4 * steps);
        Vector::from_column_slice(&point[..start.len()])
    };
    let mut end = Zonotope { center: flow(part.center.clone()), ..part.clone() };
    for mut generator in end.generators.column_iter_mut() {
        let [low, high] = [-1.0, 1.0].map(|side| flow(&part.center + &generator * side));
        generator.copy_from(&((high - low) / 2.0));
    }
    let mut shares = bending(plant, part);
    if (end.center.sum() + end.radii().sum()).is_finite() {
        shares += bending(plant, &end);
    }
    shares.argmax().0
}

/// The states and inputs, then each disturbance at the middle of its bounds.
fn calm(plant: &Plant, start: &Vector) -> Vec<f64> {
    let middles = plant.disturbances.iter().map(|(low, high)| (low + high) / 2.0);
    start.iter().copied().chain(middles).collect()
}

/// Each generator's share in the change of the slopes across the zonotope.
fn bending(plant: &Plant, part: &Zonotope) -> Vector {
    let (center, radii) = (calm(plant, &part.center), part.radii());
    let widths = plant.disturbances.iter().map(|(low, high)| (high - low) / 2.0);
    let spans = Vector::from_vec(radii.iter().copied().chain(widths).collect());
    let middle = plant.jacobian(&center);
    let bend = |j: usize| {
        let [low, high] = [-0.9, 0.9].map(|side| {
            let mut point = center.clone();
            point[j] += side * radii[j];
            plant.jacobian(&point)
        });
        let change = ((low - &middle).abs() + (high - &middle).abs()) * &spans;
        let bend: f64 =
            change.iter().zip(&plant.states).map(|(c, (low, high))| c / (high - low)).sum();
        // Where the plant is undefined it bends most of all.
        (if bend.is_finite() { bend + 1e-12 } else { 1e100 }) / radii[j].max(1e-100)
    };
    part.generators.abs().tr_mul(&Vector::from_fn(radii.len(), |j, _| bend(j)))
}

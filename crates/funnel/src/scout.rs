//! Looks for a path into a landing, around which a funnel can grow. A path is a funnel without generators or noise.

use zonocert_geometry::{Affine, Matrix, Vector, Zonotope, volume};
use zonocert_plant::Space;

use crate::descent::descend;
use crate::modeller::Modeller;
use crate::plan::{Miss, Plan};
use crate::settings::*;

/// The start of each period on a path that begins as near to a state as it can, and keeps a margin at every limit. The
/// margin is a share of the landing's radius.
pub fn scout(
    modeller: &Modeller,
    landing: &Zonotope,
    periods: usize,
    state: &Vector,
    margin: f64,
) -> Result<Vec<Vector>, Miss> {
    let n = state.len();
    let deep = Zonotope { generators: &landing.generators * DEEP, ..landing.clone() };
    let set = Matrix::from_columns(std::slice::from_ref(&landing.center))
        .resize_horizontally(PATH_COLUMNS, 0.0);
    let mut plan = Plan::through(vec![set; periods + 1], &deep.top(n))?;
    let form = volume::shape(&landing.top(n).generators).ok_or(Miss::Flat)?.form;
    for _ in 0..SCOUTING_ROUNDS {
        plan.measure(modeller, landing.radii());
        for section in &mut plan.sections[..periods] {
            let center: Vector = section.set.column(0).into();
            let (end, matrix) = modeller.fitter.map.end_with_slopes(center.as_slice());
            let offset = end - &matrix * center;
            section.move_by(Affine { matrix, offset, noise: Matrix::zeros(n, 0) }, Vec::new());
            section.pull.drag *= SCOUTING_DRAG;
        }
        let mouth = &mut plan.sections[0];
        let way = state - mouth.set.column(0).rows(0, n);
        let pull = &form * &way;
        // A long stride would leave the linearisation behind.
        let stride = (n as f64 / pull.dot(&way)).sqrt().min(1.0);
        mouth.pull.gradient.set_column(0, &(pull * stride));
        (mouth.pull.form, mouth.pull.damping) = (form.clone(), 1.0);
        plan.sections = descend(&plan.sections, scouting_penalty(periods, margin), STEPS)
            .ok_or(Miss::Undefined)?;
        modeller.spend(modeller.round_work(periods, PATH_COLUMNS) * SCOUTING_WORK);
    }
    let starts = plan.sections[..periods].iter().map(|own| own.set.column(0).into()).collect();
    let path = with_listed_values(&modeller.prover.plant.space, starts);
    (plan.overshoot() < 0.0).then_some(path).ok_or(Miss::OutOfLimits)
}

/// Rounds each input that has listed values. What that leaves owed is made up in the next periods.
fn with_listed_values(space: &Space, mut path: Vec<Vector>) -> Vec<Vector> {
    for j in space.listed_coordinates() {
        let mut owed = 0.0;
        for start in &mut path {
            let asked = start[j] + owed;
            start[j] = space.nearest_listed(j - space.states.len(), asked).unwrap_or(asked);
            owed = asked - start[j];
        }
    }
    path
}

//! Chooses the finite box that the searches work in.

use zonocert_geometry::{Side, to_f64};
use zonocert_plant::Space;
use zonocert_problem::Posed;

pub fn choose(posed: &Posed) -> Space {
    let space = Space::new(&posed.claim);
    let mut states = space.states.clone();
    for (i, focus) in posed.focus.iter().filter(|(i, _)| !space.angles.contains(i)) {
        let [low, high] = [&focus.low, &focus.high].map(|end| space.bounds[*i].clamp(to_f64(end)));
        if low < high {
            states[*i] = Side::new(low, high);
        }
    }
    space.within(states, space.inputs.clone())
}

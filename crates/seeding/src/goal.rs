//! A box in which the claim has ended, for growth to work back from.

use zonocert_certfmt::Branch;
use zonocert_geometry::points::scatter;
use zonocert_geometry::{Aabb, Side, Vector, Zonotope};
use zonocert_planner::{Home, Seed, rounded};
use zonocert_plant::Plant;
use zonocert_prover::{Endings, Leaf, Prover};

use crate::settings::*;

/// A seed with no piece. `None` if no safe state is found that meets `until`.
pub fn goal(prover: &Prover) -> Option<Seed> {
    if prover.claim.until.alternatives.is_empty() {
        return None;
    }
    let (plant, space) = (&prover.plant, &prover.plant.space);
    let endings = Endings::new(prover);
    let prove = |scaled: &Aabb| {
        let mut states = Zonotope::from(&space.scale.physical_box(scaled));
        states.generators *= 1.0 - MARGIN;
        let states = rounded(prover.claim, &states);
        Some((endings.prove(&Zonotope::from_exact(&states))?, states))
    };
    let mut sides: Aabb = deepest(plant).iter().map(|at| Side::around(*at, SPECK)).collect();
    let mut proof = prove(&sides)?;
    let mut steps = vec![FIRST_STEP; 2 * sides.len()];
    for _ in 0..GOAL_ROUNDS {
        for (end, step) in steps.iter_mut().enumerate() {
            let (i, sign) = (end / 2, [-1.0, 1.0][end % 2]);
            let mut wider = sides.clone();
            wider[i] =
                sides[i].hull(Side::point(Side::UNIT.clamp(sides[i].end(sign) + sign * *step)));
            match prove(&wider) {
                Some(better) => (sides, proof, *step) = (wider, better, (1.5 * *step).min(1.0)),
                None => *step /= 3.0,
            }
        }
    }
    let (ending, states) = proof;
    let cover = vec![Branch::Leaf(Leaf::Ended(Box::new(ending)))];
    let region = Zonotope::from(&space.scale.physical_box(&sides).times(&space.inputs));
    Some(Seed {
        homes: vec![Home::Covered { states, cover, pieces: Vec::new() }],
        effort: prover.effort(&region),
        cost: LEAST_WORK * (region.dimension() as u64).pow(2),
        initial: None,
        initial_share: f64::from(plant.initial.is_none()),
        size: sides.radii().map(f64::ln).mean().exp(),
    })
}

/// The scaled state that lies deepest in the goal and the safe set, by a pattern search from the best of many.
fn deepest(plant: &Plant) -> Vector {
    let (safe, scale, n) = (&plant.safe, &plant.space.scale, plant.space.states.len());
    let depth = |scaled: &Vector| {
        let state = scale.physical_point(scaled.as_slice());
        let state = state.as_slice();
        let rooms =
            safe.walls(n).map(|wall| wall.halfspace.room(state) / scale.unit_of(&wall.halfspace));
        let depths = [
            safe.depth_in(&safe.until, state),
            safe.depth_in_conditions(state),
            1.0 - scaled.amax(),
        ];
        rooms.chain(depths).fold(f64::INFINITY, f64::min)
    };
    let best = |points: &mut dyn Iterator<Item = Vector>| {
        let rated = points.map(|point| (depth(&point), point));
        rated.max_by(|a, b| a.0.total_cmp(&b.0)).expect("there are points").1
    };
    let mut point = best(&mut scatter(n, PROBES).map(Vector::from_vec));
    for round in 0..GOAL_ROUNDS {
        let reach = 0.7f64.powi(round as i32);
        let around = scatter(n, PROBES / 8).map(|step| &point + Vector::from_vec(step) * reach);
        point = best(&mut around.chain([point.clone()]));
    }
    point
}

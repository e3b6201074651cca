//! A box in which the claim has ended, for growth to work back from.

use std::collections::VecDeque;

use zonocert_certfmt::Branch;
use zonocert_certfmt::v2::Condition;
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
    let mut sides: Aabb = deepest(plant)?.iter().map(|at| Side::around(*at, SPECK)).collect();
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
    let entry = entry(plant, &sides).and_then(|entry| Some((prove(&entry)?, entry)));
    let ((ending, states), sides) = entry.unwrap_or((proof, sides));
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

/// The part of a scaled box in which the plant can move deeper into the goal. Paths from outside arrive there, and a
/// search aims for the middle of its box. `None` if there is next to no such part.
fn entry(plant: &Plant, sides: &Aabb) -> Option<Aabb> {
    let (safe, scale, n) = (&plant.safe, &plant.space.scale, sides.len());
    let map = plant.period_map(ENTRY_STEPS);
    let depth = |point: &Vector| safe.depth_in(&safe.until, &point.as_slice()[..n]);
    let mut starts = scale.physical_box(sides).times(&plant.space.inputs).spread_points(PROBES);
    starts.retain(|start| depth(&map.end(start.as_slice())) > depth(start));
    let points = Vec::from_iter(starts.iter().map(|start| Aabb::point(&start.as_slice()[..n])));
    let hull =
        (points.len() >= LEAST_ENTERING).then(|| scale.scaled_box(&Aabb::around(&points)))?;
    let side = |(own, whole): (&Side, &Side)| match own.width() < NARROWER * whole.width() {
        true => own.within(whole.widened(-MARGIN * whole.radius())),
        false => *whole,
    };
    Some(hull.iter().zip(sides).map(side).collect())
}

/// A scaled state that lies deep in the goal and the safe set. With `or`, a climb can end on a hill between two
/// alternatives. It is then repeated for each alternative of the condition that fails most.
fn deepest(plant: &Plant) -> Option<Vector> {
    let (safe, space) = (&plant.safe, &plant.space);
    let conditions = safe.conditions(space.states.len()).map(|(_, own)| own);
    let mut waiting = VecDeque::from([Vec::from_iter(conditions.chain([&safe.until]).cloned())]);
    for _ in 0..GOAL_CLIMBS {
        let conditions = waiting.pop_front()?;
        let (depth, top) = climb(plant, &conditions);
        if depth > 0.0 {
            return Some(top);
        }
        let state = space.scale.physical_point(top.as_slice());
        let depths = conditions.iter().map(|own| safe.depth_in(own, state.as_slice())).enumerate();
        let open =
            depths.filter(|(k, depth)| *depth <= 0.0 && conditions[*k].alternatives.len() > 1);
        let Some((worst, _)) = open.min_by(|a, b| a.1.total_cmp(&b.1)) else { continue };
        for alternative in &conditions[worst].alternatives {
            let mut narrower = conditions.clone();
            narrower[worst].alternatives = vec![alternative.clone()];
            waiting.push_back(narrower);
        }
    }
    None
}

/// The greatest depth within the walls and these conditions, with its scaled state, by a pattern search from the best of
/// many.
fn climb(plant: &Plant, conditions: &[Condition]) -> (f64, Vector) {
    let (safe, scale, n) = (&plant.safe, &plant.space.scale, plant.space.states.len());
    let depth = |scaled: &Vector| {
        let state = scale.physical_point(scaled.as_slice());
        let state = state.as_slice();
        let depths = conditions.iter().map(|own| safe.depth_in(own, state));
        depths.fold(plant.depth_in_walls(state).min(1.0 - scaled.amax()), f64::min)
    };
    let best = |points: &mut dyn Iterator<Item = Vector>| {
        let rated = points.map(|point| (depth(&point), point));
        rated.max_by(|a, b| a.0.total_cmp(&b.0)).expect("there are points")
    };
    let mut top = best(&mut scatter(n, PROBES).map(Vector::from_vec));
    for round in 0..GOAL_ROUNDS {
        let reach = 0.7f64.powi(round as i32);
        let around = scatter(n, PROBES / 8).map(|step| &top.1 + Vector::from_vec(step) * reach);
        top = best(&mut around.chain([top.1.clone()]));
    }
    top
}

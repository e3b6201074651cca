//! A funnel along a closed path, whose mouth holds the box that it lands in. It needs no other piece.

use fastrand::Rng;
use zonocert_geometry::{Matrix, Vector, Zonotope};
use zonocert_planner::{Goals, Home, rounded};
use zonocert_plant::turn;
use zonocert_prover::Prover;
use zonocert_watch::Monitor;

use crate::known::Known;
use crate::modeller::Modeller;
use crate::plan::{Anchor, Miss, Plan};
use crate::prove::prove;
use crate::search::with_inputs;
use crate::settings::*;

/// `path` lists the start of each period, and then that of the next lap. The box has this scaled radius. An error is what
/// such tries are counted as.
pub fn ring(
    prover: &Prover,
    path: &[Vector],
    radius: f64,
    monitor: &dyn Monitor,
) -> Result<Home, &'static str> {
    let (space, n) = (&prover.plant.space, prover.plant.space.states.len());
    let mut path = path.to_vec();
    let turns = path.last().map(|end| space.turns_of(end.as_slice())).unwrap_or_default();
    path.iter_mut().for_each(|start| turn(start.as_mut_slice(), &turns, -1.0));
    let (end, starts) = path.split_last().ok_or(Miss::NoPath.name())?;
    let generators = Matrix::from_diagonal(&(space.scale.unit.rows(0, n) * radius));
    let states = rounded(prover.claim, &Zonotope { center: end.rows(0, n).into(), generators });
    let landing = with_inputs(Zonotope::from_exact(&states), space);

    let modeller = Modeller::new(prover, &landing, prover.effort(&landing));
    let (known, anchor) = (Known::new(space, &[]), starts[0].rows(0, n).into());
    let anchor = Anchor { state: anchor, depth: RING_DEPTH };
    let mut random = Rng::with_seed(0);
    let plan = Plan::new(&modeller, &known, &landing, starts, Some(&anchor), &mut random, monitor);
    let links =
        plan.and_then(|plan| prove(&modeller, plan, &landing, monitor)).map_err(Miss::name)?;

    let mouth = Zonotope::from_exact(&links[links.len() - 1].piece);
    let mouth = Goals::new(space, [(0, mouth, true)]);
    let entry = mouth.homes().find_map(|(_, own)| own.fit_evenly(space, &landing.top(n), 0.0));
    Ok(Home::Orbit { states, entry: entry.ok_or("too narrow")?, links })
}

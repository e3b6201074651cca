//! The stages of growth: the initial box first, and then volume.

use std::collections::BTreeMap;

use fastrand::Rng;
use rayon::prelude::*;
use zonocert_planner::{Home, Seed};
use zonocert_prover::{Draft, Held, Prover};
use zonocert_watch::{Monitor, Stopwatch};

use crate::aim::Aim;
use crate::initial::reach;
use crate::pool::{Member, Pool};
use crate::settings::*;
use crate::step::{Miss, step};
use crate::widen::widen;

/// Adds pieces to a seed, up to `most_pieces` in all. The order in which they are kept does not depend on that limit, so
/// a higher one only adds to the envelope. Nor does the result depend on the number of threads. `effort` is a factor on
/// the counted work. The draft lacks the proof for the initial box if that was not reached, and the monitor is told why.
pub fn grow(
    prover: &Prover,
    seed: &Seed,
    most_pieces: usize,
    effort: f64,
    monitor: &dyn Monitor,
) -> Draft {
    let space = &prover.plant.space;
    let steps = (effort * steps(space.states.len(), space.inputs.len(), seed.cost) as f64) as usize;
    let mut pool = Pool::new(prover, seed, most_pieces);
    let mut initial = seed.draft().initial;
    // An orbit's home is too small for tubes to draw into.
    let is_orbit = matches!(seed.homes[0], Home::Orbit { .. });
    if let (None, Some(sides), false) = (&initial, &prover.plant.initial, is_orbit) {
        initial = reach(&mut pool, sides, most_parts(steps), monitor).map(Held::Covered);
    }
    match steps / BATCH {
        0 => widen(&mut pool, monitor),
        rounds => {
            spread(&mut pool, rounds, WORTH / effort.max(1.0), monitor);
            reach_bounds(&mut pool, monitor);
        }
    }
    let mut draft = pool.draft();
    draft.initial = initial;
    // Where no tube leads home, the pieces that were added may still hold the box.
    draft.cover_initial(prover);
    draft
}

/// Adds a piece at each bound of an input that the envelope does not yet allow at the first home's centre.
fn reach_bounds(pool: &mut Pool, monitor: &dyn Monitor) {
    let plant = &pool.prover.plant;
    let mut random = Rng::with_seed(0);
    for (j, side) in (plant.space.states.len()..).zip(&plant.space.inputs) {
        for sign in [-1.0, 1.0] {
            let home = &pool.members[0].piece;
            let mut wanted = home.whole.zonotope.center.clone();
            wanted[j] = side.end(sign) - sign * AT_A_BOUND * side.width();
            let is_bound = plant.space.listed(j).is_empty()
                && side.end(sign) == plant.space.bounds[j].end(sign);
            if !is_bound || pool.is_full() || pool.holds(&wanted) || monitor.stopped() {
                continue;
            }
            let aim = Aim::at_bound(plant, home, j, sign, &mut random);
            if let Ok(link) = step(pool.prover, pool.seed.effort, home, &aim, &mut random, monitor)
            {
                pool.force(link, 0);
            }
        }
    }
}

/// A piece is kept if it adds the share `worth` to the union.
fn spread(pool: &mut Pool, rounds: usize, worth: f64, monitor: &dyn Monitor) {
    let stopwatch = Stopwatch::start(monitor, "growth");
    let space = &pool.prover.plant.space;
    let mut random = Rng::with_seed(0);
    let mut misses = BTreeMap::new();
    let (mut round, mut idle) = (0, 0);
    let ending = loop {
        match () {
            _ if monitor.stopped() => break "the search was stopped",
            _ if pool.is_full() => break "the limit on pieces is reached",
            _ if idle == PATIENCE => break "further pieces add too little",
            _ if round == rounds => break "the steps are used up",
            _ => round += 1,
        }
        let size = pool.seed.size * pool.volume.powf(1.0 / space.states.len() as f64);
        monitor.report("adding pieces", (round - 1) as f64 / rounds as f64, size);
        let mut jobs = Vec::new();
        for k in 1..=BATCH {
            let is_free = !space.inputs.is_empty() && k % FREE_EVERY == 0;
            let parent = if is_free { pool.any_kept(&mut random) } else { pool.choose() };
            jobs.push((parent, is_free, random.fork()));
        }
        let jobs = jobs.into_par_iter().with_max_len(1);
        let found =
            jobs.map(|(parent, is_free, random)| child(pool, parent, is_free, random, monitor));
        for outcome in found.collect::<Vec<_>>() {
            match outcome {
                Ok(member) => pool.members.push(member),
                Err(miss) => *misses.entry(miss.name()).or_insert(0) += 1,
            }
        }
        idle = if pool.keep_best(worth) { 0 } else { idle + 1 };
    };
    while !pool.is_full() && pool.keep_best(worth) {}
    let mut counts = vec![("steps", round * BATCH), ("pieces", pool.len())];
    counts.extend(misses);
    stopwatch.finish(&counts, ending);
}

fn child(
    pool: &Pool,
    parent: usize,
    is_free: bool,
    mut random: Rng,
    monitor: &dyn Monitor,
) -> Result<Member, Miss> {
    let Member { piece, fresh, .. } = &pool.members[parent];
    let aim = match is_free {
        true => Aim::free(&pool.prover.plant, piece, &mut random),
        false => Aim::explore(&pool.prover.plant, piece, fresh, &mut random),
    };
    let link = step(pool.prover, pool.seed.effort, piece, &aim, &mut random, monitor)?;
    pool.assess(link, parent, &mut random).ok_or(Miss::Flat)
}

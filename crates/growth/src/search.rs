//! The stages of growth: the initial box first, and then volume.

use std::collections::BTreeMap;

use fastrand::Rng;
use rayon::prelude::*;
use zonocert_prover::{Draft, Held, Prover};
use zonocert_single::Invariant;
use zonocert_watch::{Monitor, Stopwatch};

use crate::aim::Aim;
use crate::initial::{NotReached, reach};
use crate::pool::{Member, Pool};
use crate::settings::*;
use crate::step::{Miss, step};
use crate::widen::widen;

/// Adds pieces to `first`, up to `most_pieces` in all. The order in which they are kept does not depend on that limit, so
/// a higher one only adds to the envelope. Nor does the result depend on the number of threads.
pub fn grow(
    prover: &Prover,
    first: &Invariant,
    most_pieces: usize,
    monitor: &dyn Monitor,
) -> Result<Draft, NotReached> {
    let space = &prover.plant.space;
    let steps = steps(space.states.len(), space.inputs.len(), first.cost);
    let mut pool = Pool::new(prover, first, most_pieces);
    let mut initial = first.draft().initial;
    if let (None, Some(sides)) = (&initial, &prover.plant.initial) {
        initial = Some(Held::Covered(reach(&mut pool, sides, most_parts(steps), monitor)?));
    }
    match steps / BATCH {
        0 => widen(&mut pool, monitor),
        rounds => spread(&mut pool, rounds, monitor),
    }
    let mut draft = pool.draft();
    draft.initial = initial;
    Ok(draft)
}

fn spread(pool: &mut Pool, rounds: usize, monitor: &dyn Monitor) {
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
        let size = pool.first.size * pool.volume.powf(1.0 / space.states.len() as f64);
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
        idle = if pool.keep_best() { 0 } else { idle + 1 };
    };
    while !pool.is_full() && pool.keep_best() {}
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
    let piece = step(pool.prover, pool.first.effort, piece, &aim, &mut random, monitor)?;
    Ok(pool.assess(piece, parent, &mut random))
}

//! Reaches an initial box that the first piece does not hold: bisects it until each part has a tube into that piece.

use rayon::prelude::*;
use zonocert_certfmt::Branch;
use zonocert_geometry::{Aabb, Matrix, Zonotope};
use zonocert_planner::{Link, NoPlan, Planner};
use zonocert_prover::{Cover, Leaf, landing_in};
use zonocert_watch::{Monitor, Stopwatch};

use crate::pool::Pool;

const STAGE: &str = "reaching for the initial box";

/// Why the initial box was not covered.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum NotReached {
    #[error("no path was found from a state of the box: {0}")]
    NoPath(#[from] NoPlan),
    #[error("the box was cut into too many parts; in the last one, {0}")]
    TooManyParts(NoPlan),
    #[error("the tubes take more pieces than are allowed")]
    TooManyPieces,
    #[error("no path can be planned for inputs with listed values")]
    Listed,
}

enum Outcome {
    /// With the witness that it lies in the first piece.
    Home(Matrix),
    Tube(Vec<Link>),
    /// Along this generator, for this reason.
    Split(usize, NoPlan),
}

/// A part of the box that has been tried. If it is split, `halves` is the place of its first half among the parts.
struct Tried {
    outcome: Outcome,
    halves: usize,
}

/// Adds pieces to the pool until they cover the box.
pub fn reach(
    pool: &mut Pool,
    sides: &Aabb,
    most_parts: usize,
    monitor: &dyn Monitor,
) -> Result<Cover, NotReached> {
    let stopwatch = Stopwatch::start(monitor, STAGE);
    let mut parts = vec![Zonotope::from(sides)];
    let cover = bisect(pool, &mut parts, most_parts, monitor).map(|tried| cover(pool, &tried, 0));
    let ending = cover.as_ref().map_or_else(NotReached::to_string, |_| "the box is covered".into());
    stopwatch.finish(&[("parts", parts.len()), ("pieces", pool.len())], ending);
    cover
}

/// Tries the parts level by level, and adds the halves of those without a tube.
fn bisect(
    pool: &Pool,
    parts: &mut Vec<Zonotope>,
    most_parts: usize,
    monitor: &dyn Monitor,
) -> Result<Vec<Tried>, NotReached> {
    if pool.prover.plant.space.values.iter().any(|values| !values.is_empty()) {
        return Err(NotReached::Listed);
    }
    let goal = &pool.members[0].piece.whole.zonotope;
    let planner = Planner::new(pool.prover, goal, pool.seed.effort, monitor)?;
    let mut tried = Vec::new();
    let mut pieces = pool.len();
    while tried.len() < parts.len() {
        monitor.report(STAGE, parts.len() as f64 / most_parts as f64, 0.0);
        let level = parts[tried.len()..].par_iter().with_max_len(1);
        for outcome in level.map(|part| attempt(part, &planner)).collect::<Vec<_>>() {
            let (outcome, halves) = (outcome?, parts.len());
            match &outcome {
                Outcome::Home(_) => {}
                Outcome::Tube(links) => pieces += links.len(),
                Outcome::Split(_, cause) if halves + 2 > most_parts => {
                    return Err(NotReached::TooManyParts(cause.clone()));
                }
                Outcome::Split(generator, _) => parts.extend(parts[tried.len()].halves(*generator)),
            }
            tried.push(Tried { outcome, halves });
        }
        if pieces > pool.most_pieces {
            return Err(NotReached::TooManyPieces);
        }
    }
    Ok(tried)
}

fn attempt(part: &Zonotope, planner: &Planner) -> Result<Outcome, NoPlan> {
    if let Some(gamma) = planner.landing(part) {
        return Ok(Outcome::Home(gamma));
    }
    let tube = planner.tube(part, &planner.path(&part.center)?);
    let longest =
        (&planner.whiten * &part.generators).map(|entry| entry * entry).row_sum_tr().imax();
    Ok(tube.map_or_else(|cause| Outcome::Split(longest, cause), Outcome::Tube))
}

/// The cover of a part, whose tubes it adds to the pool.
fn cover(pool: &mut Pool, tried: &[Tried], part: usize) -> Cover {
    let Tried { outcome, halves } = &tried[part];
    match outcome {
        Outcome::Home(gamma) => vec![landing_in(0, gamma)],
        Outcome::Tube(links) => {
            let mut parent = 0;
            for link in links {
                parent = pool.force(link.clone(), parent);
            }
            vec![Branch::Leaf(Leaf::Inside {
                landing: pool.members[parent].key.expect("it is kept"),
                turns: vec![],
                witness: None,
            })]
        }
        Outcome::Split(generator, _) => {
            let split = vec![Branch::Split(*generator as u32 + 1)];
            [split, cover(pool, tried, *halves), cover(pool, tried, halves + 1)].concat()
        }
    }
}

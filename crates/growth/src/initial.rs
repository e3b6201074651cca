//! Reaches an initial box that the seed does not hold: bisects it until each part has a tube into a home or a goal.

use rayon::prelude::*;
use zonocert_certfmt::Branch;
use zonocert_geometry::{Aabb, Matrix, Zonotope};
use zonocert_planner::{Goals, Link, NoPlan, Planner, Request, Stock};
use zonocert_prover::{Cover, Leaf, landing_in};
use zonocert_watch::{Monitor, Stopwatch};
use zonocert_witness::{find, guess};

use crate::piece::Body;
use crate::pool::Pool;

const STAGE: &str = "reaching for the initial box";
/// The most periods of a tube, each of which costs a piece. Longer ones are tried if there is no path.
const HORIZONS: [usize; 2] = [50, 200];
/// The share of each input's range that stays free at every state, so that a controller can meet it.
const INPUT_WIDTH: f64 = 0.01;
/// Up to this many states, a linear program is quick enough to look for a witness where a guess fails.
const SOLVED: usize = 10;
/// The gauge up to which a witness survives rounding.
const FITS: f64 = 1.0 - 1e-4;

/// Why the initial box was not covered.
#[derive(Debug, thiserror::Error)]
enum NotReached {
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
    /// With the key of the home that it lies in, and the witness.
    Home(usize, Matrix),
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
) -> Option<Cover> {
    let stopwatch = Stopwatch::start(monitor, STAGE);
    let mut parts = vec![Zonotope::from(sides)];
    let cover = bisect(pool, &mut parts, most_parts, monitor).map(|tried| cover(pool, &tried, 0));
    let ending = cover.as_ref().map_or_else(NotReached::to_string, |_| "the box is covered".into());
    stopwatch.finish(&[("parts", parts.len()), ("pieces", pool.len())], ending);
    cover.ok()
}

/// Tries the parts level by level, and adds the halves of those without a tube.
fn bisect(
    pool: &Pool,
    parts: &mut Vec<Zonotope>,
    most_parts: usize,
    monitor: &dyn Monitor,
) -> Result<Vec<Tried>, NotReached> {
    if !pool.prover.plant.space.listed_coordinates().is_empty() {
        return Err(NotReached::Listed);
    }
    let homes = pool.seed.homes.iter().zip(pool.homes());
    let homes = homes.map(|(home, (key, _))| (key, home.zonotope(), !home.pieces().is_empty()));
    let goals = Goals::new(&pool.prover.plant.space, homes);
    let planner = Planner::new(pool.prover, &goals, monitor);
    let mut tried = Vec::new();
    let mut pieces = pool.len();
    while tried.len() < parts.len() {
        monitor.report(STAGE, parts.len() as f64 / most_parts as f64, 0.0);
        let level = parts[tried.len()..].par_iter().with_max_len(1);
        for outcome in level.map(|part| attempt(part, pool, &planner)).collect::<Vec<_>>() {
            let (outcome, halves) = (outcome?, parts.len());
            match &outcome {
                Outcome::Home(..) => {}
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

fn attempt(part: &Zonotope, pool: &Pool, planner: &Planner) -> Result<Outcome, NoPlan> {
    let at_home = |(key, home)| Some(Outcome::Home(key, witness(part, home)?));
    if let Some(outcome) = pool.homes().find_map(at_home) {
        return Ok(outcome);
    }
    let mut stock = Stock::default();
    let mut tube = |start: &Zonotope, periods, earlier| {
        let (start, input_width) = (start.clone(), INPUT_WIDTH);
        planner.tube(&Request { start, periods, input_width, wanted: None, earlier }, &mut stock)
    };
    // No halving helps if even the centre has no way home.
    let center = Zonotope::from(&Aabb::point(part.center.as_slice()));
    let [usual, longest] = HORIZONS;
    let thin = tube(&center, usual, None).or_else(|_| tube(&center, longest, None))?;
    let periods = (2 * thin.pieces.len()).clamp(usual, longest);
    let links = tube(part, periods, Some(&thin.path)).and_then(|own| planner.links(&own));
    let inverse = pool.members[0].piece.states.zonotope.right_inverse().ok_or(NoPlan::Flat)?;
    let widest = (inverse * &part.generators).map(|entry| entry * entry).row_sum_tr().imax();
    Ok(links.map_or_else(|cause| Outcome::Split(widest, cause), Outcome::Tube))
}

/// That a part lies in a home, if a witness is found.
fn witness(part: &Zonotope, home: &Body) -> Option<Matrix> {
    let (gauge, normal) = home.gauge.measure(&part.center);
    if gauge + part.generators.tr_mul(&normal).lp_norm(1) >= 1.0 {
        return None;
    }
    let solved = || find(part, &home.zonotope).filter(|fit| fit.gauge < FITS);
    let guessed = guess(part, &home.zonotope, FITS);
    Some(guessed.or_else(|| (part.dimension() <= SOLVED).then(solved)?)?.gamma)
}

/// The cover of a part, whose tubes it adds to the pool.
fn cover(pool: &mut Pool, tried: &[Tried], part: usize) -> Cover {
    let Tried { outcome, halves } = &tried[part];
    match outcome {
        Outcome::Home(key, gamma) => vec![landing_in(*key, gamma)],
        Outcome::Tube(links) => {
            // The last piece names its own landing.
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

//! Climbs the ladder of levels, and keeps the best tiling.

use zonocert_certfmt::{limits, v2::Claim};
use zonocert_geometry::Zonotope;
use zonocert_plant::Plant;
use zonocert_prover::{Draft, Endings, Prover, Refinement, SharedPeriods};
use zonocert_watch::{Monitor, Stopwatch};

use crate::closure::{Closure, Job};
use crate::dynamics::Dynamics;
use crate::failure::NoTiling;
use crate::fitter::Purpose;
use crate::kernel::Kernel;
use crate::level::Level;
use crate::settings::{
    AIMED_FULLNESS, AIMED_LOSS, BRIEF_MENDING_ROUNDS, CHECK_BUDGET, FEW_PIECES, HOPELESS,
    KERNEL_BUDGET, LEAPS, LEAST_GAINS, MENDING_ROUNDS, MODEL_BUDGET, MOST_FULLNESS, NEARLY_ALL,
    PREMIUM, SHORTEST_THOROUGH_STEP, THOROUGH_CELLS, THOROUGH_EFFORT, THOROUGH_MARGIN, TILE_BUDGET,
    TILE_EXPONENT, USUAL_STEP, WELL_SHORT,
};
use crate::size::Size;
use crate::tune::{Tuning, tune};
use crate::window;

const FINEST: &str = "the finest level is done";
const TOO_LARGE: &str = "a finer level would be too large for a certificate";
const TOO_DEAR: &str = "a finer level would take too long to check";

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The most pieces, with those of the seed.
    pub pieces: usize,
    /// A factor on the counted work.
    pub effort: f64,
}

/// Whether [`tile`] can work on this plant. Its grids grow too fast beyond three states.
pub fn suits(claim: &Claim) -> bool {
    (1..=3).contains(&claim.states.len())
}

/// Finds a large envelope and its proof, on the current rayon pool. The result does not depend on the number of threads.
///
/// The pieces of `seed` stay in the result. The seed need not hold the initial box; the
/// result does. Once the monitor stops the search, the best envelope so far is returned.
pub fn tile(
    prover: &Prover,
    seed: Option<&Draft>,
    Limits { pieces, effort }: Limits,
    monitor: &dyn Monitor,
) -> Result<Draft, NoTiling> {
    let mut draft = seed.cloned().unwrap_or_default();
    let most = pieces.min(limits::PIECES / 2).saturating_sub(draft.pieces().len());
    let stopwatch = Stopwatch::start(monitor, "tiling");
    monitor.report("tiling", 0.0, 0.0);
    let tiles = match prover.claim.states.len() {
        _ if most == 0 => Err(NoTiling::TooManyPieces),
        1 => search::<1>(prover, &draft, most, effort, monitor),
        2 => search::<2>(prover, &draft, most, effort, monitor),
        3 => search::<3>(prover, &draft, most, effort, monitor),
        _ => Err(NoTiling::TooManyStates),
    };
    match &tiles {
        Ok((tiles, ending)) => stopwatch.finish(&[("tiles", tiles.pieces().len())], ending),
        Err(cause) => stopwatch.finish(&[], cause),
    }
    draft.extend(tiles?.0);
    Ok(draft)
}

/// At most `most` tiles, and why no finer ones were tried.
fn search<const N: usize>(
    whole: &Prover,
    seed: &Draft,
    most: usize,
    mut effort: f64,
    monitor: &dyn Monitor,
) -> Result<(Draft, &'static str), NoTiling> {
    let first = seed.pieces().next().map(|piece| Zonotope::from_exact(piece).top(N));
    let known = first.as_ref().map(Zonotope::bounding_box);
    let (dynamics, largest) = window::focus::<N>(whole, known.as_ref(), monitor)?;
    let held = || {
        let pieces: Vec<_> =
            seed.pieces().map(|piece| Zonotope::from_exact(piece).top(N)).collect();
        Size::share(&pieces, &whole.plant, &whole.plant.space.states)
    };
    let is_thorough = N == 3 && !dynamics.is_plain && held() < NEARLY_ALL * largest;
    if is_thorough {
        effort *= THOROUGH_EFFORT;
    }
    let keeps = |margin: f64, share: f64| {
        largest > 0.0 && window::keeps(&dynamics, &whole.plant, margin, share * largest, monitor)
    };
    let coarsest = Level::first(N, is_thorough, keeps);
    // Only the last level is checked, but every level is searched, so more effort goes mostly to the check.
    let search_effort = effort.min(effort.sqrt());
    let window = &dynamics.plant.space.states;
    let prover = Prover { claim: whole.claim, plant: dynamics.plant.clone() };
    let premium = if N == 3 && !is_thorough { PREMIUM } else { 1.0 };
    let models = premium * search_effort * MODEL_BUDGET;
    let periods = SharedPeriods::new(&prover, dynamics.steps, models as u64);
    let endings = Endings::new(&prover);
    let initial =
        prover.plant.initial.as_ref().filter(|_| seed.initial.is_none()).map(Zonotope::from);
    let mut ladder = Ladder {
        job: Job {
            periods: &periods,
            endings: &endings,
            initial: initial.as_ref(),
            first_key: seed.next_key(),
            monitor,
        },
        dynamics: &dynamics,
        least: first.map_or(0.0, |piece| HOPELESS * Size::share(&[piece], &prover.plant, window)),
        whole: &whole.plant,
        budget: effort * CHECK_BUDGET,
        kernel_work: search_effort * KERNEL_BUDGET,
        effort,
        largest,
        refinement: None,
        most,
        room: MOST_FULLNESS - seed.fullness(&whole.plant),
        best: Err(NoTiling::Stopped),
    };
    // The levels do not depend on the limit, so a higher limit only has more to choose from.
    for level in Level::frugal(N).into_iter().filter(|_| most < FEW_PIECES) {
        ladder.try_level(level);
    }
    ladder.refinement = None;
    let ending = ladder.climb(coarsest);
    Ok((ladder.best?.1, ending))
}

struct Ladder<'a, const N: usize> {
    job: Job<'a>,
    dynamics: &'a Dynamics<N>,
    /// See [`Kernel::least`].
    least: f64,
    /// Its space has the states that matter.
    whole: &'a Plant,
    /// The checker's microseconds that a level may cost.
    budget: f64,
    effort: f64,
    /// About the largest set's share of the states that matter.
    largest: f64,
    /// The updates of a node that are left for the kernels.
    kernel_work: f64,
    /// That of the last level.
    refinement: Option<Refinement>,
    most: usize,
    /// The share of the largest certificate that the seed leaves.
    room: f64,
    /// The best tiles so far, or why the last level gave none.
    best: Result<(Size, Draft), NoTiling>,
}

/// What a level that has closed tells about the next.
#[derive(Clone, Copy)]
struct Rung {
    level: Level,
    size: Size,
    /// The checker's microseconds.
    cost: f64,
    tiles: usize,
    /// The share of the room in a certificate that they take.
    fullness: f64,
    misses_initial: bool,
}

impl<const N: usize> Ladder<'_, N> {
    /// Returns why it ended.
    fn climb(&mut self, coarsest: Level) -> &'static str {
        let mut level = coarsest;
        let mut last: Option<Rung> = None;
        // A leap that fails is made up for by usual steps.
        let mut may_leap = N < 3;
        loop {
            let rung = self.try_level(level);
            let has_leapt =
                last.filter(|last| last.level.margin > 1.01 * USUAL_STEP * level.margin);
            let next = match (rung, has_leapt) {
                _ if self.job.monitor.stopped() => Err("the search was stopped"),
                _ if self.job.periods.is_spent() || self.kernel_work <= 0.0 => {
                    Err("the effort is spent")
                }
                (_, Some(last))
                    if rung.is_none_or(|rung| rung.tiles > self.most || rung.fullness > 1.0) =>
                {
                    may_leap = false;
                    self.after(&last, None, false)
                }
                (None, _) if last.is_some() && self.best.is_ok() => Err("a finer level failed"),
                (None, _) => level.finer(USUAL_STEP).ok_or(FINEST),
                (Some(rung), _) => {
                    let earlier = last.replace(rung);
                    // With three states, a first success at a fine level has cost too much to go on without a reason.
                    let is_dear = N == 3
                        && level.cells > coarsest.cells
                        && rung.cost > self.budget / THOROUGH_EFFORT;
                    match earlier {
                        None if is_dear && !rung.misses_initial => Err(TOO_DEAR),
                        _ => self.after(&rung, earlier, may_leap && earlier.is_none()),
                    }
                }
            };
            match next {
                Ok(next) => level = next,
                Err(ending) => return ending,
            }
        }
    }

    /// The level to follow one that has closed, or why there is none.
    fn after(
        &self,
        rung: &Rung,
        earlier: Option<Rung>,
        may_leap: bool,
    ) -> Result<Level, &'static str> {
        let Rung { level, size, cost, tiles, fullness, misses_initial } = *rung;
        if tiles > 2 * self.most {
            return Err("a finer level has too many tiles");
        }
        // What a level loses of the largest set is about proportional to its margin.
        let loss = match earlier {
            Some(old) => size.gain_on(&old.size) / (old.level.margin / level.margin - 1.0),
            None if level.margin > THOROUGH_MARGIN => self.largest / size.states - 1.0,
            None => f64::INFINITY,
        };
        let wanted = match may_leap && 2 * tiles <= self.most {
            true => ((self.largest / size.states - 1.0) / AIMED_LOSS).clamp(LEAPS.0, LEAPS.1),
            false => USUAL_STEP,
        };
        let is_thorough = N == 3 && level.cells >= THOROUGH_CELLS;
        let is_short =
            N == 3 && !is_thorough && earlier.is_none() && size.states < WELL_SHORT * self.largest;
        let premium = if misses_initial || is_short { PREMIUM } else { 1.0 };
        // Elsewhere a level holds nearly all, and the exponents allow for the rest.
        let held = if is_thorough { size.states / self.largest } else { 1.0 };
        let mut affordable = level.affordable_step(premium * self.budget / cost, held);
        if N < 3 {
            let growth = premium * self.effort * TILE_BUDGET / tiles as f64;
            affordable = affordable.min(growth.powf(1.0 / TILE_EXPONENT));
        }
        level.finer(wanted).ok_or(FINEST)?;
        if is_thorough && affordable < SHORTEST_THOROUGH_STEP {
            return Err(TOO_DEAR);
        }
        level.finer(affordable).ok_or(TOO_DEAR)?;
        let fitting = level.affordable_step(AIMED_FULLNESS / fullness, held);
        let finer = level.finer(wanted.min(affordable).min(fitting)).ok_or(TOO_LARGE)?;
        let gain = loss * (1.0 - finer.margin / level.margin);
        match gain < LEAST_GAINS[N - 1] / self.effort && !misses_initial {
            true => Err("a finer level that is quick to check would add little"),
            false => Ok(finer),
        }
    }

    /// Tiles one level, and keeps the result if it is the best. `None` if it has none.
    fn try_level(&mut self, level: Level) -> Option<Rung> {
        let stopwatch =
            Stopwatch::start(self.job.monitor, format!("tiles at margin {:.3}", level.margin));
        let mut counts = vec![("cells", level.cells)];
        let tiles = match self.tile(level, &mut counts) {
            Ok(tiles) => tiles,
            Err(cause) => {
                stopwatch.finish(&counts, cause);
                self.fail(cause);
                return None;
            }
        };
        let rung = Rung {
            level,
            size: Size::of(&tiles, self.whole, &self.dynamics.plant.space),
            cost: tiles.checking_cost(),
            tiles: tiles.pieces().len(),
            fullness: tiles.fullness(self.whole) / self.room,
            misses_initial: tiles.initial.is_none() && self.job.initial.is_some(),
        };
        let share = rung.size.states;
        counts.extend([
            ("tiles", rung.tiles),
            ("estimated milliseconds to check", (rung.cost / 1e3) as usize),
            ("percent of the largest certificate", (100.0 * rung.fullness * self.room) as usize),
        ]);
        stopwatch.finish(&counts, format_args!("they hold {share:.4} of the safe box"));
        if rung.misses_initial {
            self.fail(NoTiling::MissesInitial);
        } else if rung.tiles > self.most {
            self.fail(NoTiling::TooManyPieces);
        } else if rung.fullness > 1.0 {
            self.fail(NoTiling::TooLarge);
        } else if !self.best.as_ref().is_ok_and(|(best, _)| !rung.size.exceeds(best)) {
            let fraction = (rung.cost / self.budget).min(1.0);
            self.job.monitor.report("tiling", fraction, share.powf(1.0 / N as f64));
            self.best = Ok((rung.size, tiles));
        }
        Some(rung)
    }

    fn fail(&mut self, cause: NoTiling) {
        if self.best.is_err() {
            self.best = Err(cause);
        }
    }

    fn tile(&mut self, level: Level, counts: &mut Vec<(&str, usize)>) -> Result<Draft, NoTiling> {
        let Job { periods, monitor, .. } = self.job;
        let mut kernel =
            Kernel::new(self.dynamics, level.cells, level.margin * self.dynamics.stride);
        kernel.least = self.least;
        kernel.leeway = level.leeway();
        let nodes = kernel.shape.grid.len() as f64;
        kernel.most_rounds = (self.kernel_work / nodes) as usize;
        let settled = kernel.settle(monitor);
        self.kernel_work -= kernel.rounds as f64 * nodes;
        counts.push(("kernel rounds", kernel.rounds));
        settled?;
        // What is left of this level is worth finishing.
        kernel.most_rounds = usize::MAX;
        let Tuning { refinement, floor } =
            tune(&kernel.fitter(Purpose::States), periods, self.refinement);
        self.refinement = Some(refinement);
        counts
            .extend([("order", refinement.order.into()), ("step factor", refinement.step_factor)]);
        kernel.floor = (floor - 0.1 * kernel.margin).max(0.0);
        kernel.settle_firmly(monitor)?;
        let mut closure = Closure::lay(self.job, kernel, level, refinement);
        let tiles =
            closure.close(if self.best.is_ok() { BRIEF_MENDING_ROUNDS } else { MENDING_ROUNDS });
        counts.extend([("mending rounds", closure.rounds), ("tiles tried", closure.tried())]);
        counts.push(("boxes modelled", periods.count()));
        tiles
    }
}

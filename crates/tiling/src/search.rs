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
    BRIEF_MENDING_ROUNDS, CHECK_BUDGET, FEW_PIECES, HOPELESS, INITIAL_PREMIUM, KERNEL_BUDGET,
    LEAST_GAINS, MENDING_ROUNDS, MODEL_BUDGET, NEARLY_ALL, THOROUGH_EFFORT,
};
use crate::size::Size;
use crate::tune::{Tuning, tune};
use crate::window;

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
    let mut coarsest = Level::coarsest(N);
    if N == 3 && !dynamics.is_plain && held() < NEARLY_ALL * largest {
        effort *= THOROUGH_EFFORT;
        coarsest = Level::thorough();
    }
    // Only the last level is checked, but every level is searched, so more effort goes mostly to the check.
    let search_effort = effort.min(effort.sqrt());
    let window = &dynamics.plant.space.states;
    let prover = Prover { claim: whole.claim, plant: dynamics.plant.clone() };
    let periods =
        SharedPeriods::new(&prover, dynamics.steps, (search_effort * MODEL_BUDGET) as u64);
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
        least_gain: LEAST_GAINS[N - 1] / effort,
        refinement: None,
        most,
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
    /// The checker's microseconds that a level may cost, and the share that it must add for another to follow.
    budget: f64,
    least_gain: f64,
    /// The updates of a node that are left for the kernels.
    kernel_work: f64,
    /// That of the last level.
    refinement: Option<Refinement>,
    most: usize,
    /// The best tiles so far, or why the last level gave none.
    best: Result<(Size, Draft), NoTiling>,
}

/// What a level that has closed tells about the next.
struct Rung {
    size: Size,
    /// The checker's microseconds.
    cost: f64,
    tiles: usize,
    misses_initial: bool,
}

impl<const N: usize> Ladder<'_, N> {
    /// Returns why it ended.
    fn climb(&mut self, coarsest: Level) -> &'static str {
        let mut level = coarsest;
        let mut last: Option<Size> = None;
        loop {
            // The factor by which the next level's proof may cost more.
            let growth = match self.try_level(level) {
                _ if self.job.monitor.stopped() => return "the search was stopped",
                _ if self.job.periods.is_spent() || self.kernel_work <= 0.0 => {
                    return "the effort is spent";
                }
                None if last.is_some() && self.best.is_ok() => return "a finer level failed",
                None => f64::INFINITY,
                Some(rung) if rung.tiles > 2 * self.most => {
                    return "a finer level has too many tiles";
                }
                Some(rung) if rung.misses_initial => {
                    last = Some(rung.size);
                    INITIAL_PREMIUM * self.budget / rung.cost
                }
                Some(rung) => {
                    // With three states, a first success at a fine level has cost too much to go on without a reason.
                    let is_cheap = N < 3
                        || level.cells() == coarsest.cells()
                        || rung.cost < self.budget / THOROUGH_EFFORT;
                    let gains = |last: Size| rung.size.gain_on(&last) > self.least_gain;
                    if !last.replace(rung.size).map_or(is_cheap, gains) {
                        return "the last level added little";
                    }
                    self.budget / rung.cost
                }
            };
            match level.finer(growth) {
                Some(finer) => level = finer,
                None if level.finer(f64::INFINITY).is_none() => return "the finest level is done",
                None => return "a finer level would take too long to check",
            }
        }
    }

    /// Tiles one level, and keeps the result if it is the best. `None` if it has none.
    fn try_level(&mut self, level: Level) -> Option<Rung> {
        let stopwatch =
            Stopwatch::start(self.job.monitor, format!("tiles at margin {:.3}", level.margin));
        let mut counts = vec![("cells", level.cells())];
        let tiles = match self.tile(level, &mut counts) {
            Ok(tiles) => tiles,
            Err(cause) => {
                stopwatch.finish(&counts, cause);
                self.fail(cause);
                return None;
            }
        };
        let rung = Rung {
            size: Size::of(&tiles, self.whole, &self.dynamics.plant.space),
            cost: tiles.checking_cost(),
            tiles: tiles.pieces().len(),
            misses_initial: tiles.initial.is_none() && self.job.initial.is_some(),
        };
        let share = rung.size.states;
        counts.extend([
            ("tiles", rung.tiles),
            ("estimated milliseconds to check", (rung.cost / 1e3) as usize),
        ]);
        stopwatch.finish(&counts, format_args!("they hold {share:.4} of the safe box"));
        if rung.misses_initial {
            self.fail(NoTiling::MissesInitial);
        } else if rung.tiles > self.most {
            self.fail(NoTiling::TooManyPieces);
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
            Kernel::new(self.dynamics, level.cells(), level.margin * self.dynamics.stride);
        kernel.least = self.least;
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

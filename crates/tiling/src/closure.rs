//! Mends a set of tiles until every one of them is proved to land in the others.

use rayon::prelude::*;
use zonocert_certfmt as certfmt;
use zonocert_geometry::{Point, Vector, Zonotope};
use zonocert_prover::{
    Cover, Draft, Endings, Guided, Held, Landings, Progress, Refinement, Runs, SharedPeriods,
    Unfinished,
};
use zonocert_watch::Monitor;

use crate::failure::NoTiling;
use crate::fitter::Purpose;
use crate::kernel::Kernel;
use crate::lay::{Laid, Laying, thin};
use crate::level::Level;
use crate::marks::Marks;
use crate::rounding;
use crate::settings::{SHRINK, TILE_WAITS, TILES, TRIES};
use crate::targets::Targets;

/// What all levels share.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub periods: &'a SharedPeriods<'a>,
    pub endings: &'a Endings<'a>,
    /// The initial box, if it is for the tiles to hold.
    pub initial: Option<&'a Zonotope>,
    /// The key of the first tile.
    pub first_key: usize,
    pub monitor: &'a dyn Monitor,
}

struct Entry<const N: usize> {
    laid: Laid<N>,
    exact: certfmt::Zonotope,
    piece: Zonotope,
    /// Earlier tiles around its mark that have failed.
    failures: usize,
    /// Rounds in which it has landed in a gap.
    waits: usize,
    /// The kernel has been carved since the tile was fitted.
    is_stale: bool,
    /// Its failure counts against the place of its mark. With three states, one that a dent explains does not.
    is_unprovable: bool,
    /// Empty until it has been tried.
    runs: Runs,
}

/// What a round of proofs has left to mend. Tiles are known by their places in the list.
#[derive(Default)]
struct Faults<const N: usize> {
    /// A tile, and a state where it lands that no tile covers well.
    gaps: Vec<(usize, Point<N>)>,
    failed: Vec<usize>,
}

pub struct Closure<'a, const N: usize> {
    job: Job<'a>,
    kernel: Kernel<'a, N>,
    refinement: Refinement,
    /// A tile keeps its place for as long as it lives.
    entries: Vec<Option<Entry<N>>>,
    targets: Targets,
    /// The rounds of mending so far.
    pub rounds: usize,
}

impl<'a, const N: usize> Closure<'a, N> {
    /// Lays tiles for freedom, then tiles over the states that those leave, and then targets.
    pub fn lay(job: Job<'a>, kernel: Kernel<'a, N>, level: Level, refinement: Refinement) -> Self {
        let fitter = kernel.fitter(Purpose::Freedom);
        let freedom = Marks::of_freedom(&fitter, level.freedom_marks());
        let least = ((level.worth * freedom.all.len() as f64) as usize).max(2);
        let mut laid =
            Laying::new(&freedom, &[]).lay(&fitter, least, level.attempts(), job.monitor);

        let fitter = kernel.fitter(Purpose::States);
        let states = Marks::of_states(&fitter);
        laid.extend(Laying::new(&states, &laid).lay(&fitter, 1, TILES, job.monitor));

        let targets = Targets::lay(&kernel.fitter(Purpose::Landing), job.monitor);
        let mut closure = Closure { job, kernel, refinement, entries: vec![], targets, rounds: 0 };
        thin(laid, &states, &freedom, least).into_iter().for_each(|one| closure.add(one, 0));
        closure
    }

    /// The number of tiles that have been laid, whether or not they still stand.
    pub fn tried(&self) -> usize {
        self.entries.len()
    }

    /// Tiles are added for at most this many rounds. The result lacks the initial box's proof if the tiles do not hold it.
    pub fn close(&mut self, mending_rounds: usize) -> Result<Draft, NoTiling> {
        loop {
            self.rounds += 1;
            let may_add = self.rounds <= mending_rounds;
            self.cover_targets(may_add);
            let Faults { gaps, failed } = self.prove_pending()?;
            if gaps.is_empty() && failed.is_empty() {
                match self.job.initial.map(|initial| self.cover(initial)).transpose() {
                    Err(gap) if may_add && self.fill(&[gap]).is_empty() => {}
                    initial => return self.finish(initial.ok().flatten()),
                }
            } else if may_add {
                self.mend(Faults { gaps, failed })?;
            } else {
                let unproved = gaps.iter().map(|(index, _)| *index).chain(failed);
                unproved.for_each(|index| self.entries[index] = None);
            }
        }
    }

    fn alive(&self) -> impl Iterator<Item = (usize, &Entry<N>)> {
        self.entries.iter().enumerate().filter_map(|(index, entry)| Some((index, entry.as_ref()?)))
    }

    fn add(&mut self, laid: Laid<N>, failures: usize) {
        let (claim, scale) = (self.job.periods.prover.claim, self.kernel.dynamics.scale());
        if let Some(exact) = rounding::piece(claim, scale, &laid.tile) {
            let piece = Zonotope::from_exact(&exact);
            let entry = Entry {
                laid,
                exact,
                piece,
                failures,
                waits: 0,
                is_stale: false,
                is_unprovable: false,
                runs: vec![],
            };
            self.entries.push(Some(entry));
        }
    }

    /// Lends `work` the prover, with the tiles that stand to land in, and these targets.
    fn with_prover<T>(&self, targets: &Targets, work: impl FnOnce(&Guided) -> T) -> T {
        let Job { periods, first_key, monitor, .. } = self.job;
        let tiles = self.alive().map(|(index, entry)| (first_key + index, entry.piece.top(N)));
        let landings = &Landings::new(self.job.endings, tiles, targets.covered());
        let forecast = &self.kernel.fitter(Purpose::States);
        work(&Guided { periods, refinement: self.refinement, landings, forecast, monitor })
    }

    fn scaled(&self, state: &Vector) -> Point<N> {
        let Kernel { shape, dynamics, .. } = &self.kernel;
        shape.grid.image(&dynamics.scaled(state.as_slice()), &Point::zeros())
    }

    /// A cover by tiles alone, or a gap.
    fn cover(&self, states: &Zonotope) -> Result<Cover, Point<N>> {
        let mut cover = Cover::new();
        let mend = |guided: &Guided| guided.mend(states, &mut cover, &|_| false);
        self.with_prover(&Targets::default(), mend).map_err(|gap| self.scaled(&gap.point))?;
        Ok(cover)
    }

    /// Covers the targets that can be covered, with new tiles if that is allowed.
    fn cover_targets(&mut self, may_add: bool) {
        loop {
            let mut targets = std::mem::take(&mut self.targets);
            let refresh = |guided: &Guided| targets.refresh(guided);
            let gaps = self.with_prover(&Targets::default(), refresh);
            self.targets = targets;
            if gaps.is_empty() || !may_add {
                return;
            }
            self.fill(&gaps.iter().map(|gap| self.scaled(gap)).collect::<Vec<_>>());
        }
    }

    /// Proves what is left to prove of each tile.
    fn prove_pending(&mut self) -> Result<Faults<N>, NoTiling> {
        let take =
            |entry: &mut Option<Entry<N>>| entry.as_mut().map(|own| std::mem::take(&mut own.runs));
        let earlier: Vec<Runs> = self.entries.iter_mut().filter_map(take).collect();
        let places: Vec<usize> = self.alive().map(|(index, _)| index).collect();
        let pieces = self.alive().map(|(_, entry)| &entry.piece).zip(earlier).collect();
        let outcomes = self.with_prover(&self.targets, |guided| guided.prove(pieces));
        if self.job.monitor.stopped() {
            return Err(NoTiling::Stopped);
        }
        // Work only adds up, so whichever thread ran out first, the result is the same.
        if self.job.periods.is_spent() {
            return Err(NoTiling::Spent);
        }
        let mut faults = Faults::default();
        for (index, outcome) in places.into_iter().zip(outcomes) {
            match (outcome, &mut self.entries[index]) {
                (Ok(Progress { runs, gaps, .. }), Some(entry))
                    if gaps.is_empty() || entry.waits < TILE_WAITS =>
                {
                    entry.runs = runs;
                    entry.waits += usize::from(!gaps.is_empty());
                    faults.gaps.extend(gaps.iter().map(|gap| (index, self.scaled(gap))));
                }
                (outcome, entry) => {
                    let is_unprovable =
                        N < 3 || !matches!(outcome, Ok(_) | Err(Unfinished::Strays));
                    entry.iter_mut().for_each(|entry| entry.is_unprovable = is_unprovable);
                    faults.failed.push(index);
                }
            }
        }
        Ok(faults)
    }

    /// Lays tiles over the gaps. Returns the positions of those around which none fits.
    fn fill(&mut self, gaps: &[Point<N>]) -> Vec<usize> {
        let fitter = self.kernel.fitter(Purpose::States);
        let marks = Marks::of_gaps(&fitter, gaps, 1.0);
        let mut laying = Laying::new(&marks, &[]);
        let mut laid = laying.lay(&fitter, 1, TILES, self.job.monitor);
        // For the rest, any tile will do if the kernel is too dear to settle anew.
        let rest: Vec<usize> = (0..gaps.len()).filter(|&k| laying.is_open[k]).collect();
        let marks = Marks::of_gaps(&fitter, &Vec::from_iter(rest.iter().map(|&k| gaps[k])), 0.0);
        let mut laying = Laying::new(&marks, &[]);
        if N == 3 {
            laid.extend(laying.lay(&fitter.lenient(), 1, TILES, self.job.monitor));
        }
        laid.into_iter().for_each(|one| self.add(one, 0));
        rest.into_iter()
            .zip(laying.is_open)
            .filter_map(|(k, is_open)| is_open.then_some(k))
            .collect()
    }

    fn mend(&mut self, Faults { gaps, mut failed }: Faults<N>) -> Result<(), NoTiling> {
        let points: Vec<_> = gaps.iter().map(|(_, gap)| *gap).collect();
        // Where the kernel promises a tile and there is none, the grid has misjudged: take that place out.
        let mut hopeless: Vec<Point<N>> = Vec::new();
        for k in self.fill(&points) {
            failed.push(gaps[k].0);
            hopeless.push(points[k]);
        }
        let failed: Vec<_> =
            failed.into_iter().filter_map(|index| self.entries[index].take()).collect();
        let is_spent = |entry: &&Entry<N>| {
            entry.is_unprovable && entry.failures + 1 >= TRIES && entry.laid.mark.input.is_none()
        };
        hopeless.extend(failed.iter().filter(is_spent).map(|entry| entry.laid.mark.state));
        if !hopeless.is_empty() {
            self.kernel.carve(&hopeless, self.job.monitor)?;
            self.entries.iter_mut().flatten().for_each(|entry| entry.is_stale = true);
        }

        let replace = |entry: Entry<N>| {
            let failures = entry.failures + 1;
            Some((self.replacement(entry, !hopeless.is_empty())?, failures))
        };
        let replacements: Vec<_> = failed.into_par_iter().filter_map(replace).collect();
        replacements.into_iter().for_each(|(laid, failures)| self.add(laid, failures));
        Ok(())
    }

    /// A smaller tile in place of one that has failed, fitted anew if the kernel has changed. `None` after too many.
    fn replacement(&self, entry: Entry<N>, is_carved: bool) -> Option<Laid<N>> {
        let Entry { laid, failures, is_stale, .. } = entry;
        if !(is_stale || is_carved) {
            return laid.shrunk(SHRINK).filter(|_| failures + 1 < TRIES);
        }
        if failures >= TRIES {
            return None;
        }
        let purpose = if laid.mark.input.is_some() { Purpose::Freedom } else { Purpose::States };
        Laid::around(&self.kernel.fitter(purpose), &laid.mark, &[])?
            .shrunk(SHRINK.powi(failures as i32))
    }

    fn finish(&mut self, initial: Option<Cover>) -> Result<Draft, NoTiling> {
        let mut draft = Draft::default();
        for (key, entry) in (self.job.first_key..).zip(&mut self.entries) {
            if let Some(Entry { exact, runs, .. }) = entry.take() {
                draft.add_piece(key, exact, runs);
            }
        }
        std::mem::take(&mut self.targets).add_to(&mut draft);
        draft.initial = initial.map(Held::Covered);
        if draft.pieces().len() == 0 { Err(NoTiling::Unproved) } else { Ok(draft) }
    }
}

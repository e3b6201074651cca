//! Mends a set of tiles until every one of them is proved to land in the others.

use rayon::prelude::*;
use zonocert_certfmt::{Claim, Cover, Zonotope};

use crate::cover::{Coverer, Reach};
use crate::exact;
use crate::fit::Purpose;
use crate::flow::{Care, Flows};
use crate::kernel::Kernel;
use crate::lay::{Laid, Mark, thin};
use crate::level::Level;
use crate::prove::{Attempt, Outcome, Runs};
use crate::space::Point;
use crate::targets::{self, Targets};
use crate::tile::{Cell, Tile};
use crate::tree::{landings_of, leaves, leaves_mut, renumber};

/// After this many rounds no tile is added, so the mending ends.
const ROUNDS: usize = 40;
/// The most tiles to fit over states at a time.
const TILES: usize = 6000;
/// How often the tile around one mark may fail.
const TRIES: usize = 3;
/// How often a tile may ask for gaps to be filled.
const WAITS: usize = 12;

/// A proved tile. Its covers count the pieces of its own set.
pub struct Piece<const N: usize> {
    pub tile: Tile<N>,
    pub exact: Zonotope,
    pub runs: Runs<N>,
}

pub struct Closed<const N: usize> {
    pub pieces: Vec<Piece<N>>,
    pub targets: Vec<(Zonotope, Cover)>,
    pub initial: Option<Cover>,
}

/// A tile, and a point where it lands that no tile covers well.
type Gap<const N: usize> = (usize, Point<N>);

struct Entry<const N: usize> {
    laid: Laid<N>,
    exact: Zonotope,
    failures: usize,
    /// Rounds in which it has landed in a gap.
    waits: usize,
    /// The kernel has been carved since the tile was fitted.
    stale: bool,
    runs: Option<Runs<N>>,
}

pub struct Closure<'a, const N: usize> {
    claim: &'a Claim,
    flows: &'a Flows<'a, N>,
    stopped: &'a (dyn Fn() -> bool + Sync),
    kernel: Kernel<'a, N>,
    level: Level,
    care: Care,
    /// A tile keeps its number as a landing for as long as it lives.
    entries: Vec<Option<Entry<N>>>,
    targets: Targets<N>,
}

pub fn landings<const N: usize>(runs: &Runs<N>) -> impl Iterator<Item = u32> {
    leaves(runs).flat_map(|(_, cover)| landings_of(cover))
}

impl<'a, const N: usize> Closure<'a, N> {
    pub fn new(
        claim: &'a Claim,
        flows: &'a Flows<'a, N>,
        kernel: Kernel<'a, N>,
        level: Level,
        care: Care,
        stopped: &'a (dyn Fn() -> bool + Sync),
    ) -> Self {
        Closure {
            claim,
            flows,
            stopped,
            kernel,
            level,
            care,
            entries: Vec::new(),
            targets: Targets::none(),
        }
    }

    /// `None` if no tile survives or the search is stopped.
    pub fn close(mut self, initial: Option<&Reach<N>>) -> Option<Closed<N>> {
        self.lay_all();
        let mut start = None;
        for round in 0.. {
            self.cover_targets(round < ROUNDS);
            let (gaps, failed) = self.prove_pending()?;
            if round >= ROUNDS && !(gaps.is_empty() && failed.is_empty()) {
                let unproved = gaps.iter().map(|(index, _)| *index).chain(failed);
                unproved.for_each(|index| self.entries[index] = None);
            } else if !(gaps.is_empty() && failed.is_empty()) {
                self.mend(gaps, failed)?;
            } else if let Some(initial) = initial {
                match Coverer::new(&self.kernel, &self.cells(), &[]).cover(initial) {
                    Err(gap) if round < ROUNDS && self.fill(&[gap]).is_empty() => {}
                    cover => {
                        start = cover.ok();
                        break;
                    }
                }
            } else {
                break;
            }
        }
        self.finish(start)
    }

    fn alive(&self) -> impl Iterator<Item = (usize, &Entry<N>)> {
        self.entries.iter().enumerate().filter_map(|(index, entry)| Some((index, entry.as_ref()?)))
    }

    fn cells(&self) -> Vec<(u32, Cell<N>)> {
        self.alive().map(|(index, entry)| (index as u32, entry.laid.tile.states.clone())).collect()
    }

    fn add(&mut self, mut laid: Laid<N>, failures: usize) {
        if let Some((tile, exact)) =
            exact::piece(self.claim, &self.kernel.dynamics.scale, &laid.tile)
        {
            laid.tile = tile;
            self.entries.push(Some(Entry {
                laid,
                exact,
                failures,
                waits: 0,
                stale: false,
                runs: None,
            }));
        }
    }

    fn lay_all(&mut self) {
        let worth = self.level.worth;
        let freedom =
            self.kernel.fitter(Purpose::Freedom).freedom_marks(((6.0 / worth) as usize).max(2000));
        let least = ((worth * freedom.len() as f64) as usize).max(2);
        let mut laid = self.kernel.fitter(Purpose::Freedom).lay(
            &freedom,
            least,
            self.level.attempts(),
            self.stopped,
        );
        let states = self.kernel.fitter(Purpose::States).state_marks();
        let open = states.par_iter().filter(|mark| !laid.iter().any(|one| mark.within(&one.tile)));
        let open: Vec<_> = open.cloned().collect();
        laid.extend(self.kernel.fitter(Purpose::States).lay(&open, 1, TILES, self.stopped));
        thin(laid, &[freedom, states].concat(), least).into_iter().for_each(|one| self.add(one, 0));
        self.targets = Targets::lay(self.kernel.fitter(Purpose::States), self.stopped);
    }

    /// Covers the targets that can be covered, with new tiles if that is allowed.
    fn cover_targets(&mut self, may_fill: bool) {
        loop {
            let cells = self.cells();
            let is_alive = |landing: u32| self.entries[landing as usize].is_some();
            let gaps = self.targets.refresh(&Coverer::new(&self.kernel, &cells, &[]), is_alive);
            if gaps.is_empty() || !may_fill {
                return;
            }
            self.fill(&gaps);
        }
    }

    /// Tries each tile that lacks a proof or has lost a landing. Returns the gaps and the failures.
    fn prove_pending(&mut self) -> Option<(Vec<Gap<N>>, Vec<usize>)> {
        let stands = |landing: u32| match landing {
            targets::FIRST.. => self.targets.is_covered(landing),
            _ => self.entries[landing as usize].is_some(),
        };
        let sound = |runs: &Runs<N>| landings(runs).all(stands);
        let pending: Vec<_> =
            self.alive().filter(|(_, entry)| !entry.runs.as_ref().is_some_and(sound)).collect();
        let cells = self.cells();
        let targets: Vec<_> = self.targets.cells().collect();
        let coverer = &Coverer::new(&self.kernel, &cells, &targets);
        let attempt = Attempt {
            flows: self.flows,
            coverer,
            care: self.care,
            floor: self.kernel.floor,
            margin: self.kernel.margin,
            stopped: self.stopped,
        };
        let pending = pending.par_iter().with_max_len(1);
        let outcomes: Vec<_> =
            pending.map(|(index, entry)| (*index, attempt.prove(&entry.laid.tile))).collect();
        // Work only adds up, so whichever thread ran out first, the result is the same.
        if (self.stopped)() || self.flows.is_spent() {
            return None;
        }
        let (mut gaps, mut failed) = (Vec::new(), Vec::new());
        for (index, outcome) in outcomes {
            match (outcome, &mut self.entries[index]) {
                (Outcome::Proved(runs), Some(entry)) => entry.runs = Some(runs),
                (Outcome::Gaps(points), Some(entry)) if entry.waits < WAITS => {
                    entry.waits += 1;
                    gaps.extend(points.into_iter().map(|gap| (index, gap)));
                }
                _ => failed.push(index),
            }
        }
        Some((gaps, failed))
    }

    /// Lays tiles over the gaps. Returns the positions of those around which none fits.
    fn fill(&mut self, gaps: &[Point<N>]) -> Vec<usize> {
        let mark = |&state: &Point<N>| {
            let overlap = (0.2 * self.kernel.shape.depth(&state)).clamp(0.0, 0.02)
                + 0.02 * self.kernel.margin;
            Mark { state, input: None, overlap }
        };
        let marks: Vec<_> = gaps.iter().map(mark).collect();
        let laid = self.kernel.fitter(Purpose::States).lay(&marks, 1, TILES, self.stopped);
        let open = (0..marks.len())
            .filter(|&k| !laid.iter().any(|one| marks[k].within(&one.tile)))
            .collect();
        laid.into_iter().for_each(|one| self.add(one, 0));
        open
    }

    fn mend(&mut self, gaps: Vec<Gap<N>>, mut failed: Vec<usize>) -> Option<()> {
        let points: Vec<_> = gaps.iter().map(|(_, gap)| *gap).collect();
        // Where the kernel promises a tile and there is none, the grid has misjudged: take that place out.
        let mut hopeless: Vec<Point<N>> = Vec::new();
        for k in self.fill(&points) {
            failed.push(gaps[k].0);
            hopeless.push(points[k]);
        }
        let failed: Vec<_> =
            failed.into_iter().filter_map(|index| self.entries[index].take()).collect();
        let spent =
            |entry: &&Entry<N>| entry.failures + 1 >= TRIES && entry.laid.mark.input.is_none();
        hopeless.extend(failed.iter().filter(spent).map(|entry| entry.laid.mark.state));
        if !hopeless.is_empty() {
            self.kernel.carve(&hopeless);
            self.kernel.settle_firmly(self.stopped)?;
            self.entries.iter_mut().flatten().for_each(|entry| entry.stale = true);
        }

        let replace = |Entry { laid, failures, stale, .. }: Entry<N>| {
            let fitter = self.kernel.fitter(if laid.mark.input.is_some() {
                Purpose::Freedom
            } else {
                Purpose::States
            });
            if stale || !hopeless.is_empty() {
                let fresh = fitter.around(&laid.mark, &[])?;
                let tile = fresh.tile.shrunk(
                    &fresh.mark.state,
                    &fresh.input,
                    0.6_f64.powi(failures as i32),
                )?;
                return (failures < TRIES).then_some((Laid { tile, ..fresh }, failures + 1));
            }
            let tile = laid.tile.shrunk(&laid.mark.state, &laid.input, 0.6)?;
            (failures + 1 < TRIES).then_some((Laid { tile, ..laid }, failures + 1))
        };
        if !failed.is_empty() {
            let replacements: Vec<_> = failed.into_par_iter().filter_map(replace).collect();
            replacements.into_iter().for_each(|(laid, failures)| self.add(laid, failures));
        }
        Some(())
    }

    fn finish(self, mut initial: Option<Cover>) -> Option<Closed<N>> {
        let mut numbers = vec![0; self.entries.len()];
        (0..).zip(self.alive()).for_each(|(number, (index, _))| numbers[index] = number);
        let all = self.alive().filter_map(|(_, entry)| entry.runs.as_ref()).flat_map(landings);
        let mut used: Vec<u32> = all.filter(|&landing| landing >= targets::FIRST).collect();
        used.sort_unstable();
        used.dedup();
        let count = self.alive().count();
        let number = |landing: u32| match used.binary_search(&landing) {
            Ok(rank) => (count + rank) as u32,
            Err(_) => numbers[landing as usize],
        };
        let piece = |Entry { laid, exact, runs, .. }: Entry<N>| {
            let mut runs = runs?;
            leaves_mut(&mut runs).for_each(|(_, cover)| renumber(cover, number));
            Some(Piece { tile: laid.tile, exact, runs })
        };
        let targets = self.targets.take(&used, number)?;
        let pieces: Vec<_> =
            self.entries.into_iter().flatten().map(piece).collect::<Option<_>>()?;
        initial.iter_mut().for_each(|cover| renumber(cover, number));
        (!pieces.is_empty()).then_some(Closed { pieces, targets, initial })
    }
}

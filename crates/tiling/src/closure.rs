//! Mends a set of tiles until every one of them is proved to land in the others.

use rayon::prelude::*;
use zonocert_certfmt::{Branch, Claim, Cover, Zonotope};

use crate::cover::{Coverer, Reach};
use crate::exact;
use crate::fit::Fitter;
use crate::flow::Flows;
use crate::kernel::{Kernel, SLACK};
use crate::lay::{Laid, Mark, thin};
use crate::level::Level;
use crate::prove::{Attempt, Outcome, Runs};
use crate::space::Point;
use crate::tile::{Cell, Tile};

/// After this many rounds no tile is added, so the mending ends.
const ROUNDS: usize = 40;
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
    pub initial: Option<Cover>,
}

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
    /// A tile keeps its number as a landing for as long as it lives.
    entries: Vec<Option<Entry<N>>>,
}

pub fn landings<const N: usize>(runs: &Runs<N>) -> impl Iterator<Item = usize> {
    leaves(runs).flat_map(|(_, cover)| leaves(cover)).map(|inside| inside.landing as usize)
}

pub fn leaves<T>(tree: &[Branch<T>]) -> impl Iterator<Item = &T> {
    tree.iter().filter_map(|branch| if let Branch::Leaf(leaf) = branch { Some(leaf) } else { None })
}

pub fn renumber(cover: &mut Cover, number: impl Fn(u32) -> u32) {
    for branch in cover {
        if let Branch::Leaf(inside) = branch {
            inside.landing = number(inside.landing);
        }
    }
}

impl<'a, const N: usize> Closure<'a, N> {
    pub fn new(
        claim: &'a Claim,
        flows: &'a Flows<'a, N>,
        kernel: Kernel<'a, N>,
        level: Level,
        stopped: &'a (dyn Fn() -> bool + Sync),
    ) -> Self {
        Closure { claim, flows, stopped, kernel, level, entries: Vec::new() }
    }

    /// `None` if no tile survives or the search is stopped.
    pub fn close(mut self, initial: Option<&Reach<N>>) -> Option<Closed<N>> {
        self.lay_all();
        let mut start = None;
        for round in 0.. {
            let (gaps, failed) = self.prove_pending();
            if (self.stopped)() {
                return None;
            }
            if round >= ROUNDS && !(gaps.is_empty() && failed.is_empty()) {
                let unproved = gaps.iter().map(|(index, _)| *index).chain(failed);
                unproved.for_each(|index| self.entries[index] = None);
            } else if !(gaps.is_empty() && failed.is_empty()) {
                self.mend(gaps, failed)?;
            } else if let Some(initial) = initial {
                match self.coverer(&self.cells()).cover(initial) {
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

    fn coverer<'b>(&'b self, cells: &'b [(u32, Cell<N>)]) -> Coverer<'b, N> {
        Coverer { cells, shape: &self.kernel.shape, grain: 0.03 * self.kernel.margin }
    }

    /// Tiles for freedom keep more slack. They cover no new states, so tight models would buy little.
    fn fitter(&self, freedom: bool) -> Fitter<'_, N> {
        let Kernel { dynamics, margin, shape, .. } = &self.kernel;
        Fitter { dynamics, goal: shape, slack: margin * if freedom { 2.0 } else { SLACK } }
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
        let Level { worth, attempts, .. } = self.level;
        let freedom = self.fitter(true).freedom_marks((6.0 / worth) as usize);
        let least = ((worth * freedom.len() as f64) as usize).max(2);
        let mut laid = self.fitter(true).lay(&freedom, least, attempts / 8, self.stopped);
        let states = self.fitter(false).state_marks();
        let open = states.par_iter().filter(|mark| !laid.iter().any(|one| mark.within(&one.tile)));
        let open: Vec<_> = open.cloned().collect();
        laid.extend(self.fitter(false).lay(&open, 1, attempts, self.stopped));
        thin(laid, &[freedom, states].concat(), least).into_iter().for_each(|one| self.add(one, 0));
    }

    /// Tries each tile that lacks a proof or has lost a landing. Returns the gaps, each with its tile, and the failures.
    fn prove_pending(&mut self) -> (Vec<(usize, Point<N>)>, Vec<usize>) {
        let sound = |runs: &Runs<N>| landings(runs).all(|landing| self.entries[landing].is_some());
        let pending: Vec<_> =
            self.alive().filter(|(_, entry)| !entry.runs.as_ref().is_some_and(sound)).collect();
        let cells = self.cells();
        let coverer = &self.coverer(&cells);
        let attempt = Attempt {
            flows: self.flows,
            coverer,
            margin: self.kernel.margin,
            stopped: self.stopped,
        };
        let outcomes = pending.into_par_iter().with_max_len(1);
        let outcomes: Vec<_> =
            outcomes.map(|(index, entry)| (index, attempt.prove(&entry.laid.tile))).collect();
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
        (gaps, failed)
    }

    /// Lays tiles over the gaps. Returns the positions of those around which none fits.
    fn fill(&mut self, gaps: &[Point<N>]) -> Vec<usize> {
        let mark = |&state: &Point<N>| {
            let overlap = (0.2 * self.kernel.shape.depth(&state)).clamp(0.0, 0.01)
                + 0.02 * self.kernel.margin;
            Mark { state, input: None, overlap }
        };
        let marks: Vec<_> = gaps.iter().map(mark).collect();
        let laid = self.fitter(false).lay(&marks, 1, self.level.attempts, self.stopped);
        let open = (0..marks.len())
            .filter(|&k| !laid.iter().any(|one| marks[k].within(&one.tile)))
            .collect();
        laid.into_iter().for_each(|one| self.add(one, 0));
        open
    }

    fn mend(&mut self, gaps: Vec<(usize, Point<N>)>, mut failed: Vec<usize>) -> Option<()> {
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
            hopeless.iter().for_each(|point| self.kernel.carve(point));
            self.kernel.settle(self.stopped)?;
            self.entries.iter_mut().flatten().for_each(|entry| entry.stale = true);
        }

        let replace = |Entry { laid, failures, stale, .. }: Entry<N>| {
            let fitter = self.fitter(laid.mark.input.is_some());
            if stale || !hopeless.is_empty() {
                let fresh = fitter.around(&laid.mark)?;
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
        let number = |landing: u32| numbers[landing as usize];
        let piece = |Entry { laid, exact, runs, .. }: Entry<N>| {
            let mut runs = runs?;
            for branch in &mut runs {
                if let Branch::Leaf((_, cover)) = branch {
                    renumber(cover, number);
                }
            }
            Some(Piece { tile: laid.tile, exact, runs })
        };
        let pieces: Vec<_> =
            self.entries.into_iter().flatten().map(piece).collect::<Option<_>>()?;
        initial.iter_mut().for_each(|cover| renumber(cover, number));
        (!pieces.is_empty()).then_some(Closed { pieces, initial })
    }
}

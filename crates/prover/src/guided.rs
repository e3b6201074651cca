//! Proves pieces for a search that has simulated them, and so knows how much room each part has.
//!
//! A part is halved until a model's error fits in that room, so few models are built in vain, and parts share them.
//! Errors and depths here are in the scaled coordinates of the plant's space.

use std::cmp::Reverse;
use std::sync::Arc;
use std::vec::IntoIter;

use rayon::prelude::*;
use zonocert_certfmt::Branch;
use zonocert_geometry::{Aabb, Vector, Zonotope};
use zonocert_plant::{Breach, Rule};
use zonocert_watch::Monitor;

use crate::cover::{Holes, Landings, Tactics};
use crate::curvature::Curvature;
use crate::period::Period;
use crate::proof::{Cover, Leaf, Run, Runs, landings_of, leaves};
use crate::shared::{Refinement, SharedPeriods};
use crate::shortfall::{Gap, Shortfall};

/// Pieces that are proved side by side, and cannot use each other's new periods. It is fixed, so that the result does not
/// depend on the number of threads.
const BATCH: usize = 32;
/// The most halvings from a piece to one run, and the most runs of one piece.
const DEPTH: usize = 14;
const RUNS: usize = 400;
/// A piece is given up once periods have been built in vain for this many parts and a quarter of its runs. Its room has
/// then been misjudged along a whole edge.
const MISSES: usize = 16;
/// The share of the overall curvature that is added to a part's own, which may vanish by chance.
const OVERALL_SHARE: f64 = 0.02;
/// A part whose error is below this share of the margin is not halved again.
const NEGLIGIBLE: f64 = 0.01;
/// A run is tried if the part's error is below this multiple of its allowance.
const HOPEFUL: f64 = 1.5;
/// The error of a snug box, as a multiple of the part's own.
const SNUG: f64 = 1.2;
/// If a run fails on a snug box whose error is below this share of the allowance, the model is too coarse.
const BLAMELESS: f64 = 0.5;
/// Smaller parts share more periods, and a run costs far less than a model. That pays from three states on.
const FEW_STATES: Sharing = Sharing { part: HOPEFUL, shared: 0.5, plain_splits: 24, splits: 5000 };
const MORE_STATES: Sharing = Sharing { part: 0.4, shared: 0.8, plain_splits: 0, splits: 500 };
/// A gap this far outside the forecast set, in margins, may still be filled if the part cannot be halved again.
const STRAY: f64 = 0.3;
/// A cover with fewer branches is found anew once its gaps are filled, since it may then be much shorter.
const SHORT_COVER: usize = 100;
/// A cover halves no generator shorter than this share of the margin, nor, up to a length, of the part's depth.
const GRAIN_OF_MARGIN: f64 = 0.03;
const GRAIN_OF_DEPTH: f64 = 0.06;
const LONGEST_GRAIN: f64 = 2e-3;

/// What a search knows from simulation.
pub trait Forecast: Sync {
    /// How deep a state lies in the set that the landings are meant to cover.
    fn depth(&self, state: &Vector) -> f64;

    /// The depth at which pieces are meant to land.
    fn margin(&self) -> f64;

    /// Whether a new landing could hold a state.
    fn may_fill(&self, state: &Vector) -> bool;

    /// `None` if the part itself is seen to stray, so that no model could help.
    fn allowance(&self, part: &Zonotope) -> Option<Allowance>;
}

/// About the largest errors of a model that a part can bear.
pub struct Allowance {
    /// In the states that it reaches.
    pub motion: f64,
    /// In its depth in the conditions.
    pub conditions: f64,
}

/// A piece's runs so far. It is proved once there are no gaps, and every landing that they name stands.
#[derive(Default)]
pub struct Progress {
    /// A run that has met gaps has holes in its cover.
    pub runs: Runs,
    /// States where it lands as it should, but which the landings do not cover well enough.
    pub gaps: Vec<Vector>,
    /// The parts for which a period was built in vain.
    misses: usize,
}

/// Why a piece was given up.
#[derive(Clone, Debug)]
pub enum Unfinished {
    /// Even a small part of it falls short.
    Short(Shortfall),
    TooManyRuns,
    /// Simulation shows that it leaves the safe set, or the set that the landings are meant to cover.
    Strays,
    /// The search was stopped, or its models have used up their budget.
    Stopped,
}

pub struct Guided<'a> {
    pub periods: &'a SharedPeriods<'a>,
    pub refinement: Refinement,
    pub landings: &'a Landings<'a>,
    pub forecast: &'a dyn Forecast,
    pub monitor: &'a dyn Monitor,
}

/// How much the parts share.
struct Sharing {
    /// Errors, as shares of the allowance: the most of a part for which a new period is built, and that of its box.
    part: f64,
    shared: f64,
    /// The splits of a cover before it turns to targets. Each costs a cover of its own, so it pays only if many use it.
    plain_splits: usize,
    /// The splits after which new landings are cheaper than more of them.
    splits: usize,
}

/// What is known of a part before any model of it is tried.
struct Outlook {
    sides: Aabb,
    allowance: f64,
    of_motion: Curvature,
    /// Weighted so that the one allowance serves it too: far from an obstacle, its curvature counts for little.
    of_conditions: Curvature,
}

impl Guided<'_> {
    /// Takes each piece on from its earlier runs, if it has any. Those whose landings all still stand are kept.
    pub fn prove(&self, pieces: Vec<(&Zonotope, Runs)>) -> Vec<Result<Progress, Unfinished>> {
        let stands =
            |runs: &Runs| !runs.is_empty() && leaves(runs).all(|run| self.stands(&run.cover));
        let mut outcomes = Vec::with_capacity(pieces.len());
        let mut pending = Vec::new();
        for (k, (piece, mut runs)) in pieces.into_iter().enumerate() {
            if !stands(&runs) {
                pending.push((k, piece, std::mem::take(&mut runs)));
            }
            outcomes.push(Ok(Progress { runs, ..Progress::default() }));
        }
        for batch in pending.chunks_mut(BATCH) {
            self.periods.shelve();
            let revised = batch.par_iter_mut().with_max_len(1).map(|(k, piece, earlier)| {
                let mut progress = Progress::default();
                let outcome =
                    self.revise(piece, 0, &mut std::mem::take(earlier).into_iter(), &mut progress);
                (*k, outcome.map(|()| progress))
            });
            for (k, outcome) in revised.collect::<Vec<_>>() {
                outcomes[k] = outcome;
            }
        }
        outcomes
    }

    /// Whether a cover is not empty, and all its landings stand.
    pub fn stands(&self, cover: &Cover) -> bool {
        !cover.is_empty() && landings_of(cover).all(|key| self.landings.has(key))
    }

    /// Goes through the next tree of earlier runs, which is that of this part.
    fn revise(
        &self,
        part: &Zonotope,
        depth: usize,
        earlier: &mut IntoIter<Branch<Run>>,
        progress: &mut Progress,
    ) -> Result<(), Unfinished> {
        match earlier.next() {
            Some(Branch::Split(generator)) => {
                progress.runs.push(Branch::Split(generator));
                let halves = part.halves(generator as usize - 1);
                halves.iter().try_for_each(|half| self.revise(half, depth + 1, earlier, progress))
            }
            Some(Branch::Leaf(run)) if self.stands(&run.cover) => {
                progress.runs.push(Branch::Leaf(run));
                Ok(())
            }
            Some(Branch::Leaf(mut run)) => {
                let end = run.period.end.apply(part);
                let is_long = run.cover.len() > SHORT_COVER;
                if !is_long {
                    run.cover.clear();
                }
                let Ok(gaps) =
                    self.mend(&end, &mut run.cover, &|gap| self.forecast.may_fill(&gap.point))
                else {
                    return self.descend(part, depth, progress);
                };
                // A cover that has grown around holes is mostly far longer than it need be.
                let mut anew = Cover::new();
                if is_long
                    && gaps.is_empty()
                    && self.mend(&end, &mut anew, &|_| false).is_ok()
                    && anew.len() < run.cover.len()
                {
                    run.cover = anew;
                }
                progress.gaps.extend(gaps);
                progress.runs.push(Branch::Leaf(run));
                Ok(())
            }
            None => self.descend(part, depth, progress),
        }
    }

    /// Makes a cover of a zonotope of states stand, but for holes around the gaps that it returns. It keeps the leaves
    /// that stand already. It fails at a gap that may not be filled.
    pub fn mend(
        &self,
        states: &Zonotope,
        cover: &mut Cover,
        may_fill: &dyn Fn(&Gap) -> bool,
    ) -> Result<Vec<Vector>, Gap> {
        let mut holes = Holes { may_fill, gaps: Vec::new() };
        self.mend_part(states, 0, &mut std::mem::take(cover).into_iter(), cover, &mut holes)?;
        Ok(holes.gaps)
    }

    /// Goes through the next tree of an earlier cover, which is that of this part.
    fn mend_part(
        &self,
        part: &Zonotope,
        depth: usize,
        earlier: &mut IntoIter<Branch<Leaf>>,
        cover: &mut Cover,
        holes: &mut Holes,
    ) -> Result<(), Gap> {
        let stands = |leaf: &Leaf| match leaf {
            Leaf::Inside { landing, .. } => self.landings.has(*landing),
            Leaf::Through(_) | Leaf::Ended(_) => true,
        };
        match earlier.next() {
            Some(Branch::Split(generator)) => {
                cover.push(Branch::Split(generator));
                for half in part.halves(generator as usize - 1) {
                    self.mend_part(&half, depth + 1, earlier, cover, holes)?;
                }
            }
            Some(Branch::Leaf(leaf)) if stands(&leaf) => cover.push(Branch::Leaf(leaf)),
            _ => {
                let tactics = Tactics {
                    plain_splits: if depth == 0 { self.sharing().plain_splits } else { 0 },
                    splits: self.sharing().splits,
                    may_add_targets: false,
                    grain: &|state| self.grain(state),
                };
                cover.extend(self.landings.cover_but_for(
                    part,
                    &tactics,
                    &mut { usize::MAX },
                    holes,
                    depth,
                )?);
            }
        }
        Ok(())
    }

    fn descend(
        &self,
        part: &Zonotope,
        depth: usize,
        progress: &mut Progress,
    ) -> Result<(), Unfinished> {
        if progress.runs.len() > 2 * RUNS || progress.misses > MISSES + progress.runs.len() / 8 {
            return Err(Unfinished::TooManyRuns);
        }
        if self.monitor.stopped() || self.periods.is_spent() {
            return Err(Unfinished::Stopped);
        }
        let plant = &self.periods.prover.plant;
        let outlook = self.outlook(part).ok_or(Unfinished::Strays)?;
        let Outlook { sides, allowance, of_motion, of_conditions } = &outlook;
        let own = of_motion.plus(1.0, of_conditions);
        let curvature = own.plus(OVERALL_SHARE, &self.periods.curvature);
        // Where the safe set is no polyhedron, halves may keep to different alternatives.
        let is_exact = curvature.error(sides) < NEGLIGIBLE * self.forecast.margin();
        let is_last = depth == DEPTH || (is_exact && plant.safe.is_polyhedron());
        let mut shortfall = None;
        // A step's conditions have a snapshot of their own, and to try one costs less than to split in vain.
        let telling = if plant.field.flows() { of_motion } else { &own };
        if is_last || telling.error(sides) < HOPEFUL * allowance {
            let shelved = self.periods.shelved(sides, *allowance, self.refinement);
            match shelved.map(|period| self.add_run(part, &period, false, progress)) {
                Some(Ok(())) => return Ok(()),
                tried => shortfall = tried.and_then(Result::err),
            }
            let is_small = of_motion.error(sides) < self.sharing().part * allowance;
            if is_last || (is_small && !shortfall.as_ref().is_some_and(|own| self.needs_split(own)))
            {
                match self.attempt(part, &outlook, is_last, progress) {
                    Ok(()) => return Ok(()),
                    Err(last) if is_last => return Err(Unfinished::Short(last)),
                    Err(other) => {
                        progress.misses += 1;
                        shortfall = Some(other);
                    }
                }
            }
        }
        let scale = &plant.space.scale;
        // A condition is mostly a matter of its own variables, but the others steer the tube, so they get every third turn.
        let column = match shortfall {
            Some(Shortfall::Bound(Breach { rule: Rule::Condition(k), .. })) => self
                .freeing_split(part, &outlook)
                .or_else(|| self.widest_in(part, k).filter(|_| depth % 3 != 2)),
            None if plant.field.flows() => {
                of_motion.plus(OVERALL_SHARE, &self.periods.curvature).best_split(part, scale)
            }
            _ => None,
        };
        let column =
            column.or_else(|| curvature.best_split(part, scale)).ok_or(Unfinished::TooManyRuns)?;
        progress.runs.push(Branch::Split(column as u32 + 1));
        part.halves(column).iter().try_for_each(|half| self.descend(half, depth + 1, progress))
    }

    fn sharing(&self) -> Sharing {
        if self.periods.prover.claim.states.len() < 3 { FEW_STATES } else { MORE_STATES }
    }

    fn outlook(&self, part: &Zonotope) -> Option<Outlook> {
        let plant = &self.periods.prover.plant;
        let sides = plant.space.scale.scaled_box(&part.bounding_box());
        let Allowance { motion, conditions } = self.forecast.allowance(part)?;
        Some(Outlook {
            of_motion: Curvature::across(plant, self.periods.steps, &sides),
            of_conditions: Curvature::of_conditions(plant, &sides)
                .times((motion / conditions).min(1.0)),
            allowance: motion,
            sides,
        })
    }

    /// A step's conditions have a snapshot of their own, so another model of the flow would hardly help them.
    fn needs_split(&self, shortfall: &Shortfall) -> bool {
        matches!(shortfall, Shortfall::Bound(Breach { rule: Rule::Condition(_), .. }))
            && self.periods.prover.plant.field.flows()
    }

    /// The generator whose halves a period on the shelf keeps safe most often, if it keeps any half safe.
    fn freeing_split(&self, part: &Zonotope, outlook: &Outlook) -> Option<usize> {
        let period = self.periods.shelved(&outlook.sides, outlook.allowance, self.refinement)?;
        let is_safe = |half: &&Zonotope| self.periods.keep_safe(half, &period).is_ok();
        let rated = part
            .used_generators()
            .into_iter()
            .map(|k| (part.halves(k).iter().filter(is_safe).count(), Reverse(k)));
        rated.max().filter(|(safe, _)| *safe > 0).map(|(_, Reverse(k))| k)
    }

    /// The generator of a part that is longest in the variables that a condition names, unless that is negligible.
    fn widest_in(&self, part: &Zonotope, condition: usize) -> Option<usize> {
        let prover = self.periods.prover;
        let named = prover.named(&prover.claim.conditions[condition].alternatives.concat());
        let generators =
            prover.plant.space.scale.scaled_columns(&part.generators).select_rows(&named);
        let (column, length) =
            Vector::from_fn(generators.ncols(), |k, _| generators.column(k).norm()).argmax();
        (length > self.forecast.margin()).then_some(column)
    }

    /// Adds a run or a gap with a new period: one that other parts may share, or else a tighter one.
    fn attempt(
        &self,
        part: &Zonotope,
        outlook: &Outlook,
        is_last: bool,
        progress: &mut Progress,
    ) -> Result<(), Shortfall> {
        let Outlook { sides, allowance, of_conditions, .. } = outlook;
        // Without steps, the one box serves the conditions too.
        let flows = self.periods.prover.plant.field.flows();
        let curvature = &self.periods.curvature.plus(f64::from(!flows), of_conditions);
        let (shared, snug) = (self.sharing().shared * allowance, SNUG * curvature.error(sides));
        let mut try_with = |error: f64, refinement: Refinement| {
            let period = self
                .periods
                .around(sides, curvature, error, refinement)
                .map_err(Shortfall::Model)?;
            self.add_run(part, &period, is_last, progress)
        };
        if shared > snug {
            match try_with(shared, self.refinement) {
                Err(shortfall) if is_last || !self.needs_split(&shortfall) => {}
                outcome => return outcome,
            }
        }
        let step_factor = 2 * self.refinement.step_factor;
        let cutoff = (self.refinement.cutoff + 3).max(16);
        match try_with(snug, self.refinement) {
            Err(shortfall)
                if is_last || (snug < BLAMELESS * allowance && !self.needs_split(&shortfall)) =>
            {
                try_with(snug, Refinement { step_factor, order: 3, cutoff })
            }
            outcome => outcome,
        }
    }

    fn add_run(
        &self,
        part: &Zonotope,
        period: &Arc<Period>,
        is_last: bool,
        progress: &mut Progress,
    ) -> Result<(), Shortfall> {
        let snapshots = self.periods.keep_safe(part, period)?;
        let may_fill = |Gap { point, .. }: &Gap| {
            self.forecast.depth(point)
                >= if is_last { -STRAY * self.forecast.margin() } else { 0.0 }
        };
        let mut cover = Cover::new();
        let gaps = self.mend(&period.end.apply(part), &mut cover, &may_fill);
        progress.gaps.extend(gaps.map_err(Shortfall::Cover)?);
        progress.runs.push(Branch::Leaf(Run { period: Arc::clone(period), snapshots, cover }));
        Ok(())
    }

    /// Where landings barely overlap, a new one is cheaper than many splits.
    fn grain(&self, state: &Vector) -> f64 {
        let least = GRAIN_OF_MARGIN * self.forecast.margin();
        (GRAIN_OF_DEPTH * self.forecast.depth(state)).clamp(least, least.max(LONGEST_GRAIN))
    }
}

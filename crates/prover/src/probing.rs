//! Proves one piece by trial, with as many steps and splits as it needs.
//!
//! A run falls short for one of three reasons. The part is too large for an affine model, the model is too coarse in
//! time, or the claim is false. A speck of the part, at the start that is to blame, tells them apart: if the speck
//! passes, splitting will help; if it passes with more effort, that will; if not, nothing will.

use std::sync::Arc;

use zonocert_certfmt::{Branch, limits};
use zonocert_geometry::{Vector, Zonotope};
use zonocert_watch::Monitor;

use crate::cost::finding_cost;
use crate::cover::{Landings, Tactics};
use crate::curvature::Curvature;
use crate::effort::Effort;
use crate::period::Period;
use crate::proof::{Run, Runs};
use crate::prover::Prover;
use crate::shortfall::{NoModel, Shortfall};

/// The pieces are fixed, so a cover may halve as far as doubles can tell, and needs targets of its own.
pub const TACTICS: Tactics =
    Tactics { plain_splits: 60, splits: usize::MAX, may_add_targets: true, grain: &|_| 1e-12 };

/// The most work on one cover.
const COVER_WORK: usize = 200_000;
/// The most halvings from a piece to a run.
const DEPTH: usize = 36;
/// The most times that the default effort is made finer.
const LEVELS: usize = 7;
/// The size of a speck, as a share of its part.
const SPECK: f64 = 1.0 / 512.0;
/// How often the steps are doubled and the order is raised by two, for the tries at a whole piece.
const MODELS: [(u8, u8); 12] = [
    (0, 0),
    (1, 0),
    (0, 1),
    (2, 0),
    (1, 1),
    (3, 0),
    (2, 1),
    (0, 2),
    (1, 2),
    (3, 1),
    (2, 2),
    (4, 0),
];
/// A gauge that no other model of the whole piece is likely to mend.
const FAR: f64 = 1.25;
/// Finer models are kept if they leave less than this share of a shortfall.
const PAYS: f64 = 0.6;
/// Finer models have stalled if they leave more than this share of it.
const STALLS: f64 = 0.8;
/// The Runge-Kutta steps that simulate one step of a model.
const SUBSTEPS: usize = 4;

struct Attempt<'a> {
    prover: &'a Prover<'a>,
    landings: &'a Landings<'a>,
    monitor: &'a dyn Monitor,
    default: Effort,
    work: usize,
}

pub fn prove(
    prover: &Prover,
    piece: &Zonotope,
    landings: &Landings,
    monitor: &dyn Monitor,
    work: usize,
) -> Result<Runs, Shortfall> {
    let mut attempt = Attempt { prover, landings, monitor, default: prover.effort(piece), work };
    // A piece with few generators is a tile, which is cheap to split.
    if piece.generators.ncols() > piece.center.len()
        && let Some(runs) = attempt.whole(piece)
    {
        return Ok(runs);
    }
    attempt.part(piece, 0, 0)
}

impl Attempt<'_> {
    fn part(&mut self, part: &Zonotope, mut level: usize, depth: usize) -> Result<Runs, Shortfall> {
        let (first, mut progress) = (level, Progress::default());
        let mut shortfall = loop {
            let shortfall = match self.run(part, self.effort(level)) {
                Ok(run) => return Ok(vec![Branch::Leaf(run)]),
                Err(shortfall) => shortfall,
            };
            // However large the plant, it gets two finer tries.
            if (self.work == 0 && (level >= 2 || depth > 0)) || self.monitor.stopped() {
                return Err(shortfall);
            }
            let needed = match shortfall.factors() {
                _ if self.prover.plant.is_linear() => {
                    level + usize::from(!progress.has_stalled(&shortfall))
                }
                Some(factors) => self.level_for(&speck(part, factors), level)?,
                None if level < 2 || (level == first && depth.is_multiple_of(4)) => level + 1,
                None => level,
            };
            if needed == level || needed > LEVELS {
                break shortfall;
            }
            level = needed;
        };
        // A speck that only just passes would call for very small parts, so effort rises with depth too, where it pays.
        if level == first && depth.is_multiple_of(4) && level < 4 && !self.prover.plant.is_linear()
        {
            match self.run(part, self.effort(level + 1)) {
                Ok(run) => return Ok(vec![Branch::Leaf(run)]),
                Err(finer) if finer.is_within(PAYS, &shortfall) => {
                    (shortfall, level) = (finer, level + 1)
                }
                Err(_) => {}
            }
        }
        if self.prover.plant.is_linear() || depth == DEPTH {
            return Err(shortfall);
        }
        let Some(column) = self.best_split(part) else { return Err(shortfall) };
        // The half that is to blame goes first, so that a hopeless piece is given up early.
        let high_first = shortfall.factors().is_some_and(|factors| factors[column] > 0.0);
        let (halves, mut proofs) = (part.halves(column), [vec![], vec![]]);
        for side in [high_first, !high_first].map(usize::from) {
            proofs[side] = self.part(&halves[side], level, depth + 1)?;
        }
        Ok([Branch::Split(column as u32 + 1)]
            .into_iter()
            .chain(proofs.into_iter().flatten())
            .collect())
    }

    fn best_split(&self, part: &Zonotope) -> Option<usize> {
        let (plant, steps) = (&self.prover.plant, SUBSTEPS * self.default.steps);
        let sides = part.bounding_box().times(&plant.space.disturbances);
        let sides = plant.space.scale.scaled_box(&sides);
        let curvature = Curvature::across(plant, steps, &sides);
        curvature
            .plus(1.0, &Curvature::of_conditions(plant, &sides))
            .best_split(part, &plant.space.scale)
    }

    /// The least level from this one up at which a speck is proved.
    fn level_for(&mut self, speck: &Zonotope, first: usize) -> Result<usize, Shortfall> {
        let (mut level, mut progress) = (first, Progress::default());
        loop {
            match self.run(speck, self.effort(level)) {
                Ok(_) => return Ok(level),
                Err(short) if level == LEVELS || self.work == 0 || progress.has_stalled(&short) => {
                    return Err(short);
                }
                Err(_) => level += 1,
            }
        }
    }

    fn effort(&self, level: usize) -> Effort {
        (0..level).fold(self.default, |effort, _| effort.finer())
    }

    /// An envelope that was optimised under one model of the period may have no room for another, however fine. Before
    /// a piece is split, it gets the models that such a search is likely to have used. Its parts then start from the
    /// number of steps that paid.
    fn whole(&mut self, piece: &Zonotope) -> Option<Runs> {
        let Effort { steps, order, cutoff } = self.default;
        let (reserve, mut best) = (self.work - self.work / 4, None);
        for (doublings, raises) in MODELS {
            let effort = Effort {
                steps: (steps << doublings).min(limits::STEPS),
                order: (order + 2 * raises).min(limits::ORDER as u8),
                cutoff: cutoff + 4 * raises,
            };
            match self.run(piece, effort) {
                Ok(run) => return Some(vec![Branch::Leaf(run)]),
                Err(Shortfall::Cover(gap)) if gap.gauge > FAR => return None,
                Err(_) if self.work < reserve => return None,
                Err(short)
                    if raises == 0 && best.as_ref().is_none_or(|b| short.is_within(PAYS, b)) =>
                {
                    (self.default, best) = (effort, Some(short))
                }
                Err(_) => {}
            }
        }
        None
    }

    fn period(&mut self, part: &Zonotope, effort: Effort) -> Result<Arc<Period>, Shortfall> {
        if self.monitor.stopped() {
            return Err(Shortfall::Stopped);
        }
        // A model's box ends at zero if the part does, which leaves the checker no room to round. So the part is
        // widened by a hair, unless a function's domain ends there too.
        let wider = Zonotope { generators: &part.generators * (1.0 + 1e-9), ..part.clone() };
        let period = match self.prover.period(&wider, effort) {
            Err(NoModel::Domain(_)) => self.prover.period(part, effort),
            period => period,
        };
        let work = period.as_ref().map_or(50 * effort.steps * part.center.len(), finding_cost);
        self.work = self.work.saturating_sub(work);
        period.map(Arc::new).map_err(Shortfall::Model)
    }

    fn run(&mut self, part: &Zonotope, effort: Effort) -> Result<Run, Shortfall> {
        let allowed = self.work.clamp(1, COVER_WORK);
        let period = self.period(part, effort)?;
        self.prover.check_tube(part, &period)?;
        let mut left = allowed;
        let cover = self.landings.cover(&period.end.apply(part), &TACTICS, &mut left);
        self.work = self.work.saturating_sub(allowed - left);
        Ok(Run::new(period, cover.map_err(Shortfall::Cover)?))
    }
}

/// Follows a shortfall as the models get finer. Their error at least halves each time, so a shortfall that stays is real.
#[derive(Default)]
struct Progress {
    last: Option<Shortfall>,
    stalls: usize,
}

impl Progress {
    fn has_stalled(&mut self, next: &Shortfall) -> bool {
        // Without a point or a bound to blame, there is no measure of progress.
        let is_stall = |last: Shortfall| next.factors().is_some() && !next.is_within(STALLS, &last);
        let is_stall = self.last.replace(next.clone()).is_some_and(is_stall);
        self.stalls = if is_stall { self.stalls + 1 } else { 0 };
        self.stalls == 2
    }
}

/// A small copy of a part within it, at the point with these factors.
fn speck(part: &Zonotope, factors: &Vector) -> Zonotope {
    let offset = &part.generators * factors.rows(0, part.generators.ncols());
    Zonotope { center: &part.center + offset * (1.0 - SPECK), generators: &part.generators * SPECK }
}

//! A surrogate for the prover: its last model of one period, carried to nearby candidates by its slopes.

use rayon::prelude::*;
use zonocert_geometry::{Aabb, Side, Vector};
use zonocert_prover::{Effort, NoModel};

use crate::candidate::Candidate;
use crate::failure::Halt;
use crate::model::{Context, Model};
use crate::settings::*;
use crate::slopes::{Detail, Division, Slopes};

pub struct Surrogate<'a> {
    pub context: Context<'a>,
    pub model: Model,
    pub slopes: Slopes,
    pub divisions: Vec<Division>,
    /// How far a candidate's box may reach: to the bounds, or to where the prover gives up.
    pub bounds: Aabb,
    /// The share of extra noise that the piece should withstand, since the prover's errors jump a little between models.
    pub reserve: f64,
    raises: usize,
}

impl<'a> Surrogate<'a> {
    pub fn new(context: Context<'a>, model: Model, divisions: Vec<Division>) -> Result<Self, Halt> {
        let detail = if expense(context, &model) > 1.0 { Detail::Rough } else { Detail::Full };
        let slopes = Slopes::measure(context, &model, &divisions, None, detail)?;
        let bounds = context.frame.bounds();
        Ok(Surrogate { context, model, slopes, divisions, bounds, reserve: 0.0, raises: 0 })
    }

    /// Calls the prover on the candidate's box. If that fails, the last model stays.
    pub fn remodel(&mut self, candidate: &Candidate) -> Result<(), NoModel> {
        let (context, effort) = (self.context, self.model.effort);
        let mut model = Model::new(context, candidate, effort);
        if model.is_err() && self.raises < MOST_RAISES {
            let needed = context.frame.prover.effort(&context.region(candidate));
            let steps = needed.steps.max(effort.finer().steps);
            model = Model::new(context, candidate, Effort { steps, ..effort });
            self.raises += 1;
        }
        self.adopt(model?);
        Ok(())
    }

    fn adopt(&mut self, model: Model) {
        let blocks = self.context.blocks.iter().zip(&model.noises);
        for ((block, noise), division) in blocks.zip(&mut self.divisions) {
            let radii = model.candidate.radii.select_rows(block.states());
            division.slots.follow(&noise.generators, &radii);
        }
        self.model = model;
    }

    /// How far the box may move before it is modelled again, as a multiple of the usual.
    pub fn patience(&self) -> f64 {
        expense(self.context, &self.model).sqrt().clamp(1.0, MOST_PATIENCE)
    }

    /// Measures the slopes again if the box has moved far. While `is_early`, it is still growing fast.
    pub fn remeasure(&mut self, is_early: bool) -> Result<(), Halt> {
        let was_rough = self.slopes.detail == Detail::Rough;
        let detail = match self.patience() > 1.0 {
            true if is_early && was_rough => Detail::Rough,
            true => Detail::Radii,
            false => Detail::Full,
        };
        let stale = if is_early { EARLY_STALE_SLOPES } else { STALE_SLOPES * self.patience() };
        let is_outgrown = was_rough && detail != Detail::Rough;
        if is_outgrown || self.model.candidate.drift(&self.slopes.measured_at) > stale {
            let Surrogate { context, model, divisions, slopes, .. } = self;
            *slopes = Slopes::measure(*context, model, divisions, Some(slopes), detail)?;
        }
        Ok(())
    }

    /// Adopts more steps or another order if the noise that they save is worth `least`, and if the model has at most
    /// `most_terms` terms so far. `worths` gives the worth of each block's slots.
    pub fn refine(&mut self, worths: &[Vector], least: f64, most_terms: usize) -> bool {
        let effort = self.model.effort;
        if self.raises >= MOST_RAISES || self.model.terms() > most_terms {
            return false;
        }
        let mut choices = vec![(Effort { steps: effort.finer().steps, ..effort }, least)];
        if let Some(&(_, order, growth)) = ORDERS.iter().find(|rise| rise.0 == effort.order)
            && self.model.terms() <= most_terms / growth
        {
            let higher = Effort { order, cutoff: effort.finer().cutoff, ..effort };
            choices.push((higher, ORDER_PREMIUM * least));
        }
        if effort.order > CHORD_ORDER {
            choices.push((Effort { order: CHORD_ORDER, ..effort }, least));
        }
        let rate = |&(effort, least): &(Effort, f64)| {
            let model = Model::new(self.context, &self.model.candidate, effort).ok()?;
            Some((self.saving(&model, worths) / least, model))
        };
        let rated: Vec<_> = choices.par_iter().filter_map(rate).collect();
        let best = rated.into_iter().filter(|one| one.0 > 1.0).max_by(|a, b| a.0.total_cmp(&b.0));
        let Some((_, model)) = best else { return false };
        self.adopt(model);
        self.raises += 1;
        true
    }

    /// The worth of the noise that another model saves.
    fn saving(&self, other: &Model, worths: &[Vector]) -> f64 {
        let of_block = |(b, worths): (usize, &Vector)| {
            let amounts = |of: &Model| self.divisions[b].slots.amounts(&of.noises[b].generators);
            let left = amounts(other).component_div(&amounts(&self.model));
            worths.dot(&left.map(|left| 1.0 - left.min(WORST_LOSS)))
        };
        worths.iter().enumerate().map(of_block).sum()
    }

    /// Finds a coordinate whose growth from the modelled box to `refused` the prover cannot follow, by bisection,
    /// and bounds it half way.
    pub fn wall_off(&mut self, refused: &Candidate) {
        let good = &self.model.candidate;
        let sides = |of: &Candidate, k: usize| Side::around(of.center[k], of.radii[k]);
        // Each entry is a coordinate, and how far its lower (negative) or upper side moved out.
        let moves = (0..good.center.len()).flat_map(|k| {
            let (old, new) = (sides(good, k), sides(refused, k));
            [(k, (new.low - old.low).min(0.0)), (k, (new.high - old.high).max(0.0))]
        });
        let mut moves: Vec<(usize, f64)> = moves.filter(|(_, out)| *out != 0.0).collect();
        let share = |&(k, out): &(usize, f64)| out.abs() / good.radii[k];
        moves.sort_by(|a, b| share(a).total_cmp(&share(b)));
        let is_modelled = |count: usize| {
            let mut wider = good.clone();
            for &(k, out) in &moves[..count] {
                wider.center[k] += out / 2.0;
                wider.radii[k] += out.abs() / 2.0;
            }
            self.context.frame.monitor.stopped()
                || Model::new(self.context, &wider, self.model.effort).is_ok()
        };
        let counts: Vec<usize> = (1..=moves.len()).collect();
        if let Some(&(k, out)) = moves.get(counts.partition_point(|&count| is_modelled(count))) {
            if out < 0.0 {
                self.bounds[k].low = self.bounds[k].low.max(sides(good, k).low + out / 2.0);
            } else {
                self.bounds[k].high = self.bounds[k].high.min(sides(good, k).high + out / 2.0);
            }
        }
    }
}

/// The work of a full set of slopes, as a multiple of what is spent without a thought.
fn expense(context: Context, model: &Model) -> f64 {
    let nudges = context.blocks.iter().map(|block| 3 * block.near.len()).max().unwrap_or(0);
    (nudges as u64 * model.cost(context.frame)) as f64 / CHEAP_WORK
}

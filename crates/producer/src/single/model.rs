//! The search's picture of one period: the last survey, carried to nearby candidates by its slopes.

use rayon::prelude::*;
use zonocert_plant::Vector;
use zonocert_prover::Effort;

use super::candidate::Candidate;
use super::conditions::Conditions;
use super::iterate::Iterate;
use super::slopes::{Detail, Division, Slopes};
use super::survey::{Setting, Survey};
use crate::Monitor;

/// The most times that the effort is raised in one ascent.
const RAISES: usize = 7;

pub struct Model<'a> {
    pub setting: Setting<'a>,
    pub survey: Survey,
    pub slopes: Slopes,
    pub divisions: Vec<Division>,
    /// The lowest and highest values that each coordinate's box may reach: the bounds, or where the prover gives up.
    pub walls: Vec<(f64, f64)>,
    /// The share of extra noise that the piece should withstand, since the prover's errors jump a little between surveys.
    pub reserve: f64,
    raises: usize,
}

impl<'a> Model<'a> {
    pub fn new(
        setting: Setting<'a>,
        survey: Survey,
        divisions: Vec<Division>,
        monitor: &dyn Monitor,
    ) -> Option<Self> {
        let detail = if expense(setting, &survey) > 1.0 { Detail::Rough } else { Detail::Full };
        let slopes = Slopes::measure(setting, &survey, &divisions, None, detail, monitor)?;
        Some(Model {
            setting,
            survey,
            slopes,
            divisions,
            walls: setting.frame.walls(),
            reserve: 0.0,
            raises: 0,
        })
    }

    /// Exact for the surveyed candidate, and a forecast for any other.
    pub fn conditions(&self, candidate: &Candidate) -> Vec<Conditions> {
        (0..self.divisions.len()).map(|index| Conditions::new(self, index, candidate)).collect()
    }

    /// Calls the prover on the candidate's box. False, with nothing changed, if it finds no model.
    pub fn resurvey(&mut self, candidate: &Candidate) -> bool {
        let (setting, effort) = (self.setting, self.survey.effort);
        let mut survey = Survey::new(setting, candidate, effort);
        if survey.is_none() && self.raises < RAISES {
            let region = setting.frame.physical(&candidate.region(setting.blocks));
            let steps = setting.prover.effort(&region).steps.max(effort.finer().steps);
            survey = Survey::new(setting, candidate, Effort { steps, ..effort });
            self.raises += 1;
        }
        survey.map(|survey| self.adopt(survey)).is_some()
    }

    fn adopt(&mut self, survey: Survey) {
        let blocks = self.setting.blocks.iter().zip(&survey.noises);
        for ((block, noise), division) in blocks.zip(&mut self.divisions) {
            let radii = survey.candidate.radii.select_rows(block.states());
            division.slots.follow(&noise.generators, radii.as_slice());
        }
        self.survey = survey;
    }

    /// How far the box may move before it is surveyed again, as a multiple of the usual.
    pub fn patience(&self) -> f64 {
        expense(self.setting, &self.survey).sqrt().clamp(1.0, 2.5)
    }

    /// Measures the slopes again if the box has moved far. While `is_early`, it is still growing fast.
    pub fn remeasure(&mut self, is_early: bool, monitor: &dyn Monitor) -> Option<()> {
        let detail = match (self.patience() > 1.0, is_early && self.slopes.detail == Detail::Rough)
        {
            (true, true) => Detail::Rough,
            (true, false) => Detail::Radii,
            (false, _) => Detail::Full,
        };
        let stale = if is_early { 0.7 } else { 0.2 * self.patience() };
        let is_outgrown = self.slopes.detail == Detail::Rough && detail != Detail::Rough;
        if is_outgrown || self.survey.candidate.drift(&self.slopes.measured_at) > stale {
            let Model { setting, survey, divisions, slopes, .. } = self;
            *slopes = Slopes::measure(*setting, survey, divisions, Some(slopes), detail, monitor)?;
        }
        Some(())
    }

    /// Adopts more steps or a higher order if the noise that they save is worth `least` at the iterate's prices, and
    /// if the models have at most `most_terms` terms so far.
    pub fn refine(
        &mut self,
        iterate: &Iterate,
        conditions: &[Conditions],
        least: f64,
        most_terms: usize,
    ) -> bool {
        let effort = self.survey.effort;
        if self.raises >= RAISES || self.survey.terms() > most_terms {
            return false;
        }
        let saving = |survey: &Survey| -> f64 {
            let each = conditions.iter().enumerate().map(|(b, conditions)| {
                let amounts =
                    |survey: &Survey| self.divisions[b].slots.amounts(&survey.noises[b].generators);
                let saved: Vector = amounts(survey)
                    .component_div(&amounts(&self.survey))
                    .map(|left| 1.0 - left.min(10.0));
                iterate.blocks[b].slot_worths(conditions).dot(&saved)
            });
            each.sum()
        };
        let finer = effort.finer();
        let higher = Effort { order: (effort.order + 2).min(7), cutoff: finer.cutoff, ..effort };
        // A higher order multiplies the work several times over, where more steps hardly add to it.
        let may_rise = effort.order < 7
            && self.survey.terms() <= most_terms / if effort.order < 5 { 2 } else { 10 };
        let choices = [(Effort { steps: finer.steps, ..effort }, least), (higher, 1.5 * least)];
        let rate = |&(effort, least): &(Effort, f64)| {
            let survey = Survey::new(self.setting, &self.survey.candidate, effort)?;
            Some((saving(&survey) / least, survey))
        };
        let rated: Vec<_> =
            choices[..1 + usize::from(may_rise)].par_iter().filter_map(rate).collect();
        let best = rated.into_iter().filter(|one| one.0 > 1.0).max_by(|a, b| a.0.total_cmp(&b.0));
        let Some((_, survey)) = best else { return false };
        self.adopt(survey);
        self.raises += 1;
        true
    }

    /// Finds a coordinate whose growth from the surveyed box to `refused` the prover cannot follow, and walls it half way.
    pub fn wall_off(&mut self, refused: &Candidate, monitor: &dyn Monitor) {
        let good = &self.survey.candidate;
        let sides =
            |of: &Candidate, k: usize| (of.center[k] - of.radii[k], of.center[k] + of.radii[k]);
        // Each entry is a coordinate, and how far its lower (negative) or upper side moved out.
        let moves = (0..good.center.len()).flat_map(|k| {
            let (old, new) = (sides(good, k), sides(refused, k));
            [(k, (new.0 - old.0).min(0.0)), (k, (new.1 - old.1).max(0.0))]
        });
        let mut moves: Vec<(usize, f64)> = moves.filter(|(_, out)| *out != 0.0).collect();
        moves.sort_by(|a, b| {
            (a.1.abs() / good.radii[a.0]).total_cmp(&(b.1.abs() / good.radii[b.0]))
        });
        let is_modelled = |count: usize| {
            let mut wider = good.clone();
            for &(k, out) in &moves[..count] {
                wider.center[k] += out / 2.0;
                wider.radii[k] += out.abs() / 2.0;
            }
            monitor.stopped() || Survey::new(self.setting, &wider, self.survey.effort).is_some()
        };
        let counts: Vec<usize> = (1..=moves.len()).collect();
        if let Some(&(k, out)) = moves.get(counts.partition_point(|&count| is_modelled(count))) {
            if out < 0.0 {
                self.walls[k].0 = self.walls[k].0.max(sides(good, k).0 + out / 2.0);
            } else {
                self.walls[k].1 = self.walls[k].1.min(sides(good, k).1 + out / 2.0);
            }
        }
    }
}

/// The work of a full set of slopes, as a multiple of what is spent without a thought.
fn expense(setting: Setting, survey: &Survey) -> f64 {
    let nudges = setting.blocks.iter().map(|block| 3 * block.near.len()).max().unwrap_or(0);
    (nudges as u64 * survey.cost(setting)) as f64 / 100_000.0
}

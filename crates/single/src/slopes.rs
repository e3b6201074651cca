//! How the prover's model changes with the box that it covers, by finite differences. The prover is the costly part of the
//! search, so these slopes stand in for it between models.

use rayon::prelude::*;
use zonocert_geometry::{Matrix, Vector};
use zonocert_prover::Effort;

use crate::blocks::{Block, colours};
use crate::candidate::Candidate;
use crate::failure::Halt;
use crate::model::{Context, Model};
use crate::noise::Slots;
use crate::settings::*;

/// The numbers of a block's model that depend on the box, for a fixed piece; or their derivatives.
#[derive(Clone)]
pub struct Reading {
    pub map: Matrix,
    /// The image of the centre.
    pub image: Vector,
    /// The logarithms of the slots' amounts.
    pub amounts: Vector,
    pub reaches: Vector,
}

/// Derivatives by one coordinate's radius and centre, each measured in that radius.
#[derive(Clone)]
pub struct Slope {
    pub radius: Reading,
    pub center: Reading,
    /// The second derivative of the amounts by the centre.
    pub curvature: Vector,
}

pub struct Slopes {
    pub measured_at: Candidate,
    pub detail: Detail,
    /// Where the slopes by the centres were measured. They are kept for longer, at a third of the cost.
    centers_at: Candidate,
    /// For each block, one for each coordinate near it.
    pub blocks: Vec<Vec<Slope>>,
}

/// How a block's noise and tube are divided.
#[derive(Clone)]
pub struct Division {
    pub slots: Slots,
    pub stretches: usize,
}

/// The logarithm of a slot's amount, up to a constant, with its slopes by the centre and radius of each near coordinate.
pub struct Forecast {
    pub logarithm: f64,
    pub slopes: Vec<(f64, f64)>,
}

impl Reading {
    fn all(
        context: Context,
        candidate: &Candidate,
        model: &Model,
        divisions: &[Division],
    ) -> Vec<Reading> {
        let reading = |(index, division): (usize, &Division)| {
            let block = &context.blocks[index];
            let reaches = model.reaches(context, index, candidate, division.stretches);
            Reading {
                map: model.rows(block).select_columns(&block.coordinates),
                image: model.image(block, &candidate.center),
                amounts: division.slots.amounts(&model.noises[index].generators).map(f64::ln),
                reaches: Vector::from_iterator(reaches.len(), reaches.iter().map(|r| r.excess)),
            }
        };
        divisions.iter().enumerate().map(reading).collect()
    }

    /// The reading as far beyond this one as `other` is before it.
    fn mirror(&self, other: &Reading) -> Reading {
        Reading {
            map: &self.map * 2.0 - &other.map,
            image: &self.image * 2.0 - &other.image,
            amounts: &self.amounts * 2.0 - &other.amounts,
            reaches: &self.reaches * 2.0 - &other.reaches,
        }
    }

    fn slope_from(&self, other: &Reading, distance: f64) -> Reading {
        let degree = |change: f64| (change / distance).clamp(-STEEPEST, STEEPEST);
        Reading {
            map: (&self.map - &other.map) / distance,
            image: (&self.image - &other.image) / distance,
            amounts: (&self.amounts - &other.amounts).map(degree),
            reaches: (&self.reaches - &other.reaches) / distance,
        }
    }
}

/// How much work to spend on slopes.
#[derive(Clone, Copy, PartialEq)]
pub enum Detail {
    /// One nudge of all radii at once, whose effect is shared out equally.
    Rough,
    /// Each radius, and a centre only when its box has moved far.
    Radii,
    Full,
}

/// Reads the model on nudged boxes.
struct Probe<'a> {
    context: Context<'a>,
    candidate: &'a Candidate,
    divisions: &'a [Division],
    effort: Effort,
    here: Vec<Reading>,
}

impl<'a> Probe<'a> {
    /// A high order costs much and changes the slopes little, so large models go without it.
    fn new(context: Context<'a>, model: &'a Model, divisions: &'a [Division]) -> Self {
        let candidate = &model.candidate;
        let plain = Effort { order: PLAIN_ORDER, cutoff: PLAIN_CUTOFF, ..model.effort };
        let is_dear = model.effort.order > PLAIN_ORDER && model.terms() > DEAR_TERMS;
        let cheaper = is_dear.then(|| Model::new(context, candidate, plain).ok()).flatten();
        let base = cheaper.as_ref().unwrap_or(model);
        let here = Reading::all(context, candidate, base, divisions);
        Probe { context, candidate, divisions, effort: base.effort, here }
    }

    /// A nudge that the prover refuses is taken the other way, and mirrored. If that fails too, nothing changes.
    fn nudged(&self, coordinates: &[usize], growth: f64, shift: f64) -> Vec<Reading> {
        let mirrored = || {
            let opposite = self.read(coordinates, -growth, -shift)?;
            Some(self.here.iter().zip(&opposite).map(|(here, other)| here.mirror(other)).collect())
        };
        self.read(coordinates, growth, shift).or_else(mirrored).unwrap_or_else(|| self.here.clone())
    }

    fn read(&self, coordinates: &[usize], growth: f64, shift: f64) -> Option<Vec<Reading>> {
        let mut moved = self.candidate.clone();
        for &k in coordinates {
            moved.center[k] += shift * moved.radii[k];
            moved.radii[k] *= growth.exp();
        }
        let Context { frame, blocks } = self.context;
        let is_constant =
            frame.prover.plant.field.is_linear && frame.curved.is_empty() && blocks.len() == 1;
        if is_constant || frame.monitor.stopped() {
            return None;
        }
        let model = Model::new(self.context, &moved, self.effort).ok()?;
        Some(Reading::all(self.context, self.candidate, &model, self.divisions))
    }

    fn rough(&self) -> Vec<Vec<Slope>> {
        let all: Vec<usize> = (0..self.context.frame.coordinates).collect();
        let blocks =
            self.context.blocks.iter().zip(&self.here).zip(self.nudged(&all, RADIUS_NUDGE, 0.0));
        let share_out = |((block, here), wider): ((&Block, &Reading), Reading)| {
            let radius = wider.slope_from(here, RADIUS_NUDGE * block.near.len() as f64);
            let center = here.slope_from(here, 1.0);
            vec![Slope { radius, curvature: center.amounts.clone(), center }; block.near.len()]
        };
        blocks.map(share_out).collect()
    }

    /// Each block near the colour, the place of the colour's coordinate there, and its slope.
    fn along(&self, colour: &[usize], kept: Option<&Slopes>) -> Vec<(usize, usize, Slope)> {
        let (here, wider) = (&self.here, self.nudged(colour, RADIUS_NUDGE, 0.0));
        let shifted = kept
            .is_none()
            .then(|| [CENTER_NUDGE, -CENTER_NUDGE].map(|shift| self.nudged(colour, 0.0, shift)));
        let slope = |(b, block): (usize, &Block)| {
            let place = block.near.iter().position(|k| colour.contains(k))?;
            let radius = wider[b].slope_from(&here[b], RADIUS_NUDGE);
            let Some([above, below]) = &shifted else {
                return Some((b, place, Slope { radius, ..kept?.blocks[b][place].clone() }));
            };
            let second = &above[b].amounts + &below[b].amounts - &here[b].amounts * 2.0;
            let curvature =
                (second / (CENTER_NUDGE * CENTER_NUDGE)).map(|c| c.clamp(0.0, MOST_CURVATURE));
            let center = above[b].slope_from(&below[b], 2.0 * CENTER_NUDGE);
            Some((b, place, Slope { radius, center, curvature }))
        };
        self.context.blocks.iter().enumerate().filter_map(slope).collect()
    }
}

impl Slopes {
    /// About the model's candidate. Slopes by the centres are taken from `earlier` where they still hold.
    pub fn measure(
        context: Context,
        model: &Model,
        divisions: &[Division],
        earlier: Option<&Slopes>,
        detail: Detail,
    ) -> Result<Slopes, Halt> {
        let probe = Probe::new(context, model, divisions);
        let candidate = &model.candidate;
        let mut centers_at = candidate.clone();
        let mut blocks = vec![Vec::new(); context.blocks.len()];
        if detail == Detail::Rough {
            blocks = probe.rough();
        } else {
            let kept = |colour: &[usize]| {
                earlier.filter(|old| colour.iter().all(|&k| old.center_holds(candidate, k, detail)))
            };
            let colours = colours(context.blocks, context.frame.coordinates);
            let all = colours.par_iter().flat_map_iter(|colour| probe.along(colour, kept(colour)));
            let mut all: Vec<_> = all.collect();
            all.sort_by_key(|&(block, place, _)| (block, place));
            all.into_iter().for_each(|(block, _, slope)| blocks[block].push(slope));
            for colour in &colours {
                let Some(old) = kept(colour) else { continue };
                for &k in colour {
                    centers_at.center[k] = old.centers_at.center[k];
                    centers_at.radii[k] = old.centers_at.radii[k];
                }
            }
        }
        if context.frame.monitor.stopped() {
            return Err(Halt::Stopped);
        }
        Ok(Slopes { measured_at: candidate.clone(), centers_at, detail, blocks })
    }

    fn center_holds(&self, candidate: &Candidate, coordinate: usize, detail: Detail) -> bool {
        let (shift, growth) = candidate.move_from(&self.centers_at, coordinate);
        let patience = if detail == Detail::Full { 1.0 } else { CENTER_PATIENCE };
        self.detail != Detail::Rough
            && shift.abs() < patience * CENTER_NUDGE
            && growth.abs() < patience * EARLY_STALE_SLOPES
    }

    pub fn forecast(
        &self,
        index: usize,
        block: &Block,
        slot: usize,
        candidate: &Candidate,
    ) -> Forecast {
        let measured = || block.near.iter().zip(&self.blocks[index]);
        let degree = |slope: &Slope| slope.radius.amounts[slot].max(0.0);
        let total: f64 = self.blocks[index].iter().map(degree).sum();
        let share = (total / ERROR_DEGREE).clamp(1e-9, 1.0);
        let growths = measured()
            .map(|(&k, slope)| degree(slope) * candidate.move_from(&self.measured_at, k).1);
        let error = share * (growths.sum::<f64>() / share).exp();
        let whole = 1.0 - share + error;
        let mut forecast = Forecast { logarithm: whole.ln(), slopes: Vec::new() };
        for (&k, slope) in measured() {
            // Beyond the nudges, a kink has turned into a straight line.
            let shift = candidate.move_from(&self.centers_at, k).0;
            let near = shift.clamp(-CENTER_NUDGE, CENTER_NUDGE);
            let by_center = slope.center.amounts[slot] + slope.curvature[slot] * near;
            forecast.logarithm += by_center * shift - slope.curvature[slot] * near * near / 2.0;
            forecast.slopes.push((by_center, degree(slope) / share * error / whole));
        }
        forecast
    }
}

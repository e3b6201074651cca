//! How the prover's model changes with the box that it covers, from differences. The prover is the costly part of the
//! search, so these slopes stand in for it between surveys.

use rayon::prelude::*;
use zonocert_plant::{Matrix, Vector};
use zonocert_prover::Effort;

use super::blocks::{Block, colours};
use super::candidate::Candidate;
use super::noise::Slots;
use super::survey::{Setting, Survey};
use crate::Monitor;

/// The nudges, as shares of the radius. They are wide, since errors have kinks where a centre is symmetric.
const GROWTH: f64 = 0.08;
const SHIFT: f64 = 0.1;
/// A cap on the degree that an error can appear to have, in case a nudge crosses a jump.
const STEEPEST: f64 = 8.0;
/// The degree of a typical error in the radii. Noise that grows more slowly is taken for a constant plus such an error.
const DEGREE: f64 = 2.3;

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
    pub bend: Vector,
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
        setting: Setting,
        candidate: &Candidate,
        survey: &Survey,
        divisions: &[Division],
    ) -> Vec<Reading> {
        let reading = |(index, division): (usize, &Division)| {
            let block = &setting.blocks[index];
            let reaches = survey.reaches(setting, index, candidate, division.stretches);
            Reading {
                map: survey.rows(block).select_columns(&block.coordinates),
                image: survey.image(block, &candidate.center),
                amounts: division.slots.amounts(&survey.noises[index].generators).map(f64::ln),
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
    setting: Setting<'a>,
    candidate: &'a Candidate,
    divisions: &'a [Division],
    effort: Effort,
    here: Vec<Reading>,
    monitor: &'a dyn Monitor,
}

impl<'a> Probe<'a> {
    /// A high order costs much and changes the slopes little, so large models go without it.
    fn new(
        setting: Setting<'a>,
        survey: &'a Survey,
        divisions: &'a [Division],
        monitor: &'a dyn Monitor,
    ) -> Self {
        let (candidate, plain) =
            (&survey.candidate, Effort { order: 3, cutoff: 13, ..survey.effort });
        let is_dear = survey.effort.order > 3 && survey.terms() > 1500;
        let cheaper = is_dear.then(|| Survey::new(setting, candidate, plain)).flatten();
        let base = cheaper.as_ref().unwrap_or(survey);
        let here = Reading::all(setting, candidate, base, divisions);
        Probe { setting, candidate, divisions, effort: base.effort, here, monitor }
    }

    /// A nudge that the prover refuses is taken the other way, and mirrored. If that fails too, nothing changes.
    fn nudged(&self, coordinates: &[usize], growth: f64, shift: f64) -> Vec<Reading> {
        let mirrored = || {
            let opposite = self.read(coordinates, -growth, -shift)?;
            Some(
                self.here
                    .iter()
                    .zip(&opposite)
                    .map(|(here, opposite)| here.mirror(opposite))
                    .collect(),
            )
        };
        self.read(coordinates, growth, shift).or_else(mirrored).unwrap_or_else(|| self.here.clone())
    }

    fn read(&self, coordinates: &[usize], growth: f64, shift: f64) -> Option<Vec<Reading>> {
        let mut moved = self.candidate.clone();
        for &k in coordinates {
            moved.center[k] += shift * moved.radii[k];
            moved.radii[k] *= growth.exp();
        }
        let is_constant = self.setting.prover.is_linear && self.setting.blocks.len() == 1;
        let wanted = !is_constant && !self.monitor.stopped();
        let survey = wanted.then(|| Survey::new(self.setting, &moved, self.effort))??;
        Some(Reading::all(self.setting, self.candidate, &survey, self.divisions))
    }

    fn rough(&self) -> Vec<Vec<Slope>> {
        let all: Vec<usize> = (0..self.setting.frame.coordinates).collect();
        let blocks = self.setting.blocks.iter().zip(&self.here).zip(self.nudged(&all, GROWTH, 0.0));
        let share_out = |((block, here), wider): ((&Block, &Reading), Reading)| {
            let radius = wider.slope_from(here, GROWTH * block.near.len() as f64);
            let center = here.slope_from(here, 1.0);
            vec![Slope { radius, bend: center.amounts.clone(), center }; block.near.len()]
        };
        blocks.map(share_out).collect()
    }

    /// Each block near the colour, the place of the colour's coordinate there, and its slope.
    fn along(&self, colour: &[usize], kept: Option<&Slopes>) -> Vec<(usize, usize, Slope)> {
        let (here, wider) = (&self.here, self.nudged(colour, GROWTH, 0.0));
        let shifted =
            kept.is_none().then(|| [SHIFT, -SHIFT].map(|shift| self.nudged(colour, 0.0, shift)));
        let slope = |(b, block): (usize, &Block)| {
            let place = block.near.iter().position(|k| colour.contains(k))?;
            let radius = wider[b].slope_from(&here[b], GROWTH);
            let Some([above, below]) = &shifted else {
                return Some((b, place, Slope { radius, ..kept?.blocks[b][place].clone() }));
            };
            let second = &above[b].amounts + &below[b].amounts - &here[b].amounts * 2.0;
            let bend = second.map(|second| (second / (SHIFT * SHIFT)).clamp(0.0, 100.0));
            Some((
                b,
                place,
                Slope { radius, center: above[b].slope_from(&below[b], 2.0 * SHIFT), bend },
            ))
        };
        self.setting.blocks.iter().enumerate().filter_map(slope).collect()
    }
}

impl Slopes {
    /// About the surveyed candidate. `None` if the monitor stops it.
    pub fn measure(
        setting: Setting,
        survey: &Survey,
        divisions: &[Division],
        earlier: Option<&Slopes>,
        detail: Detail,
        monitor: &dyn Monitor,
    ) -> Option<Slopes> {
        let (probe, candidate) =
            (Probe::new(setting, survey, divisions, monitor), &survey.candidate);
        let (measured_at, centers_at) = (candidate.clone(), candidate.clone());
        let mut slopes = Slopes {
            measured_at,
            centers_at,
            detail,
            blocks: vec![Vec::new(); setting.blocks.len()],
        };
        if detail == Detail::Rough {
            slopes.blocks = probe.rough();
        } else {
            let kept = |colour: &[usize]| {
                earlier.filter(|earlier| {
                    colour.iter().all(|&k| earlier.center_holds(candidate, k, detail))
                })
            };
            let colours = colours(setting.blocks, setting.frame.coordinates);
            let mut all: Vec<_> = colours
                .par_iter()
                .flat_map_iter(|colour| probe.along(colour, kept(colour)))
                .collect();
            all.sort_by_key(|&(block, place, _)| (block, place));
            all.into_iter().for_each(|(block, _, slope)| slopes.blocks[block].push(slope));
            for (colour, earlier) in
                colours.iter().filter_map(|colour| Some((colour, kept(colour)?)))
            {
                for &k in colour {
                    slopes.centers_at.center[k] = earlier.centers_at.center[k];
                    slopes.centers_at.radii[k] = earlier.centers_at.radii[k];
                }
            }
        }
        (!monitor.stopped()).then_some(slopes)
    }

    fn center_holds(&self, candidate: &Candidate, coordinate: usize, detail: Detail) -> bool {
        let (shift, growth) = candidate.move_from(&self.centers_at, coordinate);
        let patience = if detail == Detail::Full { 1.0 } else { 3.0 };
        self.detail != Detail::Rough
            && shift.abs() < patience * SHIFT
            && growth.abs() < patience * 0.7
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
        let share = (total / DEGREE).clamp(1e-9, 1.0);
        let growths = measured()
            .map(|(&k, slope)| degree(slope) * candidate.move_from(&self.measured_at, k).1);
        let error = share * (growths.sum::<f64>() / share).exp();
        let whole = 1.0 - share + error;
        let mut forecast = Forecast { logarithm: whole.ln(), slopes: Vec::new() };
        for (&k, slope) in measured() {
            // Beyond the nudges, a kink has turned into a straight line.
            let shift = candidate.move_from(&self.centers_at, k).0;
            let near = shift.clamp(-SHIFT, SHIFT);
            let by_center = slope.center.amounts[slot] + slope.bend[slot] * near;
            forecast.logarithm += by_center * shift - slope.bend[slot] * near * near / 2.0;
            forecast.slopes.push((by_center, degree(slope) / share * error / whole));
        }
        forecast
    }
}

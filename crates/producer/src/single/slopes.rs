//! How the prover's model changes with the box that it covers, from differences. The prover is the costly part of the
//! search, so these slopes stand in for it between surveys.

use rayon::prelude::*;
use zonocert_plant::{Matrix, Vector};

use super::blocks::{Block, colours};
use super::candidate::Candidate;
use super::noise::Slots;
use super::survey::{Setting, Survey};
use crate::Monitor;

/// The nudges, as shares of the radius. They are wide, since errors have kinks where a centre is symmetric.
const GROWTH: f64 = 0.04;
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

impl Slopes {
    /// About the surveyed candidate. A nudge that the prover refuses counts as no change. `None` if the monitor stops it.
    pub fn measure(
        setting: Setting,
        survey: &Survey,
        divisions: &[Division],
        earlier: Option<&Slopes>,
        monitor: &dyn Monitor,
    ) -> Option<Slopes> {
        let candidate = &survey.candidate;
        let here = Reading::all(setting, candidate, survey, divisions);
        let is_constant = setting.prover.is_linear && setting.blocks.len() == 1;
        let nudged = |colour: &[usize], growth: f64, shift: f64| {
            let mut moved = candidate.clone();
            for &k in colour {
                moved.center[k] += shift * moved.radii[k];
                moved.radii[k] *= 1.0 + growth;
            }
            let wanted = !is_constant && !monitor.stopped();
            match wanted.then(|| Survey::new(setting, &moved, survey.effort)).flatten() {
                Some(survey) => Reading::all(setting, candidate, &survey, divisions),
                None => here.clone(),
            }
        };
        let measure = |colour: &Vec<usize>| {
            let kept = earlier
                .filter(|earlier| colour.iter().all(|&k| earlier.center_holds(candidate, k)));
            let wider = nudged(colour, GROWTH, 0.0);
            let shifted =
                kept.is_none().then(|| [SHIFT, -SHIFT].map(|shift| nudged(colour, 0.0, shift)));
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
            (
                kept.is_some(),
                setting.blocks.iter().enumerate().filter_map(slope).collect::<Vec<_>>(),
            )
        };
        let colours = colours(setting.blocks, setting.frame.coordinates);
        let measured: Vec<_> = colours.par_iter().map(measure).collect();
        let mut centers_at = candidate.clone();
        let mut all = Vec::new();
        for (colour, (kept, slopes)) in colours.iter().zip(measured) {
            if let Some(earlier) = earlier.filter(|_| kept) {
                for &k in colour {
                    centers_at.center[k] = earlier.centers_at.center[k];
                    centers_at.radii[k] = earlier.centers_at.radii[k];
                }
            }
            all.extend(slopes);
        }
        all.sort_by_key(|&(block, place, _)| (block, place));
        let mut blocks = vec![Vec::new(); setting.blocks.len()];
        all.into_iter().for_each(|(block, _, slope)| blocks[block].push(slope));
        (!monitor.stopped()).then(|| Slopes { measured_at: candidate.clone(), centers_at, blocks })
    }

    fn center_holds(&self, candidate: &Candidate, coordinate: usize) -> bool {
        let (shift, growth) = candidate.move_from(&self.centers_at, coordinate);
        shift.abs() < SHIFT && growth.abs() < 0.7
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

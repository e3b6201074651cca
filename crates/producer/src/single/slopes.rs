//! How the prover's model changes with the box that it covers, from differences.

use zonocert_plant::{Matrix, Vector};
use zonocert_prover::Effort;

use super::blocks::colours;
use super::candidate::Candidate;
use super::noise::Slots;
use super::survey::{Setting, Survey};
use crate::Monitor;

/// The nudges, as shares of the radius. They are wide, since errors have kinks where a centre is symmetric.
const GROWTH: f64 = 0.04;
const SHIFT: f64 = 0.1;
/// A cap on the degree that an error can appear to have, in case a nudge crosses a jump.
const STEEPEST: f64 = 8.0;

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
    /// For each block, one for each coordinate near it.
    pub blocks: Vec<Vec<Slope>>,
}

/// How a block's noise and tube are divided.
#[derive(Clone)]
pub struct Division {
    pub slots: Slots,
    pub stretches: usize,
}

impl Reading {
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
    /// A nudge that the prover refuses counts as no change. `None` if the monitor stops it.
    pub fn measure(
        setting: Setting,
        candidate: &Candidate,
        survey: &Survey,
        divisions: &[Division],
        effort: Effort,
        monitor: &dyn Monitor,
    ) -> Option<Slopes> {
        let read = |survey: &Survey| -> Vec<Reading> {
            let reading = |(index, division): (usize, &Division)| {
                let block = &setting.blocks[index];
                let reaches = survey.reaches(setting, index, candidate, division.stretches);
                Reading {
                    map: survey.rows(block).select_columns(&block.coordinates),
                    image: survey.image(block, &candidate.center),
                    amounts: division.slots.amounts(&survey.noise(block).0).map(f64::ln),
                    reaches: Vector::from_iterator(reaches.len(), reaches.iter().map(|r| r.excess)),
                }
            };
            divisions.iter().enumerate().map(reading).collect()
        };
        let here = read(survey);
        let mut found: Vec<Vec<Option<Slope>>> =
            setting.blocks.iter().map(|block| vec![None; block.near.len()]).collect();
        for colour in colours(setting.blocks, setting.frame.coordinates) {
            let nudged = |growth: f64, shift: f64| {
                let mut moved = candidate.clone();
                for &k in &colour {
                    moved.center[k] += shift * moved.radii[k];
                    moved.radii[k] *= 1.0 + growth;
                }
                let survey = (!monitor.stopped()).then(|| Survey::new(setting, &moved, effort))?;
                Some(survey.map_or_else(|| here.clone(), |survey| read(&survey)))
            };
            let (wider, above, below) =
                (nudged(GROWTH, 0.0)?, nudged(0.0, SHIFT)?, nudged(0.0, -SHIFT)?);
            for (b, block) in setting.blocks.iter().enumerate() {
                if let Some(place) = block.near.iter().position(|k| colour.contains(k)) {
                    let second = &above[b].amounts + &below[b].amounts - &here[b].amounts * 2.0;
                    found[b][place] = Some(Slope {
                        radius: wider[b].slope_from(&here[b], GROWTH),
                        center: above[b].slope_from(&below[b], 2.0 * SHIFT),
                        bend: second.map(|second| (second / (SHIFT * SHIFT)).clamp(0.0, 100.0)),
                    });
                }
            }
        }
        let blocks = found.into_iter().map(|slopes| slopes.into_iter().flatten().collect());
        Some(Slopes { measured_at: candidate.clone(), blocks: blocks.collect() })
    }
}

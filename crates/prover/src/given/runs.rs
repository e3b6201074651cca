//! Proves one piece, with as many steps and splits as it needs.
//!
//! A run falls short for one of three reasons. The part is too large for an affine model, the model is too coarse in
//! time, or the claim is false. A speck of the part, at the start that is to blame, tells them apart: if the speck
//! passes, splitting will help; if it passes with more effort, that will; if not, nothing will.

use zonocert_certfmt::{Branch, Cover, Inside, Tree};
use zonocert_plant::{Vector, Zonotope};

use super::landings::Landings;
use super::shortfall::Shortfall;
use crate::{Effort, Period, Prover};

/// The work on one piece, in units of about one split of a cover.
const WORK: usize = 1_000_000;
/// One step's model of a plant with two states and an input, in the same units.
const STEP_COST: usize = 50;
/// The most splits of one cover.
const SPLITS: usize = 20_000;
/// The most halvings from a piece to a run.
const DEPTH: usize = 36;
/// The most times that the default effort is made finer.
const LEVELS: usize = 7;
/// The size of a speck, as a share of its part.
const SPECK: f64 = 1.0 / 512.0;

pub type Runs = Tree<(Period, Cover)>;

struct Attempt<'a> {
    prover: &'a Prover<'a>,
    landings: &'a Landings,
    default: Effort,
    work: usize,
}

pub fn prove(prover: &Prover, piece: &Zonotope, landings: &Landings) -> Result<Runs, Shortfall> {
    let mut attempt = Attempt { prover, landings, default: prover.effort(piece), work: WORK };
    attempt.part(piece, 0, 0).or_else(|shortfall| attempt.touching(piece).ok_or(shortfall))
}

impl Attempt<'_> {
    fn part(&mut self, part: &Zonotope, mut level: usize, depth: usize) -> Result<Runs, Shortfall> {
        let first = level;
        let shortfall = loop {
            let shortfall = match self.run(part, level) {
                Ok(run) => return Ok(vec![Branch::Leaf(run)]),
                Err(shortfall) => shortfall,
            };
            // However large the plant, it gets two finer tries.
            if self.work == 0 && (level >= 2 || depth > 0) {
                return Err(shortfall);
            }
            let needed = match shortfall.factors() {
                _ if self.prover.is_linear => level + 1,
                Some(factors) => self.level_for(&speck(part, factors), level)?,
                None if level < 2 || (level == first && depth.is_multiple_of(4)) => level + 1,
                None => level,
            };
            // A speck that only just passes would call for very small parts, so effort rises with depth too.
            let eager = level == first && depth.is_multiple_of(8) && level < 4;
            match needed.max(level + usize::from(eager)) {
                needed if needed > level && needed <= LEVELS => level = needed,
                _ => break shortfall,
            }
        };
        if self.prover.is_linear || depth == DEPTH || part.generators.is_empty() {
            return Err(shortfall);
        }
        // The half that is to blame goes first, so that a hopeless piece is given up early.
        let column = self.most_bending(part);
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

    /// The least level from this one up at which a speck is proved.
    fn level_for(&mut self, speck: &Zonotope, level: usize) -> Result<usize, Shortfall> {
        match self.run(speck, level) {
            Ok(_) => Ok(level),
            Err(shortfall) if level == LEVELS || self.work == 0 => Err(shortfall),
            Err(_) => self.level_for(speck, level + 1),
        }
    }

    fn period(&mut self, part: &Zonotope, level: usize) -> Result<Period, Shortfall> {
        let effort = (0..level).fold(self.default, |effort, _| effort.finer());
        let size = part.center.len().pow(2).div_ceil(9);
        self.work = self.work.saturating_sub(STEP_COST * effort.steps * size * (level + 1));
        let period = self.prover.period(part, effort).map_err(Shortfall::Model)?;
        let safe = &self.prover.plant.safe;
        for image in period.tube.iter().map(|map| map.apply(part)) {
            let along = &safe.normals * &image.generators;
            let (halfspace, excess) =
                (&safe.normals * &image.center + along.abs().column_sum() - &safe.limits).argmax();
            if excess > 0.0 {
                let factors = along.row(halfspace).transpose().map(f64::signum);
                return Err(Shortfall::Bound { halfspace, excess, factors });
            }
        }
        Ok(period)
    }

    fn run(&mut self, part: &Zonotope, level: usize) -> Result<(Period, Cover), Shortfall> {
        let (period, mut splits) = (self.period(part, level)?, SPLITS);
        let cover = self.landings.search(&period.end.apply(part), &mut splits);
        self.work = self.work.saturating_sub(SPLITS - splits);
        Ok((period, cover.map_err(Shortfall::Cover)?))
    }

    /// A piece with a state that never moves lands on its own boundary. Only the checker can tell whether the numbers
    /// are exact enough for that.
    fn touching(&mut self, piece: &Zonotope) -> Option<Runs> {
        let period = self.period(piece, 0).ok()?;
        let end = period.end.apply(piece);
        end.center
            .iter()
            .zip(period.end.noise.row_iter())
            .find(|(_, noise)| noise.iter().all(|&x| x == 0.0))?;
        let inside = self.landings.all.iter().zip(0..).find_map(|(landing, number)| {
            let fit = (landing.standing(&end).gauge < 1.0 + 1e-12).then(|| landing.fit(&end))??;
            let witness = Some(Box::new(zonocert_witness::round(&fit.gamma)));
            (fit.gauge < 1.0 + 1e-7).then_some(Inside { landing: number, witness })
        })?;
        Some(vec![Branch::Leaf((period, vec![Branch::Leaf(inside)]))])
    }

    /// The generator that spans most of the coordinates along which the plant's slopes change.
    fn most_bending(&self, part: &Zonotope) -> usize {
        let (plant, radii) = (&self.prover.plant, part.radii());
        let middles = plant.disturbances.iter().map(|(low, high)| (low + high) / 2.0);
        let center: Vec<f64> = part.center.iter().copied().chain(middles).collect();
        let widths = plant.disturbances.iter().map(|(low, high)| (high - low) / 2.0);
        let spans = Vector::from_vec(radii.iter().copied().chain(widths).collect());
        let bend = |j: usize| {
            let [low, middle, high] = [-0.9, 0.0, 0.9].map(|side| {
                let mut point = center.clone();
                point[j] += side * radii[j];
                plant.jacobian(&point)
            });
            let change = ((low - &middle).abs() + (high - &middle).abs()) * &spans;
            let bend: f64 =
                change.iter().zip(&plant.states).map(|(c, (low, high))| c / (high - low)).sum();
            // Where the plant is undefined it bends most of all.
            (if bend.is_finite() { bend + 1e-12 } else { 1e100 }) / radii[j].max(1e-100)
        };
        part.generators.abs().tr_mul(&Vector::from_fn(radii.len(), |j, _| bend(j))).argmax().0
    }
}

/// A small copy of a part within it, at the point with these factors.
fn speck(part: &Zonotope, factors: &Vector) -> Zonotope {
    let offset = &part.generators * factors.rows(0, part.generators.ncols());
    Zonotope { center: &part.center + offset * (1.0 - SPECK), generators: &part.generators * SPECK }
}

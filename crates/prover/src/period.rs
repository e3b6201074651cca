//! One period, as a chain of steps.

use std::sync::Arc;

use zonocert_certfmt::Step;
use zonocert_plant::{Vector, Zonotope};

use crate::model::sides;
use crate::{Affine, Effort, NoModel, Prover, StepModel};

/// What the checker will conclude about any zonotope in `(x, u)` that this period [holds](Period::holds).
#[derive(Clone, Debug)]
pub struct Period {
    /// The images that must be safe. The start itself must be safe too.
    pub tube: Vec<Affine>,
    /// The image that must be covered. Its noise has no zero column.
    pub end: Affine,
    /// For each column of the end's noise, its generator number in a certificate, less the piece's number of generators.
    pub columns: Vec<u32>,
    pub stages: Vec<Stage>,
}

/// One step of a period.
#[derive(Clone, Debug)]
pub struct Stage {
    pub model: Arc<StepModel>,
    /// From the period's start to this step's start.
    pub start: Affine,
    /// Numbered as in [`Period::columns`].
    boxed: Vec<u32>,
}

impl Stage {
    /// This step in a certificate, for a piece with this many generators.
    pub fn step(&self, model: u32, generators: u32) -> Step {
        Step { model, boxed: self.boxed.iter().map(|column| column + generators).collect() }
    }
}

impl Period {
    /// Whether each step starts in its model's box.
    pub fn holds(&self, piece: &Zonotope) -> bool {
        self.stages.iter().all(|stage| stage.model.holds(&sides_after(&stage.start, piece)))
    }

    /// The certificate's number for a column of `end.apply(piece)`. Here and there the centre is column 0.
    pub fn generator(&self, column: u32, generators: u32) -> u32 {
        if column <= generators {
            column
        } else {
            generators + self.columns[(column - generators - 1) as usize]
        }
    }
}

/// The box in `(x, u)` around a piece's image.
fn sides_after(map: &Affine, piece: &Zonotope) -> Vec<(f64, f64)> {
    let mut all = sides(piece);
    all.splice(..map.offset.len(), sides(&map.apply(piece)));
    all
}

impl Prover<'_> {
    /// Models the period from a zonotope in `(x, u)`.
    pub fn period(&self, region: &Zonotope, effort: Effort) -> Result<Period, NoModel> {
        let (n, m, q) =
            (self.claim.states.len(), self.claim.inputs.len(), self.claim.disturbances.len());
        let mut period = Period {
            tube: vec![],
            end: Affine::identity(n, n + m),
            columns: vec![],
            stages: vec![],
        };
        for step in 0..effort.steps {
            let needed = sides_after(&period.end, region);
            let model =
                match period.stages.last().filter(|stage| self.may_reuse(&stage.model, &needed)) {
                    Some(stage) => Arc::clone(&stage.model),
                    None => Arc::new(self.model(&self.widened(needed.clone(), step), effort)?),
                };
            let start = period.end;
            period.tube.extend(
                model
                    .maps
                    .iter()
                    .map(|map| if step == 0 { map.clone() } else { map.after(&start) }),
            );
            period.end = period.tube[period.tube.len() - 1].clone();
            let (old, first) = (period.columns.len(), (step * (q + n + m)) as u32);
            period.columns.extend(first + 1..=first + (q + n) as u32);

            let scale = Vector::from_iterator(n, needed[..n].iter().map(|(low, high)| high - low));
            let budget = if effort.cutoff > 20 { 8 * n + 32 } else { 2 * n + q + 2 };
            let merged = merge_noise(&mut period.end, old, &scale, budget);
            let boxed = merged.iter().map(|&k| period.columns[k]).collect();
            let kept: Vec<usize> = (0..period.columns.len())
                .filter(|&k| period.end.noise.column(k).amax() > 0.0)
                .collect();
            period.end.noise = period.end.noise.select_columns(&kept);
            period.columns = kept.iter().map(|&k| period.columns[k]).collect();
            period.stages.push(Stage { model, start, boxed });
        }
        Ok(period)
    }

    /// A model serves a later step too, unless a tighter box would give a smaller error.
    fn may_reuse(&self, model: &StepModel, needed: &[(f64, f64)]) -> bool {
        let is_snug = |(own, needed): (&(f64, f64), &(f64, f64))| {
            own.1 - own.0 <= 1.1 * (needed.1 - needed.0)
        };
        model.holds(needed) && (self.is_linear || model.sides.iter().zip(needed).all(is_snug))
    }

    /// Leaves room, so that the model can serve the next steps and pieces that differ a little.
    fn widened(&self, mut sides: Vec<(f64, f64)>, step: usize) -> Vec<(f64, f64)> {
        let room = if self.is_linear {
            0.25
        } else if step > 0 {
            0.01
        } else {
            0.0
        };
        let count = if self.is_linear { sides.len() } else { self.claim.states.len() };
        for (low, high) in &mut sides[..count] {
            let extra = room * (*high - *low);
            (*low, *high) = (*low - extra, *high + extra);
        }
        sides
    }
}

/// Boxes those of the first `old` noise columns that lose least by it, into the last ones, and returns them in order.
fn merge_noise(end: &mut Affine, old: usize, scale: &Vector, budget: usize) -> Vec<usize> {
    let (n, count) = end.noise.shape();
    let scale = scale + end.noise.abs().column_sum();
    let loss = |k: usize| {
        let scaled = end
            .noise
            .column(k)
            .zip_map(&scale, |entry, scale| if entry == 0.0 { 0.0 } else { entry / scale });
        scaled.lp_norm(1) - scaled.amax()
    };
    let mut ranked: Vec<(f64, usize)> = (0..old).map(|k| (loss(k), k)).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let keep = ranked.partition_point(|column| column.0 > 1e-7).min(budget);
    let mut merged: Vec<usize> = ranked[keep..].iter().map(|column| column.1).collect();
    merged.sort_unstable();
    for &k in &merged {
        for i in 0..n {
            end.noise[(i, count - n + i)] += std::mem::take(&mut end.noise[(i, k)]).abs();
        }
    }
    merged
}

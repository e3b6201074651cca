//! One period, as a chain of steps and then a jump.

use std::sync::Arc;

use zonocert_geometry::linear::{beside, used_columns};
use zonocert_geometry::{Aabb, Affine, Side, Vector, Zonotope};

use crate::doubles::holds;
use crate::effort::Effort;
use crate::model::StepModel;
use crate::prover::Prover;
use crate::shortfall::NoModel;
use crate::snapshot::InstantModel;

/// A model of a nonlinear plant serves a later step too if no side of its box is wider than this multiple of the need.
const SNUG: f64 = 1.1;
/// The room around a model's box, as a share of its width: for a linear plant, and for the later steps of another.
const LINEAR_ROOM: f64 = 0.25;
const ROOM: f64 = 0.01;
/// The room around the box of a step's snapshot, as a share of its width.
pub const SNAPSHOT_ROOM: f64 = 0.02;
/// Past this cutoff, or with more states, a period keeps many more columns of its noise unboxed. Each column makes every
/// witness larger. But the more states there are, the more a box loses, and the fewer pieces there are.
const FINE_CUTOFF: u8 = 20;
const FEW_STATES: usize = 8;

/// For each *leg* of a period, the snapshot that shows its nonlinear comparisons. The legs are the steps, or the start
/// alone if there are none.
pub type Snapshots = Vec<Option<Arc<InstantModel>>>;

/// What the checker will conclude about any zonotope in `(x, u)` that this period [holds](Period::holds).
#[derive(Clone, Debug)]
pub struct Period {
    /// The images that must keep within the walls, as the start must. Without updates, the last is the end. If no state
    /// flows, there are none.
    pub tube: Vec<Affine>,
    /// The image that must be covered. Its noise has no zero column.
    pub end: Affine,
    /// For each column of the end's noise, its generator number in a certificate, less the piece's number of generators.
    pub columns: Vec<u32>,
    pub stages: Vec<Stage>,
    /// The snapshot of the updates, if some state has one.
    pub jump: Option<Arc<InstantModel>>,
    /// Those that suit the zonotope that it was made for.
    pub(crate) snapshots: Snapshots,
}

/// One step of a period.
#[derive(Clone, Debug)]
pub struct Stage {
    pub model: Arc<StepModel>,
    /// From the period's start to this step's start.
    pub start: Affine,
    /// Numbered as in [`Period::columns`].
    pub(crate) boxed: Vec<u32>,
}

impl Period {
    /// Whether each step starts in its model's box, and the whole in its snapshot's.
    pub fn holds(&self, piece: &Zonotope) -> bool {
        self.stages.iter().all(|stage| holds(&stage.model.sides, &sides_after(&stage.start, piece)))
            && self.jump.iter().all(|jump| holds(&jump.sides, &piece.bounding_box()))
    }

    fn drop_unused_noise(&mut self) {
        let kept = used_columns(&self.end.noise);
        self.end.noise = self.end.noise.select_columns(&kept);
        self.columns = kept.iter().map(|&k| self.columns[k]).collect();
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
fn sides_after(map: &Affine, piece: &Zonotope) -> Aabb {
    map.apply(piece).bounding_box().times(&piece.bounding_box()[map.offset.len()..])
}

impl Prover<'_> {
    /// [`Prover::period`], with more steps than `least` has if the zonotope needs them.
    pub fn period_at_least(&self, region: &Zonotope, least: Effort) -> Result<Period, NoModel> {
        let steps = self.effort(region).steps.max(least.steps);
        self.period(region, Effort { steps, ..least })
    }

    /// Models the period from a zonotope in `(x, u)`.
    pub fn period(&self, region: &Zonotope, effort: Effort) -> Result<Period, NoModel> {
        self.with_snapshots(self.motion(region, effort)?, region, effort)
    }

    /// A period with snapshots of its steps that suit this zonotope, which it must hold.
    pub fn with_snapshots(
        &self,
        mut period: Period,
        region: &Zonotope,
        effort: Effort,
    ) -> Result<Period, NoModel> {
        let comparisons = self.curved(&self.claim.conditions);
        if !comparisons.is_empty() && !period.stages.is_empty() {
            for (tube, own) in
                period.tubes(&self.plant.safe, region).iter().zip(&mut period.snapshots)
            {
                let sides =
                    tube.sides.iter().map(|side| side.widened(SNAPSHOT_ROOM * side.width()));
                *own =
                    Some(Arc::new(self.comparisons_on(sides.collect(), effort, &comparisons)?));
            }
        }
        Ok(period)
    }

    /// The same, but that the steps have no snapshots.
    pub(crate) fn motion(&self, region: &Zonotope, effort: Effort) -> Result<Period, NoModel> {
        let (n, m, q) =
            (self.claim.states.len(), self.claim.inputs.len(), self.claim.disturbances.len());
        let mut period = Period {
            tube: vec![],
            end: Affine::identity(n, n + m),
            columns: vec![],
            stages: vec![],
            jump: None,
            snapshots: vec![],
        };
        let steps = if self.plant.field.flows() { effort.steps } else { 0 };
        for step in 0..steps {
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

            let scale = Vector::from_iterator(n, needed[..n].iter().map(|side| side.width()));
            let keeps_many = effort.cutoff > FINE_CUTOFF || n > FEW_STATES;
            let budget = if keeps_many { 8 * n + 32 } else { 2 * n + q + 2 };
            let merged = merge_noise(&mut period.end, old, &scale, budget);
            let boxed = merged.iter().map(|&k| period.columns[k]).collect();
            period.drop_unused_noise();
            period.stages.push(Stage { model, start, boxed });
            period.snapshots.push(None);
        }
        if self.claim.has_updates() {
            self.add_jump(&mut period, region, effort, (steps * (q + n + m)) as u32)?;
        }
        Ok(period)
    }

    /// Puts the updates in place of their states' rows of the end. Their noise is numbered on from `last_column`.
    fn add_jump(
        &self,
        period: &mut Period,
        region: &Zonotope,
        effort: Effort,
        last_column: u32,
    ) -> Result<(), NoModel> {
        let flows = self.plant.field.flows();
        let comparisons = if flows { vec![] } else { self.curved(&self.claim.conditions) };
        let sides = region.bounding_box();
        let sides = if comparisons.is_empty() { self.widened(sides, 0) } else { sides };
        let model = self.snapshot(&sides, effort, true, &comparisons)?;
        let update = model.update.as_ref().expect("the snapshot has the updates");

        let end = &mut period.end;
        for &i in &self.plant.field.updated {
            end.matrix.set_row(i, &update.matrix.row(i));
            end.offset[i] = update.offset[i];
            end.noise.row_mut(i).fill(0.0);
        }
        end.noise = beside(end.noise.clone(), &update.noise);
        period.columns.extend(last_column + 1..=last_column + update.noise.ncols() as u32);
        period.drop_unused_noise();
        period.jump = Some(Arc::new(model));
        if !flows {
            period.snapshots.push(period.jump.clone());
        }
        Ok(())
    }

    /// A model serves a later step too, unless a tighter box would give a smaller error.
    fn may_reuse(&self, model: &StepModel, needed: &[Side]) -> bool {
        let is_snug = |(own, needed): (&Side, &Side)| own.width() <= SNUG * needed.width();
        let is_linear = self.plant.field.is_linear;
        holds(&model.sides, needed) && (is_linear || model.sides.iter().zip(needed).all(is_snug))
    }

    /// Leaves room, so that the model can serve the next steps and pieces that differ a little.
    fn widened(&self, mut sides: Aabb, step: usize) -> Aabb {
        let (room, count) = match (self.plant.field.is_linear, step) {
            (true, _) => (LINEAR_ROOM, sides.len()),
            (false, 0) => (0.0, 0),
            (false, _) => (ROOM, self.claim.states.len()),
        };
        for side in &mut sides[..count] {
            *side = side.widened(room * side.width());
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

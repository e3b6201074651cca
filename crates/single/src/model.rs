//! What the prover's model of one period, an affine map with noise, means for each block.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use zonocert_geometry::linear::{dot, used_columns};
use zonocert_geometry::{Affine, Halfspace, Matrix, Pullback, Vector, Zonotope};
use zonocert_prover::{Effort, NoModel, Period};

use crate::blocks::Block;
use crate::candidate::Candidate;
use crate::frame::Frame;
use crate::settings::model_work;

/// What stays fixed during one ascent.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub frame: &'a Frame<'a>,
    pub blocks: &'a [Block],
}

impl Context<'_> {
    /// A candidate's box, in the plant's units.
    pub fn region(&self, candidate: &Candidate) -> Zonotope {
        self.frame.scale.physical_zonotope(&candidate.region(self.blocks))
    }
}

/// The prover's model over a candidate's box.
pub struct Model {
    pub candidate: Candidate,
    pub effort: Effort,
    pub period: Arc<Period>,
    pub noises: Vec<Noise>,
    end: Affine,
    /// Without the map of the period's end, where that is safe if it lands in the piece.
    pub tube: Vec<Affine>,
    /// For each of the frame's curved comparisons, the limits on the start that make it hold.
    pub curved: Vec<Vec<Halfspace>>,
}

/// All that moves a block's states beside its own generators: the other blocks' generators, the disturbances and the
/// model's errors.
pub struct Noise {
    pub generators: Matrix,
    /// Each one's column in the piece's image, where the centre is column 0. The box's padding has none.
    pub columns: Vec<Option<usize>>,
}

/// How far one stretch of the tube reaches towards a wall.
#[derive(Clone)]
pub struct Reach {
    /// Over all coordinates of the start.
    pub normal: Vector,
    /// The part that the noise adds, at its full size.
    pub noise: f64,
    /// Negative inside.
    pub excess: f64,
}

impl Model {
    pub fn new(context: Context, candidate: &Candidate, effort: Effort) -> Result<Model, NoModel> {
        let Context { frame, blocks } = context;
        let region = candidate.region(blocks);
        let period =
            Arc::new(frame.prover.period(&frame.scale.physical_zonotope(&region), effort)?);
        let has_conditions = !frame.prover.claim.conditions.is_empty();
        let inner = if has_conditions || period.tube.len() == 1 {
            &period.tube
        } else {
            period.inner_tube()
        };
        let tube = inner.iter().map(|map| frame.scale.scaled_map(map)).collect();
        let curved = frame.curved.iter().map(|&k| curved_walls(frame, &period, k));
        let unbounded = || NoModel::TooLarge("a constraint cannot be bounded".into());
        let curved = curved.collect::<Option<_>>().ok_or_else(unbounded)?;
        let end = frame.scale.scaled_map(&period.end);
        let noises = blocks.iter().map(|block| Noise::new(block, &end, &region)).collect();
        let model =
            Model { candidate: candidate.clone(), effort, period, noises, end, tube, curved };
        frame.work.fetch_add(model.cost(frame), Ordering::Relaxed);
        if !model.end.noise.iter().chain(&model.end.matrix).all(|entry| entry.is_finite()) {
            return Err(NoModel::TooLarge("the model's errors are not finite".into()));
        }
        Ok(model)
    }

    /// The terms of the steps' models, which measure the certificate's size.
    pub fn terms(&self) -> usize {
        let mut stages: Vec<_> = self.period.stages.iter().map(|stage| &stage.model).collect();
        stages.dedup_by(|a, b| Arc::ptr_eq(a, b));
        stages.iter().flat_map(|step| &step.model.increments).map(Vec::len).sum()
    }

    /// About the work that it took.
    pub fn cost(&self, frame: &Frame) -> u64 {
        let operations = frame.prover.claim.nodes.len() / frame.states;
        let jump = self.period.jump.as_ref().map_or(0, |_| self.end.matrix.len());
        model_work(self.terms() + jump, operations, self.tube.len() * self.end.matrix.len())
    }

    /// The end map's rows for a block's states.
    pub fn rows(&self, block: &Block) -> Matrix {
        self.end.matrix.select_rows(block.states())
    }

    /// Where the block's states of a point go in a period.
    pub fn image(&self, block: &Block, point: &Vector) -> Vector {
        self.rows(block) * point + self.end.offset.select_rows(block.states())
    }

    /// For each of the block's walls of states, each curved comparison and each of `stretches` parts of the period, the farthest reach of
    /// the candidate. Other blocks count with their boxes.
    pub fn reaches(
        &self,
        context: Context,
        index: usize,
        candidate: &Candidate,
        stretches: usize,
    ) -> Vec<Reach> {
        let (block, frame) = (&context.blocks[index], context.frame);
        let mut boxed = candidate.radii.clone();
        block.coordinates.iter().for_each(|&k| boxed[k] = candidate.widths[k]);
        let reach = |Pullback { normal, noise, room }| {
            let own = normal.select_rows(&block.coordinates);
            let generators = candidate.generators[index].as_slice().chunks_exact(own.len());
            let spread: f64 = generators.map(|g| dot(g, own.as_slice()).abs()).sum();
            let excess = normal.dot(&candidate.center) - room
                + (spread + normal.abs().dot(&boxed) + candidate.noise * noise);
            Reach { normal, noise, excess }
        };
        let walls = block.walls.iter().map(|&wall| &frame.walls[wall]);
        let mut reaches = Vec::new();
        let mut add = |all: Vec<Reach>| {
            for part in (0..stretches).filter(|_| !all.is_empty()) {
                let own = all[stretch(part, stretches, all.len())].iter();
                reaches.extend(own.max_by(|a, b| a.excess.total_cmp(&b.excess)).cloned());
            }
        };
        for wall in walls.filter(|wall| wall.normal[0].0 < frame.states) {
            add(self.tube.iter().map(|map| reach(map.pull_back(wall))).collect());
        }
        for &k in &block.curved {
            let before = |wall: &Halfspace| Pullback {
                normal: wall.direction(frame.coordinates),
                noise: 0.0,
                room: wall.limit,
            };
            add(self.curved[k].iter().map(|wall| reach(before(wall))).collect());
        }
        reaches
    }
}

/// Scaled, in the comparison's own typical unit, since a row of its model may have no slope at all.
fn curved_walls(frame: &Frame, period: &Period, comparison: u32) -> Option<Vec<Halfspace>> {
    let steepness = frame.prover.plant.safe.comparisons[comparison as usize].steepness;
    let scaled = |wall: &Halfspace| {
        let slope = |&(k, a): &(usize, f64)| (k, a * frame.scale.unit[k] / steepness);
        let limit = wall.room(frame.scale.center.as_slice()) / steepness;
        Halfspace { normal: wall.normal.iter().map(slope).collect(), limit }
    };
    Some(period.comparison_walls(comparison)?.iter().map(scaled).collect())
}

impl Noise {
    fn new(block: &Block, end: &Affine, region: &Zonotope) -> Noise {
        let (count, padding) = (region.generators.ncols(), region.center.len());
        let mut all = Matrix::zeros(block.states, count + end.noise.ncols());
        for (k, effect) in end.matrix.select_rows(block.states()).column_iter().enumerate() {
            if effect.amax() > 0.0 && !block.coordinates.contains(&k) {
                for (j, &entry) in
                    region.generators.row(k).iter().enumerate().filter(|e| *e.1 != 0.0)
                {
                    all.column_mut(j).axpy(entry, &effect, 1.0);
                }
            }
        }
        all.columns_range_mut(count..).copy_from(&end.noise.select_rows(block.states()));
        let used = used_columns(&all);
        let in_image = |&j: &usize| {
            if j < count { (j < count - padding).then_some(1 + j) } else { Some(1 + j - padding) }
        };
        Noise {
            generators: all.select_columns(&used),
            columns: used.iter().map(in_image).collect(),
        }
    }
}

/// One of `parts` ranges that cover `0..count`. None is empty, and the early ones are shorter, since fast modes act early.
fn stretch(part: usize, parts: usize, count: usize) -> Range<usize> {
    let edge = |part: usize| (count * part * part / (parts * parts)).max(part).min(count);
    edge(part).min(count - 1)..edge(part + 1)
}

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
    /// Without the map of the period's end, which is safe if it lands in the piece.
    pub tube: Vec<Affine>,
}

/// All that moves a block's states beside its own generators: the other blocks' generators, the disturbances and the
/// model's errors.
pub struct Noise {
    pub generators: Matrix,
    /// Each one's column in the piece's image, where the centre is column 0. The box's padding has none.
    pub columns: Vec<Option<usize>>,
}

/// How far one stretch of the tube reaches towards a wall.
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
        let inner = period.tube.iter().take(period.tube.len().max(2) - 1);
        let tube = inner.map(|map| frame.scale.scaled_map(map)).collect();
        let end = frame.scale.scaled_map(&period.end);
        let noises = blocks.iter().map(|block| Noise::new(block, &end, &region)).collect();
        let model = Model { candidate: candidate.clone(), effort, period, noises, end, tube };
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
        model_work(self.terms(), operations, self.tube.len() * self.end.matrix.len())
    }

    /// The end map's rows for a block's states.
    pub fn rows(&self, block: &Block) -> Matrix {
        self.end.matrix.select_rows(block.states())
    }

    /// Where the block's states of a point go in a period.
    pub fn image(&self, block: &Block, point: &Vector) -> Vector {
        self.rows(block) * point + self.end.offset.select_rows(block.states())
    }

    /// For each of the block's walls of states and each of `stretches` parts of the period, the farthest reach of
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
        let reach = |wall: &Halfspace, map: &Affine| {
            let Pullback { normal, noise, room } = map.pull_back(wall);
            let own = normal.select_rows(&block.coordinates);
            let generators = candidate.generators[index].as_slice().chunks_exact(own.len());
            let spread: f64 = generators.map(|g| dot(g, own.as_slice()).abs()).sum();
            let excess = normal.dot(&candidate.center) - room
                + (spread + normal.abs().dot(&boxed) + candidate.noise * noise);
            Reach { normal, noise, excess }
        };
        let walls = block.walls.iter().map(|&wall| &frame.walls[wall]);
        let farthest = |wall: &Halfspace, part: usize| {
            let maps = &self.tube[stretch(part, stretches, self.tube.len())];
            maps.iter().map(|map| reach(wall, map)).max_by(|a, b| a.excess.total_cmp(&b.excess))
        };
        let of_states = walls.filter(|wall| wall.normal[0].0 < frame.states);
        of_states.flat_map(|wall| (0..stretches).filter_map(|part| farthest(wall, part))).collect()
    }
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

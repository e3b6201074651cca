//! What the prover's model of one period means for each block.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use zonocert_plant::{Matrix, Vector, Zonotope};
use zonocert_prover::{Effort, Period, Prover};

use super::blocks::Block;
use super::candidate::Candidate;
use super::dense::{column, dot};
use super::frame::{Frame, Halfspace, Map};

/// What stays fixed during one ascent.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub frame: &'a Frame,
    pub prover: &'a Prover<'a>,
    pub blocks: &'a [Block],
    /// The initial box shrinks towards this point when only a share of it fits.
    pub anchor: &'a Vector,
    /// The work done so far, in units of very roughly a microsecond. It is a count, so results do not depend on the clock.
    pub work: &'a AtomicU64,
}

/// The prover's model over a candidate's box.
pub struct Survey {
    pub candidate: Candidate,
    pub effort: Effort,
    pub period: Period,
    pub noises: Vec<Noise>,
    end: Map,
    /// Without the map of the period's end, which is safe if it lands in the piece.
    tube: Vec<Map>,
}

/// All that moves a block's states beside its own generators: the other blocks' generators, the disturbances and the
/// model's errors.
pub struct Noise {
    pub generators: Matrix,
    /// Each one's column in the piece's image, where the centre is column 0. The box's padding has none.
    pub columns: Vec<Option<usize>>,
}

/// How far one stretch of the tube reaches towards a halfspace's boundary.
pub struct Reach {
    /// Over all coordinates of the start.
    pub normal: Vector,
    /// The part that the noise adds, at its full size.
    pub noise: f64,
    /// Negative inside.
    pub excess: f64,
}

impl Survey {
    pub fn new(setting: Setting, candidate: &Candidate, effort: Effort) -> Option<Survey> {
        let (frame, region) = (setting.frame, candidate.region(setting.blocks));
        let period = setting.prover.period(&frame.physical(&region), effort).ok()?;
        let inner = period.tube.iter().take(period.tube.len().max(2) - 1);
        let tube = inner.map(|map| frame.scale(map)).collect();
        let end = frame.scale(&period.end);
        let noises = setting.blocks.iter().map(|block| Noise::new(block, &end, &region)).collect();
        let finite = end.noise.iter().chain(&end.matrix).all(|entry| entry.is_finite());
        let survey = Survey { candidate: candidate.clone(), effort, period, noises, end, tube };
        setting.work.fetch_add(survey.cost(setting), Ordering::Relaxed);
        finite.then_some(survey)
    }

    pub fn tube_length(&self) -> usize {
        self.tube.len()
    }

    /// The terms of the steps' models, which measure the certificate's size.
    pub fn terms(&self) -> usize {
        let mut stages: Vec<_> = self.period.stages.iter().map(|stage| &stage.model).collect();
        stages.dedup_by(|a, b| Arc::ptr_eq(a, b));
        stages.iter().flat_map(|step| &step.model.increments).map(Vec::len).sum()
    }

    /// About the work that it took.
    pub fn cost(&self, setting: Setting) -> u64 {
        let operations = setting.prover.claim.nodes.len() / setting.frame.states;
        (self.terms() * (10 + 2 * operations) + self.tube.len() * self.end.matrix.len() / 8) as u64
    }

    /// The end map's rows for a block's states.
    pub fn rows(&self, block: &Block) -> Matrix {
        self.end.matrix.select_rows(block.states())
    }

    /// Where the block's states of a point go in a period.
    pub fn image(&self, block: &Block, point: &Vector) -> Vector {
        self.rows(block) * point + self.end.offset.select_rows(block.states())
    }

    /// For each of the block's halfspaces of states and each of `stretches` parts of the period, the farthest reach of
    /// the candidate. Other blocks count with their boxes.
    pub fn reaches(
        &self,
        setting: Setting,
        index: usize,
        candidate: &Candidate,
        stretches: usize,
    ) -> Vec<Reach> {
        let (block, frame) = (&setting.blocks[index], setting.frame);
        let mut boxed = candidate.radii.clone();
        block.coordinates.iter().for_each(|&k| boxed[k] = candidate.widths[k]);
        let reach = |side: &Halfspace, map: &Map| {
            let along = |matrix: &Matrix| {
                let rows = side.normal.iter().map(|&(i, a)| matrix.row(i).transpose() * a);
                rows.fold(Vector::zeros(matrix.ncols()), |sum, row| sum + row)
            };
            let (normal, noise) = (along(&map.matrix), along(&map.noise).lp_norm(1));
            let own = normal.select_rows(&block.coordinates);
            let generators = candidate.generators[index].as_slice().chunks_exact(own.len());
            let spread: f64 = generators.map(|g| dot(g, own.as_slice()).abs()).sum();
            let excess = normal.dot(&candidate.center) - side.room(&map.offset)
                + (spread + normal.abs().dot(&boxed) + candidate.noise * noise);
            Reach { normal, noise, excess }
        };
        let sides = block.halfspaces.iter().map(|&side| &frame.halfspaces[side]);
        let farthest = |side: &Halfspace, part: usize| {
            let maps = &self.tube[stretch(part, stretches, self.tube.len())];
            maps.iter().map(|map| reach(side, map)).max_by(|a, b| a.excess.total_cmp(&b.excess))
        };
        let of_states = sides.filter(|side| side.normal[0].0 < frame.states);
        of_states.flat_map(|side| (0..stretches).filter_map(|part| farthest(side, part))).collect()
    }
}

impl Noise {
    fn new(block: &Block, end: &Map, region: &Zonotope) -> Noise {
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
        let is_used = |j: &usize| column(&all, *j).iter().any(|entry| *entry != 0.0);
        let used: Vec<usize> = (0..all.ncols()).filter(is_used).collect();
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

//! The sets that the checker saw, replayed from the proof.

use zonocert_certfmt::{Branch, Certificate, Run};
use zonocert_checker::{Failure, rules};
use zonocert_geometry::float;
use zonocert_interval::Work;
use zonocert_plant::{Wall, exact};
use zonocert_zonotope::{Row, Zonotope, enclose_row};

pub struct Evidence {
    pub pieces: Vec<Zonotope>,
    /// The states after one period, from each part of each piece.
    pub ends: Vec<Zonotope>,
    pub initial: Option<Zonotope>,
    pub margins: Vec<Margin>,
}

/// How near the proof's sets come to a wall of the safe set.
pub struct Margin {
    pub wall: Wall,
    /// The room that the envelope leaves.
    pub at_samples: f64,
    /// The room left at any time in a period, and the piece that leaves least.
    pub throughout: f64,
    pub piece: usize,
    normal: Row,
}

impl Margin {
    fn measure(&mut self, set: &Zonotope, piece: usize, work: &Work) -> Result<f64, Failure> {
        let support = float(set.range_along(&self.normal, work)?.high());
        // The checker has shown that there is room, so less than none is rounding.
        let room = (self.wall.halfspace.limit - support).max(0.0);
        if room < self.throughout {
            self.throughout = room;
            self.piece = piece;
        }
        Ok(room)
    }
}

impl Evidence {
    pub fn new(certificate: &Certificate) -> Result<Evidence, Failure> {
        let Certificate { claim, envelope, proof, .. } = certificate;
        // The checker's own limit has already bounded this work.
        let work = Work::new(u64::MAX);
        let flows = proof.models.iter().map(|model| rules::enclose(claim, model, &work));
        let flows = flows.collect::<Result<Vec<_>, _>>()?;
        let instants = proof.snapshots.iter().map(|given| rules::snapshot(claim, given, &work));
        let instants = instants.collect::<Result<Vec<_>, _>>()?;
        let context = rules::Context::new(claim, &flows, &instants, &work);
        let unmeasured = exact::walls(claim).into_iter().map(|(rule, halfspace)| Margin {
            wall: Wall { rule, halfspace: (&halfspace).into() },
            at_samples: f64::INFINITY,
            throughout: f64::INFINITY,
            piece: 0,
            normal: enclose_row(&halfspace.normal),
        });
        let mut margins: Vec<Margin> = unmeasured.collect();

        let pieces: Vec<Zonotope> = envelope.iter().map(Zonotope::enclose).collect();
        let mut ends = Vec::new();
        for (k, (piece, proof)) in pieces.iter().zip(&proof.pieces).enumerate() {
            for margin in &mut margins {
                margin.at_samples = margin.measure(piece, k, &work)?.min(margin.at_samples);
            }
            for (mut reach, run) in parts(piece, &proof.runs) {
                ends.push(rules::run(&context, &reach, Some(&envelope[k]), run)?);
                for step in &run.steps {
                    let start = reach.clone();
                    for map in &flows[step.model as usize].maps {
                        reach = start.image(map, &work)?;
                        // The inputs are held.
                        for margin in &mut margins {
                            if !margin.wall.rule.is_of_inputs() {
                                margin.measure(&reach, k, &work)?;
                            }
                        }
                    }
                    reach = reach.boxed(&step.boxed);
                }
            }
        }
        let initial = claim.initial.as_ref().map(|b| Zonotope::enclose(&rules::initial_box(b)));
        Ok(Evidence { pieces, ends, initial, margins })
    }
}

/// Each leaf of a tree of splits, with its part of the piece.
fn parts<'a>(piece: &Zonotope, tree: &'a [Branch<Box<Run>>]) -> Vec<(Zonotope, &'a Run)> {
    let mut waiting = vec![piece.clone()];
    let mut leaves = Vec::new();
    for branch in tree {
        let Some(part) = waiting.pop() else { break };
        match branch {
            Branch::Leaf(run) => leaves.push((part, &**run)),
            Branch::Split(generator) => waiting.extend(part.halves(*generator).into_iter().rev()),
        }
    }
    leaves
}

//! A certificate under construction.

use std::collections::HashMap;
use std::sync::Arc;

use zonocert_certfmt::{
    self as certfmt, Branch, Certificate, Claim, Cover, Initial, PieceProof, Proof, Run, Target,
    Tree,
};
use zonocert_plant::Zonotope;

use crate::{Period, StepModel};

/// Landings are numbered as in a certificate: the pieces in the order they are added, then the targets.
#[derive(Default)]
pub struct Draft {
    models: Vec<Arc<StepModel>>,
    /// Each model's number, by its address, so that one that is shared is written once.
    numbers: HashMap<usize, u32>,
    envelope: Vec<certfmt::Zonotope>,
    pieces: Vec<PieceProof>,
    targets: Vec<Target>,
    pub initial: Option<Initial>,
}

impl Draft {
    /// The run of a piece with this many generators, or of a part of it. The cover's splits and witnesses count the columns
    /// of `period.end.apply(part)`, with the centre as column 0.
    pub fn run(&mut self, period: &Period, generators: u32, mut cover: Cover) -> Run {
        for branch in &mut cover {
            match branch {
                Branch::Split(column) => *column = period.generator(*column, generators),
                Branch::Leaf(inside) => {
                    let entries = inside
                        .witness
                        .iter_mut()
                        .flat_map(|witness| witness.rows.iter_mut().flatten());
                    entries.for_each(|entry| entry.0 = period.generator(entry.0, generators));
                }
            }
        }
        let steps =
            period.stages.iter().map(|stage| stage.step(self.number(&stage.model), generators));
        Run { steps: steps.collect(), cover }
    }

    fn number(&mut self, model: &Arc<StepModel>) -> u32 {
        *self.numbers.entry(Arc::as_ptr(model) as usize).or_insert_with(|| {
            self.models.push(Arc::clone(model));
            self.models.len() as u32 - 1
        })
    }

    /// Adds a piece of a plant with this many states, with the inverse for landing in it.
    pub fn piece(&mut self, piece: certfmt::Zonotope, states: usize, runs: Tree<Run>) {
        let inverse = zonocert_witness::inverse(&Zonotope::from_exact(&piece).top(states));
        self.pieces.push(PieceProof { inverse, runs });
        self.envelope.push(piece);
    }

    pub fn target(&mut self, states: certfmt::Zonotope, cover: Cover) {
        let inverse = zonocert_witness::inverse(&Zonotope::from_exact(&states));
        self.targets.push(Target { states, inverse, cover });
    }

    pub fn finish(self, claim: &Claim, name: &str) -> Certificate {
        let models = self.models.iter().map(|step| step.model.clone()).collect();
        let proof =
            Proof { models, pieces: self.pieces, targets: self.targets, initial: self.initial };
        Certificate { claim: claim.clone(), name: name.into(), envelope: self.envelope, proof }
    }
}

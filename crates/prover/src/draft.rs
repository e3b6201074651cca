//! A certificate under construction.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use zonocert_certfmt::{
    self as certfmt, Branch, Certificate, Claim, Initial, Inside, PieceProof, Proof, Witness,
};
use zonocert_geometry::Zonotope;

use crate::cost::checking_cost;
use crate::model::StepModel;
use crate::proof::{Cover, Leaf, Run, Runs, Target, landings_of, leaves};

/// Proved pieces and targets, each under its key. Every key that a cover names must be here in the end.
#[derive(Clone, Debug, Default)]
pub struct Draft {
    pieces: BTreeMap<usize, (certfmt::Zonotope, Runs)>,
    targets: BTreeMap<usize, Target>,
    pub initial: Option<Held>,
}

/// How the envelope holds the initial box.
#[derive(Clone, Debug)]
pub enum Held {
    Covered(Cover),
    /// In one piece, by a witness that is exact, so that the two may touch.
    Exactly {
        piece: usize,
        witness: Witness,
    },
}

impl Draft {
    pub fn add_piece(&mut self, key: usize, piece: certfmt::Zonotope, runs: Runs) {
        self.pieces.insert(key, (piece, runs));
    }

    /// A target that nothing lands in is left out of the certificate.
    pub fn add_target(&mut self, key: usize, target: Target) {
        self.targets.insert(key, target);
    }

    /// In the order of their keys, which is the certificate's.
    pub fn pieces(&self) -> impl ExactSizeIterator<Item = &certfmt::Zonotope> {
        self.pieces.values().map(|(piece, _)| piece)
    }

    /// The least key above all that are in use.
    pub fn next_key(&self) -> usize {
        self.pieces.keys().chain(self.targets.keys()).max().map_or(0, |last| last + 1)
    }

    /// Adds all of another draft, whose keys differ from these.
    pub fn extend(&mut self, other: Draft) {
        self.pieces.extend(other.pieces);
        self.targets.extend(other.targets);
        self.initial = self.initial.take().or(other.initial);
    }

    /// About the microseconds that checking its certificate will take.
    pub fn checking_cost(&self) -> f64 {
        let runs = self.pieces.values().flat_map(|(_, runs)| leaves(runs));
        let used: BTreeSet<usize> = runs.clone().flat_map(|run| landings_of(&run.cover)).collect();
        let targets = used.iter().filter_map(|key| self.targets.get(key));
        let covers = runs.clone().map(|run| &run.cover).chain(targets.map(|target| &target.cover));
        checking_cost(runs.map(|run| &*run.period), covers.map(|own| leaves(own).count()).sum())
    }

    pub fn certificate(&self, claim: &Claim, name: &str) -> Certificate {
        let mut writer = Writer {
            draft: self,
            landings: self.pieces.keys().copied().zip(0..).collect(),
            models: HashMap::new(),
            proof: Proof { models: vec![], pieces: vec![], targets: vec![], initial: None },
        };
        for (piece, runs) in self.pieces.values() {
            let states = Zonotope::from_exact(piece).top(claim.states.len());
            let runs = rewrite(runs, |column| column, |run| writer.run(run, piece.generators));
            let inverse = zonocert_witness::inverse(&states);
            writer.proof.pieces.push(PieceProof { inverse, runs });
        }
        writer.proof.initial = self.initial.as_ref().map(|held| match held {
            Held::Covered(cover) => Initial::Cover(writer.cover(cover, &|column| column)),
            Held::Exactly { piece, witness } => {
                Initial::Exact { piece: writer.landing(*piece), witness: witness.clone() }
            }
        });
        let envelope = self.pieces().cloned().collect();
        Certificate { claim: claim.clone(), name: name.into(), envelope, proof: writer.proof }
    }
}

/// Writes each model and target once, when it is first used.
struct Writer<'a> {
    draft: &'a Draft,
    /// Each landing's number, by its key.
    landings: HashMap<usize, u32>,
    /// Each model's number, by its address.
    models: HashMap<*const StepModel, u32>,
    proof: Proof,
}

impl Writer<'_> {
    /// For a piece with this many generators.
    fn run(&mut self, Run { period, cover }: &Run, generators: u32) -> certfmt::Run {
        let mut steps = Vec::new();
        for stage in &period.stages {
            steps.push(stage.step(self.model(&stage.model), generators));
        }
        let cover = self.cover(cover, &|column| period.generator(column, generators));
        certfmt::Run { steps, cover }
    }

    fn model(&mut self, model: &Arc<StepModel>) -> u32 {
        *self.models.entry(Arc::as_ptr(model)).or_insert_with(|| {
            self.proof.models.push(model.model.clone());
            self.proof.models.len() as u32 - 1
        })
    }

    /// `generator` gives the certificate's number for each column of what is covered.
    fn cover(&mut self, cover: &Cover, generator: &dyn Fn(u32) -> u32) -> certfmt::Cover {
        rewrite(cover, generator, |leaf| match leaf {
            Leaf::Inside { landing, witness } => {
                let mut witness = witness.clone();
                for entry in witness.iter_mut().flat_map(|w| w.rows.iter_mut().flatten()) {
                    entry.0 = generator(entry.0);
                }
                Inside { landing: self.landing(*landing), witness }
            }
            Leaf::Through(target) => Inside { landing: self.target(target), witness: None },
        })
    }

    fn landing(&mut self, key: usize) -> u32 {
        if !self.landings.contains_key(&key) {
            let number = self.target(&self.draft.targets[&key]);
            self.landings.insert(key, number);
        }
        self.landings[&key]
    }

    /// Its cover is written first, so the targets that it lands in come before it.
    fn target(&mut self, Target { states, cover }: &Target) -> u32 {
        let cover = self.cover(cover, &|column| column);
        let inverse = zonocert_witness::inverse(&Zonotope::from_exact(states));
        self.proof.targets.push(certfmt::Target { states: states.clone(), inverse, cover });
        (self.draft.pieces.len() + self.proof.targets.len() - 1) as u32
    }
}

/// The same tree, with other generators and leaves.
fn rewrite<A, B>(
    tree: &[Branch<A>],
    generator: impl Fn(u32) -> u32,
    mut leaf: impl FnMut(&A) -> B,
) -> Vec<Branch<B>> {
    let mut rewritten = Vec::with_capacity(tree.len());
    for branch in tree {
        rewritten.push(match branch {
            Branch::Split(column) => Branch::Split(generator(*column)),
            Branch::Leaf(own) => Branch::Leaf(leaf(own)),
        });
    }
    rewritten
}

//! A certificate under construction.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::slice::Iter;
use std::sync::Arc;

use zonocert_certfmt::v2::Claim;
use zonocert_certfmt::{
    self as certfmt, Branch, Certificate, Ended, Extension, Initial, Inside, PieceProof, Proof,
    Step, Witness,
};
use zonocert_geometry::Zonotope;
use zonocert_plant::{Plant, SafeSet};

use crate::cost::{checking_cost, fullness};
use crate::cover::Landings;
use crate::endings::Endings;
use crate::model::StepModel;
use crate::probing::TACTICS;
use crate::proof::{Cover, Leaf, Run, Runs, Target, landings_of, leaves};
use crate::prover::Prover;
use crate::snapshot::InstantModel;

/// The work of a look for a cover of the initial box, in units of about one split.
const INITIAL_WORK: usize = 50_000;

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

/// What an extension may name beside its own parts.
#[derive(Clone, Debug, Default)]
pub struct Earlier {
    /// The number of the certificate's landings. Each has its own number for a key.
    pub landings: usize,
    /// The models that the checker has kept, in order.
    pub models: Vec<Arc<StepModel>>,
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

    pub fn keyed_pieces(&self) -> impl Iterator<Item = (usize, &certfmt::Zonotope)> {
        self.pieces.iter().map(|(key, (piece, _))| (*key, piece))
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

    /// Looks for a cover of the initial box by the targets and pieces, unless the box is held already.
    pub fn cover_initial(&mut self, prover: &Prover) {
        let (None, Some(sides)) = (&self.initial, &prover.plant.initial) else { return };
        let targets = self.targets.iter().map(|(key, target)| (*key, &target.states));
        let states = |(key, exact)| (key, Zonotope::from_exact(exact).top(sides.len()));
        let endings = Endings::new(prover);
        let landings = Landings::new(&endings, targets.chain(self.keyed_pieces()).map(states), []);
        let cover = landings.cover(&sides.into(), &TACTICS, &mut { INITIAL_WORK });
        self.initial = cover.ok().map(Held::Covered);
    }

    /// About the microseconds that checking its certificate will take.
    pub fn checking_cost(&self) -> f64 {
        let runs = self.pieces.values().flat_map(|(_, runs)| leaves(runs));
        let used: BTreeSet<usize> = runs.clone().flat_map(|run| landings_of(&run.cover)).collect();
        let targets = used.iter().filter_map(|key| self.targets.get(key));
        let covers = runs.clone().map(|run| &run.cover).chain(targets.map(|target| &target.cover));
        checking_cost(runs.map(|run| &*run.period), covers.map(|own| leaves(own).count()).sum())
    }

    /// The share that it takes of the largest certificate that the format allows.
    pub fn fullness(&self, plant: &Plant) -> f64 {
        fullness(&self.extension(plant, &mut Earlier::default()))
    }

    pub fn certificate(&self, claim: &Claim, name: &str) -> Certificate {
        let Extension { envelope, proof } =
            self.extension(&Plant::new(claim), &mut Earlier::default());
        Certificate { claim: claim.clone(), name: name.into(), envelope, proof }
    }

    /// The models that it writes are added to the earlier ones.
    pub fn extension(&self, plant: &Plant, earlier: &mut Earlier) -> Extension {
        let mut writer = Writer {
            draft: self,
            safe: &plant.safe,
            landings: self.pieces.keys().copied().zip(earlier.landings as u32..).collect(),
            models: earlier.models.iter().map(Arc::as_ptr).zip(0..).collect(),
            earlier,
            snapshots: HashMap::new(),
            proof: Proof {
                models: vec![],
                snapshots: vec![],
                pieces: vec![],
                targets: vec![],
                initial: None,
            },
        };
        for (piece, runs) in self.pieces.values() {
            let (whole, mut written) =
                (Zonotope::from_exact(piece), Vec::with_capacity(runs.len()));
            writer.runs(&whole, &mut runs.iter(), &mut written);
            let inverse = zonocert_witness::inverse(&whole.top(plant.space.states.len()));
            writer.proof.pieces.push(PieceProof { inverse, runs: written });
        }
        writer.proof.initial = self.initial.as_ref().map(|held| match held {
            Held::Covered(cover) => Initial::Cover(writer.cover(cover, &|column| column)),
            Held::Exactly { piece, witness } => {
                Initial::Exact { piece: writer.landing(*piece), witness: witness.clone() }
            }
        });
        Extension { envelope: self.pieces().cloned().collect(), proof: writer.proof }
    }
}

/// Writes each model, snapshot and target once, when it is first used.
struct Writer<'a> {
    draft: &'a Draft,
    safe: &'a SafeSet,
    earlier: &'a mut Earlier,
    /// Each landing's number, by its key.
    landings: HashMap<usize, u32>,
    /// Each model's number, by its address.
    models: HashMap<*const StepModel, u32>,
    snapshots: HashMap<*const InstantModel, u32>,
    proof: Proof,
}

impl Writer<'_> {
    /// Writes the next tree of runs, which is that of this part.
    fn runs(
        &mut self,
        part: &Zonotope,
        runs: &mut Iter<Branch<Run>>,
        written: &mut Vec<Branch<Box<certfmt::Run>>>,
    ) {
        match runs.next().expect("a tree is complete") {
            Branch::Leaf(run) => written.push(Branch::Leaf(Box::new(self.run(run, part)))),
            Branch::Split(generator) => {
                written.push(Branch::Split(*generator));
                for half in part.halves(*generator as usize - 1) {
                    self.runs(&half, runs, written);
                }
            }
        }
    }

    fn run(&mut self, Run { period, snapshots, cover }: &Run, part: &Zonotope) -> certfmt::Run {
        let generators = part.generators.ncols() as u32;
        let mut run = certfmt::Run {
            steps: Vec::new(),
            snapshot: period.jump.as_ref().map(|jump| self.snapshot(jump)),
            alternatives: Vec::new(),
            cover: self.cover(cover, &|column| period.generator(column, generators)),
        };
        for stage in &period.stages {
            let boxed = stage.boxed.iter().map(|column| column + generators).collect();
            run.steps.push(Step {
                model: self.model(&stage.model),
                boxed,
                alternatives: vec![],
                snapshot: None,
            });
        }
        for (k, (tube, snapshot)) in period.tubes(self.safe, part).iter().zip(snapshots).enumerate()
        {
            let rows = tube.rows(self.safe, snapshot.as_deref());
            match run.steps.get_mut(k) {
                Some(step) => {
                    step.alternatives = rows.alternatives();
                    step.snapshot =
                        rows.snapshot.and(snapshot.as_ref()).map(|own| self.snapshot(own));
                }
                None => run.alternatives = rows.alternatives(),
            }
        }
        run
    }

    fn snapshot(&mut self, model: &Arc<InstantModel>) -> u32 {
        *self.snapshots.entry(Arc::as_ptr(model)).or_insert_with(|| {
            self.proof.snapshots.push(model.snapshot.clone());
            self.proof.snapshots.len() as u32 - 1
        })
    }

    fn model(&mut self, model: &Arc<StepModel>) -> u32 {
        *self.models.entry(Arc::as_ptr(model)).or_insert_with(|| {
            self.proof.models.push(model.model.clone());
            self.earlier.models.push(Arc::clone(model));
            self.earlier.models.len() as u32 - 1
        })
    }

    /// `generator` gives the certificate's number for each column of what is covered.
    fn cover(&mut self, cover: &Cover, generator: &dyn Fn(u32) -> u32) -> certfmt::Cover {
        let mut written = Vec::with_capacity(cover.len());
        for branch in cover {
            written.push(match branch {
                Branch::Split(column) => Branch::Split(generator(*column)),
                Branch::Leaf(leaf) => Branch::Leaf(self.leaf(leaf, generator)),
            });
        }
        written
    }

    fn leaf(&mut self, leaf: &Leaf, generator: &dyn Fn(u32) -> u32) -> certfmt::Leaf {
        match leaf {
            Leaf::Inside { landing, turns, witness } => {
                let mut witness = witness.clone();
                for entry in witness.iter_mut().flat_map(|own| own.rows.iter_mut().flatten()) {
                    entry.0 = generator(entry.0);
                }
                let landing = self.landing(*landing);
                certfmt::Leaf::Inside(Inside { landing, turns: turns.clone(), witness })
            }
            Leaf::Through(target) => {
                let landing = self.target(target);
                certfmt::Leaf::Inside(Inside { landing, turns: vec![], witness: None })
            }
            Leaf::Ended(ending) => certfmt::Leaf::Ended(Ended {
                until: ending.until,
                alternatives: ending.alternatives.clone(),
                snapshot: ending.snapshot.as_ref().map(|model| self.snapshot(model)),
            }),
        }
    }

    fn landing(&mut self, key: usize) -> u32 {
        if key < self.earlier.landings {
            return key as u32;
        }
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
        (self.earlier.landings + self.draft.pieces.len() + self.proof.targets.len() - 1) as u32
    }
}

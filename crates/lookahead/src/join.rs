//! Makes one certificate of an extension and the parts of its certificate that it needs.

use std::collections::{BTreeMap, BTreeSet};

use zonocert_certfmt::{
    Branch, Certificate, Cover, Extension, Initial, Leaf, PieceProof, Proof, Target,
};
use zonocert_prover::leaves;

/// The extension has no targets, and names only its own models, counted from 0.
pub fn join(stored: &Certificate, extension: &Extension) -> Certificate {
    let (first_target, first_added) =
        (stored.envelope.len(), stored.envelope.len() + stored.proof.targets.len());
    let needed = needed(stored, extension);
    let (pieces, targets): (Vec<usize>, Vec<usize>) =
        needed.into_iter().partition(|&k| k < first_target);
    let added = first_added..first_added + extension.envelope.len();
    let order = pieces.iter().copied().chain(added).chain(targets.iter().copied());
    let landings: BTreeMap<u32, u32> = order.map(|k| k as u32).zip(0..).collect();

    let mut proof =
        Proof { models: vec![], snapshots: vec![], pieces: vec![], targets: vec![], initial: None };
    let mut old = Copier::new(&stored.proof, &landings);
    for &k in &pieces {
        old.piece(&stored.proof.pieces[k], &mut proof);
    }
    let mut new = Copier::new(&extension.proof, &landings);
    for piece in &extension.proof.pieces {
        new.piece(piece, &mut proof);
    }
    for target in targets.iter().map(|k| &stored.proof.targets[k - first_target]) {
        let cover = old.cover(&target.cover, &mut proof);
        proof.targets.push(Target { cover, ..target.clone() });
    }
    proof.initial = stored.proof.initial.clone().map(|initial| match initial {
        Initial::Cover(cover) => Initial::Cover(old.cover(&cover, &mut proof)),
        Initial::Exact { piece, witness } => Initial::Exact { piece: landings[&piece], witness },
    });
    let envelope =
        pieces.iter().map(|&k| &stored.envelope[k]).chain(&extension.envelope).cloned().collect();
    Certificate { claim: stored.claim.clone(), name: stored.name.clone(), envelope, proof }
}

/// The certificate's landings that the extension or the initial box leads to, at once or through others.
fn needed(stored: &Certificate, extension: &Extension) -> BTreeSet<usize> {
    let Proof { pieces, targets, initial, .. } = &stored.proof;
    let of_piece =
        |piece: &PieceProof| Vec::from_iter(leaves(&piece.runs).flat_map(|run| named(&run.cover)));
    let mut waiting: Vec<usize> = extension.proof.pieces.iter().flat_map(of_piece).collect();
    match initial {
        Some(Initial::Cover(cover)) => waiting.extend(named(cover)),
        Some(Initial::Exact { piece, .. }) => waiting.push(*piece as usize),
        None => {}
    }
    let mut needed = BTreeSet::new();
    while let Some(k) = waiting.pop() {
        if k < pieces.len() + targets.len() && needed.insert(k) {
            match pieces.get(k) {
                Some(piece) => waiting.extend(of_piece(piece)),
                None => waiting.extend(named(&targets[k - pieces.len()].cover)),
            }
        }
    }
    needed
}

fn named(cover: &Cover) -> impl Iterator<Item = usize> {
    leaves(cover).filter_map(|leaf| match leaf {
        Leaf::Inside(inside) => Some(inside.landing as usize),
        Leaf::Ended(_) => None,
    })
}

/// Copies parts of one proof into another, with the models and snapshots that they name. Each map goes from a number in the
/// first proof to that in the second.
struct Copier<'a> {
    from: &'a Proof,
    landings: &'a BTreeMap<u32, u32>,
    models: BTreeMap<u32, u32>,
    snapshots: BTreeMap<u32, u32>,
}

impl<'a> Copier<'a> {
    fn new(from: &'a Proof, landings: &'a BTreeMap<u32, u32>) -> Self {
        Copier { from, landings, models: BTreeMap::new(), snapshots: BTreeMap::new() }
    }

    fn piece(&mut self, piece: &PieceProof, to: &mut Proof) {
        let mut piece = piece.clone();
        for branch in &mut piece.runs {
            let Branch::Leaf(run) = branch else { continue };
            for step in &mut run.steps {
                step.model =
                    copied(step.model, &self.from.models, &mut to.models, &mut self.models);
                step.snapshot = self.snapshot(step.snapshot, to);
            }
            run.snapshot = self.snapshot(run.snapshot, to);
            run.cover = self.cover(&run.cover, to);
        }
        to.pieces.push(piece);
    }

    fn cover(&mut self, cover: &Cover, to: &mut Proof) -> Cover {
        let mut cover = cover.clone();
        for branch in &mut cover {
            match branch {
                Branch::Leaf(Leaf::Inside(inside)) => {
                    inside.landing = self.landings[&inside.landing]
                }
                Branch::Leaf(Leaf::Ended(ended)) => {
                    ended.snapshot = self.snapshot(ended.snapshot, to)
                }
                Branch::Split(_) => {}
            }
        }
        cover
    }

    fn snapshot(&mut self, named: Option<u32>, to: &mut Proof) -> Option<u32> {
        named.map(|k| copied(k, &self.from.snapshots, &mut to.snapshots, &mut self.snapshots))
    }
}

/// The new number of an item, which is copied when it is first asked for.
fn copied<T: Clone>(
    old: u32,
    from: &[T],
    to: &mut Vec<T>,
    numbers: &mut BTreeMap<u32, u32>,
) -> u32 {
    *numbers.entry(old).or_insert_with(|| {
        to.push(from[old as usize].clone());
        to.len() as u32 - 1
    })
}

//! The envelope and the evidence for it. `cert-schema/rules.md` says what each field must satisfy.

use serde::{Deserialize, Serialize};

use crate::number::{Binary, Exact};
use crate::parts::Row;
use crate::v2::Claim;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Certificate {
    pub claim: Claim,
    /// A label for people. It is no part of the claim.
    pub name: String,
    /// The pieces: zonotopes with a row for each state and then each input.
    pub envelope: Vec<Zonotope>,
    pub proof: Proof,
}

/// More pieces for a certificate. In its proof, the landings count on from the certificate's, and the models from those
/// that the checker has kept.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Extension {
    pub envelope: Vec<Zonotope>,
    pub proof: Proof,
}

/// Column 0 is the centre, and columns 1 to `generators` are the generators. Every entry is a finite decimal.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Zonotope {
    pub generators: u32,
    pub rows: Vec<Row<Exact>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Proof {
    pub models: Vec<Model>,
    pub snapshots: Vec<Snapshot>,
    /// One for each piece of the envelope.
    pub pieces: Vec<PieceProof>,
    pub targets: Vec<Target>,
    pub initial: Option<Initial>,
}

/// A Taylor model of one step of time, from any start in a box.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Model {
    pub duration: Exact,
    /// The centre and radius of the box, for each state and then each input.
    pub region: Vec<(Binary, Binary)>,
    /// For each state, the terms of its increment `p`, in increasing order of `(time, factors)`.
    pub increments: Vec<Vec<Term>>,
    /// For each state, the coefficients of `τ, τ², …` in its remainder bound `e`. The last is not zero.
    pub remainders: Vec<Vec<Binary>>,
    /// The degree `K` of the Bernstein basis for the model's affine maps.
    pub degree: u8,
    /// Products keep monomials of at most this many factors. It affects tightness and cost only.
    pub order: u8,
    /// Products keep terms down to about `2^-cutoff` of their size. It affects tightness and cost only.
    pub cutoff: u8,
    /// Whether a state whose derivative is zero on the whole enclosure gets the identity for its row of each map.
    pub standstill: bool,
}

/// A Taylor model of expressions at one instant, for any states and inputs in a box.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Snapshot {
    /// The centre and radius of the box, for each state and then each input.
    pub region: Vec<(Binary, Binary)>,
    /// As in a [`Model`].
    pub order: u8,
    /// As in a [`Model`].
    pub cutoff: u8,
    /// Whether it holds the updates.
    pub updates: bool,
    /// The nonlinear comparisons that it can show, in increasing order.
    pub comparisons: Vec<u32>,
}

/// `coefficient · τ^time · Π factors`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Term {
    pub time: u8,
    /// Sorted, with repeats for powers. They count `z` (the states, then the inputs) and then `Ω`.
    pub factors: Vec<u16>,
    pub coefficient: Binary,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PieceProof {
    /// `R`, for landing in this piece: a row for each generator, a column for each state.
    pub inverse: Vec<Row<Binary>>,
    /// The box keeps a split as small in memory as it is in the file.
    pub runs: Tree<Box<Run>>,
}

/// A zonotope of states that is shown once to lie in the envelope's state set or to have ended, and can then be landed in.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Target {
    pub states: Zonotope,
    pub inverse: Vec<Row<Binary>>,
    pub cover: Cover,
}

/// A binary tree in preorder: a split is followed by the tree of its low half, then of its high half.
pub type Tree<T> = Vec<Branch<T>>;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Branch<T> {
    Leaf(T),
    /// Halve along this generator. Generators count from 1.
    Split(u32),
}

/// One period, from a piece or a part of it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Run {
    /// Empty if no state flows.
    pub steps: Vec<Step>,
    /// The snapshot of the run's start. There is one exactly when some state has an update.
    pub snapshot: Option<u32>,
    /// If no state flows: for each condition, the alternative that holds at the start. Otherwise empty.
    pub alternatives: Vec<u32>,
    pub cover: Cover,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Step {
    pub model: u32,
    /// The generators of the step's image to merge into its error box, in increasing order.
    pub boxed: Vec<u32>,
    /// For each condition, the alternative that holds throughout the step.
    pub alternatives: Vec<u32>,
    /// Needed if those alternatives have nonlinear comparisons. The step's start and images must lie in its box.
    pub snapshot: Option<u32>,
}

pub type Cover = Tree<Leaf>;

/// Why a part of a cover is a state that a period may end in.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Leaf {
    Inside(Inside),
    Ended(Ended),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Inside {
    /// Counts the pieces, then the targets.
    pub landing: u32,
    /// By state, for angles only: the part lies in the landing plus this many whole turns.
    pub turns: Row<i32>,
    /// `None` stands for `Γ = 0`, which is all that a landing with one generator for each state needs.
    pub witness: Option<Box<Witness>>,
}

/// The part meets `until`, and is safe.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Ended {
    /// The alternative of `until` that holds.
    pub until: u32,
    /// For each condition that names no input, in their order, the alternative that holds.
    pub alternatives: Vec<u32>,
    /// Needed if those alternatives have nonlinear comparisons.
    pub snapshot: Option<u32>,
}

/// `Γ`, as whole numbers over one denominator: a row for each generator of the landing, a column for each column of the
/// zonotope that lands.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Witness {
    pub denominator: u64,
    pub rows: Vec<Row<i64>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Initial {
    Cover(Cover),
    Exact { piece: u32, witness: Witness },
}

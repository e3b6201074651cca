//! Format 1, frozen: the data in which it differs from the present format, and what that data is in the present one.
//!
//! Its fields mean what those of the same names do in [`v2`] and [`proof`].

use serde::{Deserialize, Serialize};

use crate::malformed::Malformed;
use crate::number::{Binary, Exact};
use crate::parts::{Bounds, Halfspace, Node, Row, Variable};
use crate::proof::{self, Branch, Leaf, Term, Tree, Witness, Zonotope};
use crate::v2::{self, Equation, Input, InputRange, State, StateRange};

/// A claim of format 1: every state flows, every bound is finite and every constraint is linear.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Claim {
    pub period: Exact,
    pub states: Vec<Variable>,
    pub inputs: Vec<Variable>,
    pub disturbances: Vec<Variable>,
    /// Linear constraints beside the states' bounds. Their indices count states.
    pub state_constraints: Vec<Halfspace>,
    /// Linear constraints beside the inputs' bounds. Their indices count inputs.
    pub input_constraints: Vec<Halfspace>,
    /// The expressions of the dynamics. A node refers to earlier nodes only.
    pub nodes: Vec<Node>,
    /// For each state, the node that is its time derivative.
    pub dynamics: Vec<u32>,
    pub initial: Option<Vec<Bounds>>,
}

/// The models, each piece's inverse and runs, the targets, and the proof for the initial box.
type Proof = (Vec<Model>, Vec<(Inverse, Tree<Box<Run>>)>, Vec<Target>, Option<Initial>);
/// The duration, box, increments, remainders, degree, order and cutoff.
type Model = (Exact, Vec<(Binary, Binary)>, Vec<Vec<Term>>, Vec<Vec<Binary>>, u8, u8, u8);
type Target = (Zonotope, Inverse, Cover);
type Inverse = Vec<Row<Binary>>;
/// Each step's model and boxed generators, and the cover.
type Run = (Vec<(u32, Vec<u32>)>, Cover);
/// A leaf is a landing and a witness.
type Cover = Tree<(u32, Option<Box<Witness>>)>;

#[derive(Serialize, Deserialize)]
pub(crate) enum Initial {
    Cover(Cover),
    Exact { piece: u32, witness: Witness },
}

impl Claim {
    pub fn validate(&self) -> Result<(), Malformed> {
        v2::Claim::from(self).validate()
    }

    /// The states, then the inputs, then the disturbances.
    pub fn variables(&self) -> impl Iterator<Item = &Variable> {
        self.states.iter().chain(&self.inputs).chain(&self.disturbances)
    }

    /// The safe states: each state's upper and lower bound, then the constraints.
    pub fn state_halfspaces(&self) -> Vec<Halfspace> {
        v2::Claim::from(self).state_halfspaces()
    }

    /// The admissible inputs: each input's upper and lower bound, then the constraints.
    pub fn input_halfspaces(&self) -> Vec<Halfspace> {
        v2::Claim::from(self).input_halfspaces()
    }
}

impl From<&Claim> for v2::Claim {
    fn from(claim: &Claim) -> v2::Claim {
        let sides = |variable: &Variable| (&variable.bounds).into();
        let state = |x| State { range: StateRange::Between(sides(&x)), name: x.name };
        let input = |u| Input { range: InputRange::Between(sides(&u)), name: u.name };
        let claim = claim.clone();
        v2::Claim {
            period: claim.period,
            states: claim.states.into_iter().map(state).collect(),
            inputs: claim.inputs.into_iter().map(input).collect(),
            disturbances: claim.disturbances,
            state_constraints: claim.state_constraints,
            input_constraints: claim.input_constraints,
            conditions: vec![],
            until: v2::Condition::default(),
            comparisons: vec![],
            nodes: claim.nodes,
            equations: claim.dynamics.into_iter().map(Equation::Flow).collect(),
            initial: claim.initial,
        }
    }
}

/// What follows the claim: the name, the envelope and the proof.
pub(crate) type Rest<P> = (String, Vec<Zonotope>, P);

pub(crate) fn convert((name, envelope, old): Rest<Proof>) -> Rest<proof::Proof> {
    let (models, pieces, targets, initial) = old;
    let unboxed = |old: Box<Run>| run(*old);
    let piece = |(inverse, runs)| proof::PieceProof { inverse, runs: tree(runs, unboxed) };
    let target = |(states, inverse, old)| proof::Target { states, inverse, cover: cover(old) };
    let models = models.into_iter().map(model).collect();
    let pieces = pieces.into_iter().map(piece).collect();
    let targets = targets.into_iter().map(target).collect();
    let initial = initial.map(|initial| match initial {
        Initial::Cover(old) => proof::Initial::Cover(cover(old)),
        Initial::Exact { piece, witness } => proof::Initial::Exact { piece, witness },
    });
    (name, envelope, proof::Proof { models, snapshots: vec![], pieces, targets, initial })
}

/// Its witnesses were made for maps without standstill.
fn model((duration, region, increments, remainders, degree, order, cutoff): Model) -> proof::Model {
    proof::Model {
        duration,
        region,
        increments,
        remainders,
        degree,
        order,
        cutoff,
        standstill: false,
    }
}

fn run((steps, old): Run) -> Box<proof::Run> {
    let step = |(model, boxed)| proof::Step { model, boxed, alternatives: vec![], snapshot: None };
    let steps = steps.into_iter().map(step).collect();
    Box::new(proof::Run { steps, snapshot: None, alternatives: vec![], cover: cover(old) })
}

fn cover(old: Cover) -> proof::Cover {
    tree(old, |(landing, witness)| Leaf::Inside(proof::Inside { landing, turns: vec![], witness }))
}

fn tree<A, B>(old: Tree<A>, leaf: fn(A) -> B) -> Tree<B> {
    let branch = |branch| match branch {
        Branch::Leaf(old) => Branch::Leaf(leaf(old)),
        Branch::Split(generator) => Branch::Split(generator),
    };
    old.into_iter().map(branch).collect()
}

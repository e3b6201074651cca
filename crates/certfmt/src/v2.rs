//! What a certificate is about: the plant, what it must obey, and its period. `cert-schema/claim.md` gives the meaning.

use serde::{Deserialize, Serialize};

use crate::number::Exact;
use crate::parts::{Bounds, Halfspace, Node, Variable};

/// A sampled-data plant and what it must obey. Two problem files mean the same exactly when their claims are equal.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Claim {
    pub period: Exact,
    pub states: Vec<State>,
    pub inputs: Vec<Input>,
    pub disturbances: Vec<Variable>,
    /// Linear constraints beside the states' bounds. Their indices count states.
    pub state_constraints: Vec<Halfspace>,
    /// Linear constraints beside the inputs' bounds. Their indices count inputs.
    pub input_constraints: Vec<Halfspace>,
    /// Every other constraint. Each must hold at every instant.
    pub conditions: Vec<Condition>,
    /// The claim ends at a sample where this holds. It names no input, and may have no alternatives.
    pub until: Condition,
    /// The table that the conditions and `until` index.
    pub comparisons: Vec<Comparison>,
    /// The expressions of the equations and comparisons. A node refers to earlier nodes only.
    pub nodes: Vec<Node>,
    /// One for each state.
    pub equations: Vec<Equation>,
    pub initial: Option<Vec<Bounds>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct State {
    pub name: String,
    pub range: StateRange,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum StateRange {
    Between(Sides),
    /// It has no bounds, and a whole turn of `2π` changes nothing.
    Angle,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Input {
    pub name: String,
    pub range: InputRange,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum InputRange {
    Between(Sides),
    /// One of these finite decimals, which increase.
    Values(Vec<Exact>),
}

/// Bounds, where `None` is infinite.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Sides {
    pub low: Option<Exact>,
    pub high: Option<Exact>,
}

/// It holds where every comparison of some alternative does.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Condition {
    pub alternatives: Vec<Vec<u32>>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Comparison {
    /// Its indices count the states, then the inputs.
    Linear(Halfspace),
    /// Node `low` is at most node `high`. It is false where either is undefined.
    Nonlinear { low: u32, high: u32 },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Equation {
    /// The node that is the state's time derivative.
    Flow(u32),
    /// The node that is the state's value at the next sample. Until then the state is constant.
    Update(u32),
}

/// Apart from `validate`, the methods take a well-formed claim.
impl Claim {
    /// Of the states, then the inputs, then the disturbances.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let states = self.states.iter().map(|state| &*state.name);
        let inputs = self.inputs.iter().map(|input| &*input.name);
        states.chain(inputs).chain(self.disturbances.iter().map(|disturbance| &*disturbance.name))
    }

    /// Each state's finite upper and lower bound, then the linear constraints on the states.
    pub fn state_halfspaces(&self) -> Vec<Halfspace> {
        [halfspaces(self.states.iter().map(State::sides)), self.state_constraints.clone()].concat()
    }

    /// Each input's finite upper and lower bound, then the linear constraints on the inputs. Listed values give none.
    pub fn input_halfspaces(&self) -> Vec<Halfspace> {
        [halfspaces(self.inputs.iter().map(Input::sides)), self.input_constraints.clone()].concat()
    }

    pub fn has_flows(&self) -> bool {
        self.equations.iter().any(|equation| equation.flow().is_some())
    }

    pub fn has_updates(&self) -> bool {
        self.equations.iter().any(|equation| equation.update().is_some())
    }

    /// The conditions that name no input, in their order.
    pub fn state_conditions(&self) -> Vec<&Condition> {
        let names_input = self.input_test();
        self.conditions.iter().filter(|condition| !names_input(condition)).collect()
    }

    /// A test of whether a condition names an input.
    pub fn input_test(&self) -> impl Fn(&Condition) -> bool {
        // A comparison names no disturbance, so whatever is not a state is an input.
        let is_input = |j: u32| j as usize >= self.states.len();
        let mut nodes: Vec<bool> = Vec::new();
        for node in &self.nodes {
            let inherits = node.operands().iter().any(|&operand| nodes[operand as usize]);
            nodes.push(inherits || matches!(*node, Node::Variable(j) if is_input(j)));
        }
        let names_input = |comparison: &Comparison| match *comparison {
            Comparison::Linear(ref side) => side.normal.iter().any(|term| is_input(term.0)),
            Comparison::Nonlinear { low, high } => nodes[low as usize] || nodes[high as usize],
        };
        let comparisons: Vec<_> = self.comparisons.iter().map(names_input).collect();
        move |condition| condition.alternatives.iter().flatten().any(|&k| comparisons[k as usize])
    }
}

impl State {
    pub fn is_angle(&self) -> bool {
        self.range == StateRange::Angle
    }

    /// `None` for an angle.
    pub fn sides(&self) -> Option<&Sides> {
        if let StateRange::Between(sides) = &self.range { Some(sides) } else { None }
    }
}

impl Input {
    /// `None` for an input with listed values.
    pub fn sides(&self) -> Option<&Sides> {
        if let InputRange::Between(sides) = &self.range { Some(sides) } else { None }
    }
}

impl From<&Bounds> for Sides {
    fn from(Bounds { low, high }: &Bounds) -> Sides {
        Sides { low: Some(low.clone()), high: Some(high.clone()) }
    }
}

impl Comparison {
    pub fn halfspace(&self) -> Option<&Halfspace> {
        if let Comparison::Linear(halfspace) = self { Some(halfspace) } else { None }
    }

    /// The nodes of its sides. A linear one has none.
    pub fn nodes(&self) -> Vec<u32> {
        if let Comparison::Nonlinear { low, high } = *self { vec![low, high] } else { vec![] }
    }
}

impl Equation {
    pub fn node(self) -> u32 {
        let (Equation::Flow(node) | Equation::Update(node)) = self;
        node
    }

    pub fn flow(self) -> Option<u32> {
        if let Equation::Flow(node) = self { Some(node) } else { None }
    }

    pub fn update(self) -> Option<u32> {
        if let Equation::Update(node) = self { Some(node) } else { None }
    }
}

/// The finite ones among these bounds.
fn halfspaces<'a>(ranges: impl Iterator<Item = Option<&'a Sides>>) -> Vec<Halfspace> {
    let mut halfspaces = Vec::new();
    for (index, sides) in (0..).zip(ranges) {
        let Some(Sides { low, high }) = sides else { continue };
        for (sign, bound) in [(1, high), (-1, low)] {
            let Some(Exact(bound)) = bound else { continue };
            let normal = vec![(index, Exact(sign.into()))];
            halfspaces.push(Halfspace { normal, limit: Exact(bound.clone() * sign) });
        }
    }
    halfspaces
}

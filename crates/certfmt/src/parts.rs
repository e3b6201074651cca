//! What the claims of every format are made of. Stored files and other programs depend on these types as they are.

use serde::{Deserialize, Serialize};

use crate::number::Exact;

/// The entries of a matrix row that are not zero, by increasing column.
pub type Row<T> = Vec<(u32, T)>;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Variable {
    pub name: String,
    pub bounds: Bounds,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bounds {
    pub low: Exact,
    pub high: Exact,
}

/// The points `y` with `Σ coefficient · y[index] <= limit`. Indices increase and no coefficient is zero.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Halfspace {
    pub normal: Vec<(u32, Exact)>,
    pub limit: Exact,
}

/// One operation of an expression. Operands are indices of earlier nodes.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Node {
    Number(Exact),
    Pi,
    /// Counts the states, then the inputs, then the disturbances.
    Variable(u32),
    Negate(u32),
    Binary(Operator, u32, u32),
    Call(Function, u32),
    /// A whole exponent, of any base; a negative one needs a base other than zero.
    Power(u32, i32),
    /// A base that is not negative, and an exponent with no variable in it.
    RealPower(u32, u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Min,
    Max,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Function {
    Sin,
    Cos,
    Tan,
    Atan,
    Tanh,
    Exp,
    Log,
    Sqrt,
    Abs,
}

impl Node {
    /// The nodes that this one refers to.
    pub fn operands(&self) -> Vec<u32> {
        match *self {
            Node::Number(_) | Node::Pi | Node::Variable(_) => vec![],
            Node::Negate(a) | Node::Call(_, a) | Node::Power(a, _) => vec![a],
            Node::Binary(_, a, b) | Node::RealPower(a, b) => vec![a, b],
        }
    }
}

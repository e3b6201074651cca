//! Whether a whole turn of an angle changes anything, judged by syntax: "Angles" in `cert-schema/rules.md`.

use crate::parts::{Function, Halfspace, Node, Operator};
use crate::v2::{Claim, Comparison, Equation, StateRange};

/// A use of an angle in which a whole turn may make a difference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Aperiodic {
    /// The state that is the angle.
    pub angle: usize,
    pub place: Place,
}

/// An index into one of a claim's lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Equation(usize),
    StateConstraint(usize),
    Comparison(usize),
}

/// What whole turns of the angles do to an expression, from the best to the worst. The number is an angle to blame.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    /// They leave its value alone, and whether it is defined.
    Periodic,
    /// They add whole turns to its value, and leave alone whether it is defined.
    Winding(usize),
    Other(usize),
}

impl Kind {
    /// What is left after an operation that does not respect whole turns.
    fn spoilt(self) -> Kind {
        match self {
            Kind::Winding(angle) => Kind::Other(angle),
            kind => kind,
        }
    }
}

impl Claim {
    /// The first use of an angle that breaks the rules, if any, in a well-formed claim.
    pub fn aperiodic(&self) -> Option<Aperiodic> {
        let mut kinds = Vec::new();
        for node in &self.nodes {
            kinds.push(self.kind(node, &kinds));
        }
        let of = |node: u32| kinds[node as usize];
        let linear = |side: &Halfspace| {
            let terms = side.normal.iter().map(|term| self.kind_of_variable(term.0 as usize));
            terms.fold(Kind::Periodic, Kind::max)
        };

        let mut uses = Vec::new();
        for (i, equation) in self.equations.iter().enumerate() {
            let may_wind = matches!(equation, Equation::Update(_)) && self.is_angle(i);
            let kind = of(equation.node());
            uses.push((Place::Equation(i), if may_wind { kind } else { kind.spoilt() }));
        }
        for (k, constraint) in self.state_constraints.iter().enumerate() {
            uses.push((Place::StateConstraint(k), linear(constraint).spoilt()));
        }
        for (k, comparison) in self.comparisons.iter().enumerate() {
            let kind = match *comparison {
                Comparison::Linear(ref side) => linear(side),
                Comparison::Nonlinear { low, high } => of(low).max(of(high)),
            };
            uses.push((Place::Comparison(k), kind.spoilt()));
        }
        uses.into_iter().find_map(|(place, kind)| match kind {
            Kind::Other(angle) => Some(Aperiodic { angle, place }),
            _ => None,
        })
    }

    /// Whether this variable is a state that is an angle.
    pub fn is_angle(&self, variable: usize) -> bool {
        self.states.get(variable).is_some_and(|state| state.range == StateRange::Angle)
    }

    fn kind_of_variable(&self, variable: usize) -> Kind {
        if self.is_angle(variable) { Kind::Winding(variable) } else { Kind::Periodic }
    }

    fn kind(&self, node: &Node, earlier: &[Kind]) -> Kind {
        let is_whole =
            |a: u32| matches!(&self.nodes[a as usize], Node::Number(x) if x.is_integer());
        let operands = node.operands().into_iter().map(|operand| earlier[operand as usize]);
        let worst = operands.fold(Kind::Periodic, Kind::max);
        match (node, worst) {
            (&Node::Variable(j), _) => self.kind_of_variable(j as usize),
            (Node::Negate(_) | Node::Binary(Operator::Add | Operator::Subtract, ..), _) => worst,
            (&Node::Binary(Operator::Multiply, a, b), _) if is_whole(a) || is_whole(b) => worst,
            (Node::Call(Function::Sin | Function::Cos | Function::Tan, _), Kind::Winding(_)) => {
                Kind::Periodic
            }
            _ => worst.spoilt(),
        }
    }
}

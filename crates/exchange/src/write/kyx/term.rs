//! Terms of differential dynamic logic. Every compound one is in brackets, so no precedence rule is relied on.

use std::collections::BTreeSet;

use rug::Rational;
use zonocert_certfmt::v2::{Claim, State};
use zonocert_certfmt::{Function, Node, Operator};
use zonocert_plant::needed;

use crate::error::Error;
use crate::write::guard::within_limit;
use crate::write::nodes::{Demand, domain};

pub fn number(value: &Rational) -> String {
    if value.is_integer() && !value.is_negative() {
        value.to_string()
    } else {
        format!("({value})")
    }
}

/// The sum of coefficients times symbols. An empty symbol stands for 1.
pub fn linear<'a>(terms: impl Iterator<Item = (&'a Rational, String)>) -> String {
    let product = |(coefficient, symbol): (&Rational, String)| match () {
        () if symbol.is_empty() => number(coefficient),
        () if *coefficient == 1 => symbol,
        () => format!("{}*{symbol}", number(coefficient)),
    };
    let terms: Vec<String> = terms.map(product).collect();
    if terms.is_empty() { "0".into() } else { terms.join(" + ") }
}

/// The term of each of a claim's nodes.
pub struct Terms<'a> {
    nodes: &'a [Node],
    terms: Vec<String>,
}

impl<'a> Terms<'a> {
    pub fn new(claim: &'a Claim, identifiers: &[String]) -> Result<Terms<'a>, Error> {
        let (mut terms, mut bytes) = (Vec::<String>::new(), 0);
        for node in &claim.nodes {
            let of = |operand: u32| &terms[operand as usize];
            let term = match *node {
                Node::Number(ref value) => number(value),
                Node::Pi => "pi()".into(),
                Node::Variable(index) => identifiers[index as usize].clone(),
                Node::Negate(a) => format!("(-{})", of(a)),
                Node::Binary(operator, a, b) => combine(operator, of(a), of(b)),
                Node::Call(function, a) => call(function, of(a)),
                Node::Power(_, 0) => "1".into(),
                Node::Power(a, exponent @ 1..) => format!("({}^{exponent})", of(a)),
                Node::Power(a, exponent) => format!("(1/({}^{}))", of(a), exponent.unsigned_abs()),
                Node::RealPower(a, b) => format!("({}^{})", of(a), of(b)),
            };
            bytes += term.len();
            within_limit(bytes)?;
            terms.push(term);
        }
        let equations = claim.equations.iter().map(|equation| &terms[equation.node() as usize]);
        within_limit(equations.map(String::len).sum())?;
        Ok(Terms { nodes: &claim.nodes, terms })
    }

    pub fn of(&self, node: u32) -> &str {
        &self.terms[node as usize]
    }

    /// The formulas that hold together where these nodes are defined.
    pub fn domain(&self, roots: &[u32]) -> impl Iterator<Item = String> + use<'_> {
        let demands = domain(self.nodes, &needed(self.nodes, roots));
        demands.into_iter().map(|(node, demand)| match demand {
            Demand::NotZero => format!("{} != 0", self.of(node)),
            Demand::NotNegative => format!("0 <= {}", self.of(node)),
            Demand::Positive => format!("{} > 0", self.of(node)),
            Demand::BaseOf(exponent) => {
                format!("({0} > 0 | ({0} = 0 & {1} > 0))", self.of(node), self.of(exponent))
            }
            Demand::CosineNotZero => format!("cos({}) != 0", self.of(node)),
        })
    }
}

fn combine(operator: Operator, a: &str, b: &str) -> String {
    match operator {
        Operator::Add => format!("({a} + {b})"),
        Operator::Subtract => format!("({a} - {b})"),
        Operator::Multiply => format!("({a}*{b})"),
        Operator::Divide => format!("({a}/{b})"),
        Operator::Min => format!("min({a}, {b})"),
        Operator::Max => format!("max({a}, {b})"),
    }
}

fn call(function: Function, a: &str) -> String {
    let name = match function {
        Function::Sqrt => return format!("({a}^(1/2))"),
        Function::Sin => "sin",
        Function::Cos => "cos",
        Function::Tan => "tan",
        Function::Atan => "arctan",
        Function::Tanh => "tanh",
        Function::Exp => "exp",
        Function::Log => "ln",
        Function::Abs => "abs",
    };
    format!("{name}({a})")
}

/// The imports and definitions of the functions that the archive uses.
pub fn functions(claim: &Claim) -> Vec<String> {
    let needs = |node: &Node| -> (&[&str], Option<&str>) {
        match node {
            Node::Pi => (&["pi"], None),
            Node::Binary(Operator::Min, ..) => (&["min"], None),
            Node::Binary(Operator::Max, ..) => (&["max"], None),
            Node::Call(Function::Abs, _) => (&["abs"], None),
            Node::Call(Function::Sin | Function::Cos, _) => (&["cos", "sin"], None),
            Node::Call(Function::Exp, _) => (&["exp"], None),
            Node::Call(Function::Tan, _) => {
                (&["cos", "sin"], Some("Real tan(Real t) = sin(t)/cos(t);"))
            }
            Node::Call(Function::Tanh, _) => {
                (&["exp"], Some("Real tanh(Real t) = (exp(2*t) - 1)/(exp(2*t) + 1);"))
            }
            Node::Call(Function::Atan, _) => (
                &[],
                Some(
                    "implicit Real arctan(Real t) = {{t:=0; arctan:=0;}; {t'=1, arctan'=1/(1 + t^2)}};",
                ),
            ),
            // The logic's functions are total. Nothing in the theorem rests on the second case.
            Node::Call(Function::Log, _) => (
                &["exp"],
                Some("Real ln<<(._1 > 0 & exp(._0) = ._1) | (._1 <= 0 & ._0 = 0)>>(Real t);"),
            ),
            _ => (&[], None),
        }
    };
    let (mut imports, mut definitions) = (BTreeSet::<&str>::new(), BTreeSet::new());
    for (imported, defined) in claim.nodes.iter().map(needs) {
        imports.extend(imported);
        definitions.extend(defined);
    }
    if claim.states.iter().any(State::is_angle) {
        imports.extend(["cos", "sin"]);
    }
    let imports = Vec::from_iter(imports).join(", ");
    let import = (!imports.is_empty()).then(|| format!("import kyx.math.{{{imports}}};"));
    import.into_iter().chain(definitions.into_iter().map(String::from)).collect()
}

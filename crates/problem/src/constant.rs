//! The value of one operation on constants: exactly if it is rational, and otherwise as an interval.

use rug::ops::Pow;
use rug::{Integer, Rational};
use zonocert_certfmt::{Function, Node, Operator};
use zonocert_interval::Interval;

use crate::decimal::{self, BITS};

/// The value of `node` if it and all its operands are rational, or an error if that value is far too long to compute.
/// Outside an operation's domain there is no value.
pub(crate) fn fold<'a>(
    node: &Node,
    number: impl Fn(u32) -> Option<&'a Rational>,
) -> Option<Result<Rational, decimal::Error>> {
    let value = match *node {
        Node::Number(_) | Node::Pi | Node::Variable(_) => return None,
        Node::Negate(a) => -number(a)?.clone(),
        Node::Binary(operator, a, b) => binary(operator, number(a)?, number(b)?)?,
        Node::Call(function, a) => call(function, number(a)?)?,
        Node::Power(a, exponent) => return power(number(a)?, &exponent.into()),
        Node::RealPower(a, b) => {
            let (base, exponent) = (number(a)?, number(b)?);
            return power(&root(base, exponent.denom())?, exponent.numer());
        }
    };
    Some(Ok(value))
}

fn binary(operator: Operator, a: &Rational, b: &Rational) -> Option<Rational> {
    Some(match operator {
        Operator::Add => (a + b).into(),
        Operator::Subtract => (a - b).into(),
        Operator::Multiply => (a * b).into(),
        Operator::Divide if b.is_zero() => return None,
        Operator::Divide => (a / b).into(),
        Operator::Min => a.min(b).clone(),
        Operator::Max => a.max(b).clone(),
    })
}

/// At every other rational argument these functions are irrational or undefined.
fn call(function: Function, a: &Rational) -> Option<Rational> {
    use Function::{Abs, Atan, Cos, Exp, Log, Sin, Sqrt, Tan, Tanh};
    match function {
        Abs => Some(a.clone().abs()),
        Sqrt => root(a, &2.into()),
        Sin | Tan | Atan | Tanh => a.is_zero().then(|| 0.into()),
        Cos | Exp => a.is_zero().then(|| 1.into()),
        Log => (*a == 1).then(|| 0.into()),
    }
}

/// The root of a number that is not negative, if it is rational.
fn root(base: &Rational, degree: &Integer) -> Option<Rational> {
    if base.is_negative() {
        return None;
    }
    // Past this degree only 0 and 1 have whole roots, as they do at this degree.
    let degree = degree.to_u16().unwrap_or(u16::MAX).into();
    let whole = |part: &Integer| {
        let (root, rest) = part.clone().root_rem(Integer::new(), degree);
        rest.is_zero().then_some(root)
    };
    Some((whole(base.numer())?, whole(base.denom())?).into())
}

fn power(base: &Rational, exponent: &Integer) -> Option<Result<Rational, decimal::Error>> {
    if base.is_zero() && exponent.is_negative() {
        return None;
    } else if *base == 1 || (base.is_zero() && exponent.is_positive()) {
        // As in 1^0.33333, the exponent may be the long numerator of a small one.
        return Some(Ok(base.clone()));
    }
    let fits = |k: &i16| (decimal::bits(base) - 1) * usize::from(k.unsigned_abs()) <= BITS;
    let exponent = exponent.to_i16().filter(fits).ok_or(decimal::Error::TooLong);
    Some(exponent.map(|exponent| base.clone().pow(i32::from(exponent))))
}

/// Holds the value of `node`, given intervals that hold its operands. `None` if it may be undefined or is not constant.
pub(crate) fn enclose(node: &Node, range: impl Fn(u32) -> Option<Interval>) -> Option<Interval> {
    match *node {
        Node::Number(ref value) => Some(Interval::from(&value.0)),
        Node::Pi => Interval::pi(),
        Node::Variable(_) => None,
        Node::Negate(a) => Some(-range(a)?),
        Node::Binary(Operator::Add, a, b) => Some(range(a)? + range(b)?),
        Node::Binary(Operator::Subtract, a, b) => Some(range(a)? - range(b)?),
        Node::Binary(Operator::Multiply, a, b) => Some(range(a)? * range(b)?),
        Node::Binary(Operator::Divide, a, b) => range(a)?.divide(range(b)?),
        Node::Binary(Operator::Min, a, b) => Some(range(a)?.min(range(b)?)),
        Node::Binary(Operator::Max, a, b) => Some(range(a)?.max(range(b)?)),
        Node::Call(Function::Sin, a) => range(a)?.sin(),
        Node::Call(Function::Cos, a) => range(a)?.cos(),
        Node::Call(Function::Tan, a) => range(a)?.tan(),
        Node::Call(Function::Atan, a) => range(a)?.atan(),
        Node::Call(Function::Tanh, a) => range(a)?.tanh(),
        Node::Call(Function::Exp, a) => range(a)?.exp(),
        Node::Call(Function::Log, a) => range(a)?.log(),
        Node::Call(Function::Sqrt, a) => range(a)?.sqrt(),
        Node::Call(Function::Abs, a) => Some(range(a)?.abs()),
        Node::Power(a, exponent) => range(a)?.powi(exponent),
        Node::RealPower(a, b) => range(a)?.pow(range(b)?),
    }
}

/// Why a constant `node` has no enclosure.
pub(crate) fn undefined(node: &Node) -> &'static str {
    match node {
        Node::Call(Function::Log, _) => "`log` needs an argument above zero",
        Node::Call(Function::Sqrt, _) => "`sqrt` needs an argument that is not negative",
        Node::Call(Function::Tan, _) => "`tan` is at a pole, or too near one to tell",
        Node::Power(..) => "division by zero: this is a negative power of zero",
        Node::RealPower(..) => {
            "this power is undefined or too large: an exponent that is not whole needs a base above \
             zero, or zero if the exponent is positive"
        }
        _ => "this constant is past the limit for the size of a number",
    }
}

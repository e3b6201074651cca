//! Random changes to any field of a certificate.

use std::collections::BTreeMap;

use fastrand::Rng;
use rug::Rational;
use zonocert_certfmt::v2::{
    Claim, Comparison, Condition, Equation, Input, InputRange, Sides, State, StateRange,
};
use zonocert_certfmt::*;
use zonocert_interval::{Dyadic, Interval};

/// The record's field that a part belongs to, and how deep it lies in that field's lists and pairs.
pub type Place = (&'static str, u8);
type Visitor<'a> = &'a mut dyn FnMut(Place, &mut dyn Part);

/// Changes one part. The places take turns, however many parts each has.
pub fn mutate(certificate: &mut Certificate, turn: u64, rng: &mut Rng) -> Place {
    let places = Vec::from_iter(fields(certificate));
    let (chosen, count) = places[(turn % places.len() as u64) as usize];
    let (index, mut seen) = (rng.usize(..count), 0);
    certificate.walk(("", 0), &mut |place, part| {
        if place == chosen {
            if seen == index {
                part.change(rng);
            }
            seen += 1;
        }
    });
    chosen
}

/// The number of parts in each place.
pub fn fields(certificate: &mut Certificate) -> BTreeMap<Place, usize> {
    let mut counts = BTreeMap::new();
    certificate.walk(("", 0), &mut |place, _| *counts.entry(place).or_default() += 1);
    counts
}

trait Part {
    fn change(&mut self, _rng: &mut Rng) {}

    /// One to put where there is none yet, if such a part can be made from nothing.
    fn any() -> Option<Self>
    where
        Self: Sized,
    {
        None
    }

    /// Visits everything that can be changed: this part, and then the parts within it.
    fn walk(&mut self, place: Place, visit: Visitor);
}

macro_rules! leaves {
    ($($kind:ty),+ = $any:expr => |$value:ident, $rng:ident| $changed:expr) => {$(
        impl Part for $kind {
            fn change(&mut self, $rng: &mut Rng) {
                let $value = self.clone();
                *self = $changed;
            }

            fn any() -> Option<Self> {
                $any
            }

            fn walk(&mut self, place: Place, visit: Visitor) {
                visit(place, self);
            }
        }
    )+};
}

leaves!(u8, u16, u32, u64, i32, i64 = Some(0) => |value, rng| whole(value.into(), rng) as _);
leaves!(bool = None => |flag, _rng| !flag);
leaves!(Exact = Some(Exact(1.into())) => |value, rng| Exact(number(value.0, rng)));
leaves!(Binary = None => |value, rng| {
    let value = number(value.0.to_rational().unwrap_or_default(), rng);
    Binary(if value.is_zero() { Dyadic::ZERO } else { Interval::from(&value).low() })
});
leaves!(String = None => |text, rng| match rng.u8(..4) {
    0 => String::new(),
    1 => ["x", "u", "pi", "1"][rng.usize(..4)].into(),
    _ => format!("{text}{}", ['a', 'θ', '\n', '\u{1b}', '"'][rng.usize(..5)]),
});
leaves!(Node = None => |node, rng| other_node(node, rng));

fn whole(value: i128, rng: &mut Rng) -> i128 {
    match rng.u8(..10) {
        0 | 1 => value + 1,
        2 | 3 => value - 1,
        4 => rng.i128(0..8),
        5 => -value,
        6 => value * 2,
        7 => value / 2,
        8 => value + (value >> rng.u8(1..20)),
        _ => value ^ 1 << rng.u8(..64),
    }
}

/// A finite decimal stays one. Small changes come most often, since only they can get past a tight proof.
fn number(value: Rational, rng: &mut Rng) -> Rational {
    let sign = if rng.bool() { 1 } else { -1 };
    let nudge = Rational::from(sign) >> if rng.u8(..4) > 0 { rng.u32(..10) } else { rng.u32(..70) };
    match rng.u8(..10) {
        0 => -value,
        1 => Rational::from(rng.i32(-2..=2)),
        2 => value << (sign * rng.i32(1..12)),
        3 | 4 => value + nudge,
        _ => value * (nudge + 1),
    }
}

fn other_node(node: Node, rng: &mut Rng) -> Node {
    use Function::{Abs, Atan, Cos, Exp, Log, Sin, Sqrt, Tan, Tanh};
    use Operator::{Add, Divide, Max, Min, Multiply, Subtract};
    let operator = [Add, Subtract, Multiply, Divide, Min, Max][rng.usize(..6)];
    let function = [Sin, Cos, Tan, Atan, Tanh, Exp, Log, Sqrt, Abs][rng.usize(..9)];
    let (choice, index) = (rng.u8(..4), rng.u32(..8));
    match (node, choice) {
        (Node::Number(value), 1..) => Node::Number(Exact(number(value.0, rng))),
        (Node::Number(_), _) => Node::Pi,
        (Node::Pi | Node::Variable(_), 1..) => Node::Variable(index),
        (Node::Pi | Node::Variable(_), _) => Node::Number(Exact(number(1.into(), rng))),
        (Node::Power(a, k), 2..) => Node::Power(a, whole(k.into(), rng) as i32),
        (Node::Negate(a) | Node::Call(_, a) | Node::Power(a, _), _) => match rng.u8(..5) {
            0 => Node::Negate(a),
            1 => Node::Power(a, rng.i32(-2..5)),
            2 => Node::Binary(operator, a, index),
            _ => Node::Call(function, a),
        },
        (Node::Binary(operator, a, b), 0) => Node::Binary(operator, b, a),
        (Node::Binary(_, a, b), 1) if rng.bool() => Node::RealPower(a, b),
        (Node::Binary(operator, a, _), 1) => Node::Binary(operator, a, index),
        (Node::Binary(_, a, b) | Node::RealPower(a, b), _) => Node::Binary(operator, a, b),
    }
}

/// With about half of its parts changed.
fn shaken<T: Part>(mut whole: T, rng: &mut Rng) -> T {
    whole.walk(("", 0), &mut |_, part| {
        if rng.bool() {
            part.change(rng)
        }
    });
    whole
}

impl<T: Part + Clone> Part for Vec<T> {
    fn change(&mut self, rng: &mut Rng) {
        if self.is_empty() {
            return self.extend(T::any().map(|part| shaken(part, rng)));
        }
        let (i, j) = (rng.usize(..self.len()), rng.usize(..self.len()));
        match rng.u8(..7) {
            0 => self.truncate(i),
            1 | 2 => drop(self.remove(i)),
            3 => self.insert(i, self[j].clone()),
            4 => self[i] = self[j].clone(),
            5 if i != j => self.swap(i, j),
            _ => self.push(shaken(self[i].clone(), rng)),
        }
    }

    fn walk(&mut self, (field, depth): Place, visit: Visitor) {
        if !self.is_empty() || T::any().is_some() {
            visit((field, depth), self);
        }
        self.iter_mut().for_each(|item| item.walk((field, depth + 1), visit));
    }
}

impl<T: Part> Part for Option<T> {
    fn change(&mut self, rng: &mut Rng) {
        *self = if self.is_some() { None } else { T::any().map(|part| shaken(part, rng)) };
    }

    fn walk(&mut self, (field, depth): Place, visit: Visitor) {
        if self.is_some() || T::any().is_some() {
            visit((field, depth), self);
        }
        self.iter_mut().for_each(|item| item.walk((field, depth + 1), visit));
    }
}

impl<T: Part> Part for Box<T> {
    fn walk(&mut self, place: Place, visit: Visitor) {
        T::walk(self, place, visit);
    }
}

impl<A: Part, B: Part> Part for (A, B) {
    fn any() -> Option<Self> {
        A::any().zip(B::any())
    }

    fn walk(&mut self, (field, depth): Place, visit: Visitor) {
        self.0.walk((field, depth), visit);
        self.1.walk((field, depth + 1), visit);
    }
}

impl<T: Part> Part for Branch<T> {
    fn walk(&mut self, place: Place, visit: Visitor) {
        match self {
            Branch::Leaf(leaf) => leaf.walk(place, visit),
            Branch::Split(generator) => generator.walk(place, visit),
        }
    }
}

impl Part for Initial {
    fn walk(&mut self, _place: Place, visit: Visitor) {
        match self {
            Initial::Cover(cover) => cover.walk(("Initial.cover", 0), visit),
            Initial::Exact { piece, witness } => {
                piece.walk(("Initial.piece", 0), visit);
                witness.walk(("Initial.witness", 0), visit);
            }
        }
    }
}

impl Part for StateRange {
    fn change(&mut self, rng: &mut Rng) {
        *self = match self {
            StateRange::Between(_) => StateRange::Angle,
            StateRange::Angle => StateRange::Between(shaken(Sides { low: None, high: None }, rng)),
        };
    }

    fn walk(&mut self, place: Place, visit: Visitor) {
        visit(place, self);
        match self {
            StateRange::Between(sides) => sides.walk(place, visit),
            StateRange::Angle => {}
        }
    }
}

impl Part for InputRange {
    fn change(&mut self, _rng: &mut Rng) {
        *self = match self {
            InputRange::Between(Sides { low, high }) => {
                InputRange::Values([low, high].into_iter().filter_map(Option::take).collect())
            }
            InputRange::Values(values) => InputRange::Between(Sides {
                low: values.first().cloned(),
                high: values.last().cloned(),
            }),
        };
    }

    fn walk(&mut self, place: Place, visit: Visitor) {
        visit(place, self);
        match self {
            InputRange::Between(sides) => sides.walk(place, visit),
            InputRange::Values(values) => values.walk(("InputRange.values", 0), visit),
        }
    }
}

impl Part for Comparison {
    /// Turns it round.
    fn change(&mut self, _rng: &mut Rng) {
        match self {
            Comparison::Linear(Halfspace { normal, limit }) => {
                for Exact(value) in normal.iter_mut().map(|term| &mut term.1).chain([limit]) {
                    *value *= -1;
                }
            }
            Comparison::Nonlinear { low, high } => std::mem::swap(low, high),
        }
    }

    fn walk(&mut self, place: Place, visit: Visitor) {
        visit(place, self);
        match self {
            Comparison::Linear(Halfspace { normal, limit }) => {
                normal.walk(("Comparison.normal", 0), visit);
                limit.walk(("Comparison.limit", 0), visit);
            }
            Comparison::Nonlinear { low, high } => {
                low.walk(("Comparison.low", 0), visit);
                high.walk(("Comparison.high", 0), visit);
            }
        }
    }
}

impl Part for Equation {
    fn change(&mut self, _rng: &mut Rng) {
        *self = match *self {
            Equation::Flow(node) => Equation::Update(node),
            Equation::Update(node) => Equation::Flow(node),
        };
    }

    fn walk(&mut self, place: Place, visit: Visitor) {
        visit(place, self);
        match self {
            Equation::Flow(node) => node.walk(("Equation.flow", 0), visit),
            Equation::Update(node) => node.walk(("Equation.update", 0), visit),
        }
    }
}

impl Part for Leaf {
    fn change(&mut self, rng: &mut Rng) {
        *self = match self {
            Leaf::Inside(_) => Leaf::Ended(Ended {
                until: 0,
                alternatives: vec![0; rng.usize(..2)],
                snapshot: None,
            }),
            Leaf::Ended(_) => Leaf::Inside(Inside { landing: 0, turns: vec![], witness: None }),
        };
    }

    fn walk(&mut self, _place: Place, visit: Visitor) {
        visit(("Leaf", 0), self);
        match self {
            Leaf::Inside(inside) => inside.walk(("Leaf", 1), visit),
            Leaf::Ended(ended) => ended.walk(("Leaf", 1), visit),
        }
    }
}

/// Each record is taken apart whole, so a field that is added to the format does not compile until it is listed here.
macro_rules! records {
    ($($record:ident { $($field:ident)+ })+) => {$(
        impl Part for $record {
            fn walk(&mut self, _place: Place, visit: Visitor) {
                let $record { $($field),+ } = self;
                $($field.walk((concat!(stringify!($record), ".", stringify!($field)), 0), visit);)+
            }
        }
    )+};
}

records! {
    Certificate { claim name envelope proof }
    Claim { period states inputs disturbances state_constraints input_constraints conditions until comparisons nodes equations initial }
    State { name range }
    Input { name range }
    Sides { low high }
    Condition { alternatives }
    Variable { name bounds }
    Bounds { low high }
    Halfspace { normal limit }
    Zonotope { generators rows }
    Proof { models snapshots pieces targets initial }
    Model { duration region increments remainders degree order cutoff standstill }
    Snapshot { region order cutoff updates comparisons }
    Term { time factors coefficient }
    PieceProof { inverse runs }
    Target { states inverse cover }
    Run { steps snapshot alternatives cover }
    Step { model boxed alternatives snapshot }
    Inside { landing turns witness }
    Ended { until alternatives snapshot }
    Witness { denominator rows }
}

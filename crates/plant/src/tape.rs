//! Expressions compiled for quick evaluation in doubles.

use std::cell::RefCell;
use std::collections::BTreeSet;

use zonocert_certfmt::{Function, Node, Operator};
use zonocert_geometry::to_f64;

thread_local! {
    /// Kept between calls, so that an evaluation allocates nothing.
    static SCRATCH: RefCell<Vec<f64>> = const { RefCell::new(Vec::new()) };
}

/// A straight-line program for some of a claim's nodes. Its registers are the variables, and then one for each node.
/// Outside an operation's domain the value is NaN or infinite.
#[derive(Clone, Debug)]
pub struct Tape {
    /// The registers at the start, with every constant worked out.
    blank: Vec<f64>,
    /// Each instruction is a register, and a node whose operands are registers. These read no state.
    held: Vec<(usize, Node)>,
    /// These do, so they run again whenever the states move.
    moving: Vec<(usize, Node)>,
    /// The register of each result.
    results: Vec<usize>,
}

/// What a value depends on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Dependence {
    Constant,
    Held,
    Moving,
}

impl Tape {
    /// The first `states` of the `variables` are those that move.
    pub fn new(nodes: &[Node], roots: &[u32], states: usize, variables: usize) -> Tape {
        let register = |node: u32| match nodes[node as usize] {
            Node::Variable(j) => j,
            _ => variables as u32 + node,
        };
        let mut tape = Tape {
            blank: vec![0.0; variables + nodes.len()],
            held: Vec::new(),
            moving: Vec::new(),
            results: roots.iter().map(|&root| register(root) as usize).collect(),
        };
        let mut dependences = vec![Dependence::Constant; tape.blank.len()];
        dependences[..variables].fill(Dependence::Held);
        dependences[..states].fill(Dependence::Moving);
        for k in needed(nodes, roots) {
            let instruction = match nodes[k as usize] {
                Node::Variable(_) => continue,
                Node::Negate(a) => Node::Negate(register(a)),
                Node::Binary(operator, a, b) => Node::Binary(operator, register(a), register(b)),
                Node::Call(function, a) => Node::Call(function, register(a)),
                Node::Power(a, exponent) => Node::Power(register(a), exponent),
                Node::RealPower(a, b) => Node::RealPower(register(a), register(b)),
                ref constant => constant.clone(),
            };
            let own = register(k) as usize;
            let operands = instruction.operands().into_iter().map(|a| dependences[a as usize]);
            dependences[own] = operands.max().unwrap_or(Dependence::Constant);
            match dependences[own] {
                Dependence::Constant => tape.blank[own] = evaluate(&instruction, &tape.blank),
                Dependence::Held => tape.held.push((own, instruction)),
                Dependence::Moving => tape.moving.push((own, instruction)),
            }
        }
        tape
    }

    /// The number of operations of one evaluation.
    pub fn cost(&self) -> usize {
        self.held.len() + self.moving.len()
    }

    /// Lends `work` the registers, and `spare` numbers for its own use.
    pub fn with_registers<T>(
        &self,
        spare: usize,
        work: impl FnOnce(&mut [f64], &mut [f64]) -> T,
    ) -> T {
        SCRATCH.with_borrow_mut(|scratch| {
            scratch.resize(scratch.len().max(self.blank.len() + spare), 0.0);
            let (registers, rest) = scratch.split_at_mut(self.blank.len());
            work(registers, &mut rest[..spare])
        })
    }

    /// Puts a point in the registers, and works out all that is held. A point may leave out the last variables if no
    /// expression names them.
    pub fn load(&self, point: &[f64], registers: &mut [f64]) {
        registers.copy_from_slice(&self.blank);
        registers[..point.len()].copy_from_slice(point);
        execute(&self.held, registers);
    }

    /// Works out the results for the states that are in the registers.
    pub fn run(&self, registers: &mut [f64]) {
        execute(&self.moving, registers);
    }

    pub fn results<'a>(&'a self, registers: &'a [f64]) -> impl Iterator<Item = f64> {
        self.results.iter().map(|&register| registers[register])
    }

    /// Writes the results at a point.
    pub fn evaluate(&self, point: &[f64], results: &mut [f64]) {
        self.with_registers(0, |registers, _| {
            self.load(point, registers);
            self.run(registers);
            results.iter_mut().zip(self.results(registers)).for_each(|(to, value)| *to = value);
        });
    }
}

/// The variables that some roots name, in order.
pub fn variables(nodes: &[Node], roots: &[u32]) -> Vec<usize> {
    let named = needed(nodes, roots).into_iter().filter_map(|k| match nodes[k as usize] {
        Node::Variable(j) => Some(j as usize),
        _ => None,
    });
    named.collect::<BTreeSet<_>>().into_iter().collect()
}

/// The nodes that some roots depend on, themselves included.
fn needed(nodes: &[Node], roots: &[u32]) -> BTreeSet<u32> {
    let (mut seen, mut open) = (BTreeSet::new(), roots.to_vec());
    while let Some(next) = open.pop() {
        if seen.insert(next) {
            open.extend(nodes[next as usize].operands());
        }
    }
    seen
}

fn execute(instructions: &[(usize, Node)], registers: &mut [f64]) {
    for (own, instruction) in instructions {
        registers[*own] = evaluate(instruction, registers);
    }
}

#[inline(always)]
fn evaluate(instruction: &Node, registers: &[f64]) -> f64 {
    let of = |register: u32| registers[register as usize];
    match *instruction {
        Node::Number(ref value) => to_f64(value),
        Node::Pi => std::f64::consts::PI,
        Node::Variable(j) => of(j),
        Node::Negate(a) => -of(a),
        Node::Binary(operator, a, b) => combine(operator, of(a), of(b)),
        Node::Call(function, a) => call(function, of(a)),
        Node::Power(a, 2) => of(a) * of(a),
        Node::Power(a, exponent) => of(a).powi(exponent),
        Node::RealPower(a, b) => of(a).powf(of(b)),
    }
}

fn combine(operator: Operator, a: f64, b: f64) -> f64 {
    match operator {
        Operator::Add => a + b,
        Operator::Subtract => a - b,
        Operator::Multiply => a * b,
        Operator::Divide => a / b,
        Operator::Min | Operator::Max if a.is_nan() || b.is_nan() => f64::NAN,
        Operator::Min => a.min(b),
        Operator::Max => a.max(b),
    }
}

fn call(function: Function, a: f64) -> f64 {
    match function {
        Function::Sin => a.sin(),
        Function::Cos => a.cos(),
        Function::Tan => a.tan(),
        Function::Atan => a.atan(),
        Function::Tanh => a.tanh(),
        Function::Exp => a.exp(),
        Function::Log => a.ln(),
        Function::Sqrt => a.sqrt(),
        Function::Abs => a.abs(),
    }
}

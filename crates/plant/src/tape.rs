//! Expressions compiled for quick evaluation in doubles.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use zonocert_certfmt::{Function, Node, Operator};
use zonocert_geometry::to_f64;

thread_local! {
    /// Kept between calls, so that an evaluation allocates nothing.
    static SCRATCH: RefCell<Vec<f64>> = const { RefCell::new(Vec::new()) };
}

/// A straight-line program for some of a claim's nodes. Its registers are the variables, and then one for each other node.
/// Outside an operation's domain the value is NaN or infinite.
#[derive(Clone, Debug)]
pub struct Tape {
    /// The registers at the start, with every constant worked out.
    blank: Vec<f64>,
    /// These read no state.
    held: Vec<Instruction>,
    /// These do, so they run again whenever the states move.
    moving: Vec<Instruction>,
    /// The register of each result.
    results: Vec<usize>,
}

#[derive(Clone, Copy, Debug)]
struct Instruction {
    operation: Operation,
    /// Registers. An operation on one operand has it twice.
    operands: [usize; 2],
    result: usize,
}

#[derive(Clone, Copy, Debug)]
enum Operation {
    Add,
    Subtract,
    Multiply,
    Negate,
    Combine(Operator),
    Call(Function),
    Power(i32),
    RealPower,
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
        let mut tape =
            Tape { blank: vec![0.0; variables], held: vec![], moving: vec![], results: vec![] };
        let mut dependences = vec![Dependence::Held; variables];
        dependences[..states].fill(Dependence::Moving);
        let mut registers: BTreeMap<u32, usize> = BTreeMap::new();
        for k in needed(nodes, roots) {
            let node = &nodes[k as usize];
            if let Node::Variable(j) = *node {
                registers.insert(k, j as usize);
                continue;
            }
            let operands: Vec<usize> = node.operands().iter().map(|a| registers[a]).collect();
            let dependence = operands.iter().map(|&a| dependences[a]).max();
            let dependence = dependence.unwrap_or(Dependence::Constant);
            registers.insert(k, tape.add(node, &operands, dependence));
            dependences.push(dependence);
        }
        tape.results = roots.iter().map(|root| registers[root]).collect();
        tape
    }

    /// Adds a node whose operands are in these registers, and returns its own.
    fn add(&mut self, node: &Node, operands: &[usize], dependence: Dependence) -> usize {
        let result = self.blank.len();
        self.blank.push(match node {
            Node::Number(value) => to_f64(value),
            Node::Pi => std::f64::consts::PI,
            _ => 0.0,
        });
        let operation = match *node {
            Node::Number(_) | Node::Pi | Node::Variable(_) => return result,
            Node::Binary(Operator::Add, ..) => Operation::Add,
            Node::Binary(Operator::Subtract, ..) => Operation::Subtract,
            Node::Binary(Operator::Multiply, ..) | Node::Power(_, 2) => Operation::Multiply,
            Node::Binary(operator, ..) => Operation::Combine(operator),
            Node::Negate(_) => Operation::Negate,
            Node::Call(function, _) => Operation::Call(function),
            Node::Power(_, exponent) => Operation::Power(exponent),
            Node::RealPower(..) => Operation::RealPower,
        };
        let instruction = Instruction {
            operation,
            operands: [operands[0], operands[operands.len() - 1]],
            result,
        };
        match dependence {
            Dependence::Constant => execute(&[instruction], &mut self.blank),
            Dependence::Held => self.held.push(instruction),
            Dependence::Moving => self.moving.push(instruction),
        }
        result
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
pub fn needed(nodes: &[Node], roots: &[u32]) -> BTreeSet<u32> {
    let (mut seen, mut open) = (BTreeSet::new(), roots.to_vec());
    while let Some(next) = open.pop() {
        if seen.insert(next) {
            open.extend(nodes[next as usize].operands());
        }
    }
    seen
}

#[inline]
fn execute(instructions: &[Instruction], registers: &mut [f64]) {
    for &Instruction { operation, operands, result } in instructions {
        let (a, b) = (registers[operands[0]], registers[operands[1]]);
        registers[result] = match operation {
            Operation::Add => a + b,
            Operation::Subtract => a - b,
            Operation::Multiply => a * b,
            Operation::Negate => -a,
            Operation::Combine(operator) => combine(operator, a, b),
            Operation::Call(function) => call(function, a),
            Operation::Power(exponent) => a.powi(exponent),
            Operation::RealPower => a.powf(b),
        };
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

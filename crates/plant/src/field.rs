//! The plant's equations: the derivatives of the states that flow, and the updates of the others.

use zonocert_certfmt::v2::{Claim, Equation};
use zonocert_certfmt::{Exact, Node, Operator};
use zonocert_geometry::linear::perron_root;
use zonocert_geometry::{Matrix, Vector, to_f64};

use crate::space::Space;
use crate::tape::{Tape, variables};

/// The nudge for a central difference, as a share of the bounds' width and, at least, of the value.
const NUDGE: f64 = 1e-6;
const LEAST_NUDGE: f64 = 1e-9;

/// Outside its domain, an equation gives NaN or an infinity.
#[derive(Clone, Debug)]
pub struct Field {
    /// The derivatives, of which that of a state with an update is zero.
    tape: Tape,
    updates: Tape,
    /// The states that have an update.
    pub updated: Vec<usize>,
    /// The states whose derivative is the number 0, or whose update is the state itself.
    pub constant: Vec<usize>,
    states: usize,
    period: f64,
    /// The width of each variable's bounds.
    widths: Vec<f64>,
    /// For each state, the variables that its equation names, in order.
    pub reads: Vec<Vec<usize>>,
    /// Every equation is affine in the variables.
    pub is_linear: bool,
}

impl Field {
    pub(crate) fn new(claim: &Claim, space: &Space) -> Field {
        let widths: Vec<f64> = space.sides().map(|side| side.width()).collect();
        let states = claim.states.len();
        // An update's state does not flow: its derivative is one more node.
        let nodes = [&claim.nodes[..], &[Node::Number(Exact(0.into()))]].concat();
        let rate = |equation: &Equation| equation.flow().unwrap_or(claim.nodes.len() as u32);
        let rates: Vec<u32> = claim.equations.iter().map(rate).collect();
        let updates: Vec<u32> = claim.equations.iter().filter_map(|own| own.update()).collect();
        let roots: Vec<u32> = claim.equations.iter().map(|own| own.node()).collect();
        let is_constant = |&i: &usize| match (&nodes[roots[i] as usize], claim.equations[i].flow())
        {
            (Node::Number(rate), Some(_)) => rate.is_zero(),
            (Node::Variable(copied), None) => *copied as usize == i,
            _ => false,
        };
        Field {
            constant: (0..states).filter(is_constant).collect(),
            tape: Tape::new(&nodes, &rates, states, widths.len()),
            updates: Tape::new(&nodes, &updates, 0, widths.len()),
            updated: (0..states).filter(|&i| claim.equations[i].update().is_some()).collect(),
            states,
            period: to_f64(&claim.period),
            widths,
            reads: roots.iter().map(|&root| variables(&nodes, &[root])).collect(),
            is_linear: is_affine(&nodes, &roots),
        }
    }

    /// The number of operations of one evaluation.
    pub fn cost(&self) -> usize {
        self.tape.cost() + self.updates.cost()
    }

    /// Whether some state flows between the samples.
    pub fn flows(&self) -> bool {
        self.updated.len() < self.states
    }

    /// Writes the next value of each [updated](Field::updated) state, from the point at a period's start.
    pub fn update(&self, point: &[f64], values: &mut [f64]) {
        if !values.is_empty() {
            self.updates.evaluate(point, values);
        }
    }

    /// Each state's mean rate of change: its derivative, or its jump over the period. It is zero at an equilibrium.
    pub fn drift(&self, point: &[f64]) -> Vector {
        let (mut rates, mut values) = (self.at(point), vec![0.0; self.updated.len()]);
        self.update(point, &mut values);
        for (&i, value) in self.updated.iter().zip(values) {
            rates[i] = (value - point[i]) / self.period;
        }
        rates
    }

    /// The time derivative of each state within a period.
    pub fn at(&self, point: &[f64]) -> Vector {
        let mut rates = Vector::zeros(self.states);
        self.tape.evaluate(point, rates.as_mut_slice());
        rates
    }

    /// The slopes of [`Field::at`] by each coordinate of the point.
    pub fn jacobian(&self, point: &[f64]) -> Matrix {
        self.slopes(point, Field::at)
    }

    /// The slopes of [`Field::drift`].
    pub fn drift_jacobian(&self, point: &[f64]) -> Matrix {
        self.slopes(point, Field::drift)
    }

    /// Central differences give a kink its mean slope.
    fn slopes(&self, point: &[f64], rates: fn(&Field, &[f64]) -> Vector) -> Matrix {
        let mut moved = point.to_vec();
        let mut jacobian = Matrix::zeros(self.states, point.len());
        for (j, width) in self.widths.iter().enumerate() {
            let nudge = (NUDGE * width).max(LEAST_NUDGE * point[j].abs()).max(1e-200);
            let [below, above] = [-nudge, nudge].map(|offset| {
                moved[j] = point[j] + offset;
                rates(self, &moved)
            });
            moved[j] = point[j];
            jacobian.set_column(j, &((above - below) / (2.0 * nudge)));
        }
        jacobian
    }

    /// About the rate of the fastest mode at a point, per unit of time. It is 0 where the field is undefined.
    pub fn fastest_rate(&self, point: &[f64]) -> f64 {
        let rate = perron_root(&self.jacobian(point).columns(0, self.states).abs());
        if rate.is_finite() { rate.max(0.0) } else { 0.0 }
    }

    /// Moves the point's states on by `duration`, with its inputs and disturbances held, in this many steps of the
    /// classical Runge-Kutta method. It allocates nothing.
    pub fn flow(&self, point: &mut [f64], duration: f64, steps: usize) {
        if !self.flows() {
            return;
        }
        let (n, h) = (self.states, duration / steps as f64);
        // Each stage's weight in the step, and how far ahead the next stage looks.
        let stages = [(h / 6.0, h / 2.0), (h / 3.0, h / 2.0), (h / 3.0, h), (h / 6.0, 0.0)];
        let tape = &self.tape;
        tape.with_registers(2 * n, |registers, spare| {
            let (start, rates) = spare.split_at_mut(n);
            tape.load(point, registers);
            let end = &mut point[..n];
            for _ in 0..steps {
                for (i, value) in end.iter().enumerate() {
                    start[i] = *value;
                    registers[i] = *value;
                }
                for (weight, lead) in stages {
                    tape.run(registers);
                    for (i, rate) in tape.results(registers).enumerate() {
                        end[i] += weight * rate;
                        rates[i] = rate;
                    }
                    for i in 0..n {
                        registers[i] = start[i] + lead * rates[i];
                    }
                }
            }
        });
    }

    /// The adjoint method: carries a costate, over the states and perhaps the inputs, back by `duration` under the field
    /// as it is linearised at a point, in this many midpoint steps. Returns the mean of its states' part on the way.
    pub fn pull_back(
        &self,
        costate: &mut Vector,
        point: &[f64],
        duration: f64,
        steps: usize,
    ) -> Vector {
        let (n, h) = (self.states, duration / steps as f64);
        let finite = |slope: f64| if slope.is_finite() { slope } else { 0.0 };
        let slopes = self.jacobian(point).columns(0, costate.len()).map(finite);
        let mut sum = Vector::zeros(n);
        for _ in 0..steps {
            let halfway = &*costate + slopes.tr_mul(&costate.rows(0, n)) * (h / 2.0);
            *costate += slopes.tr_mul(&halfway.rows(0, n)) * h;
            sum += halfway.rows(0, n);
        }
        sum / steps as f64
    }
}

fn is_affine(nodes: &[Node], roots: &[u32]) -> bool {
    // 0 for a constant, 1 for an affine function, 2 for anything else.
    let mut degrees: Vec<u8> = Vec::new();
    for node in nodes {
        let of = |operand: u32| degrees[operand as usize];
        let degree = match *node {
            Node::Variable(_) => 1,
            Node::Negate(a) | Node::Power(a, 1) => of(a),
            Node::Binary(Operator::Add | Operator::Subtract, a, b) => of(a).max(of(b)),
            Node::Binary(Operator::Multiply, a, b) => of(a) + of(b),
            Node::Binary(Operator::Divide, a, b) => of(a) + 2 * of(b),
            _ => 2 * node.operands().into_iter().map(of).max().unwrap_or(0),
        };
        degrees.push(degree.min(2));
    }
    roots.iter().all(|&root| degrees[root as usize] < 2)
}

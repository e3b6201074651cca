//! The plant's dynamics and bounds in doubles.

use zonocert_certfmt::{Bounds, Claim, Function, Halfspace, Node, Operator, Variable};

use crate::{Matrix, Vector, to_f64};

/// The points `y` with `normals · y <= limits`.
#[derive(Clone, Debug)]
pub struct Halfspaces {
    pub normals: Matrix,
    pub limits: Vector,
}

impl Halfspaces {
    fn new(exact: &[Halfspace], dimension: usize) -> Halfspaces {
        let mut normals = Matrix::zeros(exact.len(), dimension);
        for (i, halfspace) in exact.iter().enumerate() {
            for (j, value) in &halfspace.normal {
                normals[(i, *j as usize)] = to_f64(value);
            }
        }
        let limits = Vector::from_iterator(exact.len(), exact.iter().map(|h| to_f64(&h.limit)));
        Halfspaces { normals, limits }
    }

    pub fn contains(&self, point: &[f64]) -> bool {
        self.normals.row_iter().zip(&self.limits).all(|(normal, limit)| {
            normal.iter().zip(point).map(|(a, y)| a * y).sum::<f64>() <= *limit
        })
    }
}

/// A *point* of the plant lists the states, then the inputs, then the disturbances. Outside its domain the field is NaN
/// or infinite.
#[derive(Clone, Debug)]
pub struct Plant {
    pub period: f64,
    /// `(low, high)` of each state.
    pub states: Vec<(f64, f64)>,
    pub inputs: Vec<(f64, f64)>,
    pub disturbances: Vec<(f64, f64)>,
    pub initial: Option<Vec<(f64, f64)>>,
    /// In the order of [`Claim::state_halfspaces`].
    pub safe: Halfspaces,
    /// In the order of [`Claim::input_halfspaces`].
    pub admissible: Halfspaces,
    nodes: Vec<Node>,
    /// The value of each node that is a number.
    numbers: Vec<f64>,
    dynamics: Vec<u32>,
}

impl Plant {
    pub fn new(claim: &Claim) -> Plant {
        let side = |bounds: &Bounds| (to_f64(&bounds.low), to_f64(&bounds.high));
        let sides = |variables: &[Variable]| variables.iter().map(|v| side(&v.bounds)).collect();
        let number = |node: &Node| if let Node::Number(value) = node { to_f64(value) } else { 0.0 };
        Plant {
            period: to_f64(&claim.period),
            states: sides(&claim.states),
            inputs: sides(&claim.inputs),
            disturbances: sides(&claim.disturbances),
            initial: claim.initial.as_ref().map(|initial| initial.iter().map(side).collect()),
            safe: Halfspaces::new(&claim.state_halfspaces(), claim.states.len()),
            admissible: Halfspaces::new(&claim.input_halfspaces(), claim.inputs.len()),
            nodes: claim.nodes.clone(),
            numbers: claim.nodes.iter().map(number).collect(),
            dynamics: claim.dynamics.clone(),
        }
    }

    /// `(low, high)` of each coordinate of a point.
    pub fn sides(&self) -> impl Iterator<Item = (f64, f64)> {
        self.states.iter().chain(&self.inputs).chain(&self.disturbances).copied()
    }

    /// The time derivative of each state.
    pub fn field(&self, point: &[f64]) -> Vector {
        let mut values = self.numbers.clone();
        self.evaluate(point, &mut values);
        Vector::from_iterator(self.states.len(), self.dynamics.iter().map(|&k| values[k as usize]))
    }

    /// The field's derivative by each coordinate of the point, from central differences.
    pub fn jacobian(&self, point: &[f64]) -> Matrix {
        let mut moved = point.to_vec();
        let mut jacobian = Matrix::zeros(self.states.len(), point.len());
        for (j, (low, high)) in self.sides().enumerate() {
            let nudge = (1e-6 * (high - low)).max(1e-9 * point[j].abs()).max(1e-200);
            let [below, above] = [-nudge, nudge].map(|offset| {
                moved[j] = point[j] + offset;
                self.field(&moved)
            });
            moved[j] = point[j];
            jacobian.set_column(j, &((above - below) / (2.0 * nudge)));
        }
        jacobian
    }

    /// Advances the point's states by `steps` Runge-Kutta steps over `duration`, with its inputs and disturbances held.
    pub fn advance(&self, point: &mut [f64], duration: f64, steps: usize) {
        let (n, h) = (self.states.len(), duration / steps as f64);
        let mut scratch = [&self.numbers[..], &point[..n], &point[..n]].concat();
        let (values, rest) = scratch.split_at_mut(self.numbers.len());
        let (start, end) = rest.split_at_mut(n);
        for _ in 0..steps {
            for (weight, ahead) in
                [(h / 6.0, h / 2.0), (h / 3.0, h / 2.0), (h / 3.0, h), (h / 6.0, 0.0)]
            {
                self.evaluate(point, values);
                for (i, &node) in self.dynamics.iter().enumerate() {
                    end[i] += weight * values[node as usize];
                    point[i] = start[i] + ahead * values[node as usize];
                }
            }
            start.copy_from_slice(end);
            point[..n].copy_from_slice(end);
        }
    }

    /// Fills in every node's value. `values` starts as a copy of `numbers`.
    fn evaluate(&self, point: &[f64], values: &mut [f64]) {
        for (k, node) in self.nodes.iter().enumerate() {
            let of = |operand: u32| values[operand as usize];
            values[k] = match *node {
                Node::Number(_) => continue,
                Node::Pi => std::f64::consts::PI,
                Node::Variable(j) => point[j as usize],
                Node::Negate(a) => -of(a),
                Node::Binary(operator, a, b) => combine(operator, of(a), of(b)),
                Node::Call(function, a) => call(function, of(a)),
                Node::Power(a, exponent) => of(a).powi(exponent),
                Node::RealPower(a, b) => of(a).powf(of(b)),
            };
        }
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

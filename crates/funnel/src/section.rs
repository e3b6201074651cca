//! A funnel at one sample: its zonotope, what limits it, and how it moves on.

use zonocert_geometry::{Affine, Matrix, Side, Vector, Zonotope};
use zonocert_plant::Space;

use crate::fit::Term;
use crate::settings::*;

#[derive(Clone)]
pub struct Section {
    /// The centre and then the generators, in `(x, u)`. The last section is the set that lands. Its "inputs" are the free
    /// entries of the witness.
    pub set: Matrix,
    /// Those of the coordinates come first, in order, but in the last section.
    pub limits: Vec<Limit>,
    /// The last section has none.
    pub motion: Option<Motion>,
    pub pull: Pull,
}

/// One period. The generators take up its noise by growing, so their number stays the same.
#[derive(Clone)]
pub struct Motion {
    pub map: Affine,
    /// Errors that depend on the section's radii. They add to the diagonal of the noise.
    pub errors: Vec<Term>,
    /// The logarithm of each generator's weight in the least-squares problem that shares out the noise.
    pub bias: Vector,
    /// What the last descent found.
    pub outcome: Outcome,
}

#[derive(Clone)]
pub struct Outcome {
    /// For each column of the noise, a row of the factors by which the generators' images make it up.
    pub shares: Matrix,
    /// The factor by which each image grows.
    pub growth: Vector,
    /// What each generator's growth costs.
    pub costs: Vector,
    /// What a unit more of each radius costs, through the errors.
    pub radius_prices: Vector,
}

/// The objective about the present set: a slope, and a proximal term that keeps the set where the slope holds.
#[derive(Clone)]
pub struct Pull {
    /// By the states' rows of the set.
    pub gradient: Matrix,
    /// The quadratic form of an ellipsoid of the states' shape, and the reciprocal of each column's length in it.
    pub form: Matrix,
    pub stiffness: Vector,
    pub damping: f64,
    /// The weight of each coordinate's squared move.
    pub drag: Vector,
}

/// A linear form that must stay within a range on the whole set.
#[derive(Clone)]
pub struct Limit {
    pub normal: Vec<(usize, f64)>,
    pub range: Side,
    /// Whether the form counts on the centre alone.
    pub is_on_center: bool,
    /// What each coordinate's radius adds to the form's.
    pub widths: Vec<(usize, f64)>,
    /// A typical radius of the form.
    pub unit: f64,
    /// The multipliers of the low and the high end, for an overshoot of one unit.
    pub prices: [f64; 2],
}

/// How an augmented Lagrangian weighs the limits.
#[derive(Clone, Copy)]
pub struct Penalty {
    /// The curvature at a limit without a price, and the overshoot that doubles a price.
    pub least: f64,
    pub doubling: f64,
    /// The weight of a logarithmic barrier, which rounds the penalty's corner.
    pub barrier: f64,
    /// In units: the room that is kept, and the width within which an absolute value is smoothed.
    pub margin: f64,
    pub smoothing: f64,
}

/// The penalty on one end of a limit, and its derivatives by the overshoot in units.
#[derive(Clone, Copy, Default)]
pub struct Charge {
    pub cost: f64,
    pub price: f64,
    pub curvature: f64,
}

impl Limit {
    pub fn new(normal: Vec<(usize, f64)>, range: Side) -> Limit {
        Limit { normal, range, is_on_center: false, widths: vec![], unit: 1.0, prices: [0.0; 2] }
    }

    /// Those of the two ends, for a set whose form has this centre and radius.
    #[inline]
    pub fn charges(&self, center: f64, radius: f64, penalty: &Penalty) -> [Charge; 2] {
        let charge = |overshoot: f64, old: f64| {
            if overshoot == f64::NEG_INFINITY {
                return Charge::default();
            }
            let weight = penalty.least + old / penalty.doubling;
            let plain = old + weight * (overshoot / self.unit + penalty.margin);
            let product = weight * penalty.barrier;
            let root = (plain * plain + 4.0 * product).sqrt();
            let price =
                if plain > 0.0 { (plain + root) / 2.0 } else { 2.0 * product / (root - plain) };
            let cost = price * price / (2.0 * weight) + penalty.barrier * price.ln();
            Charge { cost, price, curvature: weight * price / root }
        };
        [
            charge(self.range.low - center + radius, self.prices[0]),
            charge(center + radius - self.range.high, self.prices[1]),
        ]
    }

    /// The radius of its form, given that on the set itself and the radii of the coordinates.
    #[inline]
    pub fn radius(&self, own: f64, radii: impl Fn(usize) -> f64) -> f64 {
        let added: f64 = self.widths.iter().map(|&(i, width)| width * radii(i)).sum();
        if self.is_on_center { added } else { own + added }
    }

    /// How far a set sticks out, in units.
    pub fn overshoot(&self, set: &Matrix) -> f64 {
        let height = |j: usize| self.normal.iter().map(|&(i, a)| a * set[(i, j)]).sum::<f64>();
        let own = (1..set.ncols()).map(|j| height(j).abs()).sum();
        let radius = self.radius(own, |i| set.row(i).columns_range(1..).lp_norm(1));
        let center = height(0);
        ((self.range.low - center).max(center - self.range.high) + radius) / self.unit
    }
}

impl Section {
    /// With no limits, and nothing that pulls.
    pub fn new(set: Matrix, states: usize) -> Section {
        let (size, columns) = set.shape();
        let pull = Pull {
            gradient: Matrix::zeros(states, columns),
            form: Matrix::zeros(states, states),
            stiffness: Vector::repeat(columns, 1.0),
            damping: 0.0,
            drag: Vector::zeros(size),
        };
        Section { set, limits: vec![], motion: None, pull }
    }

    /// Sets its motion, and keeps what the descent has found out about the last one.
    pub fn move_by(&mut self, map: Affine, errors: Vec<Term>) {
        let (size, columns) = self.set.shape();
        let unknown = || Outcome {
            shares: Matrix::zeros(0, columns),
            growth: Vector::repeat(columns, 1.0),
            costs: Vector::zeros(columns),
            radius_prices: Vector::zeros(size),
        };
        let (bias, outcome) = match self.motion.take() {
            Some(old) => (old.bias, old.outcome),
            None => (Vector::zeros(columns), unknown()),
        };
        self.motion = Some(Motion { map, errors, bias, outcome });
    }

    /// Takes its centre's angles to the turn about 0, and its limits with them. The result is the move of its states.
    pub fn wrap(&mut self, space: &Space) -> Vector {
        let old = self.zonotope().center;
        space.wrap(self.set.column_mut(0).as_mut_slice());
        let shift = self.set.column(0) - old;
        for Limit { normal, range, .. } in &mut self.limits {
            let change: f64 = normal.iter().map(|&(j, a)| a * shift[j]).sum();
            *range = Side::new(range.low + change, range.high + change);
        }
        shift.rows(0, space.states.len()).into()
    }

    pub fn zonotope(&self) -> Zonotope {
        Zonotope {
            center: self.set.column(0).into(),
            generators: self.set.columns_range(1..).into(),
        }
    }

    pub fn states(&self) -> Zonotope {
        self.zonotope().top(self.pull.form.nrows())
    }

    /// The most that it sticks out of a limit, in that limit's units.
    pub fn overshoot(&self) -> f64 {
        self.limits.iter().map(|limit| limit.overshoot(&self.set)).fold(f64::NEG_INFINITY, f64::max)
    }

    pub fn keeps_its_limits(&self) -> bool {
        self.overshoot() < -CLEARANCE
    }
}

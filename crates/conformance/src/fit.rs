//! The search for unknowns that explain a step: Gauss-Newton steps first, and then a sequence of linear programs.

use zonocert_geometry::{Aabb, Matrix, Side, Vector};
use zonocert_witness::Lp;

use crate::trial::Trial;

const NEWTON_STEPS: usize = 5;
const PROGRAMS: usize = 12;
const HALVINGS: i32 = 8;
/// A program that leaves more than this share of the miss is the last.
const LEAST_PROGRESS: f64 = 0.99;
/// The price of a miss, against that of the growth of bounds which would make up for it.
const MISS_PRICE: f64 = 1e4;
/// Bounds do not grow by less than this share of a program's unit, which is the solver's noise.
const LEAST_GROWTH: f64 = 1e-6;

/// A choice of the unknowns, and how the model's step compares under it.
pub struct Fit<'a> {
    trial: Trial<'a>,
    unknowns: Vec<f64>,
    /// Of the disturbances.
    bounds: Aabb,
    /// The observed end less the model's.
    pub residual: Vector,
    /// What each state may miss by beyond its tolerance.
    slack: Vector,
}

impl<'a> Fit<'a> {
    /// With the observed start, and these disturbances throughout.
    pub fn new(trial: Trial<'a>, disturbances: &[f64], bounds: &Aabb) -> Fit<'a> {
        let unknowns = trial.unknowns(disturbances);
        let residual = trial.residual(&unknowns);
        let slack = trial.slack(&Vector::zeros(residual.len()));
        Fit { trial, unknowns, bounds: bounds.clone(), residual, slack }
    }

    pub fn explains(&self) -> bool {
        self.misses().iter().all(|&miss| miss == 0.0)
    }

    /// How far each observed state lies beyond the model's and its tolerance. It is zero within the slack.
    pub fn misses(&self) -> Vector {
        Vector::from_fn(self.residual.len(), |i, _| {
            let excess = self.residual[i].abs() - self.trial.tolerance[i];
            if excess <= self.slack[i] { 0.0 } else { excess.copysign(self.residual[i]) }
        })
    }

    /// The range of each disturbance that it uses.
    pub fn disturbances(&self) -> Aabb {
        self.trial.disturbances(&self.unknowns)
    }

    /// Regularised least squares, cut back to the bounds. It is cheap, and explains most steps that can be explained.
    pub fn roughly(mut self) -> Fit<'a> {
        for _ in 0..NEWTON_STEPS {
            let Some((sides, slopes)) = self.linearise() else { break };
            let radii = sides.radii();
            let room =
                Vector::from_fn(self.slack.len(), |i, _| self.slack[i] + self.trial.tolerance[i]);
            let scaled = slopes.map_with_location(|i, k, slope| slope * radii[k] / room[i]);
            let normal = &scaled * scaled.transpose() + Matrix::identity(room.len(), room.len());
            let Some(factors) = normal.cholesky() else { break };
            let step = scaled.tr_mul(&factors.solve(&self.residual.component_div(&room)));
            self.unknowns = moved(&self.unknowns, &step.component_mul(&radii), &sides);
            self.residual = self.trial.residual(&self.unknowns);
        }
        self
    }

    /// The least miss within the bounds, near where it stands.
    pub fn closely(self) -> Fit<'a> {
        let bounds = self.bounds.clone();
        self.widened_within(&bounds)
    }

    /// The same, with the least growth of the bounds towards `limits` that explains the step.
    pub fn widened_within(mut self, limits: &Aabb) -> Fit<'a> {
        for _ in 0..PROGRAMS {
            let Some((sides, slopes)) = self.linearise() else { break };
            let program = Program::new(&self, &sides, &slopes, limits);
            let Some((step, bounds)) = program.solve() else { break };

            let before = program.miss(&self.residual);
            let reached = |halvings: i32| {
                let shorter = &step * 0.5f64.powi(halvings);
                let unknowns = moved(&self.unknowns, &shorter, &self.trial.sides(&bounds));
                let residual = self.trial.residual(&unknowns);
                (program.miss(&residual), unknowns, residual)
            };
            let better = (0..HALVINGS).map(reached).find(|(after, ..)| *after < before);
            let Some((after, unknowns, residual)) = better else { break };
            self.bounds = Aabb::around([&self.bounds, &self.trial.disturbances(&unknowns)]);
            self.unknowns = unknowns;
            self.residual = residual;
            if after > LEAST_PROGRESS * before {
                break;
            }
        }
        self
    }

    /// The unknowns' sides and slopes, which also set the slack. There are none if nothing is left to gain by them.
    fn linearise(&mut self) -> Option<(Aabb, Matrix)> {
        if self.explains() || !self.residual.iter().all(|value| value.is_finite()) {
            return None;
        }
        let sides = self.trial.sides(&self.bounds);
        let slopes = self.trial.slopes(&self.unknowns, &self.residual, &sides);
        self.slack = self.trial.slack(&(slopes.abs() * sides.radii()));
        (!self.explains() && slopes.amax() > 0.0).then_some((sides, slopes))
    }
}

fn moved(unknowns: &[f64], step: &Vector, sides: &Aabb) -> Vec<f64> {
    (0..unknowns.len()).map(|k| sides[k].clamp(unknowns[k] + step[k])).collect()
}

/// The linear program for a step from a fit, in units that make its entries about 1.
struct Program<'p, 'a> {
    fit: &'p Fit<'a>,
    sides: &'p Aabb,
    slopes: &'p Matrix,
    limits: &'p Aabb,
    /// The unit of each disturbance, of each unknown, and of each state's residual.
    disturbance_units: Vec<f64>,
    units: Vector,
    state_units: Vector,
}

impl<'p, 'a> Program<'p, 'a> {
    fn new(fit: &'p Fit<'a>, sides: &'p Aabb, slopes: &'p Matrix, limits: &'p Aabb) -> Self {
        // Bounds may have to grow a millionfold, so a unit is at least what would make up for a miss by itself.
        let misses = fit.misses();
        let disturbance_unit = |j: usize| {
            let own = (0..sides.len()).filter(|&k| fit.trial.disturbance_of(k) == Some(j));
            let effects =
                own.fold(Vector::zeros(misses.len()), |sum, k| sum + slopes.column(k).abs());
            let changes = misses.iter().zip(&effects).map(|(miss, effect)| miss.abs() / effect);
            let change = changes.filter(|change| change.is_finite()).fold(0.0, f64::max);
            change.min(limits[j].radius()).max(fit.bounds[j].radius())
        };
        let disturbance_units: Vec<f64> = (0..limits.len()).map(disturbance_unit).collect();
        let units = Vector::from_fn(sides.len(), |k, _| {
            fit.trial.disturbance_of(k).map_or(sides[k].radius(), |j| disturbance_units[j])
        });
        let state_units = slopes.abs() * &units + fit.residual.abs() + &fit.slack;
        Program { fit, sides, slopes, limits, disturbance_units, units, state_units }
    }

    /// What a state's residual may be for free. Half the slack is left for the solver's error.
    fn aim(&self, state: usize) -> f64 {
        self.fit.trial.tolerance[state] + self.fit.slack[state] / 2.0
    }

    /// The sum that it minimises. It is infinite where the model has no value.
    fn miss(&self, residual: &Vector) -> f64 {
        let part = |i: usize| match residual[i].is_finite() {
            true => (residual[i].abs() - self.aim(i)).max(0.0) / self.state_units[i],
            false => f64::INFINITY,
        };
        (0..residual.len()).map(part).sum()
    }

    /// The step, and the bounds that it needs.
    fn solve(&self) -> Option<(Vector, Aabb)> {
        let mut lp = Lp::default();
        let steps = lp.variables(self.units.len());
        let growths: Vec<_> = (0..self.limits.len()).map(|j| self.growth(&mut lp, j)).collect();
        for k in steps.clone() {
            if self.units[k] == 0.0 {
                lp.equal([(k, 1.0)], 0.0);
                continue;
            }
            for (end, sign) in [(0, -1.0), (1, 1.0)] {
                let growth = self.fit.trial.disturbance_of(k).and_then(|j| growths[j][end]);
                let room = sign * (self.sides[k].end(sign) - self.fit.unknowns[k]) / self.units[k];
                lp.at_most([(k, sign)].into_iter().chain(growth.map(|own| (own, -1.0))), room);
            }
        }
        for (i, unit) in self.state_units.iter().enumerate() {
            let term = |k: usize| (k, -self.slopes[(i, k)] * self.units[k] / unit);
            let terms: Vec<_> = steps.clone().map(term).filter(|term| term.1 != 0.0).collect();
            let size = lp.magnitude(&terms, self.fit.residual[i] / unit);
            lp.at_most([(size, -1.0)], -self.aim(i) / unit);
            lp.cost(size, MISS_PRICE);
        }

        let values = lp.solve().ok()?.values;
        let grown = |(j, ends): (usize, &[Option<usize>; 2])| {
            let [down, up] = ends.map(|growth| {
                let growth = growth.map(|own| values[own]).filter(|own| *own > LEAST_GROWTH);
                growth.unwrap_or(0.0) * self.disturbance_units[j]
            });
            Side::new(self.fit.bounds[j].low - down, self.fit.bounds[j].high + up)
                .within(self.limits[j])
        };
        let step = Vector::from_fn(self.units.len(), |k, _| values[k] * self.units[k]);
        Some((step, growths.iter().enumerate().map(grown).collect()))
    }

    /// A variable for the growth of each of a disturbance's two bounds, if it may grow.
    fn growth(&self, lp: &mut Lp, j: usize) -> [Option<usize>; 2] {
        [-1.0, 1.0].map(|sign| {
            let room = sign * (self.limits[j].end(sign) - self.fit.bounds[j].end(sign));
            if room <= 0.0 || self.disturbance_units[j] == 0.0 {
                return None;
            }
            let growth = lp.nonnegative();
            lp.cost(growth, 1.0);
            lp.at_most([(growth, 1.0)], (room / self.disturbance_units[j]).min(MISS_PRICE));
            Some(growth)
        })
    }
}

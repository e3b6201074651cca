//! A quadratic program over a horizon with soft limits, by Mehrotra's interior-point method.
//!
//! A general solver takes several times as long, since it does not know that the stages form a chain.

use zonocert_geometry::{Halfspace, Matrix, Vector};

use crate::riccati::{Sweep, add_square};
use crate::settings::{CLOSED, FIRST_BARRIER, NEWTON_STEPS, TO_THE_EDGE};

/// Its variables are the states, and then inputs of its own. The states of the first stage are zero.
pub struct Stage {
    /// The next stage's states are `slopes · variables + gap`.
    pub slopes: Matrix,
    pub gap: Vector,
    pub hessian: Matrix,
    pub gradient: Vector,
    pub limits: Vec<Limit>,
}

/// A halfspace that may be left, at a price for each unit of excess.
pub struct Limit {
    pub halfspace: Halfspace,
    pub price: f64,
}

pub struct Solution {
    /// The variables of each stage.
    pub points: Vec<Vector>,
    /// The most by which a limit is passed.
    pub excess: f64,
}

/// What belongs to one limit. At the solution `slack - excess` is its room, `slack · dual = 0`, and
/// `excess · (price - dual) = 0`. The same type holds a step in all three.
#[derive(Clone, Copy, Default)]
struct Multipliers {
    slack: f64,
    excess: f64,
    dual: f64,
}

struct Iterate<'a> {
    stages: &'a [Stage],
    /// All the limits, each with its stage.
    limits: Vec<(usize, &'a Limit)>,
    points: Vec<Vector>,
    multipliers: Vec<Multipliers>,
    /// The share of the gaps that the points do not yet close.
    open: f64,
}

struct Step {
    points: Vec<Vector>,
    multipliers: Vec<Multipliers>,
}

/// The least cost with a logarithmic barrier of about this weight at every limit. `None` if not even one step can be taken. If
/// rounding stops it later, the result is the last iterate.
pub fn solve(stages: &[Stage], barrier: f64) -> Option<Solution> {
    let mut iterate = Iterate::new(stages);
    for taken in 0..NEWTON_STEPS {
        if iterate.barrier(&[], 0.0) < 2.0 * barrier && iterate.open < CLOSED {
            break;
        }
        match iterate.next_step(barrier) {
            Some(step) => iterate.take(step),
            None if taken == 0 => return None,
            None => break,
        }
    }
    let rooms = iterate.limits.iter().map(|(k, limit)| iterate.room(*k, limit));
    let excess = rooms.fold(0.0, |most: f64, room| most.max(-room));
    Some(Solution { points: iterate.points, excess })
}

impl Multipliers {
    /// The curvature that its barrier adds along the limit's normal.
    fn stiffness(&self, price: f64) -> f64 {
        (self.slack / self.dual + self.excess / (price - self.dual)).recip()
    }

    fn moved(&self, step: &Multipliers, length: f64) -> Multipliers {
        Multipliers {
            slack: self.slack + length * step.slack,
            excess: self.excess + length * step.excess,
            dual: self.dual + length * step.dual,
        }
    }
}

impl<'a> Iterate<'a> {
    fn new(stages: &'a [Stage]) -> Self {
        let numbered =
            |(k, stage): (usize, &'a Stage)| stage.limits.iter().map(move |own| (k, own));
        let limits: Vec<_> = stages.iter().enumerate().flat_map(numbered).collect();
        let centred = |(_, limit): &(usize, &Limit)| {
            let slack = limit.halfspace.limit.max(1.0);
            let dual = FIRST_BARRIER / slack;
            Multipliers { slack, excess: dual * slack / (limit.price - dual), dual }
        };
        Iterate {
            stages,
            points: stages.iter().map(|stage| Vector::zeros(stage.gradient.len())).collect(),
            multipliers: limits.iter().map(centred).collect(),
            limits,
            open: 1.0,
        }
    }

    fn room(&self, stage: usize, limit: &Limit) -> f64 {
        limit.halfspace.room(self.points[stage].as_slice())
    }

    /// The mean of the products that should be zero, after part of a step if one is given.
    fn barrier(&self, steps: &[Multipliers], length: f64) -> f64 {
        let products = self.limits.iter().enumerate().map(|(i, (_, limit))| {
            let own =
                self.multipliers[i].moved(steps.get(i).unwrap_or(&Default::default()), length);
            own.slack * own.dual + own.excess * (limit.price - own.dual)
        });
        products.sum::<f64>() / (2 * self.limits.len()).max(1) as f64
    }

    /// A predictor towards the solution, and then a corrector that keeps clear of the edges.
    fn next_step(&self, least_barrier: f64) -> Option<Step> {
        let mut hessians: Vec<Matrix> = self.stages.iter().map(|own| own.hessian.clone()).collect();
        for ((k, limit), own) in self.limits.iter().zip(&self.multipliers) {
            add_square(&mut hessians[*k], own.stiffness(limit.price), &limit.halfspace.normal);
        }
        let sweep = Sweep::new(self.stages.iter().map(|stage| &stage.slopes).zip(hessians))?;
        let predictor = self.newton(&sweep, |_| [0.0; 2]).multipliers;
        let now = self.barrier(&[], 0.0);
        let then = self.barrier(&predictor, self.longest(&predictor));
        let aim = (now * (then / now).powi(3)).max(least_barrier);
        let step = self.newton(&sweep, |i| {
            let Multipliers { slack, excess, dual } = predictor[i];
            [aim - slack * dual, aim + excess * dual]
        });
        step.points.iter().all(|point| point.sum().is_finite()).then_some(step)
    }

    /// Newton's step towards these values of each limit's two products.
    fn newton(&self, sweep: &Sweep, products: impl Fn(usize) -> [f64; 2]) -> Step {
        let gradient = |(stage, point): (&Stage, &Vector)| &stage.hessian * point + &stage.gradient;
        let mut gradients: Vec<Vector> =
            self.stages.iter().zip(&self.points).map(gradient).collect();
        // The step in each dual, if the points stayed where they are.
        let mut shifts = Vec::with_capacity(self.limits.len());
        for (i, ((k, limit), own)) in self.limits.iter().zip(&self.multipliers).enumerate() {
            let [inner, outer] = products(i);
            let wanted_room = inner / own.dual - outer / (limit.price - own.dual);
            shifts.push(own.stiffness(limit.price) * (wanted_room - self.room(*k, limit)));
            for &(j, a) in &limit.halfspace.normal {
                gradients[*k][j] += a * (own.dual + shifts[i]);
            }
        }
        let slopes: Vec<&Matrix> = self.stages.iter().map(|stage| &stage.slopes).collect();
        let gaps: Vec<Vector> = self.stages.iter().map(|stage| &stage.gap * self.open).collect();
        let points = sweep.solve(&slopes, &gaps, gradients);
        let of_limit = |(i, ((k, limit), own)): (usize, (&(usize, &Limit), &Multipliers))| {
            let [inner, outer] = products(i);
            let rise = limit.halfspace.height(points[*k].as_slice());
            let dual = shifts[i] + own.stiffness(limit.price) * rise;
            Multipliers {
                slack: (inner - own.slack * dual) / own.dual - own.slack,
                excess: (outer + own.excess * dual) / (limit.price - own.dual) - own.excess,
                dual,
            }
        };
        let multipliers =
            self.limits.iter().zip(&self.multipliers).enumerate().map(of_limit).collect();
        Step { points, multipliers }
    }

    /// The share of a step, at most 1, at which the first multiplier meets its edge.
    fn longest(&self, steps: &[Multipliers]) -> f64 {
        let all = self.limits.iter().zip(&self.multipliers).zip(steps);
        let falls = all.flat_map(|(((_, limit), own), step)| {
            let rise = step.dual / (limit.price - own.dual);
            [-step.slack / own.slack, -step.excess / own.excess, -step.dual / own.dual, rise]
        });
        falls.fold(1.0, f64::max).recip()
    }

    fn take(&mut self, step: Step) {
        let length = TO_THE_EDGE * self.longest(&step.multipliers);
        for (point, change) in self.points.iter_mut().zip(&step.points) {
            point.axpy(length, change, 1.0);
        }
        for (own, change) in self.multipliers.iter_mut().zip(&step.multipliers) {
            *own = own.moved(change, length);
        }
        self.open *= 1.0 - length;
    }
}

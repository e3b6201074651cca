//! One block's part of the Karush-Kuhn-Tucker system, solved by Schur complements.
//!
//! Each column of `Γ` and the prices of its image are eliminated first. That leaves a dense system in the generators,
//! the budgets' prices and the shared unknowns, in that order, of which all but the last are eliminated here too.

use std::ops::Range;

use zonocert_geometry::linear::{add_multiple, column, column_mut, dot};
use zonocert_geometry::volume::Shape;
use zonocert_geometry::{Matrix, Vector};
use zonocert_watch::Monitor;

use crate::budget::{Budget, Equation, Move};
use crate::constraints::Constraints;
use crate::failure::Halt;
use crate::front::Front;

/// A block's unknowns beside its generators.
#[derive(Clone)]
pub struct Multipliers {
    /// `Γ`, transposed: a column for each generator.
    pub gamma: Matrix,
    /// One for each group of images and each generator, and then one for each limit.
    pub budgets: Vec<Budget>,
    /// The prices of the images.
    pub prices: Matrix,
}

impl Multipliers {
    /// What the objective would gain, to first order, without each slot's noise.
    pub fn slot_worths(&self, constraints: &Constraints) -> Vector {
        let worths = self.prices.component_mul(&constraints.images).row_sum_tr();
        worths.rows_range(constraints.slots.clone()).abs()
    }
}

/// What draws the generators, and what holds them back. The step leaves out the curvature of the product `G Γ`, so both
/// factors are damped instead.
pub struct Objective {
    /// The derivative of the logarithm of the volume.
    pub gradient: Matrix,
    pub shape: Shape,
    pub generator_damping: f64,
    pub gamma_damping: f64,
    pub barrier: f64,
}

pub struct Step {
    pub generators: Matrix,
    pub gamma: Matrix,
    pub budgets: Vec<Move>,
    pub prices: Matrix,
}

/// The terms and the rest of each budget.
pub fn budget_values(
    constraints: &Constraints,
    generators: &Matrix,
    gamma: &Matrix,
) -> Vec<(Vec<f64>, f64)> {
    let mut all = Vec::new();
    for group in &constraints.groups {
        all.extend((0..gamma.ncols()).map(|i| (column(gamma, i)[group.clone()].to_vec(), -1.0)));
    }
    all.extend(constraints.limits.iter().map(|limit| (limit.values(generators), limit.rest)));
    all
}

pub struct System<'a> {
    constraints: &'a Constraints,
    generators: &'a Matrix,
    states: Matrix,
    gamma: &'a Matrix,
    values: Vec<(Vec<f64>, f64)>,
    equations: Vec<Equation>,
    /// For each entry of `Γ`, the inverse of its curvature.
    gives: Matrix,
    /// For each image, the matrix that takes a mismatch to the price of mending it through `Γ`.
    stiffnesses: Vec<Matrix>,
    pub front: Front,
}

impl<'a> System<'a> {
    pub fn new(
        constraints: &'a Constraints,
        generators: &'a Matrix,
        multipliers: &'a Multipliers,
        objective: &Objective,
        monitor: &dyn Monitor,
    ) -> Result<System<'a>, Halt> {
        let Multipliers { gamma, budgets, .. } = multipliers;
        let values = budget_values(constraints, generators, gamma);
        let equation = |(budget, (terms, rest)): (&Budget, &(Vec<f64>, f64))| {
            budget.equation(terms, *rest, objective.barrier)
        };
        let equations: Vec<Equation> = budgets.iter().zip(&values).map(equation).collect();
        let own = generators.len() + budgets.len();
        let mut system = System {
            states: generators.rows(0, constraints.images.nrows()).into(),
            gives: Matrix::zeros(gamma.nrows(), gamma.ncols()),
            stiffnesses: Vec::new(),
            front: Front::new(own + constraints.unknowns.len()),
            constraints,
            generators,
            gamma,
            values,
            equations,
        };
        system.add_objective(objective);
        system.add_row_sums(budgets, objective);
        system.add_limits();
        for image in 0..gamma.nrows() {
            system.add_image(image)?;
        }
        system.add_products();
        system.front.eliminate(own, monitor)?;
        Ok(system)
    }

    fn budget_place(&self, budget: usize) -> usize {
        self.generators.len() + budget
    }

    fn shared_place(&self, unknown: usize) -> usize {
        self.budget_place(self.equations.len()) + unknown
    }

    fn add_objective(&mut self, objective: &Objective) {
        let (height, count) = self.generators.shape();
        for j in 0..count {
            let factor = objective.generator_damping / objective.shape.weights[j];
            for i in 0..self.states.nrows() {
                let form = column(&objective.shape.form, i);
                self.front.add_run(j * height, j * height + i, factor, form);
                self.front.add_right(j * height + i, objective.gradient[(i, j)]);
            }
        }
    }

    fn add_row_sums(&mut self, budgets: &[Budget], objective: &Objective) {
        let count = self.generators.ncols();
        for (g, group) in self.constraints.groups.iter().enumerate() {
            for i in 0..count {
                let (budget, equation) = (g * count + i, &self.equations[g * count + i]);
                let damping = objective.gamma_damping * budgets[budget].price.powi(2)
                    / objective.shape.weights[i];
                let (mut total, mut right) = (equation.give, equation.right);
                for (image, force) in group.clone().zip(&equation.forces) {
                    let give = 1.0 / (force.weight + damping);
                    self.gives[(image, i)] = give;
                    total += give * force.sign * force.sign;
                    right += give * force.sign * force.pull;
                }
                let place = self.budget_place(budget);
                self.front.add(place, place, -total);
                self.front.add_right(place, right);
            }
        }
    }

    fn add_limits(&mut self) {
        let height = self.generators.nrows();
        let first = self.equations.len() - self.constraints.limits.len();
        for (budget, limit) in (first..).zip(&self.constraints.limits) {
            let (place, equation) = (self.budget_place(budget), &self.equations[budget]);
            self.front.add(place, place, -equation.give);
            self.front.add_right(place, equation.right);
            self.front.add_run(self.shared_place(0), place, 1.0, limit.slopes.as_slice());
            let normal = limit.normal.as_slice();
            for (j, force) in equation.forces.iter().enumerate() {
                for (i, &a) in normal.iter().enumerate().filter(|(_, a)| **a != 0.0) {
                    let entry = j * height + i;
                    self.front.add_run(entry, entry, force.weight * a, &normal[i..]);
                    self.front.add(place, entry, force.sign * a);
                    self.front.add_right(entry, -force.pull * a);
                }
            }
        }
    }

    /// The first budget of the image's group, and the image's place within the group.
    fn locate(&self, image: usize) -> (usize, usize) {
        let groups = &self.constraints.groups;
        let group = groups.iter().position(|group| group.contains(&image)).unwrap_or(0);
        (group * self.generators.ncols(), image - groups[group].start)
    }

    /// The derivative of the mismatch `G γ - image` by the unknowns at three ranges of places, leaving out the term `ΔG γ`.
    /// The last column, at the place of the right-hand side, is minus the mismatch when those unknowns are all zero.
    fn mismatch(&self, image: usize) -> (Matrix, [Range<usize>; 3]) {
        let (height, count) = self.generators.shape();
        let (first, term) = self.locate(image);
        let own = if image < count { image * height..(image + 1) * height } else { 0..0 };
        let budgets = self.budget_place(first)..self.budget_place(first + count);
        let shared = self.shared_place(0)..self.front.size + 1;
        let last = own.len() + count + self.constraints.unknowns.len();
        let mut matrix = Matrix::zeros(self.states.nrows(), last + 1);
        if image < count {
            add_multiple(matrix.as_mut_slice(), -1.0, self.constraints.map.as_slice());
        }
        add_multiple(column_mut(&mut matrix, last), 1.0, column(&self.constraints.images, image));
        for i in 0..count {
            let (force, give) = (self.equations[first + i].forces[term], self.gives[(image, i)]);
            let generator = column(&self.states, i);
            let left = give * force.pull - self.gamma[(image, i)];
            add_multiple(column_mut(&mut matrix, own.len() + i), -give * force.sign, generator);
            add_multiple(column_mut(&mut matrix, last), left, generator);
        }
        for (k, slope) in self.constraints.slopes.iter().enumerate() {
            let target = column_mut(&mut matrix, own.len() + count + k);
            add_multiple(target, -1.0, column(slope, image));
        }
        (matrix, [own, budgets, shared])
    }

    fn add_image(&mut self, image: usize) -> Result<(), Halt> {
        let (height, count) = self.generators.shape();
        let n = self.states.nrows();
        let mut give = Matrix::zeros(n, n);
        for (i, generator) in self.states.as_slice().chunks_exact(n).enumerate() {
            for (a, entry) in generator.iter().enumerate() {
                add_multiple(column_mut(&mut give, a), self.gives[(image, i)] * entry, generator);
            }
        }
        (0..n).for_each(|a| give[(a, a)] *= 1.0 + 1e-13);
        let stiffness = give.cholesky().ok_or(Halt::Singular)?.inverse();
        let (mismatch, [own, budgets, shared]) = self.mismatch(image);
        let priced = mismatch.transpose() * &stiffness;
        let square = &priced * mismatch;
        // Each range of places, with the first of its columns in the mismatch.
        let runs = [(&own, 0), (&budgets, own.len()), (&shared, own.len() + count)];
        for (k, place) in runs.iter().flat_map(|run| run.0.clone()).enumerate() {
            for (places, from) in runs.iter().filter(|run| run.0.end > place) {
                self.front.add_run(
                    places.start,
                    place,
                    1.0,
                    &column(&square, k)[*from..][..places.len()],
                );
            }
        }
        for i in 0..count {
            let factor = self.gamma[(image, i)];
            for (a, entry) in (i * height..).take(n).enumerate() {
                let values = column(&priced, a);
                for (place, value) in own.clone().zip(values) {
                    let both = if place == entry { 2.0 } else { 1.0 };
                    self.front.add(place, entry, both * factor * value);
                }
                for (places, from) in &runs[1..] {
                    self.front.add_run(
                        places.start,
                        entry,
                        factor,
                        &values[*from..][..places.len()],
                    );
                }
            }
        }
        self.stiffnesses.push(stiffness);
        Ok(())
    }

    /// Adds the squares of the terms `ΔG γ` of all images, which is most of the work, as products of matrices.
    fn add_products(&mut self) {
        let ((height, count), n) = (self.generators.shape(), self.states.nrows());
        let entries = self.stiffnesses.iter().flat_map(|stiffness| stiffness.as_slice());
        let flat = Matrix::from_iterator(n * n, self.stiffnesses.len(), entries.copied());
        for i in 0..count {
            let mut pairs = self.gamma.columns(i, count - i).into_owned();
            pairs
                .column_iter_mut()
                .for_each(|mut pair| pair.component_mul_assign(&self.gamma.column(i)));
            let sums = &flat * pairs;
            for (other, sum) in (i..).zip(sums.as_slice().chunks_exact(n * n)) {
                for (a, values) in sum.chunks_exact(n).enumerate() {
                    self.front.add_run(other * height, i * height + a, 1.0, values);
                }
            }
        }
    }

    /// The block's step, given the changes of its shared unknowns.
    pub fn step(self, shared: &[f64]) -> Step {
        let ((height, count), n) = (self.generators.shape(), self.states.nrows());
        let solution = self.front.solve(shared).push(-1.0);
        let generators =
            Matrix::from_column_slice(height, count, &solution.as_slice()[..height * count]);
        let price = |budget: usize| solution[self.budget_place(budget)];
        let mut prices = generators.rows(0, n) * self.gamma.transpose();
        let mut gamma = self.gamma.clone();
        for (image, stiffness) in self.stiffnesses.iter().enumerate() {
            let (mismatch, places) = self.mismatch(image);
            let places: Vec<usize> = places.into_iter().flatten().collect();
            let own: Vector =
                stiffness * (mismatch * solution.select_rows(&places) + prices.column(image));
            let (first, term) = self.locate(image);
            for i in 0..count {
                let force = self.equations[first + i].forces[term];
                let worth = dot(column(&self.states, i), own.as_slice());
                gamma[(image, i)] =
                    -self.gives[(image, i)] * (force.pull + force.sign * price(first + i) + worth);
            }
            prices.set_column(image, &own);
        }
        let changes = budget_values(self.constraints, &generators, &gamma);
        let moves = self.values.iter().zip(changes).enumerate().map(|(budget, (old, new))| Move {
            values: old.0.clone(),
            changes: new.0,
            price: price(budget),
        });
        Step { budgets: moves.collect(), generators, gamma, prices }
    }
}

//! A dense simplex method with bounded variables, over the factors of one zonotope.
//!
//! [`Simplex::enter`] finds factors within their limits that give a state. [`Simplex::approach`] then keeps that state
//! and brings the inputs as near as possible to a goal, by an active-set method: least squares on the factors that are
//! free to move.

use crate::scalar::{Scalar, dot, subtract};

/// How far a factor may stray past its limit in doubles.
const STRAY: f64 = 1e-11;
/// The least rate of improvement that is not taken for rounding.
const SLOPE: f64 = 1e-12;
/// The rational arithmetic allowed to one solve, in the units of [`Scalar::cost`].
const WORK: u64 = 3_000_000_000;

/// The solve ran out of steps or work.
#[derive(Debug)]
pub struct Stalled;

/// The variables are the factors, and then one *slack* for each state, which has to end at zero. The slacks' columns
/// hold the inverse of the basis, and they stand in for factors where the state rows are dependent.
#[derive(Clone)]
pub struct Simplex<T> {
    /// Row by row. A state's row sums to a constant; an input's row says how that input changes.
    table: Vec<T>,
    /// For each state row, the variable that follows the others.
    basis: Vec<usize>,
    values: Vec<T>,
    limits: Vec<T>,
    inputs: Vec<T>,
    work: u64,
}

/// What stops a move.
enum Block {
    /// The variable of this state row reaches a limit.
    Row(usize),
    /// The mover at this place in the list reaches a limit.
    Mover(usize),
}

impl<T: Scalar> Simplex<T> {
    /// `rows` are those of the generator matrix: the states, then the inputs. The basis takes the variable that
    /// `preferred` has for a row if it can, and otherwise the row's largest entry.
    pub fn new(rows: Vec<Vec<T>>, states: usize, preferred: &[usize]) -> Result<Self, Stalled> {
        let factors = rows.first().map_or(0, Vec::len);
        let inputs = vec![T::default(); rows.len() - states];
        let mut table = Vec::with_capacity(rows.len() * (factors + states));
        for (i, row) in rows.into_iter().enumerate() {
            table.extend(row);
            table.extend((0..states).map(|j| T::of(f64::from(i == j))));
        }
        let zeros = vec![T::default(); factors + states];
        let basis = (factors..factors + states).collect();
        let mut simplex =
            Simplex { table, basis, values: zeros.clone(), limits: zeros, inputs, work: 0 };
        for i in 0..states {
            let row = &simplex.row(i)[..factors];
            let usable =
                |j: &usize| row.get(*j).is_some_and(|a| a.magnitude() > T::tolerance(STRAY));
            let largest = || greatest(row.iter().map(T::magnitude).enumerate()).filter(usable);
            if let Some(column) = preferred.get(i).copied().filter(usable).or_else(largest) {
                simplex.pivot(i, column)?;
            }
        }
        Ok(simplex)
    }

    /// Starts from these factors. `missing` is what they lack of the state, and `inputs` is what they give.
    pub fn start(&mut self, factors: Vec<T>, limits: Vec<T>, missing: Vec<T>, inputs: Vec<T>) {
        let count = factors.len();
        self.values = factors;
        self.values.extend(missing);
        self.limits = limits;
        self.limits.resize(self.values.len(), T::default());
        self.inputs = inputs;
        for slack in count..self.values.len() {
            if !self.basis.contains(&slack) {
                self.shift(slack, -self.values[slack].clone());
            }
        }
    }

    pub fn factors(&self) -> &[T] {
        &self.values[..self.count()]
    }

    pub fn inputs(&self) -> &[T] {
        &self.inputs
    }

    pub fn basis(&self) -> &[usize] {
        &self.basis
    }

    /// The combination of the states that makes up a row of the table.
    pub fn normal(&self, row: usize) -> &[T] {
        &self.row(row)[self.count()..]
    }

    /// Brings every variable within its limit, or gives a direction in which the state lies beyond the zonotope.
    pub fn enter(&mut self) -> Result<Option<Vec<T>>, Stalled> {
        let mut gains = vec![T::default(); self.values.len()];
        for step in 0..self.most_steps() {
            let sides: Vec<i8> = self.basis.iter().map(|&j| self.excess(j)).collect();
            if sides.iter().all(|side| *side == 0) {
                return Ok(None);
            }
            gains.fill(T::default());
            for (i, side) in sides.iter().enumerate() {
                subtract(&mut gains, &T::of(f64::from(-side)), self.row(i));
            }
            for &j in &self.basis {
                gains[j] = T::default();
            }
            let Some(column) = self.price(&gains, &T::tolerance(SLOPE), step) else {
                let mut direction = vec![T::default(); sides.len()];
                for (i, side) in sides.iter().enumerate() {
                    subtract(&mut direction, &T::of(f64::from(-side)), self.normal(i));
                }
                return Ok(Some(direction));
            };
            // Twice the width of its range is further than a factor can go, so something blocks.
            let length = T::of(if gains[column] > T::default() { 4.0 } else { -4.0 });
            if let Some(Block::Row(row)) = self.advance(&[column], &[length], &sides, step) {
                self.pivot(row, column)?;
            }
        }
        Err(Stalled)
    }

    /// After [`Self::enter`], minimises the squared distance of some inputs from their targets. Gives a direction in
    /// states and inputs in which the goal lies beyond the zonotope, or zero if the goal is reached.
    pub fn approach(&mut self, goal: &[(usize, T)]) -> Result<Vec<T>, Stalled> {
        let states = self.basis.len();
        let feasible = vec![0; states];
        let mut movers: Vec<usize> = Vec::new();
        let mut gains = vec![T::default(); self.values.len()];
        for step in 0..self.most_steps() {
            let mut gap: Vec<T> =
                goal.iter().map(|(i, target)| target.clone() - &self.inputs[*i]).collect();
            let effect =
                |j: usize| goal.iter().map(|(i, _)| self.row(states + i)[j].clone()).collect();
            let moves = least_squares(movers.iter().map(|&j| effect(j)).collect(), &mut gap);
            match self.advance(&movers, &moves, &feasible, step) {
                Some(Block::Mover(place)) => {
                    movers.swap_remove(place);
                }
                Some(Block::Row(row)) => {
                    let sizes = movers.iter().map(|&j| self.row(row)[j].magnitude());
                    let place = greatest(sizes.enumerate()).ok_or(Stalled)?;
                    self.pivot(row, movers.swap_remove(place))?;
                }
                None => {
                    gains.fill(T::default());
                    let mut size = T::default();
                    for ((i, _), part) in goal.iter().zip(&gap) {
                        subtract(&mut gains, &-part.clone(), self.row(states + i));
                        size += part.magnitude();
                    }
                    for &j in &movers {
                        gains[j] = T::default();
                    }
                    let open = movers.len() < goal.len() && size > T::tolerance(1e-17);
                    match self.price(&gains, &(size * &T::tolerance(SLOPE)), step) {
                        Some(column) if open => movers.push(column),
                        _ => {
                            let mut direction = gains.split_off(self.count());
                            direction.resize(states + self.inputs.len(), T::default());
                            for ((i, _), part) in goal.iter().zip(gap) {
                                direction[states + i] = part;
                            }
                            return Ok(direction);
                        }
                    }
                }
            }
        }
        Err(Stalled)
    }

    fn count(&self) -> usize {
        self.values.len() - self.basis.len()
    }

    fn row(&self, i: usize) -> &[T] {
        &self.table[i * self.values.len()..][..self.values.len()]
    }

    fn most_steps(&self) -> usize {
        400 + 40 * self.values.len()
    }

    /// Late in a solve, choices go to the first variable that qualifies (Bland's rule), which breaks cycles.
    fn is_late(&self, step: usize) -> bool {
        step > self.most_steps() / 2
    }

    /// 1 or -1 for a variable above or below its range, and 0 within it.
    fn excess(&self, j: usize) -> i8 {
        if self.values[j].magnitude() - &self.limits[j] <= T::tolerance(2.0 * STRAY) {
            0
        } else if self.values[j] > T::default() {
            1
        } else {
            -1
        }
    }

    /// The factor that gains most, among those with room to move the way of their gain.
    fn price(&self, gains: &[T], least: &T, step: usize) -> Option<usize> {
        let (mut best, mut most) = (None, least.clone());
        for (j, gain) in gains[..self.count()].iter().enumerate() {
            let size = gain.magnitude();
            let rising = *gain > T::default();
            let ahead = if rising { self.values[j].clone() } else { -self.values[j].clone() };
            if ahead < self.limits[j] && size > most {
                if self.is_late(step) {
                    return Some(j);
                }
                (best, most) = (Some(j), size);
            }
        }
        best
    }

    /// Changes the `movers` by `moves`, or by the share of that which the limits allow. A variable whose `sides` entry
    /// is not zero is out of range, and blocks only on coming back to it.
    fn advance(
        &mut self,
        movers: &[usize],
        moves: &[T],
        sides: &[i8],
        step: usize,
    ) -> Option<Block> {
        if movers.is_empty() {
            return None;
        }
        let zero = T::default();
        // A candidate to block: its variable, the limit it meets, the room left and its speed.
        let mut candidates = Vec::with_capacity(movers.len() + sides.len());
        let mut consider = |block: Block, j: usize, change: T, side: i8| {
            let rising = change > zero;
            if change.is_zero() || (side != 0 && rising == (side > 0)) {
                return;
            }
            let upper = if side == 0 { rising } else { side > 0 };
            let stop = if upper { self.limits[j].clone() } else { -self.limits[j].clone() };
            let room = stop.clone() - &self.values[j];
            candidates.push((
                block,
                j,
                stop,
                if rising { room } else { -room },
                change.magnitude(),
            ));
        };
        for (place, (&j, change)) in movers.iter().zip(moves).enumerate() {
            consider(Block::Mover(place), j, change.clone(), 0);
        }
        for (i, (&j, &side)) in self.basis.iter().zip(sides).enumerate() {
            let mut change = T::default();
            for (&mover, length) in movers.iter().zip(moves) {
                change -= self.row(i)[mover].clone() * length;
            }
            consider(Block::Row(i), j, change, side);
        }

        // Harris's ratio test: of those that block first, give or take a stray, the fastest makes the steadiest pivot.
        let mut reach = T::of(1.0);
        for (_, _, _, room, speed) in &candidates {
            let room = if *room > zero { room.clone() } else { T::default() };
            let share = (room - &T::tolerance(-STRAY)) / speed;
            if share < reach {
                reach = share;
            }
        }
        candidates.retain(|(_, _, _, room, speed)| *room <= reach.clone() * speed);
        let rank = |j: usize, speed: &T| {
            if self.is_late(step) { T::of(-(j as f64)) } else { speed.clone() }
        };
        let first =
            greatest(candidates.iter().map(|(_, j, _, _, speed)| rank(*j, speed)).enumerate());
        let blocker = first.filter(|_| reach < T::of(1.0)).map(|k| candidates.swap_remove(k));

        let share = match &blocker {
            Some((_, _, _, room, speed)) if *room > zero => room.clone() / speed,
            Some(_) => zero,
            None => T::of(1.0),
        };
        for (&j, length) in movers.iter().zip(moves) {
            self.shift(j, share.clone() * length);
        }
        blocker.map(|(block, j, stop, _, _)| {
            self.values[j] = stop;
            block
        })
    }

    /// Changes a variable outside the basis, and lets the basis and the inputs follow.
    fn shift(&mut self, column: usize, change: T) {
        let mut entries = self.table[column..].iter().step_by(self.values.len());
        for (&j, entry) in self.basis.iter().zip(&mut entries) {
            self.values[j] -= entry.clone() * &change;
        }
        for (input, entry) in self.inputs.iter_mut().zip(entries) {
            *input += entry.clone() * &change;
        }
        self.values[column] += change;
    }

    fn pivot(&mut self, row: usize, column: usize) -> Result<(), Stalled> {
        let width = self.values.len();
        let (above, rest) = self.table.split_at_mut(row * width);
        let (own, below) = rest.split_at_mut(width);
        let reciprocal = T::of(1.0) / &own[column];
        for entry in own.iter_mut() {
            *entry = entry.clone() * &reciprocal;
        }
        own[column] = T::of(1.0);
        let cost: u64 = own.iter().map(T::cost).sum();
        for other in above.chunks_mut(width).chain(below.chunks_mut(width)) {
            let factor = other[column].clone();
            if !factor.is_zero() {
                subtract(other, &factor, own);
                self.work += cost;
            }
        }
        self.basis[row] = column;
        if self.work > WORK { Err(Stalled) } else { Ok(()) }
    }
}

/// The key of the first greatest value.
fn greatest<T: Scalar>(items: impl Iterator<Item = (usize, T)>) -> Option<usize> {
    items.reduce(|best, item| if item.1 > best.1 { item } else { best }).map(|(key, _)| key)
}

/// The weights of `columns` whose sum is nearest to `gap`, which becomes what is left over. Gram-Schmidt without
/// normalising needs no square root, so it serves rationals too.
fn least_squares<T: Scalar>(mut columns: Vec<Vec<T>>, gap: &mut [T]) -> Vec<T> {
    let count = columns.len();
    let mut overlaps = vec![T::default(); count * count];
    let mut squares = Vec::with_capacity(count);
    for k in 0..count {
        let (done, later) = columns.split_at_mut(k + 1);
        let square = dot(&done[k], &done[k]);
        // A column with nothing left of its own gets the weight zero.
        let square = if square > T::tolerance(1e-30) { square } else { T::of(1.0) };
        for (offset, column) in later.iter_mut().enumerate() {
            let overlap = dot(&done[k], column) / &square;
            subtract(column, &overlap, &done[k]);
            overlaps[k * count + k + 1 + offset] = overlap;
        }
        squares.push(square);
    }
    // The second pass makes a small leftover accurate, relative to its own size.
    let mut weights = vec![T::default(); count];
    for k in (0..count).chain(0..count) {
        let weight = dot(&columns[k], gap) / &squares[k];
        subtract(gap, &weight, &columns[k]);
        weights[k] += weight;
    }
    for k in (0..count).rev() {
        let later = dot(&overlaps[k * count..][..count], &weights);
        weights[k] -= later;
    }
    weights
}

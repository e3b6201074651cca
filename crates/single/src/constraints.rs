//! What a block's generators `G` must satisfy, and how that changes with the shared unknowns.
//!
//! Each *image* must equal `G γ` for a column `γ` of `Γ`, and each *limit* must hold. The images come in two groups: the
//! piece after one period, and the initial box. Within a group every row of `|Γ|` adds up to at most 1.

use std::ops::Range;

use zonocert_geometry::{Aabb, Matrix, Vector};

use crate::blocks::Block;
use crate::candidate::{Candidate, Shared};
use crate::model::{Context, Model};
use crate::settings::FULL_SHARE;
use crate::slopes::{Division, Slope, Slopes};
use crate::surrogate::Surrogate;

/// The limits begin with the caps on the shares of the noise and of the initial box.
pub const CAPS: usize = 2;

/// `Σ |normal · generator| + rest <= 0`, over the block's generators.
pub struct Limit {
    /// Empty if the limit has no such terms.
    pub normal: Vector,
    pub rest: f64,
    /// The derivative of `rest` by each unknown.
    pub slopes: Vector,
    /// It only ties a radius to the piece, so it needs no margin.
    pub is_box: bool,
}

pub struct Constraints {
    pub unknowns: Vec<Shared>,
    pub at: Places,
    /// The image of generator `j` is `map` times it, and comes `j`-th. The centre's, the widths' and the slots' follow,
    /// and then the initial box's centre and generators.
    pub images: Matrix,
    pub map: Matrix,
    /// The derivative of the images by each unknown.
    pub slopes: Vec<Matrix>,
    pub groups: Vec<Range<usize>>,
    /// The columns of the slots.
    pub slots: Range<usize>,
    pub limits: Vec<Limit>,
}

/// The place of each kind of unknown in [`Constraints::unknowns`]. `k` counts the coordinates near the block.
#[derive(Clone, Copy)]
pub struct Places {
    near: usize,
    states: usize,
}

impl Places {
    const NOISE: usize = 0;
    const INITIAL: usize = 1;

    pub fn center(self, k: usize) -> usize {
        2 + k
    }

    pub fn radius(self, k: usize) -> usize {
        2 + self.near + k
    }

    fn width(self, k: usize) -> usize {
        2 + 2 * self.near + k - self.states
    }
}

impl Limit {
    pub fn values(&self, generators: &Matrix) -> Vec<f64> {
        if self.normal.is_empty() {
            Vec::new()
        } else {
            generators.tr_mul(&self.normal).data.into()
        }
    }
}

impl Constraints {
    /// Those of each block. They are exact for the modelled candidate, and a forecast for any other.
    pub fn all(surrogate: &Surrogate, candidate: &Candidate) -> Vec<Constraints> {
        (0..surrogate.divisions.len()).map(|b| Constraints::new(surrogate, b, candidate)).collect()
    }

    pub fn new(surrogate: &Surrogate, index: usize, candidate: &Candidate) -> Constraints {
        let (context, model) = (surrogate.context, &surrogate.model);
        let division = &surrogate.divisions[index];
        let block = &context.blocks[index];
        let unknowns: Vec<Shared> = [Shared::Noise, Shared::Initial]
            .into_iter()
            .chain(block.near.iter().map(|&k| Shared::Center(k)))
            .chain(block.near.iter().map(|&k| Shared::Radius(k)))
            .chain(block.inputs().iter().map(|&k| Shared::Width(k)))
            .collect();
        let first_slot = candidate.generators[index].ncols() + 1 + block.inputs().len();
        let slots = first_slot..first_slot + division.slots.count();
        let initial =
            context.frame.initial.as_ref().map(|_| slots.end..slots.end + 1 + block.states);
        let count = initial.as_ref().map_or(slots.end, |initial| initial.end);
        let at = Places { near: block.near.len(), states: block.states };
        let constraints = Constraints {
            images: Matrix::zeros(block.states, count),
            map: model.rows(block).select_columns(&block.coordinates),
            slopes: vec![Matrix::zeros(block.states, count); unknowns.len()],
            groups: std::iter::once(0..slots.end).chain(initial).collect(),
            limits: Vec::new(),
            unknowns,
            at,
            slots,
        };

        let moves = block.near.iter().map(|&k| candidate.move_from(&model.candidate, k)).collect();
        let mut writer = Writer { constraints, context, index, block, candidate, at, moves };
        writer.piece_images(model, &surrogate.slopes.blocks[index]);
        writer.noise_images(model, &surrogate.slopes, division);
        writer.initial_images();
        writer.box_limits(&surrogate.bounds, surrogate.reserve);
        writer.wall_limits();
        writer.tube_limits(model, &surrogate.slopes.blocks[index], division.stretches);
        writer.constraints
    }
}

struct Writer<'a> {
    constraints: Constraints,
    context: Context<'a>,
    index: usize,
    block: &'a Block,
    candidate: &'a Candidate,
    at: Places,
    /// How the box of each near coordinate has moved since the model.
    moves: Vec<(f64, f64)>,
}

impl Writer<'_> {
    fn piece_images(&mut self, model: &Model, measured: &[Slope]) {
        let Writer { block, candidate, at, .. } = *self;
        let Constraints { images, map, slopes, .. } = &mut self.constraints;
        let generators = &candidate.generators[self.index];
        let center = generators.ncols();
        let mut moved = model.image(block, &candidate.center);
        for (&(shift, growth), slope) in self.moves.iter().zip(measured) {
            *map += &slope.center.map * shift + &slope.radius.map * growth;
            moved += &slope.center.image * shift + &slope.radius.image * growth;
        }
        images.columns_mut(0, center).copy_from(&(&*map * generators));
        images.set_column(center, &(moved - candidate.center.select_rows(block.states())));
        let rows = model.rows(block);
        for (k, (&coordinate, slope)) in block.near.iter().zip(measured).enumerate() {
            let radius = candidate.radii[coordinate];
            for (place, reading) in [(at.center(k), &slope.center), (at.radius(k), &slope.radius)] {
                let mut own = slopes[place].columns_mut(0, center);
                own.gemm(1.0 / radius, &reading.map, generators, 0.0);
                slopes[place].set_column(center, &(&reading.image / radius));
            }
            slopes[at.center(k)].column_mut(center).axpy(1.0, &rows.column(coordinate), 1.0);
            if k < block.states {
                slopes[at.center(k)][(k, center)] -= 1.0;
            } else if k < block.coordinates.len() {
                let column = center + 1 + k - block.states;
                images.set_column(column, &(map.column(k) * candidate.widths[coordinate]));
                slopes[at.width(k)].set_column(column, &map.column(k));
            }
        }
    }

    fn noise_images(&mut self, model: &Model, measured: &Slopes, division: &Division) {
        let Writer { block, candidate, at, .. } = *self;
        let Constraints { images, slopes, slots, .. } = &mut self.constraints;
        let amounts = division.slots.amounts(&model.noises[self.index].generators);
        for (slot, column) in slots.clone().enumerate() {
            let [now, then] = [candidate, &model.candidate]
                .map(|at| measured.forecast(self.index, block, slot, at));
            let full = division.slots.direction(slot)
                * (amounts[slot] * (now.logarithm - then.logarithm).exp());
            slopes[Places::NOISE].set_column(column, &full);
            let image = full * candidate.noise;
            images.set_column(column, &image);
            for (k, (&own, (by_center, by_radius))) in block.near.iter().zip(now.slopes).enumerate()
            {
                let radius = candidate.radii[own];
                slopes[at.center(k)].column_mut(column).axpy(by_center / radius, &image, 0.0);
                slopes[at.radius(k)].column_mut(column).axpy(by_radius / radius, &image, 0.0);
            }
        }
    }

    fn initial_images(&mut self) {
        let Some(initial) = &self.context.frame.initial else { return };
        let Constraints { images, slopes, slots, .. } = &mut self.constraints;
        let (share, first) = (self.candidate.initial, slots.end);
        for (i, &state) in self.block.states().iter().enumerate() {
            let anchor = self.context.frame.equilibrium[state];
            let offset = initial.center[state] - anchor;
            let radius = initial.generators[(state, state)];
            images[(i, first)] = anchor + share * offset - self.candidate.center[state];
            images[(i, first + 1 + i)] = share * radius;
            slopes[Places::INITIAL][(i, first)] = offset;
            slopes[Places::INITIAL][(i, first + 1 + i)] = radius;
            slopes[self.at.center(i)][(i, first)] = -1.0;
        }
    }

    fn push(&mut self, normal: Vector, rest: f64, entries: &[(usize, f64)]) {
        let mut slopes = Vector::zeros(self.constraints.unknowns.len());
        entries.iter().for_each(|&(place, slope)| slopes[place] += slope);
        self.constraints.limits.push(Limit { normal, rest, slopes, is_box: false });
    }

    /// The shares are capped, the piece is within its box, and the box is within the bounds.
    fn box_limits(&mut self, bounds: &Aabb, reserve: f64) {
        let Writer { block, candidate, at, .. } = *self;
        let none = || Vector::zeros(0);
        self.push(none(), candidate.noise - FULL_SHARE - reserve, &[(Places::NOISE, 1.0)]);
        self.push(none(), candidate.initial - FULL_SHARE, &[(Places::INITIAL, 1.0)]);
        for (k, &own) in block.coordinates.iter().enumerate() {
            let (center, radius) = (candidate.center[own], candidate.radii[own]);
            let axis = Vector::from_fn(block.coordinates.len(), |i, _| f64::from(i == k));
            let mut entries = vec![(at.radius(k), -1.0)];
            entries.extend((k >= block.states).then(|| (at.width(k), 1.0)));
            self.push(axis, candidate.widths[own] - radius, &entries);
            self.constraints.limits.last_mut().into_iter().for_each(|limit| limit.is_box = true);
            for sign in [-1.0, 1.0] {
                let entries = [(at.center(k), sign), (at.radius(k), 1.0)];
                self.push(none(), sign * (center - bounds[own].end(sign)) + radius, &entries);
            }
        }
    }

    /// The piece obeys the walls that the bounds do not stand for.
    fn wall_limits(&mut self) {
        let Writer { block, candidate, context, .. } = *self;
        let walls = block.walls.iter().map(|&wall| &context.frame.walls[wall]);
        for wall in walls.filter(|wall| wall.normal.len() > 1) {
            let mut normal = Vector::zeros(context.frame.coordinates);
            let mut rest = -wall.room(candidate.center.as_slice());
            for &(k, a) in &wall.normal {
                let own = block.coordinates.contains(&k);
                rest += a.abs() * if own { candidate.widths[k] } else { candidate.radii[k] };
                normal[k] = a;
            }
            self.push(normal.select_rows(&block.coordinates), rest, &self.support_slopes(&normal));
        }
    }

    fn tube_limits(&mut self, model: &Model, measured: &[Slope], stretches: usize) {
        let Writer { block, candidate, context, index, at, .. } = *self;
        for (row, reach) in model.reaches(context, index, candidate, stretches).iter().enumerate() {
            let mut entries = self.support_slopes(&reach.normal);
            entries.push((Places::NOISE, reach.noise));
            let mut excess = reach.excess;
            for (k, (&own, slope)) in block.near.iter().zip(measured).enumerate() {
                let (by_center, by_radius) = (slope.center.reaches[row], slope.radius.reaches[row]);
                entries.push((at.center(k), by_center / candidate.radii[own]));
                entries.push((at.radius(k), by_radius / candidate.radii[own]));
                excess += by_center * self.moves[k].0 + by_radius * self.moves[k].1;
            }
            let normal = reach.normal.select_rows(&block.coordinates);
            let spread = candidate.generators[index].tr_mul(&normal).lp_norm(1);
            self.push(normal, excess - spread, &entries);
        }
    }

    /// The derivatives of the piece's support along `normal`, with the other blocks taken as boxes.
    fn support_slopes(&self, normal: &Vector) -> Vec<(usize, f64)> {
        let (block, at) = (self.block, self.at);
        let mut entries = Vec::new();
        for (k, &coordinate) in block.near.iter().enumerate() {
            entries.push((at.center(k), normal[coordinate]));
            if k >= block.coordinates.len() {
                entries.push((at.radius(k), normal[coordinate].abs()));
            } else if k >= block.states {
                entries.push((at.width(k), normal[coordinate].abs()));
            }
        }
        entries
    }
}

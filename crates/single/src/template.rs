//! A first invariant zonotope of a block's linear map, without noise: a segment or a polygon for each mode of a
//! regulator's closed loop, and short spare generators for the search to put to use.

use std::f64::consts::PI;

use fastrand::Rng;
use zonocert_geometry::linear::below;
use zonocert_geometry::{Matrix, Vector};
use zonocert_planner::lqr;

use crate::failure::Halt;
use crate::modes::{Mode, axes, modes, spectral_radius};
use crate::settings::*;

pub struct Template {
    /// A row for each state and then each input.
    pub generators: Matrix,
    /// Where each generator lands after a period, in terms of the generators.
    pub gamma: Matrix,
    /// Takes states to coordinates along the modes.
    inverse: Matrix,
    /// The number of generators for each mode: one for a real one, and more for a pair.
    sides: Vec<usize>,
    lengths: Vector,
}

impl Template {
    /// `map` is `[A, B]`. There are at least `wanted` generators. `cost` is the regulator's price of the inputs.
    pub fn new(map: &Matrix, wanted: usize, cost: f64, random: &mut Rng) -> Result<Template, Halt> {
        let n = map.nrows();
        let (a, b) = (map.columns(0, n).into_owned(), map.columns(n, map.ncols() - n).into_owned());
        let gain = lqr(&a, &b, &Matrix::identity(n, n), cost).ok_or(Halt::NoRegulator)?.gain;
        let closed = &a + b * &gain;
        let decay = 1.0 - spectral_radius(&closed).unwrap_or(1.0);
        if decay <= 1e-9 {
            return Err(Halt::NoRegulator);
        }
        // Where a box is invariant, as in flows of heat or matter, it is far less thin than the modes' zonotope.
        for (closed, gain) in [(&closed, &gain), (&a, &(&gain * 0.0))] {
            let boxed = 1.0 - spectral_radius(&closed.abs()).unwrap_or(1.0);
            if boxed > BOX_DECAY * decay
                && let Some(template) =
                    Template::along(&axes(n), closed, gain, wanted, boxed, random)
            {
                return Ok(template);
            }
        }
        let template = BLURS.into_iter().find_map(|blur| {
            let modes = modes(&closed, blur * decay / n as f64, random)?;
            Template::along(&modes, &closed, &gain, wanted, decay, random)
        });
        template.ok_or(Halt::NoTemplate)
    }

    /// `None` if the generators along these modes have no lengths that make them invariant.
    fn along(
        modes: &[Mode],
        closed: &Matrix,
        gain: &Matrix,
        wanted: usize,
        decay: f64,
        random: &mut Rng,
    ) -> Option<Template> {
        let n = closed.nrows();
        let sides: Vec<usize> = modes.iter().map(sides).collect();
        let (mut basis, mut directions) = (Vec::new(), Vec::new());
        for (mode, &sides) in modes.iter().zip(&sides) {
            let (real, imaginary) = (mode.vector.map(|z| z.re), mode.vector.map(|z| z.im));
            let angles = (0..sides).map(|k| PI * k as f64 / sides as f64);
            directions.extend(angles.map(|angle| &real * angle.cos() + &imaginary * angle.sin()));
            basis.extend([real, imaginary].into_iter().take(sides));
        }
        let basis = (basis.len() == n).then(|| Matrix::from_columns(&basis))?;
        let (needed, count) = (directions.len(), wanted.max(directions.len()));
        let mut spare = || (&basis * Vector::from_fn(n, |_, _| random.f64() - 0.5)).normalize();
        directions.resize_with(count, &mut spare);
        let inverse = basis.try_inverse()?;

        let mut gamma = Matrix::zeros(count, count);
        for (j, direction) in directions.iter().enumerate() {
            let kept = if j < needed { 0.0 } else { 1.0 - decay };
            gamma.set_column(
                j,
                &factors(&inverse * (closed * direction - direction * kept), &sides, count),
            );
            gamma[(j, j)] += kept;
        }
        // Lengths s with s = |Γ| s + room, for a positive room, make every row of the rescaled Γ add up to less than 1.
        let spare_load = gamma.view((0, needed), (needed, count - needed)).abs().column_sum();
        let rates = Vector::from_fn(count, |i, _| (1.0 - gamma[(i, i)].abs()).max(decay));
        let load = (0..needed).map(|i| spare_load[i] / rates[i]).fold(1.0, f64::max);
        let room = Vector::from_fn(count, |i, _| rates[i] / if i < needed { 1.0 } else { load });
        let lengths = (Matrix::identity(count, count) - gamma.abs()).lu().solve(&room)?;
        if !(0..count).all(|i| lengths[i] > 0.0 && room[i] > LEAST_DECAY * decay * lengths[i]) {
            return None;
        }
        let states = Matrix::from_columns(&directions) * Matrix::from_diagonal(&lengths);
        let generators = below(states.clone(), &(gain * states));
        let gamma = Matrix::from_fn(count, count, |i, j| gamma[(i, j)] * lengths[j] / lengths[i]);
        Some(Template { generators, gamma, inverse, sides, lengths })
    }

    pub fn scale(&mut self, factor: f64) {
        self.generators *= factor;
        self.lengths *= factor;
    }

    /// The factors of the generators that add up to each image. The generators' own images come first.
    pub fn witness(&self, images: &Matrix) -> Matrix {
        let mut gamma = self.gamma.clone().resize_horizontally(images.ncols(), 0.0);
        let left = images - self.generators.rows(0, images.nrows()) * &gamma;
        for (mut factors, rest) in gamma.column_iter_mut().zip(left.column_iter()) {
            factors += self.express(&rest.into());
        }
        gamma
    }

    /// The factors of the generators that add up to a vector of states.
    pub fn express(&self, vector: &Vector) -> Vector {
        factors(&self.inverse * vector, &self.sides, self.lengths.len())
            .component_div(&self.lengths)
    }
}

/// The fewest generators of a regular polygon that keeps a fair share of the mode's decay as it turns.
fn sides(mode: &Mode) -> usize {
    if mode.value.im == 0.0 {
        return 1;
    }
    let (radius, turn) = (mode.value.re.hypot(mode.value.im), mode.value.im.atan2(mode.value.re));
    let gauge = |sides: usize| {
        let half = PI / (2 * sides) as f64;
        radius * (turn % (2.0 * half) - half).cos() / half.cos()
    };
    let fair = (2..=MOST_SIDES).find(|&sides| 1.0 - gauge(sides) >= POLYGON_DECAY * (1.0 - radius));
    fair.or((2..=MOST_SIDES).min_by(|&a, &b| gauge(a).total_cmp(&gauge(b)))).unwrap_or(2)
}

/// The factors of `count` unit generators that add up to a vector with these coordinates along the modes.
fn factors(along: Vector, sides: &[usize], count: usize) -> Vector {
    let mut factors = Vector::zeros(count);
    let (mut axis, mut first) = (0, 0);
    for &sides in sides {
        if sides == 1 {
            factors[first] = along[axis];
        } else {
            // The vector lies between two neighbouring generators, or their negatives.
            let (x, y, sector) = (along[axis], along[axis + 1], PI / sides as f64);
            let angle = y.atan2(x).rem_euclid(2.0 * PI);
            let before = (angle / sector) as usize;
            let past = angle - before as f64 * sector;
            for (k, opposite) in [(before, sector - past), (before + 1, past)] {
                let sign = if k / sides % 2 == 0 { 1.0 } else { -1.0 };
                factors[first + k % sides] += sign * x.hypot(y) * opposite.sin() / sector.sin();
            }
        }
        (axis, first) = (axis + sides.min(2), first + sides);
    }
    factors
}

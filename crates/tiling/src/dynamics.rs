//! The plant within a window, in scaled coordinates: its motion from one state, and how safe that is.

use smallvec::SmallVec;
use zonocert_geometry::points::{along, scatter};
use zonocert_geometry::{Aabb, Point, Scale, Side};
use zonocert_plant::{Plant, Space};

use crate::failure::NoTiling;
use crate::grid::Grid;
use crate::inputs::Inputs;
use crate::settings::{
    ACCURACY, CALIBRATION_STARTS, DIRECTIONS, SPREAD_CELLS, STEP_COUNTS, STRIDES, TYPICAL,
};
use crate::shape::Shape;
use crate::spread::Spread;

/// A side of the safe set or of the window, with a normal of length 1.
pub struct Wall<const N: usize> {
    pub normal: Point<N>,
    limit: f64,
}

impl<const N: usize> Wall<N> {
    pub fn room(&self, x: &Point<N>) -> f64 {
        self.limit - self.normal.dot(x)
    }
}

/// One period from a single state.
#[derive(Clone, Copy)]
pub struct Motion<const N: usize> {
    end: Point<N>,
    spread: Spread<N>,
    /// How far the path stays within the safe set after its start.
    tube: f64,
}

impl<const N: usize> Motion<N> {
    /// The furthest that it can end in a direction.
    pub fn support(&self, direction: &Point<N>) -> f64 {
        direction.dot(&self.end) + self.spread.support(direction)
    }
}

/// The states halfway through a period and at its end.
type Path<const N: usize> = [Point<N>; 2];

/// A disturbance, and its scaled value in each half of a period.
type Push = (usize, [f64; 2]);

pub struct Dynamics<const N: usize> {
    /// Its space is the window.
    pub plant: Plant,
    pub walls: Vec<Wall<N>>,
    pub inputs: Inputs,
    /// The inputs to try at a state.
    pub choices: Vec<Vec<f64>>,
    /// How far a state typically moves in one period.
    pub stride: f64,
    /// How far the disturbances typically move it.
    pub noise: f64,
    /// Runge-Kutta steps in a period.
    pub steps: usize,
    /// For an affine plant: the undisturbed path from the origin, and then its change with each state and input.
    affine: Option<Vec<Path<N>>>,
    /// The disturbances, strongest first.
    disturbances: Vec<usize>,
    spread_grid: Grid<N>,
    /// For each node, the spread at the middle input and then its change with each input.
    spreads: Vec<Vec<Spread<N>>>,
}

impl<const N: usize> Dynamics<N> {
    pub fn new(whole: &Plant, window: &Aabb) -> Result<Self, NoTiling> {
        let space = Space::of(
            window.clone(),
            usable_inputs(whole, window),
            whole.space.disturbances.clone(),
        );
        if space.starts().iter().any(|side| !side.width().is_normal()) {
            return Err(NoTiling::NoRoom);
        }
        let plant = Plant { space, ..whole.clone() };
        let walls = plant.safe.walls_around(plant.space.starts().center().as_slice());
        let (of_states, of_inputs): (Vec<_>, Vec<_>) = walls
            .iter()
            .map(|wall| plant.space.scale.scaled_halfspace(&wall.halfspace).with_unit_length())
            .partition(|halfspace| halfspace.dimension() <= N);
        // A wall that does not cut the window adds nothing to the window's own.
        let cutting = of_states.iter().filter(|own| own.room_for_box(&[Side::UNIT; N]) < -1e-9);
        let cutting = cutting.map(|own| Wall {
            normal: Point::from_column_slice(own.direction(N).as_slice()),
            limit: own.limit,
        });
        let sides = (0..N)
            .flat_map(|i| [1.0, -1.0].map(|sign| Wall { normal: along(i, sign), limit: 1.0 }));
        let mut dynamics = Dynamics {
            walls: sides.chain(cutting).collect(),
            inputs: Inputs::new(N, plant.space.inputs.len(), of_inputs)?,
            choices: Vec::new(),
            stride: 0.0,
            noise: 0.0,
            steps: 2,
            affine: None,
            disturbances: (0..plant.space.disturbances.len()).collect(),
            spread_grid: Grid::new(SPREAD_CELLS[N - 1]),
            spreads: Vec::new(),
            plant,
        };
        dynamics.calibrate()?;
        dynamics.affine = dynamics.plant.field.is_linear.then(|| dynamics.affine_paths());
        Ok(dynamics)
    }

    pub fn scale(&self) -> &Scale {
        &self.plant.space.scale
    }

    /// The states of a physical point.
    pub fn scaled(&self, point: &[f64]) -> Point<N> {
        Point::from_fn(|i, _| self.scale().scaled(i, point[i]))
    }

    /// Measures the plant at scattered points, to suit the search to it.
    fn calibrate(&mut self) -> Result<(), NoTiling> {
        let split = |point: Vec<f64>| (Point::from_column_slice(&point[..N]), point[N..].to_vec());
        let starts: Vec<_> =
            scatter(N + self.inputs.count, CALIBRATION_STARTS).map(split).collect();
        let quantile = |share: f64, measure: &dyn Fn(&Point<N>, &[f64]) -> f64| {
            let values = starts.iter().map(|(x, u)| measure(x, u));
            let mut values: Vec<f64> = values.filter(|value| value.is_finite()).collect();
            values.sort_by(f64::total_cmp);
            values.get((share * values.len() as f64) as usize).copied().unwrap_or(f64::INFINITY)
        };
        let is_accurate = |&steps: &usize| {
            let end = |x: &Point<N>, u: &[f64], steps| self.simulate(x, u, None, steps)[1];
            quantile(TYPICAL, &|x, u| (end(x, u, steps) - end(x, u, 2 * steps)).norm()) < ACCURACY
        };
        let steps = STEP_COUNTS.into_iter().map(|to_half| 2 * to_half).find(is_accurate);
        self.steps = steps.ok_or(NoTiling::Stiff)?;

        // The geometric mean of the states' medians, among which a slow state does not count for too much.
        let strides =
            Point::<N>::from_fn(|i, _| quantile(0.5, &|x, u| (self.end(x, u) - x)[i].abs()));
        let logs = strides.map(|stride| stride.max(strides.max() / 10.0).ln());
        self.stride = logs.mean().exp().clamp(STRIDES.0, STRIDES.1);

        let reach = |j: usize| {
            quantile(TYPICAL, &|x, u| {
                let at = |value| self.end(x, &[&u[..j], &[value], &u[j + 1..]].concat());
                (at(1.0) - at(-1.0)).norm() / 2.0
            })
        };
        self.choices = self.inputs.choices(&(0..self.inputs.count).map(reach).collect::<Vec<_>>());

        let strength = |&k: &usize| quantile(TYPICAL, &|x, u| self.pushes(x, u, k).0.norm());
        let strengths: Vec<f64> = self.disturbances.iter().map(strength).collect();
        self.noise = strengths.iter().sum::<f64>().min(0.1);
        self.disturbances.sort_by(|&a, &b| strengths[b].total_cmp(&strengths[a]));
        let nodes = 0..self.spread_grid.len();
        self.spreads = nodes.map(|node| self.spreads_at(&self.spread_grid.point(node))).collect();
        Ok(())
    }

    fn affine_paths(&self) -> Vec<Path<N>> {
        let count = N + self.inputs.count;
        let from = |axis: usize| {
            let point: Vec<f64> = (0..count).map(|j| f64::from(j == axis)).collect();
            self.simulate(&Point::from_column_slice(&point[..N]), &point[N..], None, self.steps)
        };
        let origin = from(count);
        let changes = (0..count).map(from).map(|path| [0, 1].map(|half| path[half] - origin[half]));
        std::iter::once(origin).chain(changes).collect()
    }

    fn simulate(&self, x: &Point<N>, u: &[f64], push: Option<Push>, steps: usize) -> Path<N> {
        let space = &self.plant.space;
        let mut point = SmallVec::<[f64; 16]>::from_slice(space.scale.center.as_slice());
        for (j, value) in x.iter().chain(u).enumerate() {
            point[j] = space.scale.physical(j, *value);
        }
        let mut path = [*x; 2];
        self.plant.period_map(steps).advance_in_slices(&mut point, 2, |done, point| {
            if done > 0 {
                path[done - 1] = self.scaled(point);
            }
            if let Some((k, values)) = push.filter(|_| done < 2) {
                point[N + u.len() + k] = space.disturbances[k].end(values[done]);
            }
        });
        path
    }

    /// The undisturbed path.
    fn path(&self, x: &Point<N>, u: &[f64]) -> Path<N> {
        let Some(affine) = &self.affine else { return self.simulate(x, u, None, self.steps) };
        let mut path = affine[0];
        for (change, value) in affine[1..].iter().zip(x.as_slice().iter().chain(u)) {
            path = [path[0] + change[0] * *value, path[1] + change[1] * *value];
        }
        path
    }

    /// The state after one undisturbed period.
    pub fn end(&self, x: &Point<N>, u: &[f64]) -> Point<N> {
        self.path(x, u)[1]
    }

    /// What disturbance `k` does when held, and a box for what it can do beyond that by varying.
    fn pushes(&self, x: &Point<N>, u: &[f64], k: usize) -> (Point<N>, Point<N>) {
        let calm = self.end(x, u);
        let moved = |values| self.simulate(x, u, Some((k, values)), self.steps)[1] - calm;
        let (up, down) = (moved([1.0, 1.0]), moved([-1.0, -1.0]));
        ((up - down) / 2.0, (up + down).abs() / 2.0 + moved([1.0, -1.0]).abs())
    }

    fn spreads_at(&self, x: &Point<N>) -> Vec<Spread<N>> {
        let spread = |u: &[f64]| {
            let mut spread = Spread::zero();
            for (rank, &k) in self.disturbances.iter().enumerate() {
                // The grid reaches past the bounds, where the plant may be undefined or run away.
                let starts = [*x, x.map(|value| value.clamp(-0.9, 0.9))];
                let mut pushes = starts.iter().map(|x| self.pushes(x, u, k));
                let tame = pushes.find(|(held, varied)| held.norm() + varied.norm() < 2.0);
                let (held, varied) = tame.unwrap_or((Point::zeros(), Point::zeros()));
                match spread.generators.get_mut(rank) {
                    Some(generator) => *generator = held,
                    None => spread.radii += held.abs(),
                }
                spread.radii += varied;
            }
            spread
        };
        let count = self.inputs.count;
        let base = spread(&vec![0.0; count]);
        let change = |j: usize| {
            let mut change = spread(&(0..count).map(|k| f64::from(k == j)).collect::<Vec<_>>());
            change.add(&base, -1.0);
            change
        };
        std::iter::once(base).chain((0..count).map(change)).collect()
    }

    /// How far `x` lies within the safe set.
    pub fn safety(&self, x: &Point<N>) -> f64 {
        self.walls.iter().map(|wall| wall.room(x)).fold(f64::INFINITY, f64::min)
    }

    pub fn motion(&self, x: &Point<N>, u: &[f64]) -> Motion<N> {
        let [halfway, end] = self.path(x, u);
        if !end.sum().is_finite() {
            return Motion { end: *x, spread: Spread::zero(), tube: -1.0 };
        }
        let mut spread = Spread::zero();
        for (node, weight) in self.spread_grid.locate(x).weights() {
            for (term, factor) in self.spreads[node].iter().zip([1.0].iter().chain(u)) {
                spread.add(term, weight * factor);
            }
        }
        spread.radii = spread.radii.abs();
        // The proof bounds the path by its Bernstein coefficients. These are those of a parabola, at degree four.
        let apex = halfway * 2.0 - (x + end) / 2.0;
        let hull = [(x + apex) / 2.0, (x + apex * 4.0 + end) / 6.0, (apex + end) / 2.0, end];
        let mut tube = f64::INFINITY;
        for wall in &self.walls {
            let drift = spread.support(&wall.normal) / 4.0;
            for (k, point) in hull.iter().enumerate() {
                tube = tube.min(wall.room(point) - drift * (k + 1) as f64);
            }
        }
        Motion { end, spread, tube }
    }

    /// How far the motion stays safe and how deep it lands in `goal`, whichever is less, under the worst disturbance.
    /// Values outside the `exact` range are only roughly right.
    pub fn clearance(&self, motion: &Motion<N>, goal: &Shape<N>, exact: (f64, f64)) -> f64 {
        let Motion { end, spread, tube } = motion;
        let generators = &spread.generators[..self.disturbances.len().min(DIRECTIONS)];
        let calm = goal.depth(end);
        let reach = generators.iter().map(Point::norm).sum::<f64>() + spread.radii.norm();
        if calm.min(*tube) < exact.0 || calm - reach > exact.1 {
            return tube.min(calm - reach);
        }
        let corner = |bits: usize| {
            let signed = generators
                .iter()
                .enumerate()
                .map(|(k, g)| if bits >> k & 1 == 1 { *g } else { -g });
            let (depth, gradient) = goal.slope(&(end + signed.sum::<Point<N>>()));
            depth - spread.radii.dot(&gradient.abs())
        };
        (0..1 << generators.len()).map(corner).fold(*tube, f64::min)
    }
}

/// The inputs' bounds, each drawn in a little if the plant is undefined just past it, as for `sqrt(u)` at 0.
fn usable_inputs(plant: &Plant, window: &Aabb) -> Aabb {
    let center = plant.space.calm(window.center().as_slice());
    let usable = |(j, side): (usize, &Side)| {
        let end = |sign: f64| {
            let mut point = center.clone();
            point[window.len() + j] = side.widened(1e-6 * side.radius()).end(sign);
            let is_defined = plant.field.at(&point).sum().is_finite();
            side.widened(if is_defined { 0.0 } else { -1e-3 * side.radius() }).end(sign)
        };
        Side::new(end(-1.0), end(1.0))
    };
    plant.space.inputs.iter().enumerate().map(usable).collect()
}

//! The plant within a window, in scaled coordinates: its walls, and its simulated period from one state.

use rayon::prelude::*;
use smallvec::SmallVec;
use zonocert_certfmt::v2::Claim;
use zonocert_geometry::points::along;
use zonocert_geometry::{Aabb, Point, Scale, Side};
use zonocert_plant::{Plant, Space};
use zonocert_prover::Curvature;

use crate::failure::NoTiling;
use crate::grid::Grid;
use crate::inputs::Inputs;
use crate::settings::{
    ACCURACY, ALIKE, CALIBRATION_STARTS, MOST_VALUES, SPREAD_CELLS, SQUEEZES, STEP_COUNTS, STRIDES,
    TYPICAL, TYPICAL_RADIUS,
};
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

/// The states halfway through a period, at its end, and after the jump.
pub type Path<const N: usize> = [Point<N>; 3];

/// The physical coordinates of a point, of which there are seldom many.
pub type Physical = SmallVec<[f64; 16]>;

/// A disturbance, and its scaled value in each half of a period.
type Push = (usize, [f64; 2]);

pub struct Dynamics<const N: usize> {
    /// Its space is the window.
    pub plant: Plant,
    /// It has no obstacle, angle or goal, any of which cuts notches and hollows into the kernel.
    pub is_plain: bool,
    pub walls: Vec<Wall<N>>,
    pub inputs: Inputs,
    /// The inputs to try at a state.
    pub choices: Vec<Vec<f64>>,
    /// How far each state typically moves in one period, and a mean of that.
    strides: Point<N>,
    pub stride: f64,
    /// How far the disturbances typically move it.
    pub noise: f64,
    /// For each input, what its whole range adds to the error of a model on a typical box of states.
    pub range_errors: Vec<f64>,
    /// With three states, the one that adds most to such an error, if any does.
    pub most_curved: Option<usize>,
    /// Runge-Kutta steps in a period.
    pub steps: usize,
    /// For an affine plant: the undisturbed path from the origin, and then its change with each state and input.
    affine: Option<Vec<Path<N>>>,
    /// The disturbances, strongest first.
    pub disturbances: Vec<usize>,
    spread_grid: Grid<N>,
    /// For each node, the spread at the middle input and then its change with each input. One stands for all if they
    /// are alike.
    spreads: Vec<Vec<Spread<N>>>,
}

impl<const N: usize> Dynamics<N> {
    pub fn new(claim: &Claim, whole: &Plant, window: &Aabb) -> Result<Self, NoTiling> {
        let space = whole.space.within(window.clone(), usable_inputs(whole, window));
        if space.states.iter().any(|side| !side.width().is_normal()) {
            return Err(NoTiling::NoRoom);
        }
        let mut dynamics = Dynamics::measured(claim, space)?;
        let radii = dynamics.radii();
        if radii != [1.0; N] {
            dynamics = Dynamics::measured(claim, dynamics.plant.space.squeezed(&radii))?;
        }
        dynamics.tabulate_spreads();
        dynamics.measure_curvature();
        dynamics.affine = dynamics.plant.field.is_linear.then(|| dynamics.affine_paths());
        Ok(dynamics)
    }

    /// The scaled radii at which no state moves much further in a period than the others. One margin then suits them all.
    fn radii(&self) -> [f64; N] {
        let mut sorted: [f64; N] = self.strides.into();
        sorted.sort_by(f64::total_cmp);
        let (least, ratio) = SQUEEZES;
        let allowed = ratio * sorted[(N - 1) / 2];
        // Boxes are rounded to binary fractions, which must reach the sides.
        let radius = |stride: f64| (32.0 * (allowed / stride).min(1.0).max(least)).ceil() / 32.0;
        std::array::from_fn(
            |i| if self.spread_grid.wraps[i] { 1.0 } else { radius(self.strides[i]) },
        )
    }

    /// All but the tables.
    fn measured(claim: &Claim, space: Space) -> Result<Self, NoTiling> {
        let radii: [f64; N] = std::array::from_fn(|i| space.scaled_radius(i));
        let window = radii.map(|radius| Side::around(0.0, radius));
        let wraps: [bool; N] = std::array::from_fn(|i| space.angles.contains(&i));
        let plant = Plant::within(claim, space);
        let (of_states, of_inputs): (Vec<_>, Vec<_>) = plant
            .safe
            .walls(usize::MAX)
            .map(|wall| plant.space.scale.scaled_halfspace(&wall.halfspace).with_unit_length())
            .partition(|halfspace| halfspace.dimension() <= N);
        // A wall that does not cut the window adds nothing to the window's own.
        let cutting = of_states.iter().filter(|own| own.room_for_box(&window) < -1e-9);
        let cutting = cutting.map(|own| Wall {
            normal: Point::from_column_slice(own.direction(N).as_slice()),
            limit: own.limit,
        });
        let sides = (0..N)
            .filter(|&i| !wraps[i])
            .flat_map(|i| [1.0, -1.0].map(|sign| Wall { normal: along(i, sign), limit: radii[i] }));
        let mut dynamics = Dynamics {
            is_plain: plant.safe.is_polyhedron()
                && !wraps.contains(&true)
                && claim.until.alternatives.is_empty(),
            walls: sides.chain(cutting).collect(),
            inputs: Inputs::new(&plant, of_inputs)?,
            choices: Vec::new(),
            strides: Point::zeros(),
            stride: 0.0,
            noise: 0.0,
            range_errors: Vec::new(),
            most_curved: None,
            steps: 2,
            affine: None,
            disturbances: (0..plant.space.disturbances.len()).collect(),
            spread_grid: Grid::new(SPREAD_CELLS[N - 1], radii, wraps),
            spreads: Vec::new(),
            plant,
        };
        dynamics.calibrate()?;
        Ok(dynamics)
    }

    pub fn scale(&self) -> &Scale {
        &self.plant.space.scale
    }

    /// The states of a physical point.
    pub fn scaled(&self, point: &[f64]) -> Point<N> {
        Point::from_fn(|i, _| self.scale().scaled(i, point[i]))
    }

    /// A grid over the window.
    pub fn grid(&self, cells: usize) -> Grid<N> {
        Grid::new(cells, self.corner().into(), self.spread_grid.wraps)
    }

    /// The highest corner of the window.
    pub fn corner(&self) -> Point<N> {
        Point::from_fn(|i, _| self.plant.space.scaled_radius(i))
    }

    /// The physical point with these first coordinates, and the others in the middle of their bounds.
    #[inline]
    pub fn physical(&self, x: &Point<N>, u: &[f64]) -> Physical {
        let (center, unit) = (self.scale().center.as_slice(), self.scale().unit.as_slice());
        let mut point = Physical::from_slice(center);
        for ((own, unit), value) in point.iter_mut().zip(unit).zip(x.as_slice().iter().chain(u)) {
            *own += unit * value;
        }
        point
    }

    /// Measures the plant at scattered points, to suit the search to it.
    fn calibrate(&mut self) -> Result<(), NoTiling> {
        let split = |point: Vec<f64>| {
            (Point::from_column_slice(&point[..N]), self.inputs.listed(point[N..].to_vec()))
        };
        let starts: Vec<_> = self
            .plant
            .space
            .scatter(N + self.inputs.count, CALIBRATION_STARTS)
            .map(split)
            .collect();
        let quantile = |share: f64, measure: &dyn Fn(&Point<N>, &[f64]) -> f64| {
            let values = starts.iter().map(|(x, u)| measure(x, u));
            let mut values: Vec<f64> = values.filter(|value| value.is_finite()).collect();
            values.sort_by(f64::total_cmp);
            values.get((share * values.len() as f64) as usize).copied().unwrap_or(f64::INFINITY)
        };
        let is_accurate = |&steps: &usize| {
            let end = |x: &Point<N>, u: &[f64], steps| self.simulate(x, u, None, steps)[2];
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
        let reaches: Vec<f64> = (0..self.inputs.count).map(reach).collect();
        self.choices = self.inputs.choices(&reaches, MOST_VALUES[N - 1]);

        let strength = |&k: &usize| quantile(TYPICAL, &|x, u| self.pushes(x, u, k).0.norm());
        let strengths: Vec<f64> = self.disturbances.iter().map(strength).collect();
        self.noise = strengths.iter().sum::<f64>().min(0.1);
        self.disturbances.sort_by(|&a, &b| strengths[b].total_cmp(&strengths[a]));
        self.strides = strides;
        Ok(())
    }

    fn measure_curvature(&mut self) {
        let curvature = Curvature::overall(&self.plant, self.steps);
        let narrow =
            [vec![Side::around(0.0, TYPICAL_RADIUS); N], vec![Side::point(0.0); self.inputs.count]]
                .concat();
        let added = |j: usize| {
            let mut wide = narrow.clone();
            wide[N + j] = if self.inputs.is_listed(j) { wide[N + j] } else { Side::UNIT };
            curvature.error(&wide) - curvature.error(&narrow)
        };
        self.range_errors = (0..self.inputs.count).map(added).collect();
        let without = |&i: &usize| {
            let mut flat = narrow.clone();
            flat[i] = Side::point(0.0);
            curvature.error(&flat)
        };
        let most = (0..N).min_by(|a, b| without(a).total_cmp(&without(b)));
        self.most_curved = most.filter(|i| N == 3 && without(i) < curvature.error(&narrow));
    }

    fn tabulate_spreads(&mut self) {
        let nodes = 0..self.spread_grid.len();
        self.spreads = nodes
            .into_par_iter()
            .map(|node| self.spreads_at(&self.spread_grid.point(node)))
            .collect();
        let is_like_first = |terms: &Vec<Spread<N>>| {
            terms
                .iter()
                .zip(&self.spreads[0])
                .all(|(own, first)| own.distance(first) <= ALIKE * self.noise)
        };
        if self.spreads.iter().all(is_like_first) {
            self.spreads.truncate(1);
        }
    }

    fn affine_paths(&self) -> Vec<Path<N>> {
        let count = N + self.inputs.count;
        let from = |axis: usize| {
            let point: Vec<f64> = (0..count).map(|j| f64::from(j == axis)).collect();
            self.simulate(&Point::from_column_slice(&point[..N]), &point[N..], None, self.steps)
        };
        let origin = from(count);
        let changes = (0..count).map(from).map(|path| [0, 1, 2].map(|k| path[k] - origin[k]));
        std::iter::once(origin).chain(changes).collect()
    }

    fn simulate(&self, x: &Point<N>, u: &[f64], push: Option<Push>, steps: usize) -> Path<N> {
        let space = &self.plant.space;
        let (mut point, mut path) = (self.physical(x, u), [*x; 3]);
        self.plant.period_map(steps).advance_in_slices(&mut point, 2, |done, point| {
            if done > 0 {
                path[done - 1] = self.scaled(point);
            }
            if let Some((k, values)) = push.filter(|_| done < 2) {
                point[N + u.len() + k] = space.disturbances[k].end(values[done]);
            }
        });
        path[2] = self.scaled(&point);
        path
    }

    /// The undisturbed path.
    pub fn path(&self, x: &Point<N>, u: &[f64]) -> Path<N> {
        let Some(affine) = &self.affine else { return self.simulate(x, u, None, self.steps) };
        let mut path = affine[0];
        for (change, value) in affine[1..].iter().zip(x.as_slice().iter().chain(u)) {
            path.iter_mut().zip(change).for_each(|(own, change)| *own += change * *value);
        }
        path
    }

    /// The state after one undisturbed period.
    pub fn end(&self, x: &Point<N>, u: &[f64]) -> Point<N> {
        self.path(x, u)[2]
    }

    /// What disturbance `k` does when held, and a box for what it can do beyond that by varying.
    fn pushes(&self, x: &Point<N>, u: &[f64], k: usize) -> (Point<N>, Point<N>) {
        let calm = self.end(x, u);
        let moved = |values| self.simulate(x, u, Some((k, values)), self.steps)[2] - calm;
        let (up, down) = (moved([1.0, 1.0]), moved([-1.0, -1.0]));
        // An update reads the disturbance once.
        let mut varied = moved([1.0, -1.0]).abs();
        self.plant.field.updated.iter().for_each(|&i| varied[i] = 0.0);
        ((up - down) / 2.0, (up + down).abs() / 2.0 + varied)
    }

    fn spreads_at(&self, x: &Point<N>) -> Vec<Spread<N>> {
        let spread = |u: &[f64]| {
            let mut spread = Spread::zero();
            for (rank, &k) in self.disturbances.iter().enumerate() {
                // The grid reaches past the bounds, where the plant may be undefined or run away.
                let starts =
                    [*x, x.zip_map(&self.corner(), |x, end| x.clamp(-0.9 * end, 0.9 * end))];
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

    /// How far the disturbances spread the end of a period.
    pub fn spread(&self, x: &Point<N>, u: &[f64]) -> Spread<N> {
        let mut spread = Spread::zero();
        let mut add = |terms: &[Spread<N>], weight: f64| {
            spread.add(&terms[0], weight);
            terms[1..].iter().zip(u).for_each(|(term, factor)| spread.add(term, weight * factor));
        };
        match &self.spreads[..] {
            [everywhere] => add(everywhere, 1.0),
            all => self
                .spread_grid
                .locate(x)
                .weights()
                .for_each(|(node, weight)| add(&all[node], weight)),
        }
        spread.radii = spread.radii.abs();
        spread
    }
}

/// The inputs' bounds, each drawn in a little if the plant is undefined just past it, as for `sqrt(u)` at 0.
fn usable_inputs(plant: &Plant, window: &Aabb) -> Aabb {
    let center = plant.space.calm(window.center().as_slice());
    let usable = |(j, side): (usize, &Side)| {
        if !plant.space.values[j].is_empty() {
            return *side;
        }
        let end = |sign: f64| {
            let mut point = center.clone();
            point[window.len() + j] = side.widened(1e-6 * side.radius()).end(sign);
            let is_defined = plant.field.drift(&point).sum().is_finite();
            side.widened(if is_defined { 0.0 } else { -1e-3 * side.radius() }).end(sign)
        };
        Side::new(end(-1.0), end(1.0))
    };
    plant.space.inputs.iter().enumerate().map(usable).collect()
}

//! One period of the plant from a single state, simulated in scaled coordinates.

use zonocert_plant::Plant;
use zonocert_prover::Prover;

use crate::grid::{Grid, Shape};
use crate::inputs::Inputs;
use crate::space::{Point, Scale, Sides, along, scatter};

/// The most disturbances whose directions are kept. The weaker ones are boxed.
const DIRECTIONS: usize = 3;
/// The largest error of a simulated period.
const ACCURACY: f64 = 3e-5;

/// How far the disturbances spread the end of a period: a zonotope plus a box.
#[derive(Clone, Copy)]
struct Spread<const N: usize> {
    generators: [Point<N>; DIRECTIONS],
    radii: Point<N>,
}

impl<const N: usize> Spread<N> {
    fn zero() -> Self {
        Spread { generators: [Point::zeros(); DIRECTIONS], radii: Point::zeros() }
    }

    fn add(&mut self, other: &Self, weight: f64) {
        self.generators.iter_mut().zip(&other.generators).for_each(|(g, h)| *g += h * weight);
        self.radii += other.radii * weight;
    }

    fn support(&self, direction: &Point<N>) -> f64 {
        let along: f64 = self.generators.iter().map(|g| g.dot(direction).abs()).sum();
        along + self.radii.dot(&direction.abs())
    }
}

#[derive(Clone, Copy)]
pub struct Motion<const N: usize> {
    pub end: Point<N>,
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

pub struct Dynamics<const N: usize> {
    plant: Plant,
    /// For the states, the inputs and the disturbances.
    pub scale: Scale,
    /// The unit normal and the limit of each side of the safe set, cut down to the window.
    pub walls: Vec<(Point<N>, f64)>,
    pub inputs: Inputs,
    /// The inputs to try at a state.
    pub choices: Vec<Vec<f64>>,
    /// How far a state typically moves in one period.
    pub stride: f64,
    /// How far the disturbances typically move it.
    pub noise: f64,
    /// Runge-Kutta steps in each half of a period.
    steps: usize,
    /// For an affine plant: the undisturbed path from the origin, and then its change with each state and input.
    affine: Option<Vec<[Point<N>; 2]>>,
    /// The disturbances, strongest first.
    disturbances: Vec<usize>,
    spread_grid: Grid<N>,
    /// For each node, the spread at the middle input and then its change with each input.
    spreads: Vec<Vec<Spread<N>>>,
}

impl<const N: usize> Dynamics<N> {
    /// The plant, with its states confined to the `window`.
    pub fn new(prover: &Prover, window: &[(f64, f64)]) -> Option<Self> {
        let plant = &prover.plant;
        let scale =
            Scale::new(&[window, &usable_inputs(plant, window), &plant.disturbances].concat());
        if scale.radius[..N].iter().any(|radius| !radius.is_normal()) {
            return None;
        }
        let axes = (0..N).flat_map(|i| [1.0, -1.0].map(|sign| (along(i, sign), 1.0)));
        let constraints = scale.halfspaces(&plant.old_safe, 0).into_iter().skip(2 * N);
        let constraints = constraints.map(|(normal, limit)| (Point::from_iterator(normal), limit));
        let inputs = Inputs::new(plant.inputs.len(), scale.halfspaces(&plant.admissible, N))?;
        let mut dynamics = Dynamics {
            plant: plant.clone(),
            scale,
            walls: axes.chain(constraints).collect(),
            inputs,
            choices: Vec::new(),
            stride: 0.0,
            noise: 0.0,
            steps: 1,
            affine: None,
            disturbances: (0..plant.disturbances.len()).collect(),
            spread_grid: Grid::new([64, 24, 8][N - 1]),
            spreads: Vec::new(),
        };
        dynamics.calibrate()?;
        dynamics.affine = prover.is_linear.then(|| dynamics.affine_paths());
        Some(dynamics)
    }

    /// Measures the plant at scattered points, to suit the search to it.
    fn calibrate(&mut self) -> Option<()> {
        let split = |point: Vec<f64>| (Point::from_column_slice(&point[..N]), point[N..].to_vec());
        let samples: Vec<_> = scatter(N + self.inputs.count, 60).map(split).collect();
        let typical = |share: f64, measure: &dyn Fn(&Point<N>, &[f64]) -> f64| {
            let values = samples.iter().map(|(x, u)| measure(x, u));
            let mut values: Vec<f64> = values.filter(|value| value.is_finite()).collect();
            values.sort_by(f64::total_cmp);
            values.get((share * values.len() as f64) as usize).copied().unwrap_or(f64::INFINITY)
        };
        self.steps = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 64, 128].into_iter().find(|&steps| {
            let end = |x: &Point<N>, u: &[f64], steps| self.path(x, u, None, steps)[1];
            typical(0.7, &|x, u| (end(x, u, steps) - end(x, u, 2 * steps)).norm()) < ACCURACY
        })?;

        let strides =
            Point::<N>::from_fn(|i, _| typical(0.5, &|x, u| (self.end(x, u) - x)[i].abs()));
        let logs = strides.map(|stride| stride.max(strides.max() / 10.0).ln());
        self.stride = logs.mean().exp().clamp(1e-3, 0.3);

        let reach = |j: usize| {
            typical(0.7, &|x, u| {
                let at = |value| self.end(x, &[&u[..j], &[value], &u[j + 1..]].concat());
                (at(1.0) - at(-1.0)).norm() / 2.0
            })
        };
        self.choices = self.inputs.choices(&(0..self.inputs.count).map(reach).collect::<Vec<_>>());

        let strength = |&k: &usize| typical(0.7, &|x, u| self.pushes(x, u, k).0.norm());
        let strengths: Vec<f64> = self.disturbances.iter().map(strength).collect();
        self.noise = strengths.iter().sum::<f64>().min(0.1);
        self.disturbances.sort_by(|&a, &b| strengths[b].total_cmp(&strengths[a]));
        let nodes = 0..self.spread_grid.len();
        self.spreads = nodes.map(|node| self.spreads_at(&self.spread_grid.point(node))).collect();
        Some(())
    }

    fn affine_paths(&self) -> Vec<[Point<N>; 2]> {
        let count = N + self.inputs.count;
        let from = |axis: usize| {
            let point: Vec<f64> = (0..count).map(|j| f64::from(j == axis)).collect();
            self.path(&Point::from_column_slice(&point[..N]), &point[N..], None, self.steps)
        };
        let origin = from(count);
        let changes = (0..count).map(from).map(|path| [0, 1].map(|half| path[half] - origin[half]));
        std::iter::once(origin).chain(changes).collect()
    }

    /// The state halfway and at the end. A `push` is a disturbance, and its scaled value in each half.
    fn path(
        &self,
        x: &Point<N>,
        u: &[f64],
        push: Option<(usize, [f64; 2])>,
        steps: usize,
    ) -> [Point<N>; 2] {
        if let (Some(affine), None) = (&self.affine, push) {
            let terms = affine.iter().zip([1.0].iter().chain(x).chain(u));
            return [0, 1].map(|half| terms.clone().map(|(path, value)| path[half] * *value).sum());
        }
        let mut point = self.scale.center.clone();
        for (j, value) in x.iter().chain(u).enumerate() {
            point[j] += self.scale.radius[j] * value;
        }
        [0, 1].map(|half| {
            if let Some((k, values)) = push {
                let j = N + u.len() + k;
                point[j] = self.scale.physical(j, values[half]);
            }
            self.plant.advance(&mut point, self.plant.period / 2.0, steps);
            Point::from_fn(|i, _| self.scale.scaled(i, point[i]))
        })
    }

    /// The state after one undisturbed period.
    pub fn end(&self, x: &Point<N>, u: &[f64]) -> Point<N> {
        self.path(x, u, None, self.steps)[1]
    }

    /// What disturbance `k` does when held, and a box for what it can do beyond that by varying.
    fn pushes(&self, x: &Point<N>, u: &[f64], k: usize) -> (Point<N>, Point<N>) {
        let calm = self.end(x, u);
        let moved = |values| self.path(x, u, Some((k, values)), self.steps)[1] - calm;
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
        self.walls.iter().map(|(normal, limit)| limit - normal.dot(x)).fold(f64::INFINITY, f64::min)
    }

    pub fn motion(&self, x: &Point<N>, u: &[f64]) -> Motion<N> {
        let [halfway, end] = self.path(x, u, None, self.steps);
        if !end.sum().is_finite() {
            return Motion { end: *x, spread: Spread::zero(), tube: -1.0 };
        }
        let mut spread = Spread::zero();
        for (node, weight) in self.spread_grid.weights(x) {
            for (term, factor) in self.spreads[node].iter().zip([1.0].iter().chain(u)) {
                spread.add(term, weight * factor);
            }
        }
        spread.radii = spread.radii.abs();
        // The proof bounds the path by its Bernstein coefficients. These are those of a parabola, at degree four.
        let apex = halfway * 2.0 - (x + end) / 2.0;
        let hull = [(x + apex) / 2.0, (x + apex * 4.0 + end) / 6.0, (apex + end) / 2.0, end];
        let mut tube = f64::INFINITY;
        for (normal, limit) in &self.walls {
            let drift = spread.support(normal) / 4.0;
            for (k, point) in hull.iter().enumerate() {
                tube = tube.min(limit - normal.dot(point) - drift * (k + 1) as f64);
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
fn usable_inputs(plant: &Plant, window: &[(f64, f64)]) -> Sides {
    let scale = Scale::new(&[window, &plant.inputs, &plant.disturbances].concat());
    let usable = |j: usize, sign: f64| {
        let mut point = scale.center.clone();
        point[j] = scale.physical(j, sign * (1.0 + 1e-6));
        scale.physical(j, if plant.field(&point).sum().is_finite() { sign } else { sign * 0.999 })
    };
    (window.len()..).take(plant.inputs.len()).map(|j| (usable(j, -1.0), usable(j, 1.0))).collect()
}

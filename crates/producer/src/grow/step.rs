//! One step backward: the best piece that lands in a given one.
//!
//! The landing is fixed, so containment is linear in the new generators, their inputs and the witness together. Volume
//! enters through a concave quadratic model about the parent's own generators.

use fastrand::Rng;
use zonocert_plant::{Matrix, Vector, Zonotope};
use zonocert_prover::{Period, Prover};
use zonocert_witness::Lp;

use super::aim::Aim;
use super::piece::Piece;
use crate::Monitor;
use crate::single::{Found, volume};

/// The share of each bound and of each generator that is left unused, for the solver's tolerance.
const MARGIN: f64 = 5e-5;
/// A piece that breaks a limit by no more than this share is shrunk instead of solved for again.
const TRIM: f64 = 0.004;

/// A linear form that must stay between two limits on the whole piece: over `(x, u)`, in the plant's units.
struct Slab {
    normal: Vector,
    low: f64,
    high: f64,
}

pub fn step(
    prover: &Prover,
    first: &Found,
    parent: &Piece,
    aim: &Aim,
    random: &mut Rng,
    monitor: &dyn Monitor,
) -> Option<Piece> {
    let period = first.period_from(prover, &Zonotope::from_box(&aim.region))?;
    let mut program = Program::new(prover, parent, &period, aim, random)?;
    let mut waiting = slabs(prover, &aim.region, &period);
    // Few of the tube's limits bind, so they are added as they are broken, starting with those near the parent.
    let mut trial = parent.whole.zonotope.clone();
    for round in 0..4 {
        for family in &mut waiting {
            let overshoots = family.iter().map(|slab| slab.overshoot(&trial)).enumerate();
            let slack = if round > 0 {
                0.01
            } else if family.len() > 1 {
                0.1
            } else {
                f64::INFINITY
            };
            if let Some((worst, overshoot)) = overshoots.max_by(|a, b| a.1.total_cmp(&b.1))
                && overshoot + slack > 0.0
            {
                program.limit(&family.swap_remove(worst));
            }
        }
        trial = program.solve(monitor)?;
        let overshoots = waiting.iter().flatten().map(|slab| slab.overshoot(&trial));
        let overshoot = overshoots.fold(0.0, f64::max);
        if overshoot <= TRIM || (round == 3 && overshoot < 0.5) {
            program.gamma.columns_mut(1, trial.generators.ncols()).scale_mut(1.0 - overshoot);
            trial.generators *= 1.0 - overshoot;
            return Piece::new(&prover.plant, &trial, period, program.gamma, parent);
        }
    }
    None
}

/// The limits on a piece, in families of nearly parallel ones.
fn slabs(prover: &Prover, region: &[(f64, f64)], period: &Period) -> Vec<Vec<Slab>> {
    let (plant, size) = (&prover.plant, region.len());
    let n = plant.states.len();
    let axis = |j: usize| Vector::from_fn(size, |i, _| f64::from(i == j));
    let mut families: Vec<_> = (0..size)
        .map(|j| vec![Slab { normal: axis(j), low: region[j].0, high: region[j].1 }])
        .collect();
    let constraints = [(&plant.old_safe, 0), (&plant.admissible, n)].map(|(set, first)| {
        (2 * set.normals.ncols()..set.limits.len()).map(move |k| {
            let mut normal = Vector::zeros(size);
            normal.rows_mut(first, set.normals.ncols()).copy_from(&set.normals.row(k).transpose());
            Slab { normal, low: f64::NEG_INFINITY, high: set.limits[k] }
        })
    });
    let [on_states, on_inputs] = constraints.map(Vec::from_iter);
    let bounds = (0..n)
        .map(|j| Slab { normal: axis(j), low: plant.states[j].0, high: plant.states[j].1 })
        .collect::<Vec<_>>();
    for slab in bounds.iter().chain(&on_states) {
        let normal = slab.normal.rows(0, n);
        // The last image lies in the parent, which is safe.
        let images = period.tube[..period.tube.len() - 1].iter().map(|map| {
            let (shift, noise) = (normal.dot(&map.offset), map.noise.tr_mul(&normal).lp_norm(1));
            Slab {
                normal: map.matrix.tr_mul(&normal),
                low: slab.low - shift + noise,
                high: slab.high - shift - noise,
            }
        });
        families.push(images.collect());
    }
    families.extend(on_states.into_iter().chain(on_inputs).map(|slab| vec![slab]));
    families
}

impl Slab {
    /// How far the zonotope sticks out, as a share of its own radius.
    fn overshoot(&self, zonotope: &Zonotope) -> f64 {
        let (middle, radius) = (
            self.normal.dot(&zonotope.center),
            zonotope.generators.tr_mul(&self.normal).lp_norm(1),
        );
        (middle + radius - self.high).max(self.low - middle + radius) / radius.max(1e-300)
            + MARGIN / 4.0
    }
}

/// The unknowns are in coordinates where the parent is round and centred: `(x, u) = origin + frame · unknown`.
struct Program {
    lp: Lp,
    origin: Vector,
    frame: Matrix,
    /// The first unknown of the centre and of each generator.
    columns: Vec<usize>,
    /// Generators along the inputs alone, which are fixed.
    freedom: Matrix,
    /// For each entry of the witness that may be other than zero: its row, its column and its unknown.
    entries: Vec<(usize, usize, usize)>,
    gamma: Matrix,
}

impl Program {
    fn new(
        prover: &Prover,
        parent: &Piece,
        period: &Period,
        aim: &Aim,
        random: &mut Rng,
    ) -> Option<Program> {
        let (n, m) = (prover.plant.states.len(), prover.plant.inputs.len());
        let states = &parent.states.zonotope;
        let scale = Matrix::from_diagonal(&states.radii().map(f64::recip));
        let whiten =
            volume::shape(&(&scale * &states.generators))?.form.cholesky()?.l().transpose() * scale;
        let ranges = Vector::from_iterator(
            m,
            prover.plant.inputs.iter().map(|(low, high)| (high - low) / 2.0),
        );
        let mut frame = Matrix::zeros(n + m, n + m);
        frame.view_mut((0, 0), (n, n)).copy_from(&whiten.clone().try_inverse()?);
        frame.view_mut((n, n), (m, m)).set_diagonal(&ranges);
        let freedom = frame.columns(n, m) * aim.freedom;

        let landing = &whiten * &states.generators;
        let flow = &whiten * &period.end.matrix * &frame;
        let start = starting_generators(
            &(frame.clone().try_inverse()? * &parent.whole.zonotope.generators),
            &flow,
        );
        let mut gradient = volume::gradient(&start.rows(0, n).into(), random)?;
        let mut shift = Vector::zeros(n);
        for push in &aim.pushes {
            let push = frame.view((0, 0), (n, n)).tr_mul(push);
            let sides = start.rows(0, n).tr_mul(&push) * (20.0 / push.norm().max(1e-300));
            gradient.ger(1.0, &push, &sides.map(f64::tanh), 1.0);
            shift += push;
        }

        let mut lp = Lp::default();
        lp.is_rough = true;
        let columns: Vec<usize> = (0..=start.ncols()).map(|_| lp.variables(n + m).start).collect();
        for i in 0..n {
            lp.cost(columns[0] + i, -shift[i]);
            lp.pull(columns[0] + i, 0.0, 0.1);
        }
        for (j, generator) in start.column_iter().enumerate() {
            let own = generator.rows(0, n);
            for i in 0..n {
                lp.cost(columns[j + 1] + i, -gradient[(i, j)]);
                lp.pull(columns[j + 1] + i, own[i], 0.05 / own.norm().max(0.1));
            }
        }

        // The image's columns: the centre, the generators, the inputs' own generators, the noise.
        let origin = parent.whole.zonotope.center.clone();
        let moving = columns.len();
        let mut fixed = Matrix::zeros(n, moving + m + period.end.noise.ncols());
        fixed.set_column(0, &(&period.end.matrix * &origin + &period.end.offset - &states.center));
        fixed.columns_mut(moving, m).copy_from(&(&period.end.matrix * &freedom));
        fixed.columns_mut(moving + m, period.end.noise.ncols()).copy_from(&period.end.noise);
        let fixed = whiten * fixed;
        let gamma = Matrix::zeros(landing.ncols(), fixed.ncols());
        let mut program =
            Program { lp, origin, frame, columns, freedom, entries: Vec::new(), gamma };
        program.land(&landing, &flow, &start, &fixed);
        Some(program)
    }

    /// Each column of the image is a combination of the landing's generators, and none of those is used more than once.
    fn land(&mut self, landing: &Matrix, flow: &Matrix, start: &Matrix, fixed: &Matrix) {
        let basis = basis(landing);
        let mut uses = vec![Vec::new(); landing.ncols()];
        for (column, constant) in fixed.column_iter().enumerate() {
            let first = self.columns.get(column).copied();
            let pattern = match first {
                Some(_) if column == 0 => {
                    (0..landing.ncols()).filter(|&k| landing.column(k).amax() > 0.0).collect()
                }
                Some(_) => pattern(
                    landing,
                    &basis,
                    &[
                        flow * start.column(column - 1),
                        start.column(column - 1).rows(0, flow.nrows()).into(),
                    ],
                ),
                None => pattern(landing, &basis, &[constant.into()]),
            };
            let shares = self.lp.variables(pattern.len());
            for (&k, share) in pattern.iter().zip(shares.clone()) {
                uses[k].push((self.lp.magnitude(&[(share, 1.0)], 0.0), 1.0));
                self.entries.push((k, column, share));
            }
            for i in 0..landing.nrows() {
                let landed =
                    pattern.iter().zip(shares.clone()).map(|(&k, share)| (share, landing[(i, k)]));
                let moved = first
                    .iter()
                    .flat_map(|first| (0..flow.ncols()).map(move |j| (first + j, -flow[(i, j)])));
                self.lp.equal(landed.chain(moved), constant[i]);
            }
        }
        uses.into_iter().for_each(|row| self.lp.at_most(row, 1.0 - MARGIN));
    }

    fn limit(&mut self, slab: &Slab) {
        let along = self.frame.tr_mul(&slab.normal);
        let (size, middle) = (along.norm().max(1e-300), slab.normal.dot(&self.origin));
        let form = |first: usize, sign: f64| {
            along.iter().zip(first..).map(move |(a, j)| (j, sign * a / size))
        };
        let heights = self.columns[1..].iter().map(|&first| {
            (self.lp.magnitude(&Vec::from_iter(form(first, 1.0)), 0.0), 1.0 + MARGIN)
        });
        let heights: Vec<_> = heights.collect();
        let fixed = self.freedom.tr_mul(&slab.normal).lp_norm(1) * (1.0 + MARGIN);
        for (sign, room) in [(1.0, slab.high - middle), (-1.0, middle - slab.low)] {
            if room.is_finite() {
                self.lp.at_most(
                    form(self.columns[0], sign).chain(heights.iter().copied()),
                    (room - fixed) / size,
                );
            }
        }
    }

    fn solve(&mut self, monitor: &dyn Monitor) -> Option<Zonotope> {
        let values = self.lp.solve_until(&|| monitor.stopped()).ok()?.values;
        for &(row, column, share) in &self.entries {
            self.gamma[(row, column)] = values[share];
        }
        let (size, count) = (self.origin.len(), self.columns.len() - 1);
        let all =
            &self.frame * Matrix::from_fn(size, count + 1, |i, j| values[self.columns[j] + i]);
        let mut generators = all
            .columns(1, count)
            .into_owned()
            .resize_horizontally(count + self.freedom.ncols(), 0.0);
        generators.columns_mut(count, self.freedom.ncols()).copy_from(&self.freedom);
        Some(Zonotope { center: &self.origin + all.column(0), generators })
    }
}

/// The parent's longest generators, and short ones that the inputs can cancel within a period.
fn starting_generators(parent: &Matrix, flow: &Matrix) -> Matrix {
    let (n, m) = (flow.nrows(), flow.ncols() - flow.nrows());
    let length = |generator: &Vector| generator.rows(0, n).norm();
    let mut generators: Vec<Vector> =
        parent.column_iter().map(Vector::from).filter(|g| length(g) > 1e-3).collect();
    generators.sort_by(|a, b| length(b).total_cmp(&length(a)));
    generators.truncate((4 * n).max(20).min(n + 24));
    for input in flow.columns(n, m).column_iter().filter(|input| input.norm() > 1e-9) {
        generators.push((input.normalize() * 0.01).resize_vertically(n + m, 0.0));
    }
    Matrix::from_columns(&generators)
}

/// Generators that span the states well: each is the longest once the earlier ones are projected out.
fn basis(landing: &Matrix) -> Vec<usize> {
    let mut rest = landing.clone();
    let pick = |_| {
        let longest =
            Vector::from_iterator(rest.ncols(), rest.column_iter().map(|g| g.norm())).imax();
        let axis = rest.column(longest).normalize();
        rest.ger(-1.0, &axis, &rest.tr_mul(&axis), 1.0);
        longest
    };
    (0..landing.nrows()).map(pick).collect()
}

/// The landing's generators that one column may use: a basis, and those nearest in angle to the given directions.
fn pattern(landing: &Matrix, basis: &[usize], directions: &[Vector]) -> Vec<usize> {
    let closeness = |k: usize| {
        let cosines = directions
            .iter()
            .map(|d| (landing.column(k).dot(d) / (landing.column(k).norm() * d.norm())).abs());
        cosines.fold(0.0, f64::max)
    };
    let mut ranked: Vec<_> =
        (0..landing.ncols()).filter(|k| !basis.contains(k)).map(|k| (closeness(k), k)).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    ranked
        .iter()
        .take(5)
        .filter(|near| near.0 > 0.0)
        .map(|near| near.1)
        .chain(basis.iter().copied())
        .collect()
}

//! The quadratic program for the best piece that lands in a given one.
//!
//! The landing is fixed, so containment is linear in the new generators, their inputs and the witness together. Volume
//! enters through a concave quadratic model about the parent's own generators.

use fastrand::Rng;
use zonocert_geometry::linear::{beside, spanning_columns, used_columns};
use zonocert_geometry::{Affine, Matrix, Side, Vector, Zonotope, volume};
use zonocert_planner::Slab;
use zonocert_plant::Space;
use zonocert_watch::Monitor;
use zonocert_witness::{Column, Containment, Lp, Unsolved, confine};

use crate::aim::Aim;
use crate::piece::Piece;
use crate::settings::*;

/// The unknowns are in coordinates where the parent is round and centred: `(x, u) = origin + frame · unknown`.
pub struct Program {
    lp: Lp,
    origin: Vector,
    frame: Matrix,
    /// The first unknown of the centre and of each generator.
    columns: Vec<usize>,
    /// Generators along the inputs alone, which are fixed.
    freedom: Matrix,
    /// The inputs that have those alone.
    fixed: Vec<usize>,
    containment: Containment,
}

impl Program {
    /// `end` is the map over a period. `None` if the parent is flat.
    pub fn new(
        space: &Space,
        parent: &Piece,
        end: &Affine,
        aim: &Aim,
        random: &mut Rng,
    ) -> Option<Program> {
        let (n, m) = (space.states.len(), space.inputs.len());
        let (states, whole) = (&parent.states.zonotope, &parent.whole.zonotope);
        let whiten = volume::whitening(states)?;
        let mut frame = Matrix::zeros(n + m, n + m);
        frame.view_mut((0, 0), (n, n)).copy_from(&whiten.clone().try_inverse()?);
        frame.view_mut((n, n), (m, m)).set_diagonal(&space.scale.unit.rows(n, m));
        let mut freedom = frame.columns(n, m) * aim.freedom;
        let mut origin = whole.center.clone();
        for &j in &aim.fixed {
            origin[j] = aim.region[j].middle();
            freedom[(j, j - n)] = aim.region[j].radius();
        }
        let flow = &whiten * &end.matrix * &frame;
        let start = starting_generators(&(frame.clone().try_inverse()? * &whole.generators), &flow);

        let mut lp = Lp::default();
        lp.is_rough = true;
        let columns: Vec<usize> = (0..=start.ncols()).map(|_| lp.variables(n + m).start).collect();
        for &first in &columns {
            aim.fixed.iter().for_each(|j| lp.equal([(first + j, 1.0)], 0.0));
        }
        let pushes = aim.pushes.iter().map(|push| frame.view((0, 0), (n, n)).tr_mul(push));
        add_objective(&mut lp, &columns, &start.rows(0, n).into(), pushes, random)?;

        // The image's columns: the centre, the generators, the inputs' own generators, the noise.
        let image = end.apply(&Zonotope { center: origin.clone(), generators: freedom.clone() });
        let mut fixed = image.generators.insert_columns(0, columns.len(), 0.0);
        fixed.set_column(0, &(image.center - &states.center));
        let fixed = &whiten * fixed;
        let landing = &whiten * &states.generators;
        let basis = spanning_columns(landing.clone(), 0.0);
        let column = |k: usize| {
            let moved = |i: usize| match columns.get(k) {
                Some(&first) => (first..).zip(flow.row(i).iter().copied()).collect(),
                None => Vec::new(),
            };
            let usable = if k == 0 {
                used_columns(&landing)
            } else if k < columns.len() {
                let own = start.column(k - 1);
                pattern(&landing, &basis, &[&flow * own, own.rows(0, n).into()])
            } else {
                pattern(&landing, &basis, &[fixed.column(k).into()])
            };
            Column { entries: (0..n).map(|i| (moved(i), fixed[(i, k)])).collect(), usable }
        };
        let image = (0..fixed.ncols()).map(column);
        let containment =
            Containment::require(&mut lp, &landing, image, |_| (vec![], 1.0 - MARGIN));
        Some(Program { lp, origin, frame, columns, freedom, fixed: aim.fixed.clone(), containment })
    }

    pub fn limit(&mut self, slab: &Slab) {
        let along = self.frame.tr_mul(&slab.normal);
        let size = along.norm().max(1e-300);
        let form = |&first: &usize| ((first..).zip(along.iter().map(|a| a / size)).collect(), 0.0);
        let free = (Vec::new(), self.freedom.tr_mul(&slab.normal).lp_norm(1) / size);
        let generators = self.columns[1..].iter().map(form).chain([free]);
        let middle = slab.normal.dot(&self.origin);
        let range = Side::new((slab.range.low - middle) / size, (slab.range.high - middle) / size);
        confine(&mut self.lp, form(&self.columns[0]), generators, 1.0 + MARGIN, range);
    }

    /// The piece, and the witness of its landing.
    pub fn solve(&self, monitor: &dyn Monitor) -> Result<(Zonotope, Matrix), Unsolved> {
        let solution = self.lp.solve_until(&|| monitor.stopped())?;
        let unknown = |i: usize, j: usize| solution.values[self.columns[j] + i];
        let mut all = &self.frame * Matrix::from_fn(self.origin.len(), self.columns.len(), unknown);
        self.fixed.iter().for_each(|&j| all.row_mut(j).fill(0.0));
        let center = &self.origin + all.column(0);
        let generators = beside(all.remove_column(0), &self.freedom);
        Ok((Zonotope { center, generators }, self.containment.gamma(&solution)))
    }
}

/// The volume's slope at the `start`ing generators of states, the pushes, and a proximal term. `None` if the start is flat.
fn add_objective(
    lp: &mut Lp,
    columns: &[usize],
    start: &Matrix,
    pushes: impl Iterator<Item = Vector>,
    random: &mut Rng,
) -> Option<()> {
    let mut gradient = volume::gradient(start, random)?;
    let mut shift = Vector::zeros(start.nrows());
    for push in pushes {
        let sides = start.tr_mul(&push) * (SHARPNESS / push.norm().max(1e-300));
        gradient.ger(1.0, &push, &sides.map(f64::tanh), 1.0);
        shift += push;
    }
    for i in 0..start.nrows() {
        lp.cost(columns[0] + i, -shift[i]);
        lp.pull(columns[0] + i, 0.0, CENTER_PULL);
        for (j, own) in start.column_iter().enumerate() {
            lp.cost(columns[j + 1] + i, -gradient[(i, j)]);
            lp.pull(columns[j + 1] + i, own[i], generator_pull(own.norm()));
        }
    }
    Some(())
}

/// The parent's longest generators, and short ones that the inputs can cancel within a period.
fn starting_generators(parent: &Matrix, flow: &Matrix) -> Matrix {
    let (n, size) = flow.shape();
    let length = |generator: &Vector| generator.rows(0, n).norm();
    let mut generators: Vec<Vector> =
        parent.column_iter().map(Vector::from).filter(|g| length(g) > LEAST_LENGTH).collect();
    generators.sort_by(|a, b| length(b).total_cmp(&length(a)));
    generators.truncate(most_generators(n));
    for input in flow.columns_range(n..).column_iter().filter(|input| input.norm() > 1e-9) {
        generators.push((input.normalize() * NEW_LENGTH).resize_vertically(size, 0.0));
    }
    Matrix::from_columns(&generators)
}

/// The landing's generators that one column may use: those nearest in angle to the given directions, and a basis.
fn pattern(landing: &Matrix, basis: &[usize], directions: &[Vector]) -> Vec<usize> {
    let closeness = |k: usize| {
        let own = landing.column(k);
        directions.iter().map(|d| (own.dot(d) / (own.norm() * d.norm())).abs()).fold(0.0, f64::max)
    };
    let mut ranked: Vec<_> =
        (0..landing.ncols()).filter(|k| !basis.contains(k)).map(|k| (closeness(k), k)).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let nearest = ranked.iter().take(NEAREST).filter(|near| near.0 > 0.0);
    nearest.map(|near| near.1).chain(basis.iter().copied()).collect()
}

//! The convex program for a zonotope with given directions, each slice of which lands in the whole.
//!
//! The landing's generators are the directions times unknown lengths, so containment is linear in all the unknowns. A
//! standing state's generator lands on itself, and only what it leaves over needs a witness.

use fastrand::Rng;
use zonocert_geometry::{Aabb, Matrix, Side, Vector, Zonotope, volume};
use zonocert_planner::Slab;
use zonocert_prover::Period;
use zonocert_watch::Monitor;
use zonocert_witness::{self as witness, Containment, Lp, confine};

use crate::layout::{Directions, Layout};
use crate::settings::*;

/// A vector that is affine in the unknowns.
#[derive(Clone)]
struct Form {
    constant: Vector,
    terms: Vec<(usize, Vector)>,
}

pub struct Program<'a> {
    layout: &'a Layout,
    directions: &'a Directions,
    lp: Lp,
    /// The unknown of the first direction's length. The others follow.
    lengths: usize,
    /// The unknown share of the initial box that the whole holds. Without such a box, it is full.
    initial_share: usize,
    /// The centre and the generators, in `(x, u)`: of the whole, and of each slice.
    whole: Vec<Form>,
    slices: Vec<Vec<Form>>,
    witnesses: Vec<Containment>,
}

pub struct Solved {
    pub whole: Zonotope,
    pub slices: Vec<Zonotope>,
    /// The witness of each slice's landing.
    pub gammas: Vec<Matrix>,
    pub lengths: Vector,
    pub initial_share: f64,
}

impl Form {
    fn fixed(constant: Vector) -> Form {
        Form { constant, terms: Vec::new() }
    }

    fn mapped(&self, map: impl Fn(&Vector) -> Vector) -> Form {
        let terms = self.terms.iter().map(|(unknown, own)| (*unknown, map(own))).collect();
        Form { constant: map(&self.constant), terms }
    }

    fn plus(mut self, factor: f64, other: &Form) -> Form {
        let other = other.mapped(|own| own * factor);
        self.constant += other.constant;
        self.terms.extend(other.terms);
        self
    }

    fn along(&self, normal: &Vector) -> witness::Affine {
        let terms = self.terms.iter().map(|(unknown, own)| (*unknown, own.dot(normal)));
        (terms.filter(|term| term.1 != 0.0).collect(), self.constant.dot(normal))
    }

    fn at(&self, values: &[f64]) -> Vector {
        self.terms
            .iter()
            .fold(self.constant.clone(), |sum, (unknown, own)| sum + own * values[*unknown])
    }
}

impl<'a> Program<'a> {
    /// There is a period for each slice.
    pub fn new(
        layout: &'a Layout,
        directions: &'a Directions,
        periods: &[Period],
        initial: Option<&Aabb>,
    ) -> Self {
        let mut lp = Lp::default();
        let lengths = lp.variables(directions.columns.ncols()).start;
        let initial_share = lp.nonnegative();
        lp.at_most([(initial_share, 1.0)], FULL_SHARE);
        lp.cost(initial_share, -INITIAL_WEIGHT);
        let mut program = Program {
            layout,
            directions,
            lp,
            lengths,
            initial_share,
            whole: Vec::new(),
            slices: Vec::new(),
            witnesses: Vec::new(),
        };
        program.add_columns(&periods[0].end.matrix);
        for (slice, period) in periods.iter().enumerate() {
            program.add_slice(slice, period);
        }
        if let Some(initial) = initial.filter(|_| layout.standing.is_empty()) {
            program.add_initial(initial);
        }
        program
    }

    fn axis(&self, coordinate: usize, length: f64) -> Vector {
        Vector::from_fn(self.layout.window.len(), |i, _| if i == coordinate { length } else { 0.0 })
    }

    /// A column with a new unknown in each of these coordinates.
    fn free_in(&mut self, coordinates: &[usize], constant: Vector) -> Form {
        let mut form = Form::fixed(constant);
        for &j in coordinates {
            let unknown = self.lp.variable();
            self.lp.pull(unknown, 0.0, PULL);
            form.terms.push((unknown, self.axis(j, self.layout.window[j].radius())));
        }
        form
    }

    fn add_columns(&mut self, slopes: &Matrix) {
        let Layout { window, rest, standing, moving, ranged, .. } = self.layout;
        let free = [&moving[..], ranged].concat();
        let mut center = rest.clone();
        standing.iter().for_each(|&i| center[i] = window[i].middle());
        let mut columns = vec![self.free_in(&free, center)];
        for (length, direction) in (self.lengths..).zip(self.directions.columns.column_iter()) {
            let mut states = Vector::zeros(window.len());
            moving.iter().zip(&direction).for_each(|(&i, entry)| states[i] = *entry);
            let mut column = self.free_in(ranged, Vector::zeros(window.len()));
            column.terms.push((length, states));
            self.lp.at_most([(length, -1.0)], -LEAST_LENGTH);
            columns.push(column);
        }
        for &i in standing {
            columns.push(self.free_in(&free, self.axis(i, window[i].radius())));
        }
        for &j in ranged {
            let mut column = Form::fixed(self.axis(j, LEAST_FREEDOM * window[j].radius()));
            if slopes.column(j).amax() == 0.0 {
                let width = self.lp.nonnegative();
                self.lp.cost(width, -FREEDOM_WEIGHT);
                column.terms.push((width, self.axis(j, window[j].radius())));
            }
            columns.push(column);
        }
        self.whole = columns;
    }

    fn add_slice(&mut self, slice: usize, period: &Period) {
        let mut columns = self.whole.clone();
        for (k, switch) in self.layout.switches.iter().enumerate() {
            let half = self.layout.half(slice, k);
            columns[0] = columns[0].clone().plus(half as f64 - 0.5, &self.whole[1 + k]);
            columns[0].constant[switch.coordinate] = switch.values[half];
            columns[1 + k] = self.whole[1 + k].mapped(|own| own / 2.0);
        }
        let first_standing = 1 + self.directions.columns.ncols();
        if !self.layout.switches.is_empty() {
            for column in &mut columns[1..first_standing] {
                *column = column.mapped(|own| own * (1.0 + OVERLAP));
            }
        }

        let end = &period.end;
        let mut image: Vec<Form> =
            columns.iter().map(|own| own.mapped(|start| &end.matrix * start)).collect();
        image[0].constant += &end.offset;
        for k in (first_standing..).take(self.layout.standing.len()).chain([0]) {
            let states = self.whole[k].mapped(|own| own.rows(0, end.offset.len()).into());
            image[k] = image[k].clone().plus(-1.0, &states);
        }
        image.extend(end.noise.column_iter().map(|noise| Form::fixed(noise.into())));
        let witness = self.contain(&image);
        self.witnesses.push(witness);
        self.slices.push(columns);
    }

    fn add_initial(&mut self, initial: &Aabb) {
        let share = self.initial_share;
        let rest = self.layout.rest.rows(0, initial.len()).into_owned();
        let shrunk =
            |constant: Vector, whole: Vector| Form { constant, terms: vec![(share, whole)] };
        let center = self.whole[0].mapped(|own| own.rows(0, initial.len()).into());
        let mut columns = vec![shrunk(rest.clone(), initial.center() - &rest).plus(-1.0, &center)];
        columns.extend(
            Zonotope::from(initial)
                .generators
                .column_iter()
                .map(|side| shrunk(&rest * 0.0, side.into())),
        );
        self.contain(&columns);
    }

    /// Requires that the moving states of these columns are made of the directions, within their lengths.
    fn contain(&mut self, columns: &[Form]) -> Containment {
        let Directions { columns: outer, whiten } = self.directions;
        let column = |form: &Form| {
            let moving = form.mapped(|states| states.select_rows(&self.layout.moving));
            let entries = whiten.row_iter().map(|row| moving.along(&row.transpose())).collect();
            witness::Column { entries, usable: (0..outer.ncols()).collect() }
        };
        let inner: Vec<_> = columns.iter().map(column).collect();
        let length = |k: usize| (vec![(self.lengths + k, 1.0 - MARGIN)], -LEAST_LENGTH * 0.01);
        Containment::require(&mut self.lp, &(whiten * outer), inner, length)
    }

    /// Keeps one slice within a slab.
    pub fn limit(&mut self, slice: usize, slab: &Slab) {
        let size = slab.normal.component_mul(&self.layout.window.radii()).norm().max(1e-300);
        let normal = &slab.normal / size;
        let columns = &self.slices[slice];
        let generators = columns[1..].iter().map(|column| column.along(&normal));
        let range = Side::new(slab.range.low / size, slab.range.high / size);
        confine(&mut self.lp, columns[0].along(&normal), generators, 1.0 + MARGIN, range);
    }

    /// One step up the volume, by a concave quadratic model of its logarithm about these lengths.
    pub fn solve(&self, lengths: &Vector, monitor: &dyn Monitor) -> Option<Solved> {
        let mut lp = self.lp.clone();
        if !lengths.is_empty() {
            let round = &self.directions.whiten * &self.directions.columns;
            let gradient = volume::gradient(
                &(&round * Matrix::from_diagonal(lengths)),
                &mut Rng::with_seed(0),
            )?;
            for (k, &length) in lengths.iter().enumerate() {
                let slope = gradient.column(k).dot(&round.column(k));
                lp.cost(self.lengths + k, -slope);
                lp.pull(self.lengths + k, length, slope.max(0.0) / (length + lengths.mean()) / 2.0);
            }
        }
        let solution = lp.solve_until(&|| monitor.stopped()).ok()?;
        let values = &solution.values;
        let zonotope = |columns: &Vec<Form>| {
            let all =
                Matrix::from_columns(&Vec::from_iter(columns.iter().map(|own| own.at(values))));
            Zonotope { center: all.column(0).into(), generators: all.remove_column(0) }
        };
        let lengths = Vector::from_column_slice(&values[self.lengths..][..lengths.len()]);
        let gamma = |witness: &Containment| {
            let shares = Matrix::from_diagonal(&lengths.map(f64::recip)) * witness.gamma(&solution);
            let mut gamma = shares.resize_vertically(self.whole.len() - 1, 0.0);
            (lengths.len()..)
                .take(self.layout.standing.len())
                .for_each(|k| gamma[(k, 1 + k)] = 1.0);
            gamma
        };
        Some(Solved {
            whole: zonotope(&self.whole),
            slices: self.slices.iter().map(zonotope).collect(),
            gammas: self.witnesses.iter().map(gamma).collect(),
            initial_share: values[self.initial_share].min(1.0),
            lengths,
        })
    }
}

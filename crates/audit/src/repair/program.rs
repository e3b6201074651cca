//! The linear program for the invariant zonotope nearest to a given one, under one affine model of the period.
//!
//! The generators keep their directions in the states. Their lengths, their inputs and the centre are free, so
//! invariance is a [`Containment`]. The program works about the given centre, with the given radii as its units.

use zonocert_geometry::linear::beside;
use zonocert_geometry::{Affine, Halfspace, Matrix, Scale, Side, Zonotope};
use zonocert_plant::Plant;
use zonocert_prover::Period;
use zonocert_watch::Monitor;
use zonocert_witness::{self as witness, Containment, Lp, Unsolved, confine};

use super::tuning::{FAR, INPUT_COST, NEGLIGIBLE, ROOM, SPARE_COST};

/// A vector whose entries are affine in the program's variables.
type Column = Vec<witness::Affine>;

pub struct Nearest {
    pub piece: Zonotope,
    pub distance: f64,
}

pub struct Program<'a> {
    plant: &'a Plant,
    /// The rows that stay as they are given. Nothing in them is rounded, so they need no room.
    held: &'a [usize],
    lp: Lp,
    scale: Scale,
    /// Of norm 1.
    directions: Matrix,
    lengths: Vec<usize>,
    /// The centre, then the generators, over the states and inputs.
    columns: Vec<Column>,
}

impl<'a> Program<'a> {
    /// The given piece may gain generators along the `spare` directions of the states.
    pub fn new(
        plant: &'a Plant,
        given: &Zonotope,
        held: &'a [usize],
        spare: Matrix,
    ) -> Program<'a> {
        let (n, rows) = (spare.nrows(), given.dimension());
        let unit = given.radii().map_with_location(|i, _, radius| {
            let bounds = plant.space.scale.unit[i];
            if i < n && radius > NEGLIGIBLE * bounds { radius.min(bounds) } else { bounds }
        });
        let scale = Scale { center: given.center.clone(), unit };
        let generators = beside(given.generators.clone(), &spare.resize_vertically(rows, 0.0));
        let generators = scale.scaled_columns(&generators);
        let mut lp = Lp::default();
        let near = |lp: &mut Lp, i: usize, value: f64| {
            if held.contains(&i) {
                return (vec![], value);
            }
            let variable = lp.variable();
            let distance = lp.magnitude(&[(variable, 1.0)], 0.0);
            lp.cost(distance, if i < n { 1.0 } else { INPUT_COST });
            (vec![(variable, 1.0)], value)
        };
        let mut columns: Vec<Column> = vec![(0..rows).map(|i| near(&mut lp, i, 0.0)).collect()];
        let mut directions = generators.rows(0, n).into_owned();
        let mut lengths = Vec::new();
        for (k, mut direction) in directions.column_iter_mut().enumerate() {
            let size = direction.lp_norm(1);
            direction /= size.max(f64::MIN_POSITIVE);
            let is_given = k < given.generators.ncols();
            let length = lp.nonnegative();
            let distance = lp.magnitude(&[(length, 1.0)], if is_given { -size } else { 0.0 });
            lp.cost(distance, if is_given { 1.0 } else { SPARE_COST });
            if held.iter().any(|&i| i < n && direction[i] != 0.0) {
                lp.equal([(length, 1.0)], size);
            }
            lengths.push(length);
            let states = direction.iter().map(|&entry| (vec![(length, entry)], 0.0));
            columns.push(
                states.chain((n..rows).map(|i| near(&mut lp, i, generators[(i, k)]))).collect(),
            );
        }
        Program { plant, held, lp, scale, directions, lengths, columns }
    }

    /// `period` is modelled on `region`, whose side of each obstacle the piece keeps to. `slack` is the share by which the
    /// model's noise is overstated, and `frame` a zonotope whose box the states must keep to.
    pub fn solve(
        mut self,
        period: &Period,
        region: &Zonotope,
        slack: f64,
        frame: Option<&Zonotope>,
        monitor: &dyn Monitor,
    ) -> Result<Nearest, Unsolved> {
        let n = self.directions.nrows();
        let piece = self.columns.clone();
        let tube: Vec<_> = period.tube.iter().map(|map| self.image(map, slack)).collect();
        for wall in self.plant.safe.walls(self.scale.center.len()) {
            self.bound(&piece, &wall.halfspace);
            for image in tube.iter().filter(|_| !wall.rule.is_of_inputs()) {
                self.bound(image, &wall.halfspace);
            }
        }
        for wall in period.condition_walls(&self.plant.safe, region) {
            self.bound(&piece, &wall.halfspace);
        }
        for side in frame.iter().flat_map(|frame| frame.top(n).bounding_box().halfspaces()) {
            self.bound(&piece, &side);
        }
        let is_roomy = |i: usize, k: usize| i == k && !self.held.contains(&i);
        let room = Matrix::from_fn(n, n, |i, k| if is_roomy(i, k) { ROOM } else { 0.0 });
        self.contain([self.image(&period.end, slack), constants(&room)].concat());
        if let Some(sides) = &self.plant.initial {
            let Zonotope { center, generators } = self.scale.scaled_zonotope(&sides.into());
            self.contain(constants(&beside(Matrix::from_columns(&[center]), &(generators + room))));
        }

        let solution = self.lp.solve_until(&|| monitor.stopped())?;
        let all = Matrix::from_fn(self.scale.unit.len(), piece.len(), |i, k| {
            let (terms, constant) = &piece[k][i];
            let value = constant + terms.iter().map(|&(j, a)| a * solution.values[j]).sum::<f64>();
            if value.abs() > NEGLIGIBLE { value } else { 0.0 }
        });
        let scaled = Zonotope { center: all.column(0).into(), generators: all.remove_column(0) };
        Ok(Nearest { piece: self.scale.physical_zonotope(&scaled), distance: solution.cost })
    }

    /// The states of the piece's image: the centre, its own generators, then the noise.
    fn image(&self, map: &Affine, slack: f64) -> Vec<Column> {
        let Affine { matrix, offset, noise } = self.scale.scaled_map(map);
        let mapped = |column: &Column| {
            matrix.row_iter().map(|row| combine(row.iter().copied().enumerate(), column)).collect()
        };
        let mut image: Vec<Column> = self.columns.iter().map(mapped).collect();
        image[0].iter_mut().zip(&offset).for_each(|(entry, offset)| entry.1 += offset);
        image.extend(constants(&(noise * (1.0 + slack))));
        image
    }

    /// The zonotope with these columns lies in a halfspace.
    fn bound(&mut self, columns: &[Column], halfspace: &Halfspace) {
        // The program cannot mend such a wall, and the piece may touch it.
        if halfspace.normal.iter().all(|(i, _)| self.held.contains(i)) {
            return;
        }
        let Halfspace { normal, limit } = self.scale.scaled_halfspace(halfspace).with_unit_sum();
        let along = |column: &Column| combine(normal.iter().copied(), column);
        let range = Side::new(f64::NEG_INFINITY, limit.min(FAR) - ROOM);
        confine(&mut self.lp, along(&columns[0]), columns[1..].iter().map(along), 1.0, range);
    }

    /// The zonotope of states with these columns lies in the piece.
    fn contain(&mut self, mut columns: Vec<Column>) {
        for (entry, (center, _)) in columns[0].iter_mut().zip(&self.columns[0]) {
            entry.0.extend(center.iter().map(|&(j, a)| (j, -a)));
        }
        let column =
            |entries| witness::Column { entries, usable: (0..self.lengths.len()).collect() };
        let length = |k: usize| (vec![(self.lengths[k], 1.0)], 0.0);
        Containment::require(
            &mut self.lp,
            &self.directions,
            columns.into_iter().map(column),
            length,
        );
    }
}

/// The sum of some entries of a column, each with its weight.
fn combine(weights: impl Iterator<Item = (usize, f64)>, column: &Column) -> witness::Affine {
    let mut sum = (Vec::new(), 0.0);
    for (i, weight) in weights.filter(|(_, weight)| *weight != 0.0) {
        let (terms, constant) = &column[i];
        sum.0.extend(terms.iter().filter(|term| term.1 != 0.0).map(|&(j, a)| (j, weight * a)));
        sum.1 += weight * constant;
    }
    sum
}

fn constants(matrix: &Matrix) -> Vec<Column> {
    matrix
        .column_iter()
        .map(|column| column.iter().map(|&value| (vec![], value)).collect())
        .collect()
}

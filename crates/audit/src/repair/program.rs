//! The linear program for the invariant zonotope nearest to a given one, under one affine model of the period.
//!
//! The generators keep their directions in the states. Their lengths, their inputs and the centre are free. Invariance
//! is `[c⁺ - c, G⁺] = D·Γ` for the directions `D`, with each row of `|Γ|` adding up to at most that direction's length.

use zonocert_plant::{Halfspaces, Matrix, Plant, Vector, Zonotope};
use zonocert_prover::{Affine, Period};
use zonocert_witness::{self as witness, Lp};

/// What moving the inputs costs, against moving the states.
const INPUT_COST: f64 = 0.1;
/// The room left at every bound and around the landing, in half-widths, for the solver's tolerance.
const ROOM: f64 = 1e-6;

/// A vector whose entries are affine in the program's variables.
type Column = Vec<witness::Affine>;

pub struct Program<'a> {
    plant: &'a Plant,
    lp: Lp,
    /// The size of each state and input, by which the program measures it.
    scales: Vector,
    /// Of norm 1, in those measures.
    directions: Matrix,
    lengths: Vec<usize>,
    /// The centre, then the generators, over the states and inputs in the plant's units.
    columns: Vec<Column>,
}

impl<'a> Program<'a> {
    /// The given piece may gain generators along the `spare` directions.
    pub fn new(plant: &'a Plant, given: &Zonotope, spare: &Matrix) -> Program<'a> {
        let (n, rows) = (plant.states.len(), given.center.len());
        let sizes = given
            .radii()
            .iter()
            .zip(plant.sides())
            .enumerate()
            .map(|(i, (radius, (low, high)))| {
                let half = ((high - low) / 2.0).max(1e-100);
                if i < n && *radius > 1e-9 * half { radius.min(half) } else { half }
            })
            .collect();
        let (scales, count) = (Vector::from_vec(sizes), given.generators.ncols());
        let mut lp = Lp::default();
        let near = |lp: &mut Lp, i: usize, value: f64| {
            let (variable, cost) = (lp.variable(), if i < n { 1.0 } else { INPUT_COST });
            let distance = lp.magnitude(&[(variable, 1.0)], 0.0);
            lp.cost(distance, cost);
            (vec![(variable, scales[i])], value)
        };
        let mut columns =
            vec![(0..rows).map(|i| near(&mut lp, i, given.center[i])).collect::<Column>()];
        let (mut directions, mut lengths) = (Matrix::zeros(n, count + spare.ncols()), Vec::new());
        for k in 0..directions.ncols() {
            let entry = |i: usize| {
                if k < count {
                    given.generators[(i, k)]
                } else if i < n {
                    spare[(i, k - count)]
                } else {
                    0.0
                }
            };
            let generator = Vector::from_fn(n, |i, _| entry(i) / scales[i]);
            let (size, length) = (generator.lp_norm(1), lp.nonnegative());
            let distance = lp.magnitude(&[(length, 1.0)], if k < count { -size } else { 0.0 });
            // A new generator is dearer than a longer one, so that it is added only where needed.
            lp.cost(distance, if k < count { 1.0 } else { 1.1 });
            directions.set_column(k, &(generator / size.max(1e-300)));
            lengths.push(length);
            let states = (0..n).map(|i| (vec![(length, directions[(i, k)] * scales[i])], 0.0));
            columns.push(states.chain((n..rows).map(|i| near(&mut lp, i, entry(i)))).collect());
        }
        Program { plant, lp, scales, directions, lengths, columns }
    }

    /// The nearest piece and its distance. `slack` is the share by which the model's noise is overstated, and `frame`
    /// a zonotope whose box the states must keep to.
    pub fn solve(
        mut self,
        period: &Period,
        slack: f64,
        frame: Option<&Zonotope>,
    ) -> Option<(Zonotope, f64)> {
        let (plant, n) = (self.plant, self.directions.nrows());
        let part = |rows: std::ops::Range<usize>| {
            Vec::from_iter(self.columns.iter().map(|c| c[rows.clone()].to_vec()))
        };
        let (states, inputs) = (part(0..n), part(n..self.scales.len()));
        self.bound(&states, &plant.old_safe, 0);
        self.bound(&inputs, &plant.admissible, n);
        if let Some(frame) = frame.map(|frame| frame.top(n)) {
            let normals =
                Matrix::from_fn(2 * n, n, |j, i| if j / 2 == i { [1.0, -1.0][j % 2] } else { 0.0 });
            let limits = Vector::from_fn(2 * n, |j, _| frame.support(&normals.row(j).transpose()));
            self.bound(&states, &Halfspaces { normals, limits }, 0);
        }
        for map in &period.tube {
            self.bound(&self.image(map, slack), &plant.old_safe, 0);
        }
        let mut end = self.image(&period.end, slack);
        end.extend(constants(&Matrix::from_diagonal(&(self.scales.rows(0, n) * ROOM))));
        self.contain(end);
        if let Some(sides) = &plant.old_initial {
            let Zonotope { center, generators } = Zonotope::from_box(sides);
            let generators = generators + Matrix::from_diagonal(&(self.scales.rows(0, n) * ROOM));
            self.contain(
                constants(&Matrix::from_columns(&[center])).chain(constants(&generators)).collect(),
            );
        }

        let solution = self.lp.solve().ok()?;
        let value = |(terms, constant): &witness::Affine| {
            constant + terms.iter().map(|&(j, a)| a * solution.values[j]).sum::<f64>()
        };
        let all = Matrix::from_fn(self.scales.len(), self.columns.len(), |i, k| {
            value(&self.columns[k][i])
        });
        // The solver's zeros are only nearly zero.
        let clean = |i: usize, k: usize| {
            Some(all[(i, k + 1)]).filter(|entry| entry.abs() > 1e-9 * self.scales[i])
        };
        let generators =
            Matrix::from_fn(all.nrows(), all.ncols() - 1, |i, k| clean(i, k).unwrap_or(0.0));
        Some((Zonotope { center: all.column(0).into(), generators }, solution.cost))
    }

    /// The piece's image: the centre, its own generators, then the noise.
    fn image(&self, map: &Affine, slack: f64) -> Vec<Column> {
        let mapped = |column: &Column| {
            map.matrix.row_iter().map(|row| combine(row.iter(), column)).collect()
        };
        let mut image: Vec<Column> = self.columns.iter().map(mapped).collect();
        image[0].iter_mut().zip(&map.offset).for_each(|(entry, offset)| entry.1 += offset);
        image.extend(constants(&(&map.noise * (1.0 + slack))));
        image
    }

    /// The zonotope with these columns, whose coordinates start at `first`, lies in the halfspaces.
    fn bound(&mut self, columns: &[Column], halfspaces: &Halfspaces, first: usize) {
        for (normal, limit) in halfspaces.normals.row_iter().zip(&halfspaces.limits) {
            let size = normal.abs().tr_dot(&self.scales.rows(first, normal.len()));
            let normal = normal / size;
            let (mut support, mut constant) = combine(normal.iter(), &columns[0]);
            for column in &columns[1..] {
                match combine(normal.iter(), column) {
                    (terms, value) if terms.is_empty() => constant += value.abs(),
                    (terms, value) => support.push((self.lp.magnitude(&terms, value), 1.0)),
                }
            }
            // A far bound would only spoil the program's scale.
            self.lp.at_most(support, (limit / size - constant).min(1e4) - ROOM);
        }
    }

    /// The zonotope of states with these columns lies in the piece.
    fn contain(&mut self, mut columns: Vec<Column>) {
        for (entry, (terms, constant)) in columns[0].iter_mut().zip(&self.columns[0]) {
            entry.0.extend(terms.iter().map(|&(j, a)| (j, -a)));
            entry.1 -= constant;
        }
        let mut budgets: Vec<_> = self.lengths.iter().map(|&length| vec![(length, -1.0)]).collect();
        for column in columns {
            let parts: Vec<_> =
                budgets.iter().map(|_| [self.lp.nonnegative(), self.lp.nonnegative()]).collect();
            for (i, (terms, constant)) in column.into_iter().enumerate() {
                let wanted = terms.into_iter().map(|(j, a)| (j, -a / self.scales[i]));
                let row = self.directions.row(i);
                let given =
                    parts.iter().zip(&row).flat_map(|(&[up, down], &d)| [(up, d), (down, -d)]);
                self.lp.equal(wanted.chain(given), constant / self.scales[i]);
            }
            budgets
                .iter_mut()
                .zip(parts)
                .for_each(|(budget, part)| budget.extend(part.map(|j| (j, 1.0))));
        }
        budgets.into_iter().for_each(|budget| self.lp.at_most(budget, 0.0));
    }
}

fn combine<'a>(weights: impl Iterator<Item = &'a f64>, column: &Column) -> witness::Affine {
    let mut sum = (Vec::new(), 0.0);
    for (weight, (terms, constant)) in weights.zip(column).filter(|(weight, _)| **weight != 0.0) {
        sum.0.extend(terms.iter().filter(|term| term.1 != 0.0).map(|&(j, a)| (j, weight * a)));
        sum.1 += weight * constant;
    }
    sum
}

fn constants(matrix: &Matrix) -> impl Iterator<Item = Column> {
    matrix.column_iter().map(|column| column.iter().map(|&value| (vec![], value)).collect())
}

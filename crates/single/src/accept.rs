//! Turns an iterate into an envelope, if it is one: projects its witnesses onto their equations, and writes them out.

use zonocert_geometry::{Matrix, Vector, volume};
use zonocert_planner::{Home, Link, Seed};

use crate::budget::excess;
use crate::candidate::Candidate;
use crate::constraints::{CAPS, Constraints, Limit};
use crate::iterate::Iterate;
use crate::model::{Context, Noise};
use crate::settings::{DIGITS, MARGIN, MENDING_FLOOR};
use crate::surrogate::Surrogate;

/// Each block's `Γ` with the mismatches mended, a row for each generator, and the share of the initial box that it shows.
pub struct Accepted {
    gammas: Vec<Matrix>,
    initials: Vec<Matrix>,
    pub initial: f64,
}

/// `None` unless the piece is safe and invariant, under its share of the noise.
pub fn accept(iterate: &Iterate, constraints: &[Constraints]) -> Option<Accepted> {
    let candidate = &iterate.candidate;
    let mut accepted = Accepted { gammas: Vec::new(), initials: Vec::new(), initial: 1.0 };
    for (b, constraints) in constraints.iter().enumerate() {
        let generators = &candidate.generators[b];
        let holds = |limit: &Limit| {
            excess(&limit.values(generators), limit.rest)
                <= if limit.is_box { 1e-12 } else { -MARGIN }
        };
        if !constraints.limits.iter().skip(CAPS).all(holds) {
            return None;
        }
        let states = generators.rows(0, constraints.images.nrows()).into_owned();
        let group = |g: usize| {
            let columns = constraints.groups.get(g)?;
            let gamma = iterate.blocks[b].gamma.rows_range(columns.clone()).transpose();
            Some((gamma, constraints.images.columns_range(columns.clone()).into_owned()))
        };
        // A share past 1 is given up, which leaves room for the mending.
        let (mut gamma, mut images) = group(0)?;
        for matrix in [&mut gamma, &mut images] {
            matrix
                .columns_range_mut(constraints.slots.clone())
                .unscale_mut(candidate.noise.max(1.0));
        }
        accepted.gammas.push(mend(gamma, &states, &images)?);
        if let Some((mut gamma, mut images)) = group(1) {
            // A share past 1 is taken back to the box itself.
            let (share, slope) = (candidate.initial, &constraints.slopes[1]);
            let surplus = (share - 1.0).max(0.0);
            images -= slope.columns_range(constraints.groups[1].clone()) * surplus;

            gamma.columns_range_mut(1..).scale_mut(1.0 - surplus / share);
            let mended = mend(gamma, &states, &images);
            accepted.initial = accepted.initial.min(if mended.is_some() { share } else { 0.0 });
            accepted.initials.extend(mended);
        }
    }
    Some(accepted)
}

/// Makes `states · gamma = images`, mostly through the rows that have room. `None` if some row then has none.
fn mend(mut gamma: Matrix, states: &Matrix, images: &Matrix) -> Option<Matrix> {
    let rooms = |gamma: &Matrix| gamma.abs().column_sum().map(|sum| 1.0 - MARGIN - sum);
    let room = Some(rooms(&gamma)).filter(|room| room.min() > 0.0)?;
    for (mut factors, image) in gamma.column_iter_mut().zip(images.column_iter()) {
        // A change costs room whatever its sign if the factor is near 0, so the large ones take most of it.
        let weights =
            room.zip_map(&factors, |room, factor| room * room * (factor.abs() + MENDING_FLOOR));
        let weighted =
            Matrix::from_fn(weights.len(), states.nrows(), |k, i| weights[k] * states[(i, k)]);
        let square = (states * &weighted).cholesky()?;
        for _ in 0..2 {
            factors += &weighted * square.solve(&(image - states * &factors));
        }
    }
    let left = (images - states * &gamma).abs().column_sum();
    let exact = left.component_div(&states.abs().column_sum()).max() < 1e-11;
    (exact && rooms(&gamma).min() > 0.0).then_some(gamma)
}

/// The side of a cube with the volume of the piece's states, as a share of the bounds' widths.
pub fn size(context: Context, candidate: &Candidate, samples: usize) -> f64 {
    let parts = context.blocks.iter().zip(&candidate.generators);
    let logarithms =
        parts.map(|(block, own)| volume::logarithm(&own.rows(0, block.states).into(), samples));
    (logarithms.sum::<f64>() / context.frame.states as f64).exp()
}

impl Accepted {
    /// The result, for a modelled candidate that withstands all the noise.
    pub fn seed(self, surrogate: &Surrogate, size: f64) -> Seed {
        let Surrogate { context, model, divisions, .. } = surrogate;
        let candidate = &model.candidate;
        let piece = candidate.piece(context.blocks);
        let count = piece.generators.ncols();
        let mut gamma = Matrix::zeros(count, 1 + count + model.period.end.noise.ncols());
        let mut initial = Matrix::zeros(count, 1 + context.frame.states);
        let mut first = 0;
        for (b, (block, division)) in context.blocks.iter().zip(divisions).enumerate() {
            let own = &self.gammas[b];
            let (rows, inputs) = (own.nrows(), block.inputs().len());
            let mut put = |column: usize, factors: Vector| {
                gamma.view_mut((first, column), (rows, 1)).copy_from(&factors);
            };
            put(0, own.column(rows).into());
            (0..rows).for_each(|j| put(1 + first + j, own.column(j).into()));
            (0..inputs).for_each(|j| put(1 + first + rows + j, own.column(rows + 1 + j).into()));

            let Noise { generators, columns } = &model.noises[b];
            let slots = own.columns(rows + 1 + inputs, division.slots.count());
            let amounts = division.slots.amounts(generators);
            for (generator, column) in generators.column_iter().zip(columns) {
                let factors = division.slots.express(generator.as_slice()).component_div(&amounts);
                column.iter().for_each(|&column| put(column, slots * &factors));
            }

            if let Some(own) = self.initials.get(b).filter(|_| self.initial >= 1.0) {
                let columns =
                    std::iter::once(0).chain(block.states().iter().map(|state| 1 + state));
                for (column, factors) in columns.zip(own.column_iter()) {
                    initial.view_mut((first, column), (rows, 1)).copy_from(&factors);
                }
            }
            first += rows + inputs;
        }
        let holds = self.initial >= 1.0 && context.frame.initial.is_some();
        let piece = context.frame.scale.physical_zonotope(&piece).to_exact(DIGITS);
        Seed {
            homes: vec![Home::Piece(Link {
                piece,
                period: model.period.clone(),
                gamma,
                turns: vec![],
                arrival: None,
            })],
            effort: model.effort,
            cost: model.cost(context.frame),
            initial: holds.then_some(initial),
            initial_share: self.initial,
            size,
        }
    }
}

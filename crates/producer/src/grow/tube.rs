//! Follows a box of states forward along a plan, with a piece for each period, until it lands in the first piece.

use zonocert_plant::{Matrix, Vector, Zonotope};
use zonocert_witness::{find, guess};

use super::Growth;
use super::aim::LEAST_FREEDOM;
use super::piece::Piece;
use super::plan::{Gains, Plan, steer, with_inputs};

/// Each piece is this much larger than what lands in it, which leaves room for rounding.
const SLACK: f64 = 1.0 + 1e-4;
/// The generators that a piece keeps beyond a box. Boxing the others makes the tube swell.
const SPARE: usize = 44;
/// Up to this many states, a linear program looks for a witness where a guess fails.
const SOLVED: usize = 10;

impl Growth<'_> {
    /// The pieces from the last to the first, so each lands in the one before it. `whiten` makes the first piece round.
    pub(super) fn tube(
        &self,
        start: &Zonotope,
        plan: &Plan,
        gains: &Gains,
        whiten: &Matrix,
    ) -> Option<Vec<Piece>> {
        let (plant, n) = (&self.prover.plant, start.center.len());
        let least = self.pool.members[0].piece.states.zonotope.radii() * 1e-4;
        let generators = Matrix::from_diagonal(&(start.radii() * SLACK + least));
        let mut states = Zonotope { center: start.center.clone(), generators };
        let mut links = Vec::new();
        for (point, gain) in plan.points.iter().zip(gains).take_while(|_| !self.monitor.stopped()) {
            let mut generators = with_inputs(&states.generators, gain);
            for (j, (low, high)) in (n..).zip(&plant.inputs) {
                generators = generators.insert_column(states.generators.ncols() + j - n, 0.0);
                generators[(j, states.generators.ncols() + j - n)] =
                    LEAST_FREEDOM * (high - low) / 2.0;
            }
            let piece = Zonotope { center: steer(point, gain, &states.center), generators };
            let period = self.found.period_from(self.prover, &piece)?;
            if !super::piece::is_safe(plant, &piece, &period) {
                return None;
            }
            let end = period.end.apply(&piece);
            // The test for the landing costs more than a period, so every other one goes without.
            if let Some(gamma) = (links.len() % 2 == 1).then(|| self.homecoming(&end)).flatten() {
                links.push((piece, period, gamma));
                let mut pieces: Vec<Piece> = Vec::new();
                for (piece, period, gamma) in links.into_iter().rev() {
                    let landing = pieces.last().unwrap_or(&self.pool.members[0].piece);
                    let gamma = gamma.resize_vertically(landing.exact.generators as usize, 0.0);
                    pieces.push(Piece::new(plant, &piece, period, gamma, landing)?);
                }
                return Some(pieces);
            }
            let (reduced, gamma) = reduce(&end.generators, whiten)?;
            states = Zonotope { center: end.center, generators: reduced * SLACK };
            links.push((piece, period, gamma.insert_column(0, 0.0) / SLACK));
        }
        None
    }

    /// The witness that a set of states lies in the first piece.
    pub(super) fn homecoming(&self, states: &Zonotope) -> Option<Matrix> {
        let first = &self.pool.members[0].piece.states;
        let (gauge, normal) = first.gauge.measure(&states.center);
        if gauge + states.generators.tr_mul(&normal).lp_norm(1) >= 1.0 {
            return None;
        }
        let solved = || find(states, &first.zonotope).filter(|fit| fit.gauge * SLACK < 1.0);
        let guessed = guess(states, &first.zonotope, 1.0 / SLACK);
        Some(guessed.or_else(|| (states.center.len() <= SOLVED).then(solved)?)?.gamma)
    }
}

/// The longest generators, and a box along the principal axes of the others. Then the witness that these hold them all.
fn reduce(generators: &Matrix, whiten: &Matrix) -> Option<(Matrix, Matrix)> {
    let ((n, count), round) = (generators.shape(), whiten * generators);
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by(|&a, &b| round.column(b).norm().total_cmp(&round.column(a).norm()));
    let (kept, boxed) = order.split_at(count.min(n + SPARE));
    let rest = round.select_columns(boxed);
    let axes = (&rest * rest.transpose()).try_symmetric_eigen(1e-12, 1000)?.eigenvectors;
    let factors = axes.tr_mul(&rest);
    // A floor keeps the piece from going flat.
    let radii: Vector = factors.abs().column_sum().add_scalar(1e-4 * round.amax());

    let mut reduced = generators.select_columns(kept).resize_horizontally(kept.len() + n, 0.0);
    let sides = whiten.clone().lu().solve(&(axes * Matrix::from_diagonal(&radii)))?;
    reduced.columns_mut(kept.len(), n).copy_from(&sides);
    let mut gamma = Matrix::zeros(kept.len() + n, count);
    kept.iter().enumerate().for_each(|(row, &column)| gamma[(row, column)] = 1.0);
    for (factors, &column) in factors.column_iter().zip(boxed) {
        gamma.view_mut((kept.len(), column), (n, 1)).copy_from(&factors.component_div(&radii));
    }
    Some((reduced, gamma))
}

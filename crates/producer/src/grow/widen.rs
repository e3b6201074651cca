//! Pieces with wide ranges of inputs, for plants so large that a step backward would cost too much.
//!
//! Each is the first piece, shrunk about its centre, plus a box of inputs that takes up the room this leaves. It reuses
//! the first piece's model and witness, so it needs no solver.

use zonocert_plant::{Matrix, Vector, Zonotope};
use zonocert_witness::right_inverse;

use super::Growth;
use super::piece::Piece;

/// The sizes of the shrunk copies.
const SIZES: [f64; 4] = [0.9, 0.75, 0.5, 0.25];
/// Room for the rounding of the piece and its witness.
const MARGIN: f64 = 1e-4;

impl Growth<'_> {
    pub(super) fn widen(&mut self) {
        let mut widest = 0.0;
        for size in SIZES {
            if !self.may_go_on() {
                break;
            }
            if let Some((piece, freedom)) = self.copy(size).filter(|copy| copy.1 > 1.1 * widest) {
                widest = freedom;
                self.pool.force(piece, 0);
            }
        }
    }

    /// The copy, and the mean share of the inputs' ranges that it leaves free.
    fn copy(&self, size: f64) -> Option<(Piece, f64)> {
        let (plant, period, first) =
            (&self.prover.plant, &self.found.period, &self.pool.members[0].piece);
        let (n, m, whole) = (plant.states.len(), plant.inputs.len(), &first.whole.zonotope);
        let count = whole.generators.ncols();
        let mut gamma = self.found.gamma.clone();
        gamma.columns_mut(1, count).scale_mut(size);
        let rooms = gamma.abs().column_sum().map(|sum| 1.0 - MARGIN - sum);

        // The widest inputs that the first piece's model covers, and how the generators with most room take them up.
        let widths: Vector = whole.radii().rows(n, m) * (1.0 - size) * (1.0 - MARGIN);
        let weights = Matrix::from_diagonal(&rooms.map(|room| room.max(0.0)));
        let states = &first.states.zonotope;
        let roomy =
            Zonotope { center: states.center.clone(), generators: &states.generators * &weights };
        let pushes = period.end.matrix.columns(n, m) * Matrix::from_diagonal(&widths);
        let shares = weights * right_inverse(&roomy)? * pushes;
        let loads = shares.abs().column_sum();
        let mut share = rooms
            .zip_map(&loads, |room, load| if load > 0.0 { room / load } else { 1.0 })
            .min()
            .min(1.0);

        // The tube and the inputs' constraints may allow less.
        for _ in 0..4 {
            let mut generators = (&whole.generators * size).resize_horizontally(count + m, 0.0);
            generators.view_mut((n, count), (m, m)).set_diagonal(&(&widths * share));
            let mut gamma = gamma.clone().insert_columns(1 + count, m, 0.0);
            gamma.columns_mut(1 + count, m).copy_from(&(&shares * share));
            let copy = Zonotope { center: whole.center.clone(), generators };
            if share > 0.0
                && let Some(piece) = Piece::new(plant, &copy, period.clone(), gamma, first)
            {
                return Some((piece, share * (1.0 - size)));
            }
            share *= 0.6;
        }
        None
    }
}

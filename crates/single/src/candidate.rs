//! The unknowns of the search.

use zonocert_geometry::linear::beside;
use zonocert_geometry::{Matrix, Vector, Zonotope};

use crate::blocks::Block;

/// An unknown that more than one block may depend on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Shared {
    Center(usize),
    /// Of the box over which the plant is modelled. The box holds the piece.
    Radius(usize),
    /// The length of a generator along one input alone, which leaves the controller a choice in every state.
    Width(usize),
    /// The share of the noise that the piece withstands.
    Noise,
    /// The share of the initial box that the piece holds.
    Initial,
}

/// A piece in the frame's coordinates, which need not be invariant yet.
#[derive(Clone)]
pub struct Candidate {
    pub center: Vector,
    pub radii: Vector,
    /// Zero for a state.
    pub widths: Vector,
    pub noise: f64,
    pub initial: f64,
    /// For each block, with a row for each of its coordinates.
    pub generators: Vec<Matrix>,
}

impl Candidate {
    pub fn value(&mut self, unknown: Shared) -> &mut f64 {
        match unknown {
            Shared::Center(k) => &mut self.center[k],
            Shared::Radius(k) => &mut self.radii[k],
            Shared::Width(k) => &mut self.widths[k],
            Shared::Noise => &mut self.noise,
            Shared::Initial => &mut self.initial,
        }
    }

    /// What a change of the unknown is to be compared with.
    pub fn size(&self, unknown: Shared) -> f64 {
        match unknown {
            Shared::Center(k) | Shared::Radius(k) => self.radii[k],
            Shared::Width(k) => self.widths[k],
            Shared::Noise => self.noise,
            Shared::Initial => self.initial,
        }
    }

    /// The piece. Each block in turn has its generators and then one for the width of each of its inputs.
    pub fn piece(&self, blocks: &[Block]) -> Zonotope {
        let parts = || blocks.iter().zip(&self.generators);
        let count = parts().map(|(block, own)| own.ncols() + block.inputs().len()).sum();
        let mut generators = Matrix::zeros(self.center.len(), count);
        let mut first = 0;
        for (block, own) in parts() {
            for (i, &k) in block.coordinates.iter().enumerate() {
                generators.view_mut((k, first), (1, own.ncols())).copy_from(&own.row(i));
            }
            first += own.ncols();
            for &k in block.inputs() {
                generators[(k, first)] = self.widths[k];
                first += 1;
            }
        }
        Zonotope { center: self.center.clone(), generators }
    }

    /// The piece, with a generator along each axis that fills it up to the box.
    pub fn region(&self, blocks: &[Block]) -> Zonotope {
        let piece = self.piece(blocks);
        let padding =
            Matrix::from_diagonal(&(&self.radii - piece.radii()).map(|extra| extra.max(0.0)));
        Zonotope { center: piece.center, generators: beside(piece.generators, &padding) }
    }

    /// How a coordinate's box has moved since `earlier`: its centre, in radii, and the logarithm of its radius.
    pub fn move_from(&self, earlier: &Candidate, coordinate: usize) -> (f64, f64) {
        let (old, new) = (earlier.radii[coordinate], self.radii[coordinate]);
        ((self.center[coordinate] - earlier.center[coordinate]) / new, (new / old).ln())
    }

    /// The largest such move.
    pub fn drift(&self, earlier: &Candidate) -> f64 {
        let moves = (0..self.center.len()).map(|k| self.move_from(earlier, k));
        moves.fold(0.0, |most, (shift, growth)| shift.abs().max(growth.abs()).max(most))
    }
}

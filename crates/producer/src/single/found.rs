//! The result of a search, and its certificate.

use zonocert_certfmt::{Branch, Certificate, Claim, Initial, Inside};
use zonocert_plant::{Matrix, Zonotope};
use zonocert_prover::{Draft, Effort, Period, Prover};

/// The decimal places of a piece's entries, below the leading digit of each radius.
const DIGITS: i32 = 11;

/// One invariant piece, in the plant's units.
#[derive(Clone, Debug)]
pub struct Found {
    pub piece: Zonotope,
    pub period: Period,
    pub effort: Effort,
    /// The work that the period's models took, in units of very roughly a microsecond.
    pub cost: u64,
    /// The witness that `period.end.apply(piece)` lies in the piece's states. Column 0 is the centre's.
    pub gamma: Matrix,
    /// The witness that the initial box lies in the piece's states, if there is one and it does.
    pub initial: Option<Matrix>,
    /// The piece holds the initial box shrunk to this share, towards an equilibrium. It is 1 if there is no such box.
    pub initial_share: f64,
    /// The side of a cube with the volume of the piece's states, as a share of the bounds' widths. An estimate.
    pub size: f64,
}

impl Found {
    /// It lacks the proof for the initial box, and so will not check, if `initial_share` is below 1.
    pub fn certificate(&self, claim: &Claim, name: &str) -> Certificate {
        let (mut draft, piece) = (Draft::default(), self.piece.to_exact(DIGITS));
        let run = draft.run(&self.period, piece.generators, vec![landing_in(0, &self.gamma)]);
        draft.piece(piece, claim.states.len(), vec![Branch::Leaf(run)]);
        draft.initial =
            self.initial.as_ref().map(|gamma| Initial::Cover(vec![landing_in(0, gamma)]));
        draft.finish(claim, name)
    }

    /// Models a period from another zonotope, with no less effort than this piece needed.
    pub fn period_from(&self, prover: &Prover, region: &Zonotope) -> Option<Period> {
        let steps = prover.effort(region).steps.max(self.effort.steps);
        prover.period(region, Effort { steps, ..self.effort }).ok()
    }

    /// Holding the initial box comes first, and volume second.
    pub(super) fn beats(&self, other: &Found) -> bool {
        (self.initial_share, self.size) > (other.initial_share, other.size)
    }
}

/// The leaf of a cover that lands through this witness.
pub fn landing_in(landing: usize, gamma: &Matrix) -> Branch<Inside> {
    let witness = Some(Box::new(zonocert_witness::round(gamma)));
    Branch::Leaf(Inside { landing: landing as u32, witness })
}

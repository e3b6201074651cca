//! The result of the search, and its proof.

use std::fmt;

use zonocert_geometry::Matrix;
use zonocert_planner::Link;
use zonocert_prover::{Draft, Effort, Held, landing_in};

/// One invariant piece, in the plant's units.
#[derive(Clone, Debug)]
pub struct Invariant {
    /// It lands in itself.
    pub link: Link,
    pub effort: Effort,
    /// The work that the period's models took, in units of very roughly a microsecond.
    pub cost: u64,
    /// The witness that the initial box lies in the piece's states, if there is one and it does.
    pub initial: Option<Matrix>,
    /// The piece holds the initial box shrunk to this share, towards an equilibrium. It is 1 if there is no such box.
    pub initial_share: f64,
    /// The side of a cube with the volume of the piece's states, as a share of the bounds' widths. An estimate.
    pub size: f64,
}

impl Invariant {
    /// It lacks the proof for the initial box, and so will not check, if `initial_share` is below 1.
    pub fn draft(&self) -> Draft {
        let mut draft = Draft::default();
        self.link.add_to(&mut draft, 0, 0);
        draft.initial =
            self.initial.as_ref().map(|gamma| Held::Covered(vec![landing_in(0, gamma)]));
        draft
    }

    /// Holding the initial box comes first, and volume second.
    pub(crate) fn keep_if_best(self, best: &mut Option<Invariant>) {
        let merit = |piece: &Invariant| (piece.initial_share, piece.size);
        if best.as_ref().is_none_or(|best| merit(&self) > merit(best)) {
            *best = Some(self);
        }
    }
}

impl fmt::Display for Invariant {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "the best piece spans {:.1}% of the bounds' width", 100.0 * self.size)?;
        if self.initial_share < 1.0 {
            write!(f, " and holds {}% of the initial box", (100.0 * self.initial_share).floor())?;
        }
        Ok(())
    }
}

//! How finely to model a period.

use zonocert_certfmt::limits;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Effort {
    /// Equal steps to a period.
    pub steps: usize,
    /// The degree in the start's coordinates, from 1 to 7.
    pub order: u8,
    /// The bits of accuracy to aim for, relative to the size of the box. From 6 to 40.
    pub cutoff: u8,
}

impl Effort {
    /// Twice the steps, and more accuracy in each.
    pub fn finer(self) -> Effort {
        Effort {
            steps: (2 * self.steps).min(limits::STEPS),
            order: (self.order + 1).min(5),
            cutoff: (self.cutoff + 4).min(36),
        }
    }
}

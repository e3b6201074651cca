//! Whether a state meets `until`.

use rug::Rational;
use zonocert_certfmt::v2::Claim;
use zonocert_plant::Evaluation;

use crate::error::Error;

/// The claim, if it can end.
pub struct Until(Option<Claim>);

impl Until {
    pub fn new(claim: &Claim) -> Until {
        Until((!claim.until.alternatives.is_empty()).then(|| claim.clone()))
    }

    pub fn holds(&self, state: &[Rational]) -> Result<bool, Error> {
        let Some(claim) = &self.0 else { return Ok(false) };
        Evaluation::exactly(claim, state).meets(&claim.until).ok_or(Error::UntilUndecided)
    }
}

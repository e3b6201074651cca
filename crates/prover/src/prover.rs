//! A claim, beside its plant in doubles.

use zonocert_certfmt::Claim;
use zonocert_plant::Plant;

pub struct Prover<'a> {
    pub claim: &'a Claim,
    pub plant: Plant,
}

impl<'a> Prover<'a> {
    pub fn new(claim: &'a Claim) -> Self {
        Prover { claim, plant: Plant::new(claim) }
    }
}

//! The claim that was proved, in the user's names.

use std::fmt::{self, Formatter};

use zonocert_certfmt::Certificate;
use zonocert_problem::{statement, text::quoted};

use crate::Verified;

impl fmt::Display for Verified {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Certificate { claim, name, envelope, .. } = &self.certificate;
        let pieces = if envelope.len() == 1 { "piece" } else { "pieces" };
        writeln!(f, "proved: {}, an envelope of {} {pieces}", quoted(name), envelope.len())?;
        write!(f, "{}sha256 {}", statement(claim), self.hash())
    }
}

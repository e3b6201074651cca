//! The verdict on a certificate's bytes.

use std::fmt;

use zonocert_certfmt::{Certificate, Extension, Malformed, Zonotope, decode_extension, v2::Claim};
use zonocert_interval::Work;
use zonocert_problem::{statement, text::quoted};

use crate::failure::{Failure, Premise};
use crate::rules::{Known, induction, pieces};

/// The work that [`check`] allows: about a minute's worth.
pub const WORK_LIMIT: u64 = 1_000_000_000;

/// A certificate whose claim is proved.
#[derive(Clone, Debug)]
pub struct Verified {
    certificate: Certificate,
    bytes: Vec<u8>,
    work: u64,
    /// The certificate's landings, and the models of the extensions that were accepted.
    known: Known,
}

/// Pieces that are proved to keep the claim of a [`Verified`] true, if they are added to its envelope.
#[doc(hidden)]
#[derive(Debug)]
pub struct Extended(Vec<Zonotope>);

#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Rejection {
    /// The bytes are damaged, are not a certificate, or are past a limit.
    Malformed(Malformed),
    /// A premise was not shown, or the work ran out.
    Failed(Failure),
}

pub fn check(bytes: &[u8]) -> Result<Verified, Rejection> {
    check_within(bytes, WORK_LIMIT)
}

/// [`check`], with another limit on the work.
pub fn check_within(bytes: &[u8], work_limit: u64) -> Result<Verified, Rejection> {
    let certificate = zonocert_certfmt::decode(bytes).map_err(Rejection::Malformed)?;
    let work = Work::new(work_limit);
    let landings = induction(&certificate, &work).map_err(Rejection::Failed)?;
    let known = Known { flows: vec![], landings };
    Ok(Verified { certificate, bytes: bytes.to_vec(), work: work_limit - work.left(), known })
}

impl Extended {
    pub fn pieces(&self) -> &[Zonotope] {
        &self.0
    }
}

impl Verified {
    /// Checks the bytes of an [`Extension`]. If it is accepted, later ones may name its models, but not its landings.
    #[doc(hidden)]
    pub fn extend(&mut self, bytes: &[u8]) -> Result<Extended, Rejection> {
        let Verified { certificate, known, .. } = self;
        known.landings.truncate(certificate.envelope.len() + certificate.proof.targets.len());
        let models = known.flows.len();
        let Extension { envelope, proof } =
            decode_extension(bytes, certificate, models).map_err(Rejection::Malformed)?;
        let proved = pieces(&certificate.claim, &envelope, &proof, known, &Work::new(WORK_LIMIT));
        proved.inspect_err(|_| known.flows.truncate(models)).map_err(Rejection::Failed)?;
        Ok(Extended(envelope))
    }

    /// The decoded data. Its layout follows the format, and is not a stable interface.
    #[doc(hidden)]
    pub fn certificate(&self) -> &Certificate {
        &self.certificate
    }

    #[doc(hidden)]
    pub fn claim(&self) -> &Claim {
        &self.certificate.claim
    }

    /// The bytes that were checked.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The file's SHA-256 field, in hexadecimal.
    pub fn hash(&self) -> String {
        self.bytes[self.bytes.len() - 32..].iter().map(|byte| format!("{byte:02x}")).collect()
    }

    /// The units of work that checking took.
    pub fn work(&self) -> u64 {
        self.work
    }
}

/// The claim that was proved, in the user's names.
impl fmt::Display for Verified {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Certificate { claim, name, envelope, .. } = &self.certificate;
        let pieces = if envelope.len() == 1 { "piece" } else { "pieces" };
        writeln!(f, "proved: {}, an envelope of {} {pieces}", quoted(name), envelope.len())?;
        write!(f, "{}sha256 {}", statement(claim), self.hash())
    }
}

impl Rejection {
    /// 1 if a step of the proof fails; 2 if the file is unreadable or past a limit.
    pub fn exit_code(&self) -> u8 {
        match self {
            Rejection::Failed(failure) if failure.premise != Premise::Limit => 1,
            _ => 2,
        }
    }
}

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Rejection::Malformed(cause) => write!(f, "not a valid certificate: {cause}"),
            Rejection::Failed(failure) => write!(f, "not proved: {failure}"),
        }
    }
}

impl std::error::Error for Rejection {}

//! A proof of some pieces, or a counterexample, or what the proof lacks.

use zonocert_certfmt::{Certificate, Zonotope, encode, v2::Claim};
use zonocert_prover::prove;
use zonocert_watch::{Monitor, Stopwatch};

use crate::refute::{self, Counterexample};
use crate::standstill;

/// With more generators than this, even a brief try at proving a piece costs more than a search for a counterexample.
const COSTLY: u32 = 40;

/// Why a given envelope has no certificate.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Rejection {
    #[error("refuted: {0}")]
    Refuted(Box<Counterexample>),
    /// Which condition is short, and by how much.
    #[error("unproved: {0}\nNo counterexample was found, so the claim may still be true.")]
    Unproved(String),
    #[error("unproved: the work was stopped before it found a proof or a counterexample.")]
    Stopped,
}

/// A certificate that claims exactly these pieces, which have a row for each state and then each input.
pub fn audit(
    claim: &Claim,
    name: &str,
    pieces: &[Zonotope],
    monitor: &dyn Monitor,
) -> Result<Certificate, Rejection> {
    Auditor { claim, name, monitor }.audit(pieces)
}

pub struct Auditor<'a> {
    pub claim: &'a Claim,
    pub name: &'a str,
    pub monitor: &'a dyn Monitor,
}

/// What a proof lacks, and the pieces that may be to blame.
pub struct Unproved {
    pub message: String,
    pub suspects: Vec<usize>,
}

impl Auditor<'_> {
    pub fn audit(&self, pieces: &[Zonotope]) -> Result<Certificate, Rejection> {
        if let Some(found) = refute::at_start(self.claim, pieces, self.monitor) {
            return Err(Rejection::Refuted(found.into()));
        }
        let refute =
            |suspects: &[usize]| refute::in_motion(self.claim, pieces, suspects, self.monitor);
        let is_costly = |&k: &usize| pieces[k].generators > COSTLY;
        let costly: Vec<usize> = (0..pieces.len()).filter(is_costly).collect();
        if !costly.is_empty()
            && let Some(found) = refute(&costly).filter(|found| found.is_rigorous)
        {
            return Err(Rejection::Refuted(found.into()));
        }
        // A false claim is refuted far sooner than a proof of it is given up.
        let mut early = None;
        let proved = self.prove(pieces, |suspects| {
            let found = refute(suspects);
            let is_refuted = found.as_ref().is_some_and(|found| found.is_rigorous);
            early = Some((suspects.to_vec(), found));
            is_refuted
        });
        proved.map_err(|Unproved { message, suspects }| {
            let found = match early {
                Some((searched, found)) if searched == suspects => found,
                _ => refute(&suspects),
            };
            match found {
                Some(found) => Rejection::Refuted(found.into()),
                None if self.monitor.stopped() => Rejection::Stopped,
                None => {
                    let advice = |&piece: &usize| standstill::advice(self.claim, pieces, piece);
                    Rejection::Unproved(
                        message + &suspects.first().and_then(advice).unwrap_or_default(),
                    )
                }
            }
        })
    }

    /// A certificate that the checker accepts, with no long try at any piece.
    pub fn prove_briefly(&self, pieces: &[Zonotope]) -> Result<Certificate, Unproved> {
        self.prove(pieces, |_| true)
    }

    /// The pieces that fall short in a brief try get a long one, unless `is_hopeless` says so of them.
    fn prove(
        &self,
        pieces: &[Zonotope],
        is_hopeless: impl FnOnce(&[usize]) -> bool,
    ) -> Result<Certificate, Unproved> {
        let counts = |short: &[usize]| [("pieces", pieces.len()), ("short", short.len())];
        let mut watch = Some(Stopwatch::start(self.monitor, "brief proof"));
        let between_tries = |short: &[usize]| {
            if let Some(brief) = watch.take() {
                brief.finish(&counts(short), "not every piece is proved");
            }
            let is_hopeless = is_hopeless(short);
            watch = (!is_hopeless).then(|| Stopwatch::start(self.monitor, "long proof"));
            is_hopeless
        };
        let proved = prove(self.claim, self.name, pieces.to_vec(), self.monitor, between_tries);
        match (watch, &proved) {
            (Some(watch), Ok(_)) => watch.finish(&counts(&[]), "a proof was found"),
            (Some(watch), Err(unproved)) => watch.finish(&counts(&unproved.pieces), unproved),
            (None, _) => {}
        }
        match proved {
            Ok(certificate) => self.check(certificate),
            Err(unproved) => Err(Unproved { message: unproved.message, suspects: unproved.pieces }),
        }
    }

    fn check(&self, certificate: Certificate) -> Result<Certificate, Unproved> {
        let watch = Stopwatch::start(self.monitor, "check");
        let bytes = encode(&certificate);
        let counts = [("bytes", bytes.len())];
        let Err(rejection) = zonocert_checker::check(&bytes) else {
            watch.finish(&counts, "the checker accepts the certificate");
            return Ok(certificate);
        };
        let refusal = format!("the checker refuses the best proof found ({rejection})");
        watch.finish(&counts, &refusal);
        Err(Unproved { message: refusal, suspects: (0..certificate.envelope.len()).collect() })
    }
}

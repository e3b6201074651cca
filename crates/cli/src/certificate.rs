//! Checked certificates, and what they say.

use std::fmt;
use std::path::Path;

use zonocert_certfmt::limits;
use zonocert_checker::Verified;
use zonocert_geometry::{Zonotope, to_f64};

use crate::error::Error;
use crate::files;
use crate::problem::Problem;
use crate::variable::Variable;

/// An envelope whose proof the checker has accepted. There is no way to one but through the checker.
///
/// It displays as its claim in words. Its numbers are exact, and the methods here round them to doubles.
#[derive(Clone)]
pub struct Certificate(pub(crate) Verified);

/// Checks the bytes of a certificate, from this release or any earlier one.
///
/// It fails with [`NotProved`](crate::ErrorKind::NotProved) if a step of the proof fails, and with
/// [`Input`](crate::ErrorKind::Input) if the bytes are damaged or past a limit. A certificate may be true of the wrong
/// plant, so ask [`Certificate::is_about`] too.
///
/// ```
/// let error = zonocert::check(b"no certificate").unwrap_err();
/// assert_eq!(error.kind(), zonocert::ErrorKind::Input);
/// ```
pub fn check(bytes: &[u8]) -> Result<Certificate, Error> {
    zonocert_checker::check(bytes).map(Certificate).map_err(|rejection| {
        match rejection.exit_code() {
            1 => Error::not_proved(rejection),
            _ => Error::input(rejection),
        }
    })
}

/// The checker's own view of a certificate.
pub fn verified(certificate: &Certificate) -> &Verified {
    &certificate.0
}

impl Certificate {
    /// Reads a file, and [checks](check) it.
    pub fn read(path: impl AsRef<Path>) -> Result<Certificate, Error> {
        let path = path.as_ref();
        check(&files::read(path, limits::FILE_BYTES)?).map_err(|error| error.within(path))
    }

    /// Writes the bytes that were checked. If that fails, an existing file is left as it was.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        files::write(path.as_ref(), self.bytes())
    }

    /// The bytes that were checked.
    pub fn bytes(&self) -> &[u8] {
        self.0.bytes()
    }

    /// The SHA-256 that `zonocert-check` prints, in hexadecimal.
    pub fn hash(&self) -> String {
        self.0.hash()
    }

    /// Whether it proves exactly the claim that this problem states, as `zonocert-check --problem` asks.
    pub fn is_about(&self, problem: &Problem) -> bool {
        *self.0.claim() == problem.0.claim
    }

    /// The problem's label. It is no part of the claim.
    pub fn name(&self) -> &str {
        &self.0.certificate().name
    }

    /// The time between samples.
    pub fn period(&self) -> f64 {
        to_f64(&self.0.claim().period)
    }

    /// The states, in the problem's order.
    pub fn states(&self) -> Vec<Variable> {
        self.0.claim().states.iter().map(Variable::state).collect()
    }

    /// The inputs, in the problem's order.
    pub fn inputs(&self) -> Vec<Variable> {
        self.0.claim().inputs.iter().map(Variable::input).collect()
    }

    /// The disturbances, in the problem's order.
    pub fn disturbances(&self) -> Vec<Variable> {
        self.0.claim().disturbances.iter().map(Variable::disturbance).collect()
    }

    /// The pieces whose union is the envelope. To ask what lies in them, use a [`Filter`](crate::Filter), which does
    /// not suffer from their rounding.
    pub fn pieces(&self) -> impl ExactSizeIterator<Item = Piece> {
        self.0.certificate().envelope.iter().map(Piece::new)
    }
}

impl fmt::Display for Certificate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

impl fmt::Debug for Certificate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Certificate");
        fields.field("name", &self.name()).field("hash", &self.hash()).finish_non_exhaustive()
    }
}

/// One zonotope of an envelope: the points that are its centre plus any multiple in `[-1, 1]` of each generator.
///
/// A point has a coordinate for each state, and then one for each input.
#[derive(Clone, Debug, PartialEq)]
pub struct Piece {
    center: Vec<f64>,
    generators: Vec<Vec<f64>>,
}

impl Piece {
    fn new(exact: &zonocert_certfmt::Zonotope) -> Piece {
        let Zonotope { center, generators } = Zonotope::from_exact(exact);
        Piece {
            center: center.iter().copied().collect(),
            generators: generators.column_iter().map(|g| g.iter().copied().collect()).collect(),
        }
    }

    /// The centre.
    pub fn center(&self) -> &[f64] {
        &self.center
    }

    /// The generators, each as long as the centre.
    pub fn generators(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.generators.iter().map(Vec::as_slice)
    }
}

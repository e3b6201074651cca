//! Limits on what a file may unfold into. Every declared size is charged here before memory is set aside for it.

use std::io::Read;

use rug::Rational;
use zonocert_certfmt::limits;

use crate::error::{Error, fail, quote};

/// The entries of all matrices together, zeros included.
pub const ENTRIES: usize = 1 << 20;
const INFLATED_BYTES: usize = 64 << 20;

/// What is left of each limit.
pub struct Budget {
    entries: usize,
    number_bytes: usize,
    inflated_bytes: usize,
}

impl Budget {
    pub fn new() -> Budget {
        Budget {
            entries: ENTRIES,
            number_bytes: limits::FILE_BYTES,
            inflated_bytes: INFLATED_BYTES,
        }
    }

    /// Charges for an array of this shape, and returns its number of entries.
    pub fn reserve(&mut self, shape: &[usize]) -> Result<usize, Error> {
        // An empty array is charged for its other sides, since they are looped over all the same.
        let charge = shape.iter().fold(1, |count: usize, &side| count.saturating_mul(side.max(1)));
        let Some(left) = self.entries.checked_sub(charge) else {
            fail!("the file's matrices are past the limit of {ENTRIES} entries");
        };
        self.entries = left;
        Ok(shape.iter().product())
    }

    /// The decimal that `text` spells. An error does not say where it stands.
    pub fn decimal(&mut self, text: &str) -> Result<Rational, Error> {
        match zonocert_problem::decimal::parse(text) {
            Ok(value) => self.admit(value),
            Err(cause) => fail!("{}: {cause}", quote(text)),
        }
    }

    /// The exact value of a double. An error does not say where it stands.
    pub fn double(&mut self, value: f64) -> Result<Rational, Error> {
        match Rational::from_f64(value) {
            Some(value) => self.admit(value),
            None => fail!("{value} is not a finite number"),
        }
    }

    /// Passes a number if it fits in a certificate beside those before it.
    pub fn admit(&mut self, value: Rational) -> Result<Rational, Error> {
        let [top, bottom] = [value.numer(), value.denom()].map(|n| n.significant_digits::<u8>());
        if top.max(bottom) > limits::NUMBER_BYTES {
            fail!("a number is past the limit of {} bytes", limits::NUMBER_BYTES);
        }
        let Some(left) = self.number_bytes.checked_sub(top + bottom) else {
            fail!("the numbers together are past the limit of {} MiB", limits::FILE_BYTES >> 20);
        };
        self.number_bytes = left;
        Ok(value)
    }

    /// Reads a decompressing stream to its end, whatever size the file declares for it.
    pub fn inflate(&mut self, stream: impl Read) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        if let Err(cause) = stream.take(self.inflated_bytes as u64 + 1).read_to_end(&mut bytes) {
            fail!("the file's compressed data is damaged: {cause}");
        }
        let Some(left) = self.inflated_bytes.checked_sub(bytes.len()) else {
            fail!("decompressed, the file is past the limit of {} MiB", INFLATED_BYTES >> 20);
        };
        self.inflated_bytes = left;
        Ok(bytes)
    }
}

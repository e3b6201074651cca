//! Rows in which a zonotope may land on another's very edge, as a state that stands still must.
//!
//! The checker's test has no rounding in such a row, since all its numbers are short binary fractions.

use zonocert_geometry::Zonotope;

/// The most significant bits of a short number.
const BITS: u32 = 32;
/// A short number is a multiple of this share of the generator, as a witness's entries are.
const GRAIN: f64 = 1.0 / (1u64 << 31) as f64;

/// A row with one generator, whose entry is a power of two, and with a short centre.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pin {
    pub row: usize,
    pub generator: usize,
    pub entry: f64,
    center: f64,
}

impl Pin {
    pub fn all(outer: &Zonotope) -> Vec<Pin> {
        (0..outer.dimension()).filter_map(|row| Pin::at(outer, row)).collect()
    }

    pub fn at(outer: &Zonotope, row: usize) -> Option<Pin> {
        let entries = outer.generators.row(row);
        let mut used = entries.iter().copied().enumerate().filter(|(_, entry)| *entry != 0.0);
        let (generator, entry) = used.next().filter(|_| used.next().is_none())?;
        let pin = Pin { row, generator, entry, center: outer.center[row] };
        (entry.is_normal() && has_bits(entry, 1) && pin.is_short(pin.center)).then_some(pin)
    }

    /// Whether a zonotope's row is of short numbers too, and lies within this one.
    pub fn holds(&self, inner: &Zonotope) -> bool {
        let (center, entries) = (inner.center[self.row], inner.generators.row(self.row));
        self.is_short(center)
            && entries.iter().all(|&entry| self.is_short(entry))
            && (center - self.center).abs() + entries.abs().sum() <= self.entry.abs()
    }

    /// The row of `Γ` for its generator. No other would do.
    pub fn shares(&self, inner: &Zonotope) -> impl Iterator<Item = f64> {
        let offset = inner.center[self.row] - self.center;
        let entries = inner.columns().map(|generator| generator[self.row]);
        [offset].into_iter().chain(entries).map(|entry| entry / self.entry)
    }

    fn is_short(&self, value: f64) -> bool {
        has_bits(value, BITS) && (value / (GRAIN * self.entry)).fract() == 0.0
    }
}

fn has_bits(value: f64, bits: u32) -> bool {
    value.to_bits().trailing_zeros() >= f64::MANTISSA_DIGITS - bits
}

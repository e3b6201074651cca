//! A power of time times at most seven variables.

use zonocert_interval::{Dyadic, Interval};

/// Eight slots of 16 bits. The lowest holds the power of time. The next ones hold the variables, each plus one, from
/// the greatest to the least; the rest are zero. So monomials that differ only in time sort next to each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Monomial(u128);

const SLOT: u128 = 0xffff;

impl Monomial {
    pub const ONE: Monomial = Monomial(0);
    pub const MAX_ORDER: u32 = 7;

    /// Panics on more than [`Monomial::MAX_ORDER`] factors, or a variable past 65534.
    pub fn new(time: u8, factors: impl IntoIterator<Item = usize>) -> Monomial {
        factors.into_iter().fold(Monomial(time.into()), |product, variable| {
            assert!((variable as u128) < SLOT);
            product.times(Monomial((variable as u128 + 1) << 16))
        })
    }

    pub fn time(self) -> u8 {
        (self.0 & 0xff) as u8
    }

    pub fn with_time(self, time: u8) -> Monomial {
        Monomial(self.0 & !SLOT | u128::from(time))
    }

    /// The number of factors beside time.
    pub fn order(self) -> u32 {
        (u128::BITS - (self.0 >> 16).leading_zeros()).div_ceil(16)
    }

    /// The variables, from the greatest to the least, with repeats.
    pub fn factors(self) -> impl Iterator<Item = usize> + Clone {
        (1..=self.order()).map(move |slot| (self.0 >> (16 * slot) & SLOT) as usize - 1)
    }

    /// Panics if the product has more than [`Monomial::MAX_ORDER`] factors.
    pub fn times(self, other: Monomial) -> Monomial {
        let (mut a, mut b) = (self.0 >> 16, other.0 >> 16);
        let (mut product, mut shift) = (u128::from(self.time() + other.time()), 16);
        while a | b != 0 {
            assert!(shift < u128::BITS);
            let greater = if a & SLOT >= b & SLOT { &mut a } else { &mut b };
            product |= (*greater & SLOT) << shift;
            *greater >>= 16;
            shift += 16;
        }
        Monomial(product)
    }

    pub fn power_of(self, variable: usize) -> usize {
        self.factors().filter(|&factor| factor == variable).count()
    }

    pub fn without(self, variable: usize) -> Monomial {
        Monomial::new(self.time(), self.factors().filter(|&factor| factor != variable))
    }

    /// The variables with an odd power, as a product with each once.
    fn odd_part(self) -> Monomial {
        // Equal variables are neighbours, so each either cancels the last one kept or is kept.
        let kept = self.factors().fold(0, |kept: u128, variable| {
            let slot = variable as u128 + 1;
            if kept & SLOT == slot { kept >> 16 } else { kept << 16 | slot }
        });
        Monomial::new(0, Monomial(kept << 16).factors())
    }

    /// The range of the variables' product, leaving time aside.
    pub fn range(self) -> Interval {
        match self.order() {
            0 => Interval::ONE,
            2 | 4 | 6 if self.odd_part() == Monomial::ONE => Interval::ONE.hull(Interval::ZERO),
            _ => Interval::around_zero(Dyadic::ONE),
        }
    }

    /// The range of the product of both monomials' variables, however many they are.
    pub(crate) fn range_times(self, other: Monomial) -> Interval {
        let range = self.range() * other.range();
        let is_square = self.with_time(0) == other.with_time(0);
        if is_square { range.abs() } else { range }
    }

    /// `(m, slope, error)` such that the variables' product is within `error` of `slope · m`, and `m` is 1 or one variable.
    pub fn linearise(self) -> (Monomial, Interval, Interval) {
        let (odd, quarters) = (self.odd_part(), |count| Interval::scaled(count, -2));
        let is_power = || self.factors().min() == self.factors().max();
        match (self.order(), odd.order()) {
            (0 | 1, _) => (odd, Interval::ONE, Interval::ZERO),
            (3, 1) if is_power() => (odd, quarters(3), quarters(1)),
            (_, 0 | 1) => (odd, quarters(2), quarters(2)),
            _ => (Monomial::ONE, Interval::ZERO, Interval::ONE),
        }
    }
}

//! Sums, products and ranges of Taylor models.

use std::cmp::Reverse;

use zonocert_interval::{Dyadic, Interval, OutOfWork, Sparse, Work};

use crate::monomial::Monomial;

pub type Polynomial = Sparse<Monomial>;
pub type Outcome = Result<TaylorModel, Error>;
type Term = (Monomial, Interval);

/// Values past `2^LARGEST` are refused, so exponents cannot overflow.
const LARGEST: i64 = 1 << 14;

/// Two enclosures of one function. The plain range knows what the polynomial forgets, such as that a square is not
/// negative, and is what decides a function's domain.
#[derive(Clone, Debug)]
pub struct TaylorModel {
    pub polynomial: Polynomial,
    pub range: Interval,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    /// A function is undefined, or too large, somewhere on this range of its argument.
    Domain(Interval),
    Overflow,
    Work(OutOfWork),
}

impl From<OutOfWork> for Error {
    fn from(cause: OutOfWork) -> Error {
        Error::Work(cause)
    }
}

/// How much detail products keep. Any choice is sound.
pub struct Algebra<'a> {
    pub(crate) order: u32,
    degree: u8,
    pub(crate) cutoff: i64,
    /// `weights[k][j]` is the `k`-th Bernstein coefficient of `τ^j`, for `j <= k`. The others are zero.
    weights: Vec<Vec<Interval>>,
    pub(crate) work: &'a Work,
}

impl TaylorModel {
    pub fn constant(value: Interval) -> TaylorModel {
        TaylorModel { polynomial: Sparse::new(vec![(Monomial::ONE, value)]), range: value }
    }

    pub(crate) fn new(polynomial: Polynomial, range: Interval) -> Outcome {
        if range.bits() > LARGEST || polynomial.iter().any(|term| term.1.bits() > LARGEST) {
            return Err(Error::Overflow);
        }
        Ok(TaylorModel { polynomial, range })
    }

    pub(crate) fn is_constant(&self) -> bool {
        self.polynomial.iter().all(|(monomial, _)| monomial == Monomial::ONE)
    }
}

impl<'a> Algebra<'a> {
    /// Products keep `order` factors, time to the power `degree`, and terms down to about `2^-cutoff` of their size.
    pub fn new(order: u8, degree: u8, cutoff: u8, work: &'a Work) -> Algebra<'a> {
        // C(k, j) / C(degree, j), built up one factor at a time.
        let ratio = |k: u8, j: u8| Interval::ratio((k - j).into(), (degree - j).into());
        let row = |k| {
            (0..k).fold(vec![Interval::ONE], |mut row, j| {
                row.push(row[usize::from(j)] * ratio(k, j));
                row
            })
        };
        let (order, weights) =
            (u32::from(order).min(Monomial::MAX_ORDER), (0..=degree).map(row).collect());
        Algebra { order, degree, cutoff: cutoff.into(), weights, work }
    }

    pub fn model(&self, polynomial: Polynomial) -> Outcome {
        let range = self.range(&polynomial)?;
        TaylorModel::new(polynomial, range)
    }

    /// The sum of `factor · model` over the parts.
    pub fn sum(&self, parts: &[(Interval, &TaylorModel)]) -> Outcome {
        let polynomials = parts.iter().map(|&(factor, model)| (factor, &model.polynomial));
        let range = parts.iter().map(|&(factor, model)| factor * model.range).sum();
        TaylorModel::new(Sparse::combination(polynomials, self.work)?, range)
    }

    pub fn multiply(&self, a: &TaylorModel, b: &TaylorModel) -> Outcome {
        for (constant, other) in [(a, b), (b, a)] {
            if constant.is_constant() {
                return self.sum(&[(constant.range, other)]);
            }
        }
        TaylorModel::new(self.product(&a.polynomial, &b.polynomial)?, a.range * b.range)
    }

    /// Pairs of terms that are too small or have too many factors are swept: replaced by their range times a power of time.
    fn product(&self, a: &Polynomial, b: &Polynomial) -> Result<Polynomial, OutOfWork> {
        let floor = self.floor(a, b);
        self.work.spend(2 * b.len())?;
        let b = BySize::new(b);

        let mut terms = Vec::new();
        let mut swept = vec![Interval::ZERO; usize::from(self.degree) + 1];
        for (left, coefficient) in a.iter() {
            let size = coefficient.magnitude();
            let (large, rest) = b.split(floor - size.bits());
            swept[usize::from(left.time().min(self.degree))] +=
                Interval::around_zero(size.mul_up(rest));
            self.work.grow(terms.len(), large.len())?;
            for &(right, other) in large {
                let (time, value) = self.cap_time(left.time() + right.time(), coefficient * other);
                if left.order() + right.order() <= self.order {
                    terms.push((left.times(right).with_time(time), value));
                } else {
                    swept[usize::from(time)] += value * left.range_times(right);
                }
            }
        }
        terms.extend((0..=self.degree).map(|time| Monomial::ONE.with_time(time)).zip(swept));
        Ok(Sparse::new(terms))
    }

    /// A pair of terms is too small if the bits of their coefficients add up to less than this.
    fn floor(&self, a: &Polynomial, b: &Polynomial) -> i64 {
        let varying = |p: &Polynomial| p.norm_of(|monomial| monomial != Monomial::ONE).bits();
        (varying(a) + b.norm().bits()).max(varying(b) + a.norm().bits()) - self.cutoff
    }

    /// A higher power of time is the highest one times a number in `[0, 1]`.
    fn cap_time(&self, time: u8, value: Interval) -> (u8, Interval) {
        let is_higher = time > self.degree;
        if is_higher { (self.degree, value.hull(Interval::ZERO)) } else { (time, value) }
    }

    /// The coefficients in the Bernstein basis of time, each a polynomial without time. At every point the polynomial's
    /// value is a weighted mean of theirs.
    pub fn bernstein(&self, polynomial: &Polynomial) -> Result<Vec<Polynomial>, OutOfWork> {
        let groups = self.by_variables(polynomial)?;
        let coefficient = |weights: &Vec<Interval>| {
            groups.clone().map(|(product, terms)| (product, self.weigh(terms, weights))).collect()
        };
        Ok(self.weights.iter().map(coefficient).collect())
    }

    /// The range of each Bernstein coefficient.
    pub fn ranges(&self, polynomial: &Polynomial) -> Result<Vec<Interval>, OutOfWork> {
        let mut ranges = vec![Interval::ZERO; self.weights.len()];
        for (product, terms) in self.by_variables(polynomial)? {
            let values = product.range();
            for (range, weights) in ranges.iter_mut().zip(&self.weights) {
                *range += self.weigh(terms, weights) * values;
            }
        }
        Ok(ranges)
    }

    pub fn range(&self, polynomial: &Polynomial) -> Result<Interval, OutOfWork> {
        let ranges = self.ranges(polynomial)?;
        Ok(ranges.iter().fold(ranges[0], |hull, &range| hull.hull(range)))
    }

    /// Each product of variables, with the terms that are that product times a power of time. It pays for weighing them.
    fn by_variables<'p>(
        &self,
        polynomial: &'p Polynomial,
    ) -> Result<impl Iterator<Item = (Monomial, &'p [Term])> + Clone, OutOfWork> {
        self.work.spend((polynomial.len() + 1) * self.weights.len())?;
        Work::hold(polynomial.len() * self.weights.len())?;
        let groups = polynomial.as_slice().chunk_by(|a, b| a.0.with_time(0) == b.0.with_time(0));
        Ok(groups.map(|terms| (terms[0].0.with_time(0), terms)))
    }

    /// The sum of the terms' coefficients, each times the weight of its power of time.
    fn weigh(&self, terms: &[Term], weights: &[Interval]) -> Interval {
        let weighted = terms.iter().filter_map(|&(monomial, value)| {
            let (time, value) = self.cap_time(monomial.time(), value);
            Some(value * *weights.get(usize::from(time))?)
        });
        weighted.sum()
    }
}

/// A polynomial's terms, the largest first.
struct BySize {
    terms: Vec<Term>,
    /// `tails[k]` is at least the sum of the sizes of `terms[k..]`.
    tails: Vec<Dyadic>,
}

impl BySize {
    fn new(polynomial: &Polynomial) -> BySize {
        let mut terms: Vec<_> = polynomial.iter().collect();
        terms.sort_by_cached_key(|term| Reverse(term.1.bits()));
        let mut tails = vec![Dyadic::ZERO; terms.len() + 1];
        for k in (0..terms.len()).rev() {
            tails[k] = tails[k + 1].add_up(terms[k].1.magnitude());
        }
        BySize { terms, tails }
    }

    /// The terms of at least so many bits, and a bound on the sum of the others' sizes.
    fn split(&self, bits: i64) -> (&[Term], Dyadic) {
        let count = self.terms.partition_point(|term| term.1.bits() >= bits);
        (&self.terms[..count], self.tails[count])
    }
}

//! The smooth functions, and their Taylor coefficients.

use zonocert_interval::Interval;

#[derive(Clone, Copy, Debug)]
pub enum Smooth {
    Sin,
    Cos,
    Tan,
    Atan,
    Tanh,
    Exp,
    Log,
    Sqrt,
    Reciprocal,
    Power(Interval),
}

impl Smooth {
    /// `None` if `x` leaves the domain.
    pub fn value(self, x: Interval) -> Option<Interval> {
        match self {
            Smooth::Sin => x.sin(),
            Smooth::Cos => x.cos(),
            Smooth::Tan => x.tan(),
            Smooth::Atan => x.atan(),
            Smooth::Tanh => x.tanh(),
            Smooth::Exp => x.exp(),
            Smooth::Log => x.log(),
            Smooth::Sqrt => x.sqrt(),
            Smooth::Reciprocal => x.recip(),
            Smooth::Power(exponent) => x.pow(exponent),
        }
    }

    /// For `k` from 0 to `last`, the range on `x` of the `k`-th derivative over `k!`. `None` if one does not exist.
    pub fn series(self, x: Interval, last: u32) -> Option<Vec<Interval>> {
        let mut y = vec![self.value(x)?];
        for k in 0..last {
            y.push(self.derivative(x, &y)? * Interval::ratio(1, k + 1));
        }
        Some(y)
    }

    /// Coefficient `k` of the derivative, from the function's own coefficients `y[0..=k]` and its differential equation.
    fn derivative(self, x: Interval, y: &[Interval]) -> Option<Interval> {
        let k = y.len() - 1;
        let whole = |k: usize| Interval::from(k.cast_signed() as i64);
        // From x·f' = p·f.
        let power = |p: Interval| (y[k] * (p - whole(k))).divide(x);
        let square = || (0..=k).map(|j| y[j] * y[k - j]).sum::<Interval>();
        match (self, k) {
            (Smooth::Exp, _) => Some(y[k]),
            // f'' = -f.
            (Smooth::Sin, 0) => x.cos(),
            (Smooth::Cos, 0) => Some(-x.sin()?),
            (Smooth::Sin | Smooth::Cos, _) => (-y[k - 1]).divide(whole(k)),
            // f' = 1 ± f².
            (Smooth::Tan, 0) => Some(Interval::ONE + y[0].powi(2)?),
            (Smooth::Tanh, 0) => Some(Interval::ONE - y[0].powi(2)?),
            (Smooth::Tan, _) => Some(square()),
            (Smooth::Tanh, _) => Some(-square()),
            // (1 + x²)·f' = 1.
            (Smooth::Atan, 0) => (Interval::ONE + x.powi(2)?).recip(),
            (Smooth::Atan, _) => Some(-(whole(2 * k) * x * y[k] + whole(k - 1) * y[k - 1]) * y[1]),
            // x·f' = 1.
            (Smooth::Log, 0) => x.recip(),
            (Smooth::Log, _) => power(Interval::ZERO),
            (Smooth::Sqrt, _) => power(Interval::ONE.half()),
            (Smooth::Reciprocal, _) => power(-Interval::ONE),
            (Smooth::Power(exponent), _) => power(exponent),
        }
    }
}

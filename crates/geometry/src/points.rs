//! Sets of points and of indices to try.

use crate::linear::Point;

/// `count` evenly spread points of `[-1, 1]^dimension`: a Kronecker sequence. Every prefix is evenly spread too.
pub fn scatter(dimension: usize, count: usize) -> impl Iterator<Item = Vec<f64>> {
    // Steps that are powers of the root of `x^(d+1) = x + 1` have no rational relation.
    let root = (0..40).fold(2.0_f64, |x, _| (1.0 + x).powf(1.0 / (dimension + 1) as f64));
    let steps: Vec<f64> = (1..=dimension as i32).map(|k| root.powi(-k)).collect();
    (0..count)
        .map(move |k| steps.iter().map(|s| 2.0 * (0.5 + s * k as f64).fract() - 1.0).collect())
}

/// Every way to choose `size` of the first `count` numbers, unless there are more than `most`.
pub fn choices(count: usize, size: usize, most: usize) -> Option<Vec<Vec<usize>>> {
    let mut choices: Vec<Vec<usize>> = vec![vec![]];
    for left in (0..size).rev() {
        let mut longer = Vec::new();
        for choice in &choices {
            let next = choice.last().map_or(0, |last| last + 1)..count.saturating_sub(left);
            longer.extend(next.map(|k| [choice, &[k][..]].concat()));
            if longer.len() > most {
                return None;
            }
        }
        choices = longer;
    }
    Some(choices)
}

/// Every tuple of indices below `counts`, with the first running fastest.
pub fn lattice<const N: usize>(counts: [usize; N]) -> impl Iterator<Item = [usize; N]> {
    let mut next = [0; N];
    let step = move || {
        let own = next;
        for (index, count) in next.iter_mut().zip(counts) {
            *index += 1;
            if *index < count {
                break;
            }
            *index = 0;
        }
        own
    };
    std::iter::repeat_with(step).take(counts.iter().product())
}

/// The corners of `[-1, 1]^N`.
pub fn corners<const N: usize>() -> impl Iterator<Item = Point<N>> {
    (0..1 << N)
        .map(|bits: usize| Point::from_fn(|i, _| if bits >> i & 1 == 1 { 1.0 } else { -1.0 }))
}

/// The point this far along an axis.
pub fn along<const N: usize>(axis: usize, length: f64) -> Point<N> {
    Point::from_fn(|i, _| if i == axis { length } else { 0.0 })
}

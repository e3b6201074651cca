//! Sets of points and of indices to try.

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

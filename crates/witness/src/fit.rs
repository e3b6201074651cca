//! The witness `Γ` that one zonotope lies in another.

use zonocert_certfmt::Witness;
use zonocert_geometry::linear::used_columns;
use zonocert_geometry::{Matrix, Zonotope};

use crate::containment::{Column, Containment};

use crate::lp::Lp;

const GUESSES: usize = 6;

/// `[c - b, G] = H · gamma`. The inner zonotope fits if the gauge, the largest absolute row sum, is at most 1.
#[derive(Clone, Debug)]
pub struct Fit {
    /// A row for each outer generator. Column 0 is for the centre, and column `k + 1` for inner generator `k`.
    pub gamma: Matrix,
    pub gauge: f64,
}

impl Fit {
    fn new(gamma: Matrix) -> Fit {
        Fit { gauge: gamma.abs().column_sum().iter().copied().fold(0.0, f64::max), gamma }
    }
}

/// A witness with a gauge below `enough`, if a few rounds of least squares find one. It is far quicker than [`find`].
pub fn guess(inner: &Zonotope, outer: &Zonotope, enough: f64) -> Option<Fit> {
    let (wanted, mut weighted) = (wanted(inner, outer), outer.clone());
    let mut weights = Matrix::identity(outer.generators.ncols(), outer.generators.ncols());
    for _ in 0..GUESSES {
        let fit = Fit::new(&weights * weighted.right_inverse()? * &wanted);
        let missed = (&wanted - &outer.generators * &fit.gamma).abs().column_sum();
        if fit.gauge < enough
            && missed.iter().zip(&outer.radii()).all(|(by, radius)| *by <= 1e-9 * radius)
        {
            return Some(fit);
        }
        // A generator that is used more than the others is asked for less.
        let uses = fit.gamma.abs().column_sum() / fit.gauge;
        weights *= Matrix::from_diagonal(&uses.map(|used| used.max(0.05).powf(-0.5)));
        weighted.generators = &outer.generators * &weights;
    }
    None
}

/// `[c - b, G]`.
fn wanted(inner: &Zonotope, outer: &Zonotope) -> Matrix {
    let mut wanted = inner.generators.clone().insert_column(0, 0.0);
    wanted.set_column(0, &(&inner.center - &outer.center));
    wanted
}

/// The witness with the least gauge. `None` if the outer zonotope is flat and the inner one leaves its plane.
pub fn find(inner: &Zonotope, outer: &Zonotope) -> Option<Fit> {
    let (wanted, radii) = (wanted(inner, outer), outer.radii());
    if (0..radii.len()).any(|i| radii[i] == 0.0 && wanted.row(i).iter().any(|&x| x != 0.0)) {
        return None;
    }
    let (used, needed) = (used_columns(&outer.generators), used_columns(&wanted));
    let inverse = outer.right_inverse();
    if let Some(inverse) =
        inverse.as_ref().filter(|_| used.len() <= radii.len() || needed.is_empty())
    {
        return Some(Fit::new(inverse * wanted));
    }

    let mut lp = Lp::default();
    let gauge = lp.nonnegative();
    lp.cost(gauge, 1.0);
    let wide: Vec<usize> = (0..radii.len()).filter(|&i| radii[i] > 0.0).collect();
    let scaled = Matrix::from_fn(wide.len(), outer.generators.ncols(), |i, k| {
        outer.generators[(wide[i], k)] / radii[wide[i]]
    });
    let column = |j: usize| {
        if !needed.contains(&j) {
            return Column { entries: Vec::new(), usable: Vec::new() };
        }
        let entries = wide.iter().map(|&i| (Vec::new(), wanted[(i, j)] / radii[i])).collect();
        Column { entries, usable: used.clone() }
    };
    let columns = (0..wanted.ncols()).map(column);
    let containment =
        Containment::require(&mut lp, &scaled, columns, |_| (vec![(gauge, 1.0)], 0.0));
    let mut gamma = containment.gamma(&lp.solve().ok()?);
    if let Some(inverse) = inverse {
        gamma += inverse * (wanted - &outer.generators * &gamma);
    }
    Some(Fit::new(gamma))
}

/// Rounds to multiples of `2^-31`, which take five bytes each. The checker makes up for the rounding with the inverse.
pub fn round(gamma: &Matrix) -> Witness {
    let denominator = 1u64 << 31;
    let row = |i: usize| {
        let rounded = (0..gamma.ncols())
            .map(|k| (k as u32, (gamma[(i, k)] * denominator as f64).round() as i64));
        rounded.filter(|entry| entry.1 != 0).collect()
    };
    Witness { denominator, rows: (0..gamma.nrows()).map(row).collect() }
}

//! Order reduction of zonotopes that are carried along a flow.

use crate::linear::{Matrix, Vector, beside};

/// A box and at most `spare` more generators, whose zonotope holds that of the given ones plus a box with the radii `added`.
/// Then the factors by which they make up each given generator. `None` if `metric` is singular or an entry is not finite.
///
/// Lengths and angles are measured after `metric`. The box comes first, and lies along the first given generators once those
/// are made orthogonal. If they are the image of the last box, this is Lohner's QR method, under which boxing again and again
/// loses little. A surplus generator first lengthens the kept one that is most nearly parallel, and only the rest is boxed.
pub fn reduce(
    generators: &Matrix,
    added: &Vector,
    spare: usize,
    metric: &Matrix,
) -> Option<(Matrix, Matrix)> {
    let (n, count) = generators.shape();
    let frame = (metric * generators.columns(0, n)).qr().q().tr_mul(metric);
    let framed = Framed::new(&frame * generators);

    let mut ranked: Vec<(f64, usize)> = (0..count).map(|j| (framed.loss(j), j)).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let worth = ranked.partition_point(|(loss, _)| *loss > 0.0).min(spare);
    let kept: Vec<usize> = ranked[..worth].iter().map(|(_, j)| *j).collect();

    let mut gamma = Matrix::zeros(n + kept.len(), count);
    (n..).zip(&kept).for_each(|(row, &j)| gamma[(row, j)] = 1.0);
    for &(_, j) in &ranked[worth..] {
        gamma.view_mut((0, j), (n, 1)).copy_from(&framed.columns.column(j));
        if let Some((place, share, _)) = framed.partner(j, kept.iter().copied()) {
            gamma.column_mut(j).rows_mut(0, n).axpy(
                -share,
                &framed.columns.column(kept[place]),
                1.0,
            );
            gamma[(n + place, j)] = share;
        }
    }
    let mut lengths = gamma.abs().column_sum();
    lengths.rows_mut(0, n).gemv(1.0, &frame.abs(), added, 1.0);
    let mut reduced = beside(frame.try_inverse()?, &generators.select_columns(&kept));
    for (row, length) in lengths.iter().enumerate() {
        reduced.column_mut(row).scale_mut(*length);
        gamma.row_mut(row).unscale_mut(*length);
    }
    gamma.sum().is_finite().then_some((reduced, gamma))
}

/// Generators in the frame of the box.
struct Framed {
    columns: Matrix,
    products: Matrix,
}

impl Framed {
    fn new(columns: Matrix) -> Framed {
        Framed { products: columns.transpose() * &columns, columns }
    }

    /// How much longer than a generator are those that stand for it, if it is merged.
    fn loss(&self, j: usize) -> f64 {
        let square = |k: usize| self.products[(k, k)];
        let longer = (0..self.columns.ncols()).filter(|&k| square(k) > square(j));
        let boxed = || self.columns.column(j).lp_norm(1);
        self.partner(j, longer).map_or_else(boxed, |(_, _, length)| length) - square(j).sqrt()
    }

    /// The place of the most nearly parallel of some others, the share of it that a generator has, and the length of that
    /// share with the boxed rest. `None` if boxing the whole is shorter.
    fn partner(&self, j: usize, others: impl Iterator<Item = usize>) -> Option<(usize, f64, f64)> {
        let along = |k: usize| self.products[(k, j)].powi(2) / self.products[(k, k)];
        let rated = others.enumerate().map(|(place, k)| (along(k), place, k));
        let (square, place, k) = rated.max_by(|a, b| a.0.total_cmp(&b.0))?;
        let share = self.products[(k, j)] / self.products[(k, k)];
        let (own, other) = (self.columns.column(j), self.columns.column(k));
        let length =
            square.sqrt() + own.zip_fold(&other, 0.0, |sum, a, b| sum + (a - share * b).abs());
        (length < own.lp_norm(1)).then_some((place, share, length))
    }
}

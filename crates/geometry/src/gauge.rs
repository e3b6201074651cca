//! How far a zonotope must grow to hold a point.

use crate::linear::{Matrix, Vector};
use crate::zonotope::Zonotope;

/// A zonotope, prepared for many points. The answers are good to about 1e-7, for searching and estimating only.
pub struct Gauge {
    center: Vector,
    radii: Vector,
    /// `[G, I]` in units of the radii, transposed.
    columns: Matrix,
    generators: usize,
}

impl Gauge {
    pub fn new(zonotope: &Zonotope) -> Gauge {
        let (n, radii) = (zonotope.center.len(), zonotope.radii().map(|radius| radius.max(1e-300)));
        let used: Vec<_> =
            zonotope.generators.column_iter().filter(|column| column.amax() > 0.0).collect();
        // Ties would stall the descent, so every entry is moved by a different hair.
        let hair = |j: usize, i: usize| {
            1e-9 * (((j * n + i + 1) as f64).powi(2) * 0.618_033_988_75).fract()
        };
        let entry = |j: usize, i: usize| match used.get(j) {
            Some(generator) => generator[i] / radii[i] + hair(j, i),
            None => f64::from(j - used.len() == i),
        };
        let columns = Matrix::from_fn(used.len() + n, n, entry);
        Gauge { center: zonotope.center.clone(), radii, columns, generators: used.len() }
    }

    pub fn contains(&self, point: &Vector) -> bool {
        let in_box = (0..point.len()).all(|i| (point[i] - self.center[i]).abs() <= self.radii[i]);
        in_box && self.descend(point, 1.0).0 <= 1.0
    }

    /// The factor by which the zonotope must grow about its centre to reach the point, and the outward normal there,
    /// scaled so that the generators' heights along it add up to 1.
    pub fn measure(&self, point: &Vector) -> (f64, Vector) {
        self.descend(point, f64::INFINITY)
    }

    /// Minimises the width `Σ |normal · g|` with `normal · (point - centre) = 1`, from facet to facet. The gauge is its
    /// reciprocal. Stops once the gauge is known to be above `enough`.
    fn descend(&self, point: &Vector, enough: f64) -> (f64, Vector) {
        let offset = (point - &self.center).component_div(&self.radii);
        let (n, p, main) = (offset.len(), self.generators, offset.iamax());
        if offset[main] == 0.0 {
            return (0.0, offset);
        }
        // Column `main` holds each generator's height along the normal, and the others the ways to tilt it. Each of those
        // but the first ones moves the normal off one generator that it is perpendicular to.
        let mut tableau = self.columns.clone();
        pivot(&mut tableau, main, offset.as_slice());
        let mut tolls = vec![0.0; n];
        let mut kinks = Vec::new();
        for _ in 0..8 * n + 8 {
            let heights = tableau.view((0, main), (p, 1));
            if heights.lp_norm(1) * enough < 1.0 {
                break;
            }
            let signs = heights.map(|height| if height == 0.0 { 0.0 } else { height.signum() });
            let slopes = tableau.rows(0, p).tr_mul(&signs);
            let gains = (0..n).filter(|&i| i != main).map(|i| (slopes[i].abs() - tolls[i], i));
            let Some((mut gain, tilt)) =
                gains.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| best.0 > 1e-9)
            else {
                break;
            };
            // Tilt until the generators whose heights changed sign have used up the gain.
            kinks.clear();
            let distances =
                (0..p).map(|j| (heights[j] / tableau[(j, tilt)] * slopes[tilt].signum(), j));
            kinks.extend(distances.filter(|kink| kink.0 > 0.0 && kink.0.is_finite()));
            kinks.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
            let last = kinks.iter().find(|kink| {
                gain -= 2.0 * tableau[(kink.1, tilt)].abs();
                gain <= 0.0
            });
            let Some(&(_, generator)) = last else { break };
            let row: Vec<f64> = tableau.row(generator).iter().copied().collect();
            pivot(&mut tableau, tilt, &row);
            tableau
                .row_mut(generator)
                .iter_mut()
                .zip(0..)
                .for_each(|(entry, i)| *entry = f64::from(i == tilt));
            tolls[tilt] = 1.0;
        }
        let width = tableau.view((0, main), (p, 1)).lp_norm(1).max(1e-300);
        (1.0 / width, tableau.column(main).rows(p, n).component_div(&self.radii) / width)
    }
}

/// The column operations that turn `row` into the unit vector at `column`.
fn pivot(tableau: &mut Matrix, column: usize, row: &[f64]) {
    tableau.column_mut(column).unscale_mut(row[column]);
    for other in (0..row.len()).filter(|&other| other != column) {
        let (mut target, unit) = tableau.columns_range_pair_mut(other, column);
        target.axpy(-row[other], &unit, 1.0);
    }
}

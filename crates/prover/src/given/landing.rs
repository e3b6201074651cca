//! Whether a zonotope lies in one other.

use zonocert_certfmt::Witness;
use zonocert_plant::{Matrix, Vector, Zonotope};
use zonocert_witness::{self as witness, Fit};

use super::facets::{facets, used_columns};

/// The gauge up to which a witness survives rounding.
const FITS: f64 = 1.0 - 1e-7;

/// A zonotope of states. The *gauge* of a set is the factor by which the landing must grow about its centre to hold it.
pub struct Landing {
    pub states: Zonotope,
    pub radii: Vector,
    /// Normals `a`, as columns, with `|a · (x - center)| <= 1` on the landing: its facets if they are few, or its box.
    faces: Matrix,
    pub has_facets: bool,
    /// For a parallelotope, which needs no witness: the gauge up to which its rounded inverse shows a fit.
    plain_fit: Option<f64>,
}

/// How a zonotope stands to a landing's faces.
pub struct Standing {
    /// A lower bound on the gauge.
    pub gauge: f64,
    pub is_apart: bool,
    /// Below 1 if the zonotope fits. It is infinite if the centre is outside, and otherwise halves as the zonotope does.
    pub crowding: f64,
    /// The face that is most in the way, and its side.
    face: (usize, f64),
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Landing {
    pub fn new(states: Zonotope) -> Landing {
        let (radii, listed) = (states.radii(), facets(&states));
        let is_parallelotope = used_columns(&states).len() == radii.len();
        let plain_fit = listed.as_ref().filter(|_| is_parallelotope).map(|inverse| {
            let spread = |sizes: &Vector| inverse.abs().tr_mul(sizes).max();
            FITS - 1e-13 * spread(&radii).powi(2) - 1e-14 * spread(&states.center.abs())
        });
        // A side of no width gets a trace of it, as its position is rounded.
        let sides = radii
            .zip_map(&states.center, |r, c| if r > 0.0 { r } else { 1e-100 + 1e-14 * c.abs() });
        let has_facets = listed.is_some();
        let faces = listed.unwrap_or_else(|| Matrix::from_diagonal(&sides.map(f64::recip)));
        Landing { states, radii, faces, has_facets, plain_fit }
    }

    /// Each face's normal, and the point's offset along it.
    fn offsets(&self, point: &Vector) -> impl Iterator<Item = (&[f64], f64)> {
        let (point, center) = (point.as_slice().to_vec(), self.states.center.as_slice());
        self.faces.as_slice().chunks(center.len()).map(move |normal| {
            (normal, (0..normal.len()).map(|i| normal[i] * (point[i] - center[i])).sum())
        })
    }

    /// A lower bound on a point's gauge.
    pub fn gauge(&self, point: &Vector) -> f64 {
        self.offsets(point).map(|(_, offset)| offset.abs()).fold(0.0, f64::max)
    }

    pub fn standing(&self, inner: &Zonotope) -> Standing {
        let mut standing = Standing { gauge: 0.0, is_apart: false, crowding: 0.0, face: (0, 1.0) };
        for (face, (normal, offset)) in self.offsets(&inner.center).enumerate() {
            let generators = inner.generators.as_slice().chunks(normal.len());
            let spread: f64 = generators.map(|generator| dot(normal, generator).abs()).sum();
            let crowding =
                if offset.abs() < 1.0 { spread / (1.0 - offset.abs()) } else { f64::INFINITY };
            standing.gauge = standing.gauge.max(offset.abs() + spread);
            standing.is_apart |= offset.abs() - spread > 1.0;
            if crowding > standing.crowding {
                (standing.crowding, standing.face) = (crowding, (face, offset.signum()));
            }
        }
        standing
    }

    /// The outward normal of the face that is most in the way.
    pub fn normal(&self, standing: &Standing) -> Vector {
        self.faces.column(standing.face.0) * standing.face.1
    }

    /// Whether the zonotope that stands so fits with no witness.
    pub fn holds_plainly(&self, standing: &Standing) -> bool {
        self.plain_fit.is_some_and(|fit| standing.gauge <= fit)
    }

    /// Whether a witness is worth looking for.
    pub fn may_hold(&self, standing: &Standing) -> bool {
        self.plain_fit.is_none() && standing.gauge <= FITS
    }

    /// A witness that `inner` fits, or the least gauge that any witness shows.
    pub fn witness(&self, inner: &Zonotope) -> Result<Witness, f64> {
        let fit = self.fit(inner).ok_or(f64::INFINITY)?;
        if fit.gauge <= FITS { Ok(witness::round(&fit.gamma)) } else { Err(fit.gauge) }
    }

    /// The best `Γ`. A landing that is a product of smaller zonotopes is solved for factor by factor.
    pub fn fit(&self, inner: &Zonotope) -> Option<Fit> {
        let mut gamma = Matrix::zeros(self.states.generators.ncols(), 1 + inner.generators.ncols());
        let mut gauge: f64 = 0.0;
        for rows in linked_rows(&self.states.generators) {
            let part = |whole: &Zonotope| Zonotope {
                center: whole.center.select_rows(&rows),
                generators: whole.generators.select_rows(&rows),
            };
            let fit = witness::find(&part(inner), &part(&self.states))?;
            gamma += fit.gamma;
            gauge = gauge.max(fit.gauge);
        }
        Some(Fit { gamma, gauge })
    }
}

/// The rows in groups that share no generator.
fn linked_rows(generators: &Matrix) -> Vec<Vec<usize>> {
    let mut groups: Vec<Vec<usize>> = (0..generators.nrows()).map(|i| vec![i]).collect();
    for generator in generators.column_iter() {
        let touched = groups.extract_if(.., |rows| rows.iter().any(|&i| generator[i] != 0.0));
        let merged: Vec<usize> = touched.flatten().collect();
        groups.extend((!merged.is_empty()).then_some(merged));
    }
    groups
}

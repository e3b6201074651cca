//! Whether a zonotope lies in one other.

use std::array::from_fn;

use zonocert_certfmt::Witness;
use zonocert_geometry::{Gauge, Matrix, Vector, Zonotope};
use zonocert_witness::{self as witness, Fit, Pin};

/// The gauge up to which a witness survives rounding.
const FITS: f64 = 1.0 - 1e-7;
/// The share by which a face may lean from an axis, through rounding.
const PARALLEL: f64 = 1e-12;
/// The most generators from which a climb starts, and the most facets that one climb visits.
const STARTS: usize = 6;
const CLIMB: usize = 4;
/// The most generators of a landing, and of one of its factors. A witness grows with their square.
const GENERATORS: usize = 4000;
const LINKED: usize = 500;

/// A zonotope of states. The *gauge* of a set is the factor by which the landing must grow about its centre to hold it.
pub struct Landing {
    pub key: usize,
    pub states: Zonotope,
    radii: Vector,
    /// Normals `a`, as columns, with `|a · (x - center)| <= 1` on the landing: its facets if they are few, or its box.
    faces: Matrix,
    pub has_facets: bool,
    /// Finds the facet beyond a point, if they are too many to list.
    finder: Option<Gauge>,
    /// For a parallelotope, which needs no witness: the gauge up to which its rounded inverse shows a fit.
    plain_fit: Option<f64>,
    /// The rows whose faces a zonotope may touch.
    pins: Vec<Pin>,
    slabs: Option<Slabs>,
}

/// The faces of a landing with up to three pairs of them, in up to three states and with no pin. A tiling's covers try
/// hundreds of these for each part, and spend their time waiting for memory unless the numbers are in one place.
struct Slabs {
    center: [f64; 3],
    normals: [[f64; 3]; 3],
}

impl Slabs {
    #[inline]
    fn offsets(&self, point: &[f64]) -> [f64; 3] {
        let along = |i: usize| point.get(i).map_or(0.0, |own| own - self.center[i]);
        let (x, y, z) = (along(0), along(1), along(2));
        self.normals.map(|normal| normal[0] * x + normal[1] * y + normal[2] * z)
    }
}

/// How a zonotope stands to a landing's faces.
pub struct Standing {
    /// A lower bound on the gauge.
    pub gauge: f64,
    is_apart: bool,
    /// Below 1 if the zonotope fits. It is infinite if the centre is outside, and otherwise halves as the zonotope does.
    pub crowding: f64,
    /// The face that is most in the way, and its side.
    face: (Face, f64),
    /// The greatest offset of the centre along any face.
    offset: f64,
}

enum Face {
    Listed(usize),
    Found(Box<Vector>),
}

impl Standing {
    /// Takes in one face, with the zonotope's radius and the offset of its centre along the normal.
    #[inline]
    fn meet(&mut self, spread: f64, offset: f64, face: impl FnOnce() -> Face) {
        let crowding =
            if offset.abs() < 1.0 { spread / (1.0 - offset.abs()) } else { f64::INFINITY };
        self.gauge = self.gauge.max(offset.abs() + spread);
        self.is_apart |= offset.abs() - spread > 1.0;
        if crowding > self.crowding || offset.abs() > self.offset.max(1.0) {
            self.crowding = crowding;
            self.face = (face(), offset.signum());
        }
        self.offset = self.offset.max(offset.abs());
    }
}

impl Landing {
    pub fn new(key: usize, states: Zonotope) -> Landing {
        let (radii, listed) = (states.radii(), states.facets());
        let is_parallelotope = states.used_generators().len() == radii.len();
        let plain_fit = listed.as_ref().filter(|_| is_parallelotope).map(|inverse| {
            let spread = |sizes: &Vector| inverse.abs().tr_mul(sizes).max();
            FITS - 1e-13 * spread(&radii).powi(2) - 1e-14 * spread(&states.center.abs())
        });
        // A side of no width gets a trace of it, as its position is rounded.
        let sides = radii
            .zip_map(&states.center, |r, c| if r > 0.0 { r } else { 1e-100 + 1e-14 * c.abs() });
        let has_facets = listed.is_some();
        let mut faces = listed.unwrap_or_else(|| Matrix::from_diagonal(&sides.map(f64::recip)));
        let is_solid = || radii.min() > 0.0 && states.right_inverse().is_some();
        let finder = (!has_facets && is_solid()).then(|| Gauge::new(&states));
        let pins = if has_facets || finder.is_some() { Pin::all(&states) } else { vec![] };
        // A point on a pinned face must have the gauge 1, and no more.
        for mut face in faces.column_iter_mut() {
            if let Some(pin) = pins.iter().find(|pin| is_along(face.as_slice(), pin.row, &radii)) {
                face.fill(0.0);
                face[pin.row] = radii[pin.row].recip();
            }
        }
        let is_small = has_facets && pins.is_empty() && faces.nrows().max(faces.ncols()) <= 3;
        let slabs = is_small.then(|| Slabs {
            center: from_fn(|i| states.center.get(i).copied().unwrap_or(0.0)),
            normals: from_fn(|k| from_fn(|i| faces.get((i, k)).copied().unwrap_or(0.0))),
        });
        Landing { key, states, radii, faces, has_facets, finder, plain_fit, pins, slabs }
    }

    /// Each face's normal, and the point's offset along it.
    fn offsets<'a>(&'a self, point: &'a Vector) -> impl Iterator<Item = (&'a [f64], f64)> {
        let (point, center) = (point.as_slice(), self.states.center.as_slice());
        self.faces.as_slice().chunks(center.len()).map(move |normal| {
            (normal, (0..normal.len()).map(|i| normal[i] * (point[i] - center[i])).sum())
        })
    }

    /// The normal of the facet through which the ray from the centre to this point leaves, scaled like the listed ones.
    fn facet(&self, point: &Vector) -> Option<Vector> {
        let normal = self.finder.as_ref()?.measure(point).1;
        let width = self.states.generators.tr_mul(&normal).lp_norm(1);
        width.is_normal().then(|| normal / width)
    }

    /// A lower bound on a point's gauge, which is tight unless the landing is flat.
    pub fn gauge(&self, point: &Vector) -> f64 {
        if let Some(slabs) = &self.slabs {
            return slabs.offsets(point.as_slice()).into_iter().map(f64::abs).fold(0.0, f64::max);
        }
        let found = self.facet(point).map(|normal| normal.dot(&(point - &self.states.center)));
        self.offsets(point).map(|(_, offset)| offset.abs()).chain(found).fold(0.0, f64::max)
    }

    /// About what [`Landing::standing`] costs, if that is 1 for a parallelotope in the plane.
    pub fn cost(&self) -> usize {
        self.faces.len().div_ceil(8)
            + self.finder.as_ref().map_or(0, |_| self.states.generators.len())
    }

    /// `None` if some face keeps the two apart.
    pub fn standing(&self, inner: &Zonotope) -> Option<Standing> {
        let face = (Face::Listed(0), 1.0);
        let mut standing =
            Standing { gauge: 0.0, is_apart: false, crowding: 0.0, face, offset: 0.0 };
        if let Some(slabs) = &self.slabs {
            let offsets = slabs.offsets(inner.center.as_slice());
            let mut spreads = [0.0; 3];
            // The faces that the centre is beyond come first, since only they can keep the two apart.
            for is_beyond in [true, false] {
                for k in (0..3).filter(|&k| (offsets[k].abs() > 1.0) == is_beyond) {
                    spreads[k] = inner.width_along(&slabs.normals[k][..inner.dimension()]);
                    if offsets[k].abs() - spreads[k] > 1.0 {
                        return None;
                    }
                }
            }
            (0..3).for_each(|k| standing.meet(spreads[k], offsets[k], || Face::Listed(k)));
            return Some(standing);
        }
        for (face, (normal, offset)) in self.offsets(&inner.center).enumerate() {
            if self.may_touch(normal, inner) {
                continue;
            }
            standing.meet(inner.width_along(normal), offset, || Face::Listed(face));
            if standing.is_apart {
                return None;
            }
        }
        if self.finder.is_some() {
            self.climb(inner, &mut standing);
        }
        (!standing.is_apart).then_some(standing)
    }

    /// Whether a face is that of a pinned row which holds the zonotope exactly.
    fn may_touch(&self, normal: &[f64], inner: &Zonotope) -> bool {
        self.pins.iter().any(|pin| is_along(normal, pin.row, &self.radii) && pin.holds(inner))
    }

    /// Whether a zonotope crosses no face by more than this share of the landing's size.
    pub fn touches(&self, inner: &Zonotope, share: f64) -> bool {
        self.standing(inner).is_some_and(|standing| standing.gauge < 1.0 + share)
    }

    /// Looks for a facet that `inner` crosses: from a point to its facet, and on to the vertex farthest along that.
    fn climb(&self, inner: &Zonotope, standing: &mut Standing) {
        let mut longest: Vec<_> = inner.generators.column_iter().collect();
        longest.sort_by_cached_key(|g| !g.component_div(&self.radii).norm().to_bits());
        let ends = longest.iter().take(STARTS).flat_map(|g| [&inner.center + g, &inner.center - g]);
        let shift = &inner.center - &self.states.center;
        for mut point in [inner.center.clone()].into_iter().chain(ends) {
            for _ in 0..CLIMB {
                let Some(normal) = self.facet(&point) else { break };
                if self.may_touch(normal.as_slice(), inner) {
                    break;
                }
                let found = || Face::Found(Box::new(normal.clone()));
                standing.meet(inner.width_along(normal.as_slice()), normal.dot(&shift), found);
                let vertex = inner.at(&inner.farthest(&normal));
                if vertex == std::mem::replace(&mut point, vertex.clone()) {
                    break;
                }
            }
            if standing.gauge > 1.0 {
                return;
            }
        }
    }

    /// The outward normal of the face that is most in the way.
    pub fn normal(&self, standing: &Standing) -> Vector {
        match &standing.face {
            (Face::Listed(face), side) => self.faces.column(*face) * *side,
            (Face::Found(normal), side) => &**normal * *side,
        }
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
        // With no inverse to make up for it, even the rounding of a witness is too much.
        let fit = self.states.right_inverse().and_then(|_| self.fit(inner)).ok_or(f64::INFINITY)?;
        if fit.gauge <= FITS { Ok(witness::round(&fit.gamma)) } else { Err(fit.gauge) }
    }

    /// Why no witness is looked for, if its program would be too large.
    pub fn excess(&self) -> Option<String> {
        let generators = &self.states.generators;
        if generators.ncols() > GENERATORS {
            return Some(format!(
                "{} generators, past the limit of {GENERATORS}",
                generators.ncols()
            ));
        }
        let count = |rows: Vec<usize>| {
            generators.column_iter().filter(|g| rows.iter().any(|&i| g[i] != 0.0)).count()
        };
        let most = linked_rows(generators).into_iter().map(count).max()?;
        (most > LINKED)
            .then(|| format!("{most} generators on linked states, past the limit of {LINKED}"))
    }

    /// The best `Γ`. A landing that is a product of smaller zonotopes is solved for factor by factor. The gauge
    /// leaves out the pinned rows that hold `inner` exactly.
    pub fn fit(&self, inner: &Zonotope) -> Option<Fit> {
        let mut gamma = Matrix::zeros(self.states.generators.ncols(), 1 + inner.generators.ncols());
        let mut gauge: f64 = 0.0;
        let pins: Vec<&Pin> = self.pins.iter().filter(|pin| pin.holds(inner)).collect();
        let (mut rest, mut outer) = (inner.clone(), self.states.clone());
        for pin in &pins {
            let shares = Vector::from_vec(pin.shares(inner).collect()).transpose();
            let taken = outer.generators.column(pin.generator) * &shares;
            rest.center -= taken.column(0);
            rest.generators -= taken.columns_range(1..);
            outer.generators.column_mut(pin.generator).fill(0.0);
            gamma.set_row(pin.generator, &shares);
        }
        let is_open = |rows: &Vec<usize>| pins.iter().all(|pin| rows[..] != [pin.row]);
        for rows in linked_rows(&outer.generators).into_iter().filter(is_open) {
            let fit = witness::find(&rest.select(&rows), &outer.select(&rows))?;
            gamma += fit.gamma;
            gauge = gauge.max(fit.gauge);
        }
        Some(Fit { gamma, gauge })
    }
}

/// Whether a normal is that of one row, up to rounding.
fn is_along(normal: &[f64], row: usize, radii: &Vector) -> bool {
    let size = |i: usize| (normal[i] * radii[i]).abs();
    (0..normal.len()).all(|i| i == row || size(i) <= PARALLEL * size(row))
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

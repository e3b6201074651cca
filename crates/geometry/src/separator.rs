//! How far a point is from a union of zonotopes, and the plane that shows it.

use crate::aabb::Side;
use crate::gauge::Gauge;
use crate::index::Index;
use crate::linear::{Matrix, Vector, beside};
use crate::scale::Scale;
use crate::zonotope::Zonotope;

/// The thickness that a flat piece is given, as a share of its size, so that it has facets.
const TRACE: f64 = 1e-9;

/// A point's distance beyond a plane that touches a piece.
pub struct Gap {
    pub piece: usize,
    /// In the maximum norm of the scaled coordinates. It is negative inside.
    pub distance: f64,
    /// The plane's outward normal, in physical coordinates.
    pub direction: Vector,
}

/// Some zonotopes, prepared for many points. Unlike a [`Union`](crate::Union) it lists their facets where it can, and
/// so is accurate for thin pieces too.
pub struct Separator {
    unit: Vector,
    shapes: Vec<Shape>,
    index: Index,
}

struct Shape {
    center: Vector,
    /// The piece, scaled, about the origin.
    body: Zonotope,
    radii: Vector,
    /// One of each opposite pair of facets: the normals as columns of norm 1, and their distances from the centre.
    facets: Option<(Matrix, Vector)>,
    /// Searches for one facet, if they are too many to list.
    gauge: Gauge,
}

impl Separator {
    /// There must be a piece.
    pub fn new(pieces: &[Zonotope], scale: &Scale) -> Separator {
        Separator {
            unit: scale.unit.rows(0, pieces[0].dimension()).into(),
            shapes: pieces.iter().map(|piece| Shape::new(piece, scale)).collect(),
            index: Index::new(pieces.iter().map(Zonotope::bounding_box)),
        }
    }

    /// About the most operations that [`Separator::nearest`] takes.
    pub fn cost(&self) -> usize {
        let unlisted = self.shapes.iter().filter(|shape| shape.facets.is_none());
        let entries: usize = unlisted.map(|shape| shape.body.generators.len()).sum();
        10 * (self.shapes.len() + self.unit.len() * entries)
    }

    /// The outward normals of a piece's facets, if they are few enough to list.
    pub fn normals(&self, piece: usize) -> Vec<Vector> {
        let listed = self.shapes[piece].facets.iter().flat_map(|(all, _)| all.column_iter());
        listed
            .flat_map(|normal| [1.0, -1.0].map(|s| normal.component_div(&self.unit) * s))
            .collect()
    }

    /// The gap to the piece that the point is nearest to, or deepest in.
    pub fn nearest(&self, point: &Vector) -> Gap {
        let first = self.index.find(point.as_slice(), |_| true).unwrap_or(0);
        let mut best = self.gap(first, point);
        let reach = |(x, unit): (&f64, &f64)| Side::around(*x, best.distance.max(0.0) * unit);
        let near: Vec<Side> = point.iter().zip(&self.unit).map(reach).collect();
        for piece in self.index.meeting(&near).into_iter().filter(|&piece| piece != first) {
            if self.shapes[piece].beyond_box(&self.offset(piece, point)).1 < best.distance {
                let gap = self.gap(piece, point);
                if gap.distance < best.distance {
                    best = gap;
                }
            }
        }
        best
    }

    /// The gap to one piece.
    pub fn gap(&self, piece: usize, point: &Vector) -> Gap {
        let shape = &self.shapes[piece];
        let offset = self.offset(piece, point);
        let (axis, mut distance) = shape.beyond_box(&offset);
        let mut normal = Vector::zeros(offset.len());
        normal[axis] = offset[axis].signum();
        if let Some(facet) = shape.facet(&offset) {
            let beyond = facet.dot(&offset) - shape.body.support(&facet);
            if beyond > distance {
                (distance, normal) = (beyond, facet);
            }
        }
        Gap { piece, distance, direction: normal.component_div(&self.unit) }
    }

    fn offset(&self, piece: usize, point: &Vector) -> Vector {
        (point - &self.shapes[piece].center).component_div(&self.unit)
    }
}

impl Shape {
    fn new(piece: &Zonotope, scale: &Scale) -> Shape {
        let n = piece.dimension();
        let used = piece.generators.select_columns(&piece.used_generators());
        let mut body =
            Zonotope { center: Vector::zeros(n), generators: scale.scaled_columns(&used) };
        let radii = body.radii();
        if radii.min() == 0.0 || body.right_inverse().is_none() {
            let trace = Matrix::identity(n, n) * (TRACE * radii.max().max(TRACE));
            body.generators = beside(body.generators, &trace);
        }
        let facets = body.facets().map(|mut normals| {
            normals.column_iter_mut().for_each(|mut normal| normal /= normal.lp_norm(1));
            let distances = normals.tr_mul(&body.generators).abs().column_sum();
            (normals, distances)
        });
        Shape { center: piece.center.clone(), gauge: Gauge::new(&body), body, radii, facets }
    }

    /// The axis along which a point is farthest beyond the box around the piece, and how far.
    fn beyond_box(&self, offset: &Vector) -> (usize, f64) {
        (offset.abs() - &self.radii).argmax()
    }

    /// The normal, of norm 1, of the facet that a point is farthest beyond.
    fn facet(&self, offset: &Vector) -> Option<Vector> {
        if let Some((normals, distances)) = &self.facets {
            let along = normals.tr_mul(offset);
            let (k, _) = (along.abs() - distances).argmax();
            return Some(normals.column(k) * along[k].signum());
        }
        // Where the ray from the centre leaves the piece.
        let normal = self.gauge.measure(offset).1;
        Some(normal.lp_norm(1)).filter(|size| size.is_normal()).map(|size| normal / size)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::aabb::Aabb;

    #[test]
    fn the_gap_is_to_the_nearest_facet_of_the_nearest_piece() {
        let diamond = |x: f64| Zonotope {
            center: Vector::from_vec(vec![x, 0.0]),
            generators: Matrix::from_row_slice(2, 2, &[0.5, 0.5, 0.5, -0.5]),
        };
        let pieces: Vec<_> = (0..20).map(|k| diamond(f64::from(3 * k))).collect();
        let scale = Scale::new(&Aabb::from(vec![Side::new(0.0, 4.0); 2]));
        let separator = Separator::new(&pieces, &scale);
        for (point, piece, distance) in [([30.0, 0.5], 10, -0.125), ([40.0, 1.2], 13, 0.3)] {
            let gap = separator.nearest(&Vector::from_row_slice(&point));
            assert_eq!(gap.piece, piece);
            assert!((gap.distance - distance).abs() < 1e-12, "{}", gap.distance);
            assert!((gap.direction[1] - 0.25).abs() < 1e-12);
        }
    }
}

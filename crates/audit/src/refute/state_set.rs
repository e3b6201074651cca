//! How far a state is from the envelope's state set, in doubles.

use zonocert_plant::{Matrix, Plant, Vector, Zonotope};
use zonocert_prover::facets;
use zonocert_witness::{Gauge, right_inverse};

/// A state's distance beyond a plane that touches a piece, in widths of the state box. It is negative inside.
#[derive(Clone)]
pub struct Gap {
    pub piece: usize,
    pub distance: f64,
    /// The plane's outward normal.
    pub direction: Vector,
}

pub struct StateSet {
    widths: Vector,
    shapes: Vec<Shape>,
}

/// A piece's states, divided by the widths.
struct Shape {
    states: Zonotope,
    radii: Vector,
    /// One of each opposite pair of facets: the normals as columns of norm 1, and their distances from the centre.
    facets: Option<(Matrix, Vector)>,
    /// Searches for one facet, if they are too many to list.
    gauge: Gauge,
}

impl StateSet {
    pub fn new(plant: &Plant, pieces: &[Zonotope]) -> StateSet {
        let widths = plant.states.iter().map(|(low, high)| (high - low).max(f64::MIN_POSITIVE));
        let widths = Vector::from_iterator(plant.states.len(), widths);
        StateSet { shapes: pieces.iter().map(|piece| Shape::new(piece, &widths)).collect(), widths }
    }

    /// About the number of operations that [`StateSet::nearest`] takes.
    pub fn cost(&self) -> usize {
        let solved = self.shapes.iter().filter(|shape| shape.facets.is_none());
        let sizes = solved.map(|shape| shape.states.generators.len());
        10 * self.shapes.len() + 10 * self.widths.len() * sizes.sum::<usize>()
    }

    /// The outward normals of a piece's facets, if they are few.
    pub fn normals(&self, piece: usize) -> Vec<Vector> {
        let normals =
            self.shapes[piece].facets.iter().flat_map(|(normals, _)| normals.column_iter());
        normals
            .flat_map(|normal| [1.0, -1.0].map(|side| normal.component_div(&self.widths) * side))
            .collect()
    }

    /// The gap to the piece that the state is nearest to, or deepest in.
    pub fn nearest(&self, state: &Vector) -> Gap {
        let scaled = state.component_div(&self.widths);
        let mut order: Vec<(f64, usize)> = self
            .shapes
            .iter()
            .zip(0..)
            .map(|(shape, k)| (shape.beyond_box(&scaled).0, k))
            .collect();
        let first = order.iter().min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |least| least.1);
        let mut best = self.gap(first, state);
        order.retain(|&(bound, piece)| bound < best.distance && piece != first);
        for (bound, piece) in order {
            if bound < best.distance {
                best = std::cmp::min_by(best, self.gap(piece, state), |a, b| {
                    a.distance.total_cmp(&b.distance)
                });
            }
        }
        best
    }

    /// The gap to one piece.
    pub fn gap(&self, piece: usize, state: &Vector) -> Gap {
        let (shape, scaled) = (&self.shapes[piece], state.component_div(&self.widths));
        let offset = &scaled - &shape.states.center;
        let (mut distance, axis) = shape.beyond_box(&scaled);
        let mut normal = Vector::zeros(offset.len());
        normal[axis] = offset[axis].signum();
        if let Some(facet) = shape.facet(&offset) {
            let beyond = facet.dot(&scaled) - shape.states.support(&facet);
            if beyond > distance {
                (distance, normal) = (beyond, facet);
            }
        }
        Gap { piece, distance, direction: normal.component_div(&self.widths) }
    }
}

impl Shape {
    fn new(piece: &Zonotope, widths: &Vector) -> Shape {
        let n = widths.len();
        let mut states = piece.top(n);
        states.center.component_div_assign(widths);
        states
            .generators
            .column_iter_mut()
            .for_each(|mut column| column.component_div_assign(widths));
        let radii = states.radii();
        let mut columns: Vec<Vector> =
            states.generators.column_iter().filter(|g| g.amax() > 0.0).map(Vector::from).collect();
        // A flat piece has no facets, until it is given a trace of thickness.
        if radii.min() == 0.0 || right_inverse(&states).is_none() {
            let trace = 1e-9 * radii.max().max(1e-9);
            columns.extend(
                (0..n).map(|i| Vector::from_fn(n, |j, _| if i == j { trace } else { 0.0 })),
            );
        }
        states.generators = Matrix::from_columns(&columns);
        let facets = facets(&states).map(|mut normals| {
            normals.column_iter_mut().for_each(|mut normal| normal /= normal.lp_norm(1));
            let reaches = normals.tr_mul(&states.generators).abs().column_sum();
            (normals, reaches)
        });
        Shape { gauge: Gauge::new(&states), states, radii, facets }
    }

    /// The distance beyond the box around the piece, and its axis.
    fn beyond_box(&self, state: &Vector) -> (f64, usize) {
        let beyond = |i: usize| ((state[i] - self.states.center[i]).abs() - self.radii[i], i);
        (0..state.len())
            .map(beyond)
            .fold((f64::NEG_INFINITY, 0), |a, b| if b.0 > a.0 { b } else { a })
    }

    /// The normal, of norm 1, of the facet that a state at this offset from the centre is farthest beyond.
    fn facet(&self, offset: &Vector) -> Option<Vector> {
        if let Some((normals, reaches)) = &self.facets {
            let along = normals.tr_mul(offset);
            let (k, _) = (along.abs() - reaches).argmax();
            return Some(normals.column(k) * along[k].signum());
        }
        // Where the ray from the centre leaves the piece.
        let normal = self.gauge.measure(&(&self.states.center + offset)).1;
        Some(normal.lp_norm(1)).filter(|size| size.is_normal()).map(|size| normal / size)
    }
}

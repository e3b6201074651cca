//! Whether a point lies in a zonotope, by listing its facets. That suits few dimensions only, and has nothing in common
//! with the checker's test.

use zonocert_geometry::points::choices;
use zonocert_geometry::{Matrix, Vector, Zonotope};

pub struct Facets {
    center: Vector,
    /// The normal of each pair of facets, and their height above the centre.
    slabs: Vec<(Vector, f64)>,
}

impl Facets {
    /// The zonotope is first widened by `margin` along each axis, which also gives a flat one facets.
    pub fn new(zonotope: &Zonotope, margin: f64) -> Facets {
        let n = zonotope.center.len();
        let axes = Matrix::identity(n, n) * margin;
        let generators = zonotope.generators.column_iter().chain(axes.column_iter());
        let generators: Vec<Vector> =
            generators.filter(|g| g.amax() > 0.0).map(Into::into).collect();
        let slab = |chosen: Vec<usize>| {
            let sides = Matrix::from_fn(n, n - 1, |i, k| generators[chosen[k]][i]);
            let cofactor =
                |i: usize, _| (-1f64).powi(i as i32) * sides.clone().remove_row(i).determinant();
            let normal = Vector::from_fn(n, cofactor);
            let height = generators.iter().map(|generator| normal.dot(generator).abs()).sum();
            (normal, height)
        };
        let all = choices(generators.len(), n - 1, usize::MAX).expect("there is no limit");
        let slabs = all.into_iter().map(slab).collect();
        Facets { center: zonotope.center.clone(), slabs }
    }

    pub fn contains(&self, point: &Vector) -> bool {
        let offset = point - &self.center;
        self.slabs.iter().all(|(normal, height)| normal.dot(&offset).abs() <= *height)
    }
}

//! The searches together, from a problem file to a checked certificate or a message.

mod causes;
mod funnels;
mod goals;
mod kinds;
mod orbits;
mod scales;
mod stages;
mod wide;

use std::num::NonZeroUsize;

use zonocert_certfmt as certfmt;
use zonocert_geometry::{Aabb, Union, Vector, Zonotope};
use zonocert_producer::{Options, Unwatched, certify_posed};

/// The pieces of a certificate that the checker has accepted.
struct Envelope(Vec<certfmt::Zonotope>);

impl Envelope {
    fn union(&self, coordinates: usize) -> Union {
        Union::new(&Vec::from_iter(
            self.0.iter().map(|own| Zonotope::from_exact(own).top(coordinates)),
        ))
    }

    /// The point is a state, or a state and an input.
    fn holds(&self, point: &[f64]) -> bool {
        self.union(point.len()).contains(&Vector::from_column_slice(point))
    }

    fn ranges(&self, states: usize) -> Aabb {
        self.union(states).bounding_box().clone()
    }
}

/// A limit of 0 pieces means none.
fn search(problem: &str, pieces: usize, effort: f64) -> Result<Envelope, String> {
    let posed = zonocert_problem::pose(problem.as_bytes(), "test").unwrap();
    let mut options = Options::default();
    options.pieces = NonZeroUsize::new(pieces);
    options.effort = effort;
    let verified =
        certify_posed(&posed, &options, &Unwatched).map_err(|cause| cause.to_string())?;
    Ok(Envelope(verified.certificate().envelope.clone()))
}

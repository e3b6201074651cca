//! Boxes, zonotopes and their unions in doubles. Untrusted: nothing here is rigorous.

mod aabb;
mod affine;
pub mod exact;
mod facets;
mod gauge;
mod halfspace;
mod index;
pub mod linear;
mod number;
mod parallelotope;
pub mod points;
pub mod polygon;
mod reduction;
mod scale;
mod screen;
mod separator;
mod union;
pub mod volume;
mod zonotope;

pub use aabb::{Aabb, Side};
pub use affine::{Affine, Pullback};
pub use gauge::Gauge;
pub use halfspace::Halfspace;
pub use index::{Content, Index};
pub use linear::{Matrix, Point, Square, Vector};
pub use number::{binary, decimal, float, to_f64};
pub use parallelotope::Parallelotope;
pub use reduction::reduce;
pub use scale::Scale;
pub use separator::{Gap, Separator};
pub use union::Union;
pub use zonotope::Zonotope;

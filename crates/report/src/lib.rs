//! A web page and a picture of a certificate. Both are drawn in doubles, so they illustrate and prove nothing.

mod charts;
mod evidence;
mod grid;
mod markup;
mod page;
mod picture;
mod plane;
mod png;
mod regions;
mod report;
mod runs;
mod shapes;
mod statement;
mod svg;
mod view;

pub use report::{Error, Report};
pub use shapes::{Area, Shapes};

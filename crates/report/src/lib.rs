//! A web page and a picture of a certificate. Both are drawn in doubles, so they illustrate and prove nothing.

mod charts;
mod evidence;
mod markup;
mod page;
mod plane;
mod report;
mod runs;
mod svg;

pub use report::{Error, Report};

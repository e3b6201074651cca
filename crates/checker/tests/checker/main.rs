//! The checker, on certificates whose every number is written out here.

mod accepted;
mod build;
mod documents;
mod enclose;
mod limits;
mod paper;
mod program;
mod rejected;
mod stored;

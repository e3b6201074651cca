//! The checker, on certificates whose every number is written out here.

mod accepted;
mod build;
mod documents;
mod enclose;
mod extended;
mod jump;
mod limits;
mod paper;
mod plants;
mod program;
mod rejected;
mod stored;

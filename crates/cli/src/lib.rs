//! What the `zonocert` program shares with the Python package: its files and its errors. Not a stable interface.

#[doc(hidden)]
pub mod error;
#[doc(hidden)]
pub mod files;

//! The module `zonocert._native`. It deals in lists and bytes; `python/zonocert` turns them into the public interface.

mod certificate;
mod errors;
mod worker;

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use pyo3::prelude::*;
use zonocert::{Options, Problem};

use certificate::Certificate;

/// The contents of a file, or its path.
#[derive(FromPyObject)]
enum Source {
    Bytes(pyo3::pybacked::PyBackedBytes),
    Path(PathBuf),
}

#[pyfunction]
fn certify(
    py: Python,
    source: Source,
    pieces: Option<NonZeroUsize>,
    time_limit: Option<f64>,
    threads: Option<NonZeroUsize>,
) -> PyResult<Certificate> {
    let time_limit = time_limit.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    worker::run(py, move |interrupt| {
        let problem = match source {
            Source::Bytes(bytes) => Problem::parse(bytes, "problem")?,
            Source::Path(path) => Problem::read(path)?,
        };
        let options = Options::new().pieces(pieces).time_limit(time_limit).threads(threads);
        Certificate::new(zonocert::certify(&problem, &options.monitor(interrupt))?)
    })
}

#[pyfunction]
fn load(py: Python, source: Source) -> PyResult<Certificate> {
    worker::run(py, move |_| {
        Certificate::new(match source {
            Source::Bytes(bytes) => zonocert::check(&bytes)?,
            Source::Path(path) => zonocert::Certificate::read(path)?,
        })
    })
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<Certificate>()?;
    module.add_function(wrap_pyfunction!(certify, module)?)?;
    module.add_function(wrap_pyfunction!(load, module)?)
}

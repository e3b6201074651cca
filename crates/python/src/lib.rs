//! The module `zonocert._native`. It deals in lists and bytes; `python/zonocert` turns them into the public interface.

mod certificate;
mod errors;
mod worker;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use pyo3::prelude::*;
use zonocert::files;
use zonocert_certfmt::limits;
use zonocert_producer::Options;

use certificate::Certificate;
use errors::Failure;

/// More threads than this only exhaust the machine.
const MOST_THREADS: NonZeroUsize = NonZeroUsize::new(1024).unwrap();

/// The contents of a file, or its path.
#[derive(FromPyObject)]
enum Source {
    Bytes(pyo3::pybacked::PyBackedBytes),
    Path(PathBuf),
}

impl Source {
    /// The bytes, and the name under which errors cite them: the path, or else `label`.
    fn read<'a>(&'a self, limit: usize, label: &'a str) -> Result<(Vec<u8>, &'a Path), Failure> {
        match self {
            Source::Bytes(bytes) => Ok((bytes.to_vec(), label.as_ref())),
            Source::Path(path) => Ok((files::read(path, limit).map_err(Failure::file)?, path)),
        }
    }
}

#[pyfunction]
fn certify(
    py: Python,
    source: Source,
    pieces: Option<NonZeroUsize>,
    time_limit: Option<f64>,
    threads: Option<NonZeroUsize>,
) -> PyResult<Certificate> {
    let mut options = Options::default();
    options.pieces = pieces;
    options.threads = threads.map(|threads| threads.min(MOST_THREADS));
    options.time_limit = time_limit.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    worker::run(py, move |interrupt| {
        let (bytes, name) = source.read(zonocert_problem::FILE_BYTES, "problem")?;
        let problem = zonocert_problem::read(&bytes, &name.to_string_lossy())
            .map_err(|cause| Failure::Input(cause.to_string()))?;
        let verified = zonocert_producer::certify(&problem, &options, interrupt)
            .map_err(|cause| Failure::NotProved(cause.to_string()))?;
        Certificate::new(verified)
    })
}

#[pyfunction]
fn load(py: Python, source: Source) -> PyResult<Certificate> {
    worker::run(py, move |_| {
        let (bytes, name) = source.read(limits::FILE_BYTES, "certificate")?;
        Certificate::new(files::check_certificate(&bytes, name)?)
    })
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<Certificate>()?;
    module.add_function(wrap_pyfunction!(certify, module)?)?;
    module.add_function(wrap_pyfunction!(load, module)?)
}

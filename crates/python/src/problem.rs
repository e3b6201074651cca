//! A problem that has been read, and the ways from it to a certificate.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use pyo3::prelude::*;
use zonocert::{GivenEnvelope, Options, internal};

use crate::certificate::Certificate;
use crate::errors::raised;
use crate::model::Model;
use crate::source::Source;
use crate::worker;

#[pyclass(frozen, module = "zonocert._native")]
pub struct Problem(zonocert::Problem);

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Limits {
    pieces: Option<NonZeroUsize>,
    effort: Option<f64>,
    time_limit: Option<f64>,
    threads: Option<NonZeroUsize>,
}

impl Limits {
    fn options<'a>(&self) -> Options<'a> {
        let time_limit =
            self.time_limit.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        Options::new()
            .pieces(self.pieces)
            .effort(self.effort)
            .time_limit(time_limit)
            .threads(self.threads)
    }
}

#[pyfunction]
pub fn pose(py: Python, source: Source) -> PyResult<Problem> {
    worker::run(py, None, move |_| match source {
        Source::Bytes(bytes) => zonocert::Problem::parse(bytes, "problem").map(Problem),
        Source::Path(path) => zonocert::Problem::read(path).map(Problem),
    })
}

#[pyfunction]
pub fn example(name: &str) -> PyResult<&'static str> {
    internal::example(name).map_err(raised)
}

/// Writes a file whole or not at all.
#[pyfunction]
pub fn write(py: Python, path: PathBuf, contents: &[u8]) -> PyResult<()> {
    py.detach(|| internal::write(&path, contents)).map_err(raised)
}

#[pymethods]
impl Problem {
    fn warnings(&self) -> Vec<&str> {
        self.0.warnings().collect()
    }

    fn model(&self) -> Model {
        Model((&self.0).into())
    }

    fn search(
        &self,
        py: Python,
        limits: Limits,
        progress: Option<Bound<PyAny>>,
    ) -> PyResult<Certificate> {
        let problem = self.0.clone();
        worker::run(py, progress, move |monitor| {
            Certificate::new(zonocert::certify(&problem, &limits.options().monitor(monitor))?)
        })
    }

    /// The certificate, and the account of its repair if there was one.
    fn prove(
        &self,
        py: Python,
        envelope: Source,
        repair: bool,
        limits: Limits,
        progress: Option<Bound<PyAny>>,
    ) -> PyResult<(Certificate, Option<String>)> {
        let problem = self.0.clone();
        worker::run(py, progress, move |monitor| {
            let given = match envelope {
                Source::Bytes(bytes) => GivenEnvelope::new(&*bytes, "envelope"),
                Source::Path(path) => GivenEnvelope::read(path)?,
            };
            let options = limits.options().monitor(monitor);
            let (certificate, account) = match repair {
                true => zonocert::repair(&problem, &given, &options)?,
                false => (zonocert::certify_given(&problem, &given, &options)?, None),
            };
            Ok((Certificate::new(certificate)?, account.map(|account| account.to_string())))
        })
    }
}

//! A plant's model, to hold observed steps against.

use pyo3::prelude::*;
use zonocert::Options;

use crate::errors::raised;
use crate::source::Source;
use crate::worker;

/// Names, each with a range.
type Ranges = Vec<(String, (f64, f64))>;
/// The steps, the mismatches, the misses, the needed bounds and the text.
type Comparison = (usize, usize, Ranges, Option<Ranges>, String);

#[pyclass(frozen, module = "zonocert._native")]
pub struct Model(pub zonocert::Model);

#[pymethods]
impl Model {
    fn tolerating(&self, name: &str, error: f64) -> PyResult<Model> {
        self.0.clone().tolerating(name, error).map(Model).map_err(raised)
    }

    /// For a mismatch: its message, its state and its difference.
    fn compare_step(
        &self,
        py: Python,
        state: Vec<f64>,
        inputs: Vec<f64>,
        next: Vec<f64>,
    ) -> PyResult<Option<(String, String, f64)>> {
        let mismatch = py.detach(|| self.0.compare_step(&state, &inputs, &next)).map_err(raised)?;
        Ok(mismatch.map(|own| (own.to_string(), own.state().into(), own.difference())))
    }

    fn compare_log(&self, py: Python, log: Source) -> PyResult<Comparison> {
        let model = self.0.clone();
        let comparison = worker::run(py, None, move |monitor| {
            let options = Options::new().monitor(monitor);
            match log {
                Source::Bytes(bytes) => model.compare_log(bytes, "log", &options),
                Source::Path(path) => model.compare_file(path, &options),
            }
        })?;
        let owned = |(name, range): (&str, (f64, f64))| (name.to_owned(), range);
        Ok((
            comparison.steps(),
            comparison.mismatches(),
            comparison.misses().map(owned).collect(),
            comparison.needed_bounds().map(|needed| needed.map(owned).collect()),
            comparison.to_string(),
        ))
    }
}

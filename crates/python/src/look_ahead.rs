//! The filter that looks ahead.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use pyo3::prelude::*;
use zonocert::internal::look_ahead_parts;

use crate::certificate::{Reply, reply};
use crate::errors::{raised, refused};

/// Calls from several threads take turns.
#[pyclass(frozen, module = "zonocert._native")]
pub struct LookAhead(Mutex<zonocert::LookAhead>);

impl LookAhead {
    pub fn new(
        certificate: &zonocert::Certificate,
        periods: usize,
        seconds: Option<f64>,
    ) -> PyResult<Self> {
        let deadline = seconds.map(Duration::try_from_secs_f64).transpose();
        let filter = match deadline.map_err(|cause| refused(format!("deadline: {cause}")))? {
            Some(deadline) => zonocert::LookAhead::with_deadline(certificate, periods, deadline),
            None => zonocert::LookAhead::new(certificate, periods),
        };
        Ok(LookAhead(Mutex::new(filter.map_err(raised)?)))
    }

    fn lock(&self) -> MutexGuard<'_, zonocert::LookAhead> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl LookAhead {
    fn nearest(&self, py: Python, state: Vec<f64>, wanted: Vec<f64>) -> PyResult<Reply> {
        py.detach(|| self.lock().nearest(&state, &wanted)).map(reply).map_err(raised)
    }

    fn nearest_proved(&self, py: Python, state: Vec<f64>, wanted: Vec<f64>) -> PyResult<Reply> {
        py.detach(|| self.lock().nearest_proved(&state, &wanted)).map(reply).map_err(raised)
    }

    /// The proof of the tube that it falls back on, for a copy to take over.
    fn kept(&self, py: Python) -> Option<Vec<u8>> {
        py.detach(|| look_ahead_parts(&mut self.lock()).0.kept())
    }

    fn take_over(&self, py: Python, kept: Vec<u8>) -> PyResult<()> {
        py.detach(|| look_ahead_parts(&mut self.lock()).0.take_over(&kept)).map_err(refused)
    }
}

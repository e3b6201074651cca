//! A checked certificate with its filter.

use std::path::PathBuf;

use pyo3::prelude::*;
use zonocert::{Error, Filter, Piece, Variable};

use crate::errors::raised;

/// A variable's name and bounds.
type Entry = (String, (f64, f64));

/// It has no constructor in Python: the only way to one is through the checker.
#[pyclass(frozen, module = "zonocert._native")]
pub struct Certificate {
    checked: zonocert::Certificate,
    filter: Filter,
}

impl Certificate {
    pub fn new(checked: zonocert::Certificate) -> Result<Certificate, Error> {
        Ok(Certificate { filter: Filter::new(&checked)?, checked })
    }
}

#[pymethods]
impl Certificate {
    fn contains(&self, py: Python, state: Vec<f64>) -> PyResult<bool> {
        py.detach(|| self.filter.contains(&state)).map_err(raised)
    }

    /// The inputs, and whether they are only the rounding of allowed ones.
    fn nearest(
        &self,
        py: Python,
        state: Vec<f64>,
        wanted: Vec<f64>,
    ) -> PyResult<Option<(Vec<f64>, bool)>> {
        let answer = py.detach(|| self.filter.nearest(&state, &wanted)).map_err(raised)?;
        Ok(answer.inputs().map(|inputs| (inputs.into(), answer.is_rounded())))
    }

    fn allowed(&self, py: Python, state: Vec<f64>, input: usize) -> PyResult<Vec<(f64, f64)>> {
        py.detach(|| self.filter.allowed(&state, input)).map_err(raised)
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        py.detach(|| self.checked.save(path)).map_err(raised)
    }

    /// Each piece's centre, and its generators one after another.
    fn zonotopes(&self) -> Vec<(Vec<f64>, Vec<f64>)> {
        let lists =
            |piece: Piece| (piece.center().into(), piece.generators().flatten().copied().collect());
        self.checked.pieces().map(lists).collect()
    }

    /// The states, the inputs and the disturbances.
    fn variables(&self) -> [Vec<Entry>; 3] {
        let entry = |variable: &Variable| (variable.name().to_owned(), variable.bounds());
        [self.checked.states(), self.checked.inputs(), self.checked.disturbances()]
            .map(|variables| variables.iter().map(entry).collect())
    }

    fn home(&self) -> Vec<f64> {
        self.filter.home().into()
    }

    fn name(&self) -> &str {
        self.checked.name()
    }

    fn period(&self) -> f64 {
        self.checked.period()
    }

    fn hash(&self) -> String {
        self.checked.hash()
    }

    fn claim(&self) -> String {
        self.checked.to_string()
    }

    fn contents(&self) -> &[u8] {
        self.checked.bytes()
    }
}

//! A checked certificate with its filter.

use std::path::PathBuf;

use pyo3::prelude::*;
use zonocert::files;
use zonocert_certfmt::Variable;
use zonocert_checker::Verified;
use zonocert_filter::Filter;
use zonocert_plant::{Zonotope, to_f64};

use crate::errors::Failure;

/// It has no constructor in Python: the only way to one is through the checker.
#[pyclass(frozen, module = "zonocert._native")]
pub struct Certificate {
    verified: Verified,
    filter: Filter,
}

impl Certificate {
    pub fn new(verified: Verified) -> Result<Certificate, Failure> {
        Ok(Certificate { filter: Filter::new(&verified)?, verified })
    }
}

#[pymethods]
impl Certificate {
    fn contains(&self, py: Python, state: Vec<f64>) -> Result<bool, Failure> {
        Ok(py.detach(|| self.filter.contains(&state))?)
    }

    /// The inputs, and whether they are only the rounding of allowed ones.
    fn nearest(
        &self,
        py: Python,
        state: Vec<f64>,
        wanted: Vec<f64>,
    ) -> Result<Option<(Vec<f64>, bool)>, Failure> {
        let answer = py.detach(|| self.filter.nearest(&state, &wanted))?;
        Ok(answer.map(|answer| (answer.inputs, answer.rounded)))
    }

    fn allowed(
        &self,
        py: Python,
        state: Vec<f64>,
        input: usize,
    ) -> Result<Vec<(f64, f64)>, Failure> {
        Ok(py.detach(|| self.filter.allowed(&state, input))?)
    }

    fn save(&self, py: Python, path: PathBuf) -> Result<(), Failure> {
        py.detach(|| files::write_output(Some(&path), self.verified.bytes())).map_err(Failure::file)
    }

    /// Each piece's centre, and its generators one after another.
    fn zonotopes(&self) -> Vec<(Vec<f64>, Vec<f64>)> {
        let pieces = self.verified.certificate().envelope.iter().map(Zonotope::from_exact);
        pieces.map(|z| (z.center.as_slice().into(), z.generators.as_slice().into())).collect()
    }

    /// The names and bounds of the states, of the inputs and of the disturbances.
    fn variables(&self) -> [Vec<(&str, (f64, f64))>; 3] {
        fn entry(Variable { name, bounds }: &Variable) -> (&str, (f64, f64)) {
            (name, (to_f64(&bounds.low), to_f64(&bounds.high)))
        }
        let claim = self.verified.claim();
        [&claim.states, &claim.inputs, &claim.disturbances].map(|v| v.iter().map(entry).collect())
    }

    fn home(&self) -> Vec<f64> {
        self.filter.home().into()
    }

    fn name(&self) -> &str {
        &self.verified.certificate().name
    }

    fn period(&self) -> f64 {
        to_f64(&self.verified.claim().period)
    }

    fn hash(&self) -> String {
        self.verified.hash()
    }

    fn claim(&self) -> String {
        self.verified.to_string()
    }

    fn contents(&self) -> &[u8] {
        self.verified.bytes()
    }
}

//! A checked certificate with its filter.

use std::path::PathBuf;

use pyo3::prelude::*;
use zonocert::internal::verified;
use zonocert::{Answer, Error, Filter, Format, Piece, Status, Variable};
use zonocert_report::{Report, Shapes};

use crate::errors::{raised, refused};
use crate::look_ahead::LookAhead;
use crate::model::Model;
use crate::source::Source;
use crate::worker;

/// A variable's name, its bounds, whether it is an angle, and its listed values.
type Entry = (String, (f64, f64), bool, Option<Vec<f64>>);
/// An area's name, its two colours, whether it is translucent, and its polygons.
type Area = (&'static str, [&'static str; 2], bool, Vec<Vec<[f64; 2]>>);
/// The name and the range of each axis, and the areas.
type Picture = ([(String, (f64, f64)); 2], Vec<Area>);

/// The status as the program words it, the inputs, and whether they are only the rounding of allowed ones.
pub type Reply = (&'static str, Vec<f64>, bool);

/// It has no constructor in Python: the only way to one is through the checker.
#[pyclass(frozen, module = "zonocert._native")]
pub struct Certificate {
    checked: zonocert::Certificate,
    filter: Filter,
}

#[pyfunction]
pub fn load(py: Python, source: Source) -> PyResult<Certificate> {
    worker::run(py, None, move |_| {
        Certificate::new(match source {
            Source::Bytes(bytes) => zonocert::check(&bytes)?,
            Source::Path(path) => zonocert::Certificate::read(path)?,
        })
    })
}

pub fn reply(answer: Answer) -> Reply {
    let status = match answer.status() {
        Status::Passed => "passed",
        Status::Changed => "changed",
        Status::Ended => "ended",
        _ => "outside",
    };
    (status, answer.inputs().unwrap_or_default().into(), answer.is_rounded())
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

    fn nearest(&self, py: Python, state: Vec<f64>, wanted: Vec<f64>) -> PyResult<Reply> {
        py.detach(|| self.filter.nearest(&state, &wanted)).map(reply).map_err(raised)
    }

    fn look_ahead(&self, py: Python, periods: usize, seconds: Option<f64>) -> PyResult<LookAhead> {
        py.detach(|| LookAhead::new(&self.checked, periods, seconds))
    }

    fn recover(&self, py: Python, state: Vec<f64>) -> PyResult<Vec<f64>> {
        py.detach(|| self.filter.recover(&state)).map_err(raised)
    }

    fn allowed(&self, py: Python, state: Vec<f64>, input: usize) -> PyResult<Vec<(f64, f64)>> {
        py.detach(|| self.filter.allowed(&state, input)).map_err(raised)
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        py.detach(|| self.checked.save(path)).map_err(raised)
    }

    fn export(&self, py: Python, format: &str) -> PyResult<Vec<u8>> {
        let format: Format = format.parse().map_err(raised)?;
        let checked = self.checked.clone();
        worker::run(py, None, move |_| checked.export(format))
    }

    fn export_c(&self, py: Python, prefix: &str) -> PyResult<String> {
        py.detach(|| self.checked.export_c(prefix)).map_err(raised)
    }

    /// The report's main picture, as SVG.
    fn picture(&self, py: Python) -> PyResult<String> {
        py.detach(|| Report::new(verified(&self.checked), None).map(|report| report.picture()))
            .map_err(refused)
    }

    fn shapes(&self, py: Python, axes: Option<[String; 2]>) -> PyResult<Picture> {
        let axes = axes.as_ref().map(|names| names.each_ref().map(String::as_str));
        let report = || Report::new(verified(&self.checked), axes).map(|report| report.shapes());
        let Shapes { axes, areas } = py.detach(report).map_err(refused)?;
        let areas = areas
            .into_iter()
            .map(|area| (area.name, [area.fill, area.edge], area.is_translucent, area.polygons));
        Ok((axes.map(|(name, side)| (name, (side.low, side.high))), areas.collect()))
    }

    fn model(&self) -> Model {
        Model((&self.checked).into())
    }

    /// Each piece's centre, and its generators one after another.
    fn zonotopes(&self) -> Vec<(Vec<f64>, Vec<f64>)> {
        let lists =
            |piece: Piece| (piece.center().into(), piece.generators().flatten().copied().collect());
        self.checked.pieces().map(lists).collect()
    }

    /// The states, the inputs and the disturbances.
    fn variables(&self) -> [Vec<Entry>; 3] {
        let entry = |own: &Variable| {
            (own.name().to_owned(), own.bounds(), own.is_angle(), own.values().map(Vec::from))
        };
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

//! Comparing what a real plant does with what its model says.

use std::fmt;
use std::path::Path;

use zonocert_conformance as conformance;
use zonocert_exchange::LOG_BYTES;

use crate::certificate::Certificate;
use crate::error::Error;
use crate::files;
use crate::options::{Options, within_limits};
use crate::problem::Problem;

/// A plant's equations, to hold observed steps against. A proof is about the model, so it is worth nothing for a plant
/// that does what the model cannot.
///
/// A comparison is a test in doubles, and no proof. `docs/compare.md` says what it allows for.
///
/// ```
/// use zonocert::{Model, Options, Problem};
///
/// let text = "states.x = [-9, 9]\ninputs.u = [-1, 1]\ndisturbances.w = [-0.1, 0.1]\nupdate.x = 'x + u + w'";
/// let model = Model::from(&Problem::parse(text, "counter.toml")?);
/// assert!(model.compare_step(&[2.0], &[1.0], &[3.05])?.is_none());
/// let mismatch = model.compare_step(&[2.0], &[1.0], &[3.5])?.unwrap();
/// assert!(mismatch.state() == "x" && (mismatch.difference() - 0.4).abs() < 1e-6);
///
/// let comparison = model.tolerating("x", 0.0)?.compare_log("x,u\n2,1\n3.5,1\n4.5,", "log.csv", &Options::new())?;
/// assert_eq!((comparison.steps(), comparison.mismatches()), (2, 1));
/// # Ok::<(), zonocert::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Model(conformance::Model);

impl From<&Problem> for Model {
    fn from(problem: &Problem) -> Model {
        Model(conformance::Model::new(&problem.0.claim))
    }
}

impl From<&Certificate> for Model {
    fn from(certificate: &Certificate) -> Model {
        Model(conformance::Model::new(certificate.0.claim()))
    }
}

impl Model {
    /// The same, where each observed value of this state or input may be `error` away from the true one.
    pub fn tolerating(mut self, name: &str, error: f64) -> Result<Model, Error> {
        self.0.tolerate(name, error).map_err(Error::input)?;
        Ok(self)
    }

    /// `None` if the model can go from `state` to `next` in one period under these inputs.
    pub fn compare_step(
        &self,
        state: &[f64],
        inputs: &[f64],
        next: &[f64],
    ) -> Result<Option<Mismatch>, Error> {
        Ok(self.0.compare_step(state, inputs, next).map_err(Error::input)?.map(Mismatch))
    }

    /// Compares each step in the contents of a CSV file, which has a row for each sample under the names of the states
    /// and inputs. Errors cite `file_name`. Of the options it uses the time limit, the threads and the monitor's `stopped`.
    pub fn compare_log(
        &self,
        contents: impl AsRef<[u8]>,
        file_name: &str,
        options: &Options,
    ) -> Result<Comparison, Error> {
        let contents = contents.as_ref();
        within_limits(options, |monitor| {
            let comparison = self.0.compare_log(contents, monitor);
            comparison.map(Comparison).map_err(|cause| Error::input(cause).within(file_name))
        })
    }

    /// Reads a file, and [compares](Model::compare_log) it.
    pub fn compare_file(
        &self,
        path: impl AsRef<Path>,
        options: &Options,
    ) -> Result<Comparison, Error> {
        let path = path.as_ref();
        self.compare_log(files::read(path, LOG_BYTES)?, &path.to_string_lossy(), options)
    }
}

/// A step that the model cannot take. It displays as the states that miss, and the step's start.
#[derive(Clone, Debug)]
pub struct Mismatch(conformance::Mismatch);

impl Mismatch {
    /// The name of the state that misses by most, for the width of its bounds.
    pub fn state(&self) -> &str {
        &self.0.state
    }

    /// That state's observed value less the model's nearest. It is not finite if the model has no value.
    pub fn difference(&self) -> f64 {
        self.0.difference
    }
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// How a log compares with a model. It displays as `zonocert compare` prints it.
#[derive(Clone, Debug)]
pub struct Comparison(conformance::Comparison);

impl Comparison {
    /// The number of steps that were compared. It is at least 1.
    pub fn steps(&self) -> usize {
        self.0.steps
    }

    /// How many of them the model cannot take.
    pub fn mismatches(&self) -> usize {
        self.0.mismatches
    }

    /// Each state that misses, with how far below and above the model's reach it ends at most, beyond its tolerance.
    pub fn misses(&self) -> impl Iterator<Item = (&str, (f64, f64))> {
        self.0.misses.iter().map(|miss| (&*miss.state, (miss.range.low, miss.range.high)))
    }

    /// Each disturbance, with bounds under which the model can take every step. `None` if no such bounds were found.
    pub fn needed_bounds(&self) -> Option<impl Iterator<Item = (&str, (f64, f64))>> {
        let needed = self.0.needed.as_ref().ok()?;
        Some(needed.iter().map(|(name, side)| (&**name, (side.low, side.high))))
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

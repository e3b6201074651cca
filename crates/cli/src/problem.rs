//! Problem files.

use std::path::Path;

use crate::error::Error;
use crate::files;

/// A plant with its safe set, as a problem file states them. `docs/problem-files.md` has the format.
#[derive(Clone, Debug)]
pub struct Problem(pub(crate) zonocert_problem::Posed);

/// The reader's own view of a problem.
pub fn posed(problem: &Problem) -> &zonocert_problem::Posed {
    &problem.0
}

impl Problem {
    /// Reads a problem file.
    pub fn read(path: impl AsRef<Path>) -> Result<Problem, Error> {
        let path = path.as_ref();
        Problem::parse(files::read(path, zonocert_problem::FILE_BYTES)?, &path.to_string_lossy())
    }

    /// Reads the contents of a problem file. Errors cite `file_name`, and its stem names a problem that has no `name`.
    ///
    /// ```
    /// let text = "period = 0.1\n[states]\nx = [-1, 1]\n[dynamics]\nx = '-x'";
    /// assert_eq!(zonocert::Problem::parse(text, "decay.toml")?.name(), "decay");
    /// # Ok::<(), zonocert::Error>(())
    /// ```
    pub fn parse(contents: impl AsRef<[u8]>, file_name: &str) -> Result<Problem, Error> {
        zonocert_problem::pose(contents.as_ref(), file_name).map(Problem).map_err(Error::input)
    }

    /// The problem's label. It is no part of the claim.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// What its author should be told, such as a variable that no equation uses, or a listed value that was rounded.
    pub fn warnings(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.warnings.iter().map(String::as_str)
    }
}

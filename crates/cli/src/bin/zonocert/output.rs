//! Where a command's result goes.

use std::fmt;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use zonocert::Problem;
use zonocert::internal::{check_output, write};
use zonocert_problem::text::printable;

use crate::failure::Failure;

pub enum Output {
    Standard,
    File(PathBuf),
}

impl Output {
    /// What `-o` names. It refuses a file that cannot be written or is one of the `inputs`, so call it before long work.
    pub fn choose(path: Option<PathBuf>, inputs: &[&Path]) -> Result<Output, Failure> {
        match path {
            Some(path) if path.as_os_str() != "-" && !is_standard_output(&path) => {
                check_output(&path, inputs)?;
                Ok(Output::File(path))
            }
            _ => Ok(Output::Standard),
        }
    }

    pub fn write(&self, bytes: &[u8]) -> Result<(), Failure> {
        match self {
            Output::Standard => {
                let mut output = io::stdout().lock();
                output.write_all(bytes).and_then(|()| output.flush()).or_else(unwritable)
            }
            Output::File(path) => Ok(write(path, bytes)?),
        }
    }
}

impl fmt::Display for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Output::Standard => f.write_str("standard output"),
            Output::File(path) => f.write_str(&printable(&path.to_string_lossy())),
        }
    }
}

/// Whether a path such as `/dev/stdout` leads to where standard output goes. `/dev/null` may take two streams at once.
#[cfg(unix)]
fn is_standard_output(path: &Path) -> bool {
    use std::fs::{self, File, Metadata};
    use std::os::fd::AsFd;
    use std::os::unix::fs::MetadataExt;

    let identity = |found: io::Result<Metadata>| found.ok().map(|file| (file.dev(), file.ino()));
    let standard = io::stdout().as_fd().try_clone_to_owned();
    let standard = identity(standard.and_then(|handle| File::from(handle).metadata()));
    standard.is_some()
        && standard == identity(path.metadata())
        && standard != identity(fs::metadata("/dev/null"))
}

#[cfg(not(unix))]
fn is_standard_output(_path: &Path) -> bool {
    false
}

/// The name in the current folder that has the stem of `input`, and this ending.
pub fn named_after(input: &Path, ending: &str) -> PathBuf {
    let mut name = input.file_stem().unwrap_or_default().to_owned();
    name.push(format!(".{ending}"));
    name.into()
}

/// Prints a line on standard error. If that is closed, the command goes on without it.
pub fn note(line: impl fmt::Display) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// Prints what the problem's author should be told.
pub fn warn(problem: &Problem) {
    problem.warnings().for_each(|warning| note(format!("warning: {warning}")));
}

/// The end of a command whose standard output has failed. A reader that has gone away has had all that it wants.
pub fn unwritable(error: io::Error) -> Result<(), Failure> {
    match error.kind() {
        ErrorKind::BrokenPipe => Ok(()),
        _ => Err(Failure::Input(format!("cannot write standard output: {error}"))),
    }
}

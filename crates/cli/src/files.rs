//! Reading and writing files. A read stops at its limit, and a write happens whole or not at all.

#![allow(dead_code)]

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;
use zonocert_problem::Problem;
use zonocert_problem::text::printable;

use crate::error::Error;

/// The bytes of a file of at most `limit` bytes. It may be a pipe, so its stated size is not relied on.
pub fn read(path: &Path, limit: usize) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(limit as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| failure("read", path, error))?;
    if bytes.len() > limit {
        return Err(failure("read", path, format!("it is past the limit of {limit} bytes")));
    }
    Ok(bytes)
}

pub fn read_problem(path: &Path) -> Result<Problem, Error> {
    let bytes = read(path, zonocert_problem::FILE_BYTES)?;
    zonocert_problem::read(&bytes, &path.to_string_lossy())
        .map_err(|error| Error::Input(error.to_string()))
}

/// Refuses an output that cannot be written or would replace one of the `inputs`. Call it before any long work.
pub fn check_output(path: &Path, inputs: &[&Path]) -> Result<(), Error> {
    if is_stream(path) {
        return Ok(());
    }
    if let Ok(output) = path.canonicalize()
        && inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == output))
    {
        return Err(failure("write", path, "it is also an input; choose another name with -o"));
    }
    draft(&destination(path)).map(drop).map_err(|error| failure("write", path, error))
}

/// Writes to a file, or to standard output for `None`. If it fails, an existing file is left as it was.
pub fn write_output(path: Option<&Path>, bytes: &[u8]) -> Result<(), Error> {
    let written = match path {
        None => io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()),
        Some(path) if is_stream(path) => {
            OpenOptions::new().write(true).open(path).and_then(|mut file| file.write_all(bytes))
        }
        Some(path) => replace(&destination(path), bytes),
    };
    match written {
        // A reader such as `head` has had all that it wants.
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        _ => written.map_err(|e| failure("write", path.unwrap_or("standard output".as_ref()), e)),
    }
}

/// A device or a pipe, such as `/dev/null`, must be written to and never replaced.
fn is_stream(path: &Path) -> bool {
    path.metadata().is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir())
}

/// The file to replace: a link stays a link, and what it points to changes.
fn destination(path: &Path) -> PathBuf {
    let dangling = || fs::read_link(path).map(|target| path.with_file_name(target));
    path.canonicalize().or_else(|_| dangling()).unwrap_or_else(|_| path.to_owned())
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut draft = draft(path)?;
    draft.as_file_mut().write_all(bytes)?;
    draft.as_file().sync_all()?;
    draft.persist(path).map(drop).map_err(|failed| failed.error)
}

/// An empty file beside `path`, with the permissions that writing to `path` itself would leave.
fn draft(path: &Path) -> io::Result<NamedTempFile> {
    let existing = path.metadata().ok();
    if path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator) {
        return Err(io::Error::other("it is a folder, expected the name of a file"));
    } else if existing.as_ref().is_some_and(|metadata| metadata.permissions().readonly()) {
        return Err(io::Error::other("it is read-only"));
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let draft = tempfile::Builder::new()
        .prefix(".zonocert-")
        .make_in(folder.unwrap_or(".".as_ref()), |name| File::create_new(name))?;
    if let Some(metadata) = existing {
        draft.as_file().set_permissions(metadata.permissions())?;
    }
    Ok(draft)
}

fn failure(action: &str, path: &Path, cause: impl ToString) -> Error {
    let message = format!("cannot {action} {}: {}", path.display(), cause.to_string());
    Error::Input(printable(&message))
}

//! Reading and writing files. A read stops at its limit, and a write happens whole or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;
use zonocert_problem::text::printable;

use crate::error::{Error, ErrorKind};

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

/// Writes a file. If that fails, an existing one is left as it was.
pub fn write(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let written = if is_stream(path) {
        OpenOptions::new().write(true).open(path).and_then(|mut file| file.write_all(bytes))
    } else {
        replace(&destination(path), bytes)
    };
    match written {
        // A reader such as `head` has had all that it wants.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        _ => written.map_err(|error| failure("write", path, error)),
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

pub fn failure(action: &str, path: &Path, cause: impl ToString) -> Error {
    let message = format!("cannot {action} {}: {}", path.display(), cause.to_string());
    Error::new(ErrorKind::File, printable(&message))
}

#[cfg(all(test, unix))]
mod tests {
    use std::fs::{self, Permissions};
    use std::os::unix::fs::{PermissionsExt, symlink};
    use std::path::Path;

    use super::{Error, ErrorKind, check_output, read, write};

    fn cause<T>(result: Result<T, Error>) -> String {
        match result {
            Err(error) if error.kind() == ErrorKind::File => error.to_string(),
            _ => panic!("expected an error about a file"),
        }
    }

    fn mode(path: &Path) -> u32 {
        path.metadata().unwrap().permissions().mode() & 0o777
    }

    #[test]
    fn a_read_stops_at_its_limit() {
        assert!(cause(read("/dev/zero".as_ref(), 100)).contains("past the limit of 100 bytes"));
        assert!(read("/dev/null".as_ref(), 0).is_ok_and(|bytes| bytes.is_empty()));
    }

    #[test]
    fn a_write_keeps_links_and_permissions_and_leaves_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let [plain, file, link] = ["plain", "file", "link"].map(|name| folder.path().join(name));
        fs::write(&plain, "").unwrap();
        symlink("file", &link).unwrap();
        assert!(write(&link, b"first").is_ok());
        assert_eq!(mode(&file), mode(&plain));

        fs::set_permissions(&file, Permissions::from_mode(0o640)).unwrap();
        assert!(check_output(&link, &[&plain]).is_ok());
        assert!(write(&link, b"next").is_ok());
        assert_eq!((fs::read(&file).unwrap(), mode(&file)), (b"next".into(), 0o640));
        assert!(link.is_symlink());
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 3);
    }

    #[test]
    fn an_output_that_would_fail_or_do_harm_is_refused() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("plant.toml");
        fs::write(&file, "kept").unwrap();
        let same = folder.path().join("./plant.toml");
        assert!(cause(check_output(&same, &[&file])).contains("also an input"));
        assert!(cause(check_output(folder.path(), &[])).contains("it is a folder"));
        assert!(cause(check_output(&folder.path().join("no/out"), &[])).contains("no/out"));

        fs::set_permissions(&file, Permissions::from_mode(0o444)).unwrap();
        assert!(cause(write(&file, b"lost")).contains("read-only"));
        assert_eq!(fs::read(&file).unwrap(), b"kept");
    }
}

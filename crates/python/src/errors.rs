//! The library's errors, as the exceptions of `zonocert._errors`.

use pyo3::{PyErr, import_exception};
use zonocert::{Error, ErrorKind};

import_exception!(zonocert._errors, FileError);
import_exception!(zonocert._errors, InputError);
import_exception!(zonocert._errors, NotProvedError);

/// An error about an argument.
pub fn refused(cause: impl ToString) -> PyErr {
    InputError::new_err(cause.to_string())
}

pub fn raised(error: Error) -> PyErr {
    let message = error.to_string();
    match error.kind() {
        ErrorKind::NotProved => NotProvedError::new_err(message),
        ErrorKind::File => FileError::new_err(message),
        _ => InputError::new_err(message),
    }
}

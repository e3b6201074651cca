//! The command line's failures, as the exceptions of `zonocert._errors`.

use pyo3::{PyErr, import_exception};
use zonocert::error::Error;

import_exception!(zonocert._errors, FileError);
import_exception!(zonocert._errors, InputError);
import_exception!(zonocert._errors, NotProvedError);

pub enum Failure {
    NotProved(String),
    Input(String),
    File(String),
}

impl Failure {
    /// For an error in reading or writing.
    pub fn file(error: Error) -> Failure {
        match error {
            Error::No(message) | Error::Input(message) => Failure::File(message),
        }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        match error {
            Error::No(message) => Failure::NotProved(message),
            Error::Input(message) => Failure::Input(message),
        }
    }
}

impl From<zonocert_filter::Error> for Failure {
    fn from(error: zonocert_filter::Error) -> Failure {
        Error::from(error).into()
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> PyErr {
        match failure {
            Failure::NotProved(message) => NotProvedError::new_err(message),
            Failure::Input(message) => InputError::new_err(message),
            Failure::File(message) => FileError::new_err(message),
        }
    }
}

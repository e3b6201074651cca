//! How a command fails.

use std::io::{self, Write};
use std::process::ExitCode;

pub enum Error {
    /// The answer is no: nothing was found, or a claim is not proved. Exit 1.
    No(String),
    /// Bad usage or input, or input past a limit. Exit 2.
    Input(String),
}

impl Error {
    pub fn report(self) -> ExitCode {
        let (message, code) = match self {
            Error::No(message) => (message, 1),
            Error::Input(message) => (format!("error: {message}"), 2),
        };
        // With standard error closed there is nowhere left to say anything.
        let _ = writeln!(io::stderr(), "{}", message.trim_end());
        ExitCode::from(code)
    }
}

impl From<zonocert_filter::Error> for Error {
    fn from(error: zonocert_filter::Error) -> Error {
        Error::Input(error.to_string())
    }
}

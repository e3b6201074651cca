//! How a command fails.

use std::io::{self, Write};
use std::process::ExitCode;

use zonocert::ErrorKind;

/// What a shell reports for a program that Ctrl-C has ended.
pub const INTERRUPTED: i32 = 130;

pub enum Failure {
    /// The answer is no: nothing was found, or a claim is not proved. Exit 1.
    No(String),
    /// Bad usage or input, or input past a limit. Exit 2.
    Input(String),
}

impl Failure {
    pub fn report(self) -> ExitCode {
        let (message, code) = match self {
            Failure::No(message) => (message, 1),
            Failure::Input(message) => (format!("error: {message}"), 2),
        };
        // With standard error closed there is nowhere left to say anything.
        let _ = writeln!(io::stderr(), "{}", message.trim_end());
        ExitCode::from(code)
    }
}

impl From<zonocert::Error> for Failure {
    fn from(error: zonocert::Error) -> Failure {
        match error.kind() {
            ErrorKind::NotProved => Failure::No(error.to_string()),
            _ => Failure::Input(error.to_string()),
        }
    }
}

impl From<zonocert_filter::Error> for Failure {
    fn from(error: zonocert_filter::Error) -> Failure {
        Failure::Input(error.to_string())
    }
}

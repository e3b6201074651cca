//! The options with which `zonocert filter` looks ahead.

use std::path::PathBuf;
use std::process;
use std::time::Duration;

use zonocert::internal::look_ahead_parts;
use zonocert::{Certificate, LookAhead};
use zonocert_lookahead::{MOST_PERIODS, Record};

use crate::failure::{Failure, INTERRUPTED};
use crate::output::note;

#[derive(clap::Args)]
pub struct Options {
    /// Prove new ways back into the envelope, of at most this many periods; `outside` then means that none was found
    #[arg(long, value_name = "PERIODS", value_parser = periods)]
    look_ahead: Option<usize>,
    /// Answer each line within this time, from what is proved by then [default: the effort is counted, and answers repeat]
    #[arg(long, value_name = "MILLISECONDS", value_parser = milliseconds, requires = "look_ahead")]
    deadline: Option<Duration>,
    /// Write certificates into this folder that hold every pair that was answered
    #[arg(long, value_name = "FOLDER", requires = "look_ahead")]
    record: Option<PathBuf>,
}

pub fn periods(text: &str) -> Result<usize, String> {
    let periods = text.parse().ok().filter(|periods| (1..=MOST_PERIODS).contains(periods));
    periods.ok_or(format!("expected a whole number from 1 to {MOST_PERIODS}"))
}

fn milliseconds(text: &str) -> Result<Duration, &'static str> {
    let number = text.parse().ok().filter(|&number: &f64| number > 0.0);
    let time = number.and_then(|number| Duration::try_from_secs_f64(number / 1e3).ok());
    time.ok_or("expected a positive number of milliseconds")
}

impl Options {
    /// `None` if the filter is not to look ahead.
    pub fn filter(&self, certificate: &Certificate) -> Result<Option<LookAhead>, Failure> {
        let Some(periods) = self.look_ahead else { return Ok(None) };
        let mut filter = match self.deadline {
            Some(deadline) => LookAhead::with_deadline(certificate, periods, deadline)?,
            None => LookAhead::new(certificate, periods)?,
        };
        if let Some(folder) = &self.record {
            filter.record(folder)?;
        }
        if let (_, Some(record)) = look_ahead_parts(&mut filter) {
            close_on_interrupt(record.clone())?;
        }
        Ok(Some(filter))
    }
}

/// From here on, Ctrl-C writes the rest of the record before it ends the program.
fn close_on_interrupt(record: Record) -> Result<(), Failure> {
    let handler = move || match record.close() {
        Ok(()) => process::exit(INTERRUPTED),
        Err(cause) => {
            note(format!("error: {cause}"));
            process::exit(2)
        }
    };
    let failure =
        |cause| Failure::Input(format!("cannot keep the record safe from Ctrl-C: {cause}"));
    ctrlc::set_handler(handler).map_err(failure)
}

//! Long work on a thread of its own, so that other Python threads run and signals are heard.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{panic, thread};

use pyo3::prelude::*;
use zonocert::{Error, Monitor};

use crate::errors::raised;

/// How often the caller looks for a signal.
const POLL: Duration = Duration::from_millis(50);
/// As much as the programs' main thread has.
const STACK_BYTES: usize = 8 << 20;

/// Set once the caller has stopped waiting.
#[derive(Default)]
pub struct Interrupt(AtomicBool);

impl Monitor for Interrupt {
    fn stopped(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    fn report(&self, _stage: &str, _fraction: f64, _size: f64) {}
}

/// Waits for `work` without the GIL. If a signal handler raises, so does this, and the work is left to wind down.
pub fn run<T: Send + 'static>(
    py: Python,
    work: impl FnOnce(&Interrupt) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    let interrupt = Arc::new(Interrupt::default());
    let (sender, mut receiver) = mpsc::channel();
    let watched = Arc::clone(&interrupt);
    let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
        // After an interrupt nobody is listening.
        let _ = sender.send(work(&watched));
    })?;
    loop {
        let receiver = &mut receiver;
        match py.detach(move || receiver.recv_timeout(POLL)) {
            Ok(result) => return result.map_err(raised),
            Err(RecvTimeoutError::Timeout) => {
                py.check_signals().inspect_err(|_| interrupt.0.store(true, Ordering::Relaxed))?;
            }
            Err(RecvTimeoutError::Disconnected) => {
                panic::resume_unwind(worker.join().expect_err("only a panic sends no result"))
            }
        }
    }
}

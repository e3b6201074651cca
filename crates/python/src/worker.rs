//! Long work on a thread of its own, so that other Python threads run and signals are heard.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;
use std::{panic, thread};

use pyo3::prelude::*;
use zonocert::{Error, Monitor};

use crate::errors::raised;

/// How often the caller looks for a signal, and shows the progress.
const POLL: Duration = Duration::from_millis(50);
/// As much as the programs' main thread has.
const STACK_BYTES: usize = 8 << 20;

/// What the caller and the work tell each other.
#[derive(Default)]
pub struct Link {
    /// Set once the caller has stopped waiting.
    is_abandoned: AtomicBool,
    /// The arguments of the last [`Monitor::report`].
    progress: Mutex<(String, f64, f64)>,
}

impl Monitor for Link {
    fn stopped(&self) -> bool {
        self.is_abandoned.load(Ordering::Relaxed)
    }

    fn report(&self, stage: &str, fraction: f64, size: f64) {
        *self.progress.lock().unwrap_or_else(PoisonError::into_inner) =
            (stage.into(), fraction, size);
    }
}

impl Link {
    /// Runs the signal handlers and `progress`. If one of them raises, the work is told to stop.
    fn attend(&self, py: Python, progress: Option<&Bound<PyAny>>) -> PyResult<()> {
        let latest = self.progress.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let outcome =
            py.check_signals().and_then(|()| progress.map(|show| show.call1(latest)).transpose());
        outcome.map(drop).inspect_err(|_| self.is_abandoned.store(true, Ordering::Relaxed))
    }
}

/// Waits for `work` without the GIL, and meanwhile calls `progress` on the caller's thread with the latest report. If that
/// or a signal handler raises, so does this, and the work is left to wind down.
pub fn run<T: Send + 'static>(
    py: Python,
    progress: Option<Bound<PyAny>>,
    work: impl FnOnce(&Link) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    let link = Arc::new(Link::default());
    let (sender, mut receiver) = mpsc::channel();
    let watched = Arc::clone(&link);
    let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
        // After an interrupt nobody is listening.
        let _ = sender.send(work(&watched));
    })?;
    loop {
        let receiver = &mut receiver;
        match py.detach(move || receiver.recv_timeout(POLL)) {
            Ok(result) => return result.map_err(raised),
            Err(RecvTimeoutError::Timeout) => link.attend(py, progress.as_ref())?,
            Err(RecvTimeoutError::Disconnected) => {
                panic::resume_unwind(worker.join().expect_err("only a panic sends no result"))
            }
        }
    }
}

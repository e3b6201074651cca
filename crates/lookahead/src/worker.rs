//! Runs the examiner: in the caller's thread, or in one of its own so that a call can end without it.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;
use std::time::{Duration, Instant};

use crate::error::Error;
use crate::examiner::{Examiner, Job, Outcome};

/// The share of a deadline that is kept for waking up and answering, and the least time for that.
const RESERVE: f64 = 0.1;
const LEAST_RESERVE: Duration = Duration::from_millis(2);

pub enum Worker {
    Here(Box<Examiner>),
    Beside(Thread),
}

pub struct Thread {
    /// How long a call waits for a tube.
    patience: Duration,
    jobs: Sender<Job>,
    outcomes: Receiver<Result<Outcome, Error>>,
    /// It still owes the outcome of a job.
    is_busy: bool,
}

impl Worker {
    pub fn new(mut examiner: Examiner, deadline: Option<Duration>) -> Result<Worker, Error> {
        let Some(deadline) = deadline else { return Ok(Worker::Here(Box::new(examiner))) };
        let ((jobs, inbox), (outbox, outcomes)) = (channel::<Job>(), channel());
        // It ends when the filter is dropped. Nothing waits for that, since a search need not return.
        let work = move || inbox.iter().try_for_each(|job| outbox.send(examiner.run(&job)).ok());
        let started = thread::Builder::new().name("look-ahead".into()).spawn(work);
        started.map_err(|cause| Error::Thread(cause.to_string()))?;
        let reserve = deadline.mul_f64(RESERVE).max(LEAST_RESERVE);
        let patience = deadline.saturating_sub(reserve);
        Ok(Worker::Beside(Thread { patience, jobs, outcomes, is_busy: false }))
    }

    /// `None` if the job is not done in time for a call that began at `called`.
    pub fn run(&mut self, mut job: Job, called: Instant) -> Result<Option<Outcome>, Error> {
        let thread = match self {
            Worker::Here(examiner) => return examiner.run(&job).map(Some),
            Worker::Beside(thread) => thread,
        };
        // The outcome of an earlier call's job comes too late to be of use, and its record may have been replaced since.
        if thread.is_busy {
            match thread.wait(called) {
                Ok(Some(_)) | Err(Error::Closed) => {}
                late_or_failed => return late_or_failed,
            }
        }
        job.deadline = called.checked_add(thread.patience);
        thread.is_busy = thread.jobs.send(job).is_ok();
        thread.wait(called)
    }
}

impl Thread {
    fn wait(&mut self, called: Instant) -> Result<Option<Outcome>, Error> {
        let outcome = self.outcomes.recv_timeout(self.patience.saturating_sub(called.elapsed()));
        self.is_busy &= outcome.is_err();
        outcome.ok().transpose()
    }
}

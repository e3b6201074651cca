//! How a caller follows a search, and ends it early.

use std::fmt;
use std::time::{Duration, Instant};

/// A search asks `stopped` often, and once it is true returns the best result proved so far.
pub trait Monitor: Sync {
    fn stopped(&self) -> bool;

    /// `fraction` of the stage is done. `size` is the side of a cube with the best state set's volume, as a share of the
    /// bounds' widths; it is 0 until something is proved.
    fn report(&self, stage: &str, fraction: f64, size: f64);

    /// Hears of each stage as it ends.
    fn finished(&self, _stage: &Stage) {}
}

/// Never stops and shows nothing.
pub struct Unwatched;

impl Monitor for Unwatched {
    fn stopped(&self) -> bool {
        false
    }

    fn report(&self, _stage: &str, _fraction: f64, _size: f64) {}
}

/// Adds a time limit to a monitor.
pub struct Timed<'a> {
    monitor: &'a dyn Monitor,
    deadline: Option<Instant>,
}

impl<'a> Timed<'a> {
    /// The limit counts from this call.
    pub fn new(monitor: &'a dyn Monitor, limit: Option<Duration>) -> Self {
        Timed { monitor, deadline: limit.and_then(|limit| Instant::now().checked_add(limit)) }
    }
}

impl Monitor for Timed<'_> {
    fn stopped(&self) -> bool {
        self.monitor.stopped() || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    fn report(&self, stage: &str, fraction: f64, size: f64) {
        self.monitor.report(stage, fraction, size);
    }

    fn finished(&self, stage: &Stage) {
        self.monitor.finished(stage);
    }
}

/// The record of a stage that has ended. It is for people: names, counts and wording may differ between releases.
#[derive(Clone, Debug)]
pub struct Stage {
    name: String,
    time: Duration,
    counts: Vec<(&'static str, usize)>,
    ending: String,
}

impl Stage {
    pub fn name(&self) -> &str {
        &self.name
    }

    /// How long it took.
    pub fn time(&self) -> Duration {
        self.time
    }

    /// What was counted, and how many.
    pub fn counts(&self) -> impl Iterator<Item = (&str, usize)> {
        self.counts.iter().map(|&(what, count)| (what, count))
    }

    /// Why it ended.
    pub fn ending(&self) -> &str {
        &self.ending
    }
}

/// One line: `growth: 1.25 s, steps 480, pieces 49; the effort is spent`.
impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {:.2} s", self.name, self.time.as_secs_f64())?;
        for (what, count) in &self.counts {
            write!(f, ", {what} {count}")?;
        }
        write!(f, "; {}", self.ending)
    }
}

/// Times a stage. The time is only shown: no search depends on it.
pub struct Stopwatch<'a> {
    monitor: &'a dyn Monitor,
    name: String,
    start: Instant,
}

impl<'a> Stopwatch<'a> {
    pub fn start(monitor: &'a dyn Monitor, name: impl Into<String>) -> Self {
        Stopwatch { monitor, name: name.into(), start: Instant::now() }
    }

    /// Tells the monitor that the stage has ended, and why.
    pub fn finish(self, counts: &[(&'static str, usize)], ending: impl fmt::Display) {
        self.monitor.finished(&Stage {
            name: self.name,
            time: self.start.elapsed(),
            counts: counts.to_vec(),
            ending: ending.to_string(),
        });
    }
}

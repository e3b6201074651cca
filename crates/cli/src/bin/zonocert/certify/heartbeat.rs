//! A call now and then, on a thread of its own, so that it comes even from a stage that reports nothing.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

/// It beats until it is dropped.
pub struct Heartbeat {
    stop: Sender<()>,
    thread: Option<JoinHandle<()>>,
}

impl Heartbeat {
    /// Calls `beat` after the time `first`, and from then on each time that `interval` has passed.
    pub fn start(
        first: Duration,
        interval: Duration,
        beat: impl Fn() + Send + 'static,
    ) -> Heartbeat {
        let (stop, stopped) = mpsc::channel();
        let thread = thread::Builder::new().spawn(move || {
            let mut wait = first;
            while stopped.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                beat();
                wait = interval;
            }
        });
        // Without the thread, the work goes on in silence.
        Heartbeat { stop, thread: thread.ok() }
    }
}

impl Drop for Heartbeat {
    fn drop(&mut self) {
        let _ = self.stop.send(());
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Duration, Heartbeat, mpsc};

    const AT_ONCE: Duration = Duration::ZERO;
    const NEVER: Duration = Duration::MAX;

    /// The number of beats, if the heartbeat is dropped once there were `awaited`.
    fn beats(first: Duration, interval: Duration, awaited: usize) -> usize {
        let (sender, heard) = mpsc::channel();
        let heartbeat = Heartbeat::start(first, interval, move || sender.send(()).unwrap());
        let before = heard.iter().take(awaited).count();
        drop(heartbeat);
        before + heard.iter().count()
    }

    #[test]
    fn it_waits_then_repeats_and_ends_when_dropped() {
        assert_eq!(beats(NEVER, AT_ONCE, 0), 0);
        assert_eq!(beats(AT_ONCE, NEVER, 1), 1);
        assert!(beats(AT_ONCE, AT_ONCE, 3) >= 3);
    }
}

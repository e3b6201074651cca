//! Ctrl-C during a search, a proof or a repair.

use std::process;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use crate::failure::INTERRUPTED;

/// Signals closer than this are one Ctrl-C: `timeout` signals its child and then the child's group.
const SAME_PRESS: Duration = Duration::from_millis(500);

static PRESSES: Presses = Presses(OnceLock::new());

/// From here on, Ctrl-C ends the work and keeps its best result. A second one ends the program.
pub fn listen() {
    // Without a handler Ctrl-C still ends the program, and no file is half written.
    let _ = ctrlc::set_handler(|| {
        if PRESSES.is_second(Instant::now()) {
            process::exit(INTERRUPTED);
        }
    });
}

pub fn was_pressed() -> bool {
    PRESSES.0.get().is_some()
}

/// When the first signal came.
struct Presses(OnceLock<Instant>);

impl Presses {
    /// Records a signal, and says whether it comes from a later press than the first.
    fn is_second(&self, now: Instant) -> bool {
        now.duration_since(*self.0.get_or_init(|| now)) >= SAME_PRESS
    }
}

#[cfg(test)]
mod tests {
    use super::{Duration, Instant, OnceLock, Presses};

    #[test]
    fn signals_that_come_together_are_one_press() {
        let presses = Presses(OnceLock::new());
        let start = Instant::now();
        let signals = [0, 0, 20, 1000].map(|after| start + Duration::from_millis(after));
        assert_eq!(signals.map(|now| presses.is_second(now)), [false, false, false, true]);
    }
}

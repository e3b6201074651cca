//! Timing within a process, for `cargo xtask bench`.

use std::hint::black_box;
use std::time::{Duration, Instant};

/// The median seconds of a call, over half a second of calls.
pub fn seconds<T>(mut call: impl FnMut() -> T) -> f64 {
    let start = Instant::now();
    let mut times = Vec::new();
    while times.len() < 5 || start.elapsed() < Duration::from_millis(500) {
        let before = Instant::now();
        black_box(call());
        times.push(before.elapsed());
    }
    times.sort();
    times[times.len() / 2].as_secs_f64()
}

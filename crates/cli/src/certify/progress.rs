//! The progress bar, and Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use zonocert_producer::Monitor;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// A run shorter than this shows no bar.
const QUIET: Duration = Duration::from_millis(300);
const TICKS: u64 = 1000;

/// Draws on standard error, and only if that is a terminal.
pub struct Progress(ProgressBar);

impl Progress {
    /// From here on, Ctrl-C ends the search and keeps its best result. A second one ends the program.
    pub fn start() -> Progress {
        // Without a handler Ctrl-C still ends the program, and no file is half written.
        let _ = ctrlc::set_handler(|| {
            if INTERRUPTED.swap(true, Ordering::Relaxed) {
                std::process::exit(130);
            }
        });
        let style = ProgressStyle::with_template("{elapsed:>3} {prefix} [{bar:20}] {wide_msg}");
        let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
        Progress(ProgressBar::new(TICKS).with_style(style))
    }
}

impl Monitor for Progress {
    fn stopped(&self) -> bool {
        INTERRUPTED.load(Ordering::Relaxed)
    }

    fn report(&self, stage: &str, fraction: f64, size: f64) {
        if self.0.is_hidden() || self.0.elapsed() < QUIET {
            return;
        }
        self.0.set_prefix(stage.to_owned());
        self.0.set_position((fraction * TICKS as f64) as u64);
        self.0.set_message(match size > 0.0 {
            true => format!("{:.1}% of the bounds' width so far", 100.0 * size),
            false => "nothing proved yet".into(),
        });
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}

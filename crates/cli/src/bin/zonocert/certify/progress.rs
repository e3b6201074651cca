//! What a search shows on standard error while it runs: a bar on a terminal, and a line now and then elsewhere.

use std::io::{self, IsTerminal};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use zonocert::{Monitor, Stage};

use super::heartbeat::Heartbeat;
use super::interrupt;
use crate::output::note;

/// A run shorter than this shows no bar.
const FIRST_BAR: Duration = Duration::from_millis(300);
/// A run shorter than this adds nothing to a log.
const FIRST_LINE: Duration = Duration::from_secs(10);
const BETWEEN_LINES: Duration = Duration::from_secs(30);
const TICKS: u64 = 1000;

pub struct Progress {
    /// It holds the stage and the size, even where it is not drawn.
    bar: ProgressBar,
    verbose: bool,
    _heartbeat: Option<Heartbeat>,
}

impl Progress {
    /// With `verbose`, each finished stage gets a line too.
    pub fn start(verbose: bool) -> Progress {
        let style = ProgressStyle::with_template("{elapsed:>3} {prefix} [{bar:20}] {wide_msg}");
        let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
        let bar = ProgressBar::new(TICKS).with_style(style);
        let watched = bar.clone();
        let beat = move || {
            note(sign_of_life(watched.elapsed(), &watched.prefix(), &watched.message()));
        };
        let is_log = !io::stderr().is_terminal();
        let heartbeat = is_log.then(|| Heartbeat::start(FIRST_LINE, BETWEEN_LINES, beat));
        Progress { bar, verbose, _heartbeat: heartbeat }
    }
}

fn sign_of_life(elapsed: Duration, stage: &str, size: &str) -> String {
    let line = format!("still working after {} s", elapsed.as_secs());
    if stage.is_empty() { line } else { format!("{line}: {stage}, {size}") }
}

impl Monitor for Progress {
    fn stopped(&self) -> bool {
        interrupt::was_pressed()
    }

    fn report(&self, stage: &str, fraction: f64, size: f64) {
        if !self.bar.is_hidden() && self.bar.elapsed() < FIRST_BAR {
            return;
        }
        self.bar.set_message(match size > 0.0 {
            true => format!("{:.1}% of the bounds' width so far", 100.0 * size),
            false => "nothing proved yet".into(),
        });
        self.bar.set_prefix(stage.to_owned());
        self.bar.set_position((fraction * TICKS as f64) as u64);
    }

    fn finished(&self, stage: &Stage) {
        if self.verbose {
            self.bar.suspend(|| note(stage));
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

#[cfg(test)]
mod tests {
    use super::{Duration, sign_of_life};

    #[test]
    fn a_line_names_the_stage_once_there_is_one() {
        let elapsed = Duration::from_millis(40_300);
        assert_eq!(sign_of_life(elapsed, "", ""), "still working after 40 s");
        assert_eq!(
            sign_of_life(elapsed, "tiling", "nothing proved yet"),
            "still working after 40 s: tiling, nothing proved yet"
        );
    }
}

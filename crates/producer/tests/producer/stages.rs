//! Which searches run for a problem, and what they tell a monitor.

use std::num::NonZeroUsize;
use std::sync::Mutex;
use std::time::Duration;

use zonocert_producer::{Extent, Monitor, Options, Share, certify};
use zonocert_watch::Stage;

#[derive(Default)]
struct Log(Mutex<Vec<Stage>>);

impl Monitor for Log {
    fn stopped(&self) -> bool {
        false
    }

    fn report(&self, _stage: &str, _fraction: f64, _size: f64) {}

    fn finished(&self, stage: &Stage) {
        self.0.lock().unwrap().push(stage.clone());
    }
}

/// The envelope's share of the bounds or the failure's message, and the stages.
fn run(problem: &str, options: &Options) -> (Result<Share, String>, Vec<Stage>) {
    let problem = zonocert_problem::read(problem.as_bytes(), "test").unwrap();
    let log = Log::default();
    let result = certify(&problem, options, &log);
    let share = result.map(|verified| Extent::of(&verified).share);
    (share.map_err(|cause| cause.to_string()), log.0.into_inner().unwrap())
}

fn with_pieces(most: usize) -> Options {
    let mut options = Options::default();
    options.pieces = NonZeroUsize::new(most);
    options
}

fn stage<'a>(stages: &'a [Stage], name: &str) -> Option<&'a Stage> {
    stages.iter().find(|stage| stage.name() == name)
}

const JET_ENGINE: &str = include_str!("../../../../fixtures/problems/jet-engine.toml");

#[test]
fn one_piece_needs_one_search_and_the_check() {
    let (share, stages) = run(JET_ENGINE, &with_pieces(1));
    assert!(matches!(share, Ok(Share::Union(share)) if share > 0.81), "{share:?}");
    let mut names: Vec<_> = stages.iter().map(|stage| stage.name()).collect();
    names.dedup();
    assert_eq!(names, ["ascent", "one piece", "check"]);
    let check = stage(&stages, "check").unwrap();
    assert_eq!(check.counts().next(), Some(("pieces", 1)));
    assert_eq!(check.ending(), "the checker accepted the certificate");
}

#[test]
fn a_plane_is_grown_only_if_the_pieces_are_limited() {
    let (free, stages) = run(JET_ENGINE, &Options::default());
    assert!(matches!(free, Ok(Share::Union(share)) if share > 0.905), "{free:?}");
    assert!(stage(&stages, "growth").is_none());
    let (limited, stages) = run(JET_ENGINE, &with_pieces(4));
    assert!(matches!(limited, Ok(Share::Union(share)) if share > 0.82), "{limited:?}");
    assert_eq!(stage(&stages, "growth").unwrap().ending(), "the limit on pieces is reached");
}

#[test]
fn a_strong_disturbance_is_blamed_with_a_share_that_has_an_envelope() {
    let problem = "period = 0.1\n[states]\nx = [-1, 1]\n[inputs]\nu = [-1, 1]\n\
        [disturbances]\ngust = [-2, 2]\n[dynamics]\nx = \"u + gust\"\n";
    let (result, stages) = run(problem, &with_pieces(1));
    let message = result.unwrap_err();
    assert!(message.contains("found for 48% of the range of gust"), "{message}");
    assert!(stage(&stages, "looking for the cause").is_some());
}

#[test]
fn a_search_without_time_says_so() {
    let mut options = Options::default();
    options.time_limit = Some(Duration::ZERO);
    let (result, stages) = run(JET_ENGINE, &options);
    assert!(result.unwrap_err().contains("give it more time"));
    assert_eq!(stage(&stages, "one piece").unwrap().ending(), "the search was stopped");
}

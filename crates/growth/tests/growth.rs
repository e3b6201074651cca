//! Growth from one piece: how much it adds, and how it reaches an initial box.

use std::sync::Mutex;

use zonocert_geometry::{Union, Zonotope};
use zonocert_growth::grow;
use zonocert_planner::NoPlan;
use zonocert_prover::Prover;
use zonocert_single::{Goal, search};
use zonocert_watch::{Monitor, Stage, Unwatched};

/// How each stage ended.
#[derive(Default)]
struct Endings(Mutex<String>);

impl Monitor for Endings {
    fn stopped(&self) -> bool {
        false
    }

    fn report(&self, _stage: &str, _fraction: f64, _size: f64) {}

    fn finished(&self, stage: &Stage) {
        self.0.lock().unwrap().push_str(stage.ending());
    }
}

/// The share of the bounds that each prefix of the pieces holds. The checker must accept them. If they miss the
/// initial box, the result is how the stages ended.
fn shares(problem: &str, most_pieces: usize) -> Result<Vec<f64>, String> {
    let claim = zonocert_problem::pose(problem.as_bytes(), "test").unwrap().claim;
    let prover = Prover::new(&claim);
    let first = search(&prover, &[], Goal::Any, &Unwatched).unwrap();
    let endings = Endings::default();
    let draft = grow(&prover, &first, most_pieces, 1.0, &endings);
    if draft.initial.is_none() && claim.initial.is_some() {
        return Err(endings.0.into_inner().unwrap());
    }
    zonocert_checker::check(&zonocert_certfmt::encode(&draft.certificate(&claim, "test"))).unwrap();
    let bounds = &prover.plant.space.states;
    let pieces = draft.pieces().map(|piece| Zonotope::from_exact(piece).top(bounds.len()));
    let pieces: Vec<_> = pieces.collect();
    let share = |count| Union::new(&pieces[..count]).hits(bounds, 4000) as f64 / 4000.0;
    Ok((1..=pieces.len()).map(share).collect())
}

#[test]
fn a_few_pieces_add_much_to_a_nonlinear_plant() {
    let shares = shares(include_str!("../../../fixtures/problems/cartpole.toml"), 6).unwrap();
    assert!(shares.len() == 6 && shares[5] > 1.22 * shares[0], "{shares:?}");
}

#[test]
fn pieces_keep_to_slanted_constraints() {
    let shares = shares(include_str!("../../../fixtures/problems/cruise.toml"), 5).unwrap();
    assert!(shares.len() == 5 && shares[4] > 1.012 * shares[0], "{shares:?}");
}

/// A damped oscillator that drives two more states, with an initial box in which `b` has this range.
fn oscillator(b: &str) -> String {
    format!(
        "period = 0.1\n[states]\na = [-1, 1]\nb = [-1, 1]\nc = [-1, 1]\nd = [-1, 1]\n[dynamics]\n\
         a = \"2*b - 0.3*a\"\nb = \"c*d - 2*a - 0.3*b\"\nc = \"a^2 - c\"\nd = \"b/2 - d\"\n\
         [initial]\na = [0.85, 0.9]\nb = {b}\nc = [0.8, 0.9]\nd = [-0.85, -0.85]\n"
    )
}

#[test]
fn tubes_reach_an_initial_box_unless_they_need_too_many_pieces() {
    assert_eq!(shares(&oscillator("[0, 0.1]"), 29).unwrap().len(), 29);
    let endings = shares(&oscillator("[0, 0.1]"), 20).unwrap_err();
    assert!(endings.contains("more pieces than are allowed"), "{endings}");
}

#[test]
fn a_box_that_swings_out_of_the_bounds_has_no_path() {
    let endings = shares(&oscillator("[0.9, 0.95]"), 20).unwrap_err();
    let cause = format!("no path was found from a state of the box: {}", NoPlan::Unsafe);
    assert!(endings.contains(&cause), "{endings}");
}

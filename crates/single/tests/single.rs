//! The search for one piece: how large its pieces are, and why it fails.

use zonocert_certfmt::v2::Claim;
use zonocert_planner::Seed;
use zonocert_prover::{NoModel, Prover};
use zonocert_single::{Failure, Goal, search};
use zonocert_watch::Unwatched;

fn claim(problem: &str) -> Claim {
    zonocert_problem::pose(problem.as_bytes(), "test").unwrap().claim
}

/// The best piece, which the checker must accept if it holds the initial box.
fn piece(problem: &str, goal: Goal) -> Result<Seed, Failure> {
    let claim = claim(problem);
    let piece = search(&Prover::new(&claim), &[], goal, &Unwatched)?;
    if piece.initial_share >= 1.0 {
        let bytes = zonocert_certfmt::encode(&piece.draft().certificate(&claim, "test"));
        zonocert_checker::check(&bytes).unwrap();
    }
    Ok(piece)
}

/// A plant with one state in `[-1, 1]`, an input in `[-1, 1]` and a disturbance in `[-2, 2]`.
fn scalar(rate: &str) -> String {
    format!(
        "period = 0.1\n[states]\nx = [-1, 1]\n[inputs]\nu = [-1, 1]\n[disturbances]\nw = [-2, 2]\n\
         [dynamics]\nx = \"{rate}\"\n"
    )
}

#[test]
fn the_examples_keep_their_sizes() {
    let examples = [
        (include_str!("../../../fixtures/problems/double-integrator.toml"), 0.923),
        (include_str!("../../../fixtures/problems/jet-engine.toml"), 0.9),
        (include_str!("../../../fixtures/problems/cruise.toml"), 0.72),
        (include_str!("../../../fixtures/problems/gusty.toml"), 0.94),
        (include_str!("../../../fixtures/problems/cartpole.toml"), 0.497),
        // This one needs the chord's model.
        (include_str!("../../../fixtures/problems/lane-keeping.toml"), 0.435),
    ];
    for (problem, least) in examples {
        let piece = piece(problem, Goal::Largest).unwrap();
        assert!(piece.size > least && piece.initial_share == 1.0, "{piece} in\n{problem}");
    }
}

#[test]
fn an_unstable_state_is_held_as_far_out_as_the_input_can_hold_it() {
    // Beyond 1/4, the state and the disturbance together outweigh the input.
    let size = piece(&scalar("2*x + u + w/4"), Goal::Largest).unwrap().size;
    assert!((0.24..0.25).contains(&size), "{size}");
}

#[test]
fn the_hint_chooses_among_equilibria() {
    let problem =
        "period = 0.1\n[states]\nx = [-2, 2]\n[dynamics]\nx = \"sin(3*x)*(x^2 - 9)/-9\"\n";
    for wanted in [-1.0, 1.0] {
        let claim = claim(problem);
        let found = search(&Prover::new(&claim), &[(0, wanted)], Goal::Any, &Unwatched).unwrap();
        assert!(found.homes[0].zonotope().center[0] * wanted > 0.0);
    }
}

#[test]
fn a_plant_of_separate_parts_is_taken_in_blocks() {
    let section = |line: &dyn Fn(i32) -> String| (0..5).map(line).collect::<String>();
    let problem = format!(
        "period = 0.1\n[states]\n{}[inputs]\n{}[dynamics]\n{}",
        section(&|k| format!("p{k} = [-1, 1]\nv{k} = [-1, 1]\n")),
        section(&|k| format!("u{k} = [-2, 2]\n")),
        section(&|k| format!("p{k} = \"v{k}\"\nv{k} = \"u{k} + 0.1*p{}\"\n", (k + 1) % 5)),
    );
    let piece = piece(&problem, Goal::Any).unwrap();
    assert!(piece.size > 0.96, "{piece}");
    let generators = piece.homes[0].zonotope().generators;
    assert!(generators.column_iter().all(|g| g.iter().filter(|x| **x != 0.0).count() <= 3));
}

#[test]
fn a_column_of_strongly_coupled_stages_holds_its_initial_box() {
    let problem = include_str!("../../../fixtures/problems/distillation.toml");
    let piece = piece(problem, Goal::Any).unwrap();
    assert!(piece.initial_share == 1.0 && piece.size > 0.05, "{piece}");
}

#[test]
fn a_share_of_an_initial_box_that_is_too_wide_is_a_result() {
    let problem = scalar("2*x + u + w/4") + "[initial]\nx = [-0.5, 0.5]\n";
    let piece = piece(&problem, Goal::Largest).unwrap();
    assert!((0.48..0.5).contains(&piece.initial_share), "{piece}");
    assert!(piece.draft().initial.is_none());
}

#[test]
fn each_failure_has_its_reason() {
    let failure = |rate: &str| piece(&scalar(rate), Goal::Largest).unwrap_err();
    assert_eq!(failure("log(x - 5) + u + w"), Failure::Undefined);
    assert_eq!(failure("u + w - 4"), Failure::NoEquilibrium { state: 0, rises: false });
    assert_eq!(failure("x + 0*u + w/10"), Failure::Unstabilisable { states: vec![0], grows: true });
    assert!(matches!(failure("u + log(1 + w)"), Failure::NoModel(NoModel::Domain(_))));
    // The input can make up for half of the disturbance.
    let noise = failure("u + w");
    assert!(matches!(noise, Failure::Noise(share) if (0.47..0.5).contains(&share)), "{noise}");
}

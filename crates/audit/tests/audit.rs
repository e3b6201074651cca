//! Verdicts, repairs and their stages, on plants whose answers can be worked out by hand.

use std::sync::Mutex;

use rug::Rational;
use zonocert_audit::{Counterexample, NoRepair, Rejection, audit, repair};
use zonocert_certfmt::{Exact, Zonotope, v2::Claim};
use zonocert_problem::decimal;
use zonocert_watch::{Monitor, Stage};

/// Under `u = -x/2` it ends a period at `x/2 + w`, so `|x| <= r` is invariant for `r >= 0.2`.
const TANK: &str = "period = 1\nstates.x = [-1, 1]\ninputs.u = [-1, 1]\n\
                    disturbances.w = [-0.1, 0.1]\ndynamics.x = 'u + w'\n";

const SETPOINT: &str = "states.r = [-1, 1]\ndynamics.r = '0'\n";

#[derive(Default)]
struct Log {
    stages: Mutex<Vec<Stage>>,
    progress: Mutex<Vec<(String, f64)>>,
    is_stopped: bool,
}

impl Monitor for Log {
    fn stopped(&self) -> bool {
        self.is_stopped
    }

    fn report(&self, stage: &str, fraction: f64, _: f64) {
        self.progress.lock().unwrap().push((stage.into(), fraction));
    }

    fn finished(&self, stage: &Stage) {
        self.stages.lock().unwrap().push(stage.clone());
    }
}

impl Log {
    fn names(&self) -> Vec<String> {
        self.stages.lock().unwrap().iter().map(|stage| stage.name().into()).collect()
    }

    fn ending(&self, name: &str) -> String {
        self.stages
            .lock()
            .unwrap()
            .iter()
            .find(|stage| stage.name() == name)
            .unwrap()
            .ending()
            .into()
    }
}

fn claim(text: &str) -> Claim {
    zonocert_problem::pose(text.as_bytes(), "test.toml").unwrap().claim
}

fn number(text: &str) -> Rational {
    decimal::parse(text).unwrap()
}

/// Rows are parted by semicolons. Each is a centre and then generators.
fn piece(text: &str) -> Zonotope {
    let row = |row: &str| {
        let entries = (0..).zip(row.split_whitespace().map(|entry| Exact(number(entry))));
        entries.filter(|(_, value)| !value.is_zero()).collect()
    };
    let columns = text.split(';').next().unwrap().split_whitespace().count();
    Zonotope { generators: columns as u32 - 1, rows: text.split(';').map(row).collect() }
}

fn refuted(problem: &str, given: &str, log: &Log) -> Counterexample {
    match audit(&claim(problem), "", &[piece(given)], log) {
        Err(Rejection::Refuted(found)) => *found,
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_true_claim_is_proved_as_given_and_checked() {
    let log = Log::default();
    let given = [piece("0 0.21; 0 -0.105")];
    assert_eq!(audit(&claim(TANK), "", &given, &log).unwrap().envelope, given);
    assert_eq!(log.names(), ["bounds", "brief proof", "check"]);
    assert_eq!(log.progress.lock().unwrap().last(), Some(&("brief proof".into(), 1.0)));
}

#[test]
fn a_start_past_a_bound_is_refuted_exactly() {
    let log = Log::default();
    let found = refuted(TANK, "0 0.5; 0 -1.000000000000000000001", &log);
    assert_eq!(found.start, ["-0.5", "1.000000000000000000001"].map(number));
    assert_eq!(log.ending("bounds"), "an input of the envelope breaks u <= 1 by 1e-21");
}

#[test]
fn a_period_that_ends_outside_is_refuted_before_any_long_proof() {
    let log = Log::default();
    let found = refuted(TANK, "0 0.19; 0 -0.095", &log);
    assert!(found.is_rigorous && found.time == 1);
    assert_eq!(found.start[0].clone() * &found.signal[0].1[0], number("0.019"));
    assert!(found.to_string().contains("breaks that by 0.005"), "{found}");
    assert_eq!(log.names(), ["bounds", "brief proof", "refutation"]);
}

#[test]
fn a_constraint_that_is_broken_between_samples_is_named() {
    // The circle through a corner of the square passes the constraint, and a period is a whole turn.
    let turning = "period = 1\nconstraints = ['x + 0.01*y <= 0.6']\nstates.x = [-1, 1]\nstates.y = [-1, 1]\n\
                   dynamics.x = '2*pi*y'\ndynamics.y = '-2*pi*x'";
    let found = refuted(turning, "0 0.5 0; 0 0 0.5", &Log::default());
    assert!(found.is_rigorous && found.time < 1);
    assert!(found.to_string().contains("breaks x + 0.01*y <= 0.6 by 0.107"), "{found}");
}

#[test]
fn an_initial_state_outside_is_found() {
    let problem = format!("{TANK}initial.x = [-0.2, 0.6]");
    let found = refuted(&problem, "0 0.5; 0 -0.25", &Log::default());
    assert!(found.is_rigorous && found.start[0] > number("0.5") && found.start[0] <= number("0.6"));
}

#[test]
fn the_monitor_hears_why_a_counterexample_is_not_confirmed() {
    let log = Log::default();
    let found = refuted(&TANK.replace("u + w", "u + w - 5 - sqrt(x)"), "0.2 0.1; 0 0", &log);
    assert!(!found.is_rigorous && log.ending("refutation").contains("ceases to exist"));
}

#[test]
fn a_true_claim_with_no_room_is_unproved_and_not_refuted() {
    let log = Log::default();
    let verdict = audit(&claim(TANK), "", &[piece("0 0.2; 0 -0.1")], &log);
    assert!(matches!(verdict, Err(Rejection::Unproved(_))), "{verdict:?}");
    assert_eq!(log.names(), ["bounds", "brief proof", "refutation", "long proof"]);
}

#[test]
fn the_monitor_hears_of_a_certificate_that_the_checker_refuses() {
    // In doubles the setpoint's centre is 0.25, and lands exactly.
    let log = Log::default();
    let given = piece("0.125 0.25 0.25; 0.2500000000000000000001 0 0.5; 0 -0.125 0");
    let rejection = audit(&claim(&format!("{TANK}{SETPOINT}")), "", &[given], &log).unwrap_err();
    assert!(log.ending("check").contains("the checker refuses"));
    assert!(rejection.to_string().contains("r stands still in the envelope"), "{rejection}");
}

#[test]
fn repair_clips_a_piece_at_a_constraint() {
    let problem = claim(&format!("constraints = ['2*x <= 1']\n{TANK}"));
    let repaired = repair(&problem, "", &[piece("0 0.625; 0 -0.25")], &Log::default()).unwrap();
    assert_eq!(repaired.certificate.envelope, [piece("0 0.5; 0 -0.25")]);
    assert_eq!(repaired.moves, [0.125, 0.0]);
    assert_eq!(repaired.volume, Some(0.8));
}

#[test]
fn repair_solves_for_the_nearest_invariant_piece() {
    let log = Log::default();
    let repaired = repair(&claim(TANK), "", &[piece("0 0.19; 0 -0.095")], &log).unwrap();
    // The input has to take 0.1 off the state at its edge, and that is cheaper than a wider piece.
    assert!(repaired.moves[0] < 1e-5 && (repaired.moves[1] - 0.005).abs() < 1e-4, "{repaired}");
    assert_eq!(log.ending("repair by retreat"), "the one piece crosses no bound");
    assert_eq!(log.ending("repair by solving"), "repaired");
}

#[test]
fn a_stopped_repair_says_so_and_drops_no_piece() {
    let log = Log { is_stopped: true, ..Log::default() };
    let given = [piece("0 0.5; 0 -0.25"), piece("0.8 0.1; 0 0")];
    assert!(matches!(repair(&claim(TANK), "", &given, &log), Err(NoRepair::Stopped)));
}

#[test]
fn a_repair_that_fails_says_why() {
    let windy = claim(&TANK.replace("u + w", "u + 20*w"));
    let failure = repair(&windy, "", &[piece("0 0.5; 0 -0.25")], &Log::default()).unwrap_err();
    assert!(
        matches!(failure, NoRepair::Unsolved(_)) && failure.to_string().ends_with("infeasible")
    );
}

#[test]
fn a_stopped_audit_says_so() {
    let log = Log { is_stopped: true, ..Log::default() };
    let verdict = audit(&claim(TANK), "", &[piece("0 0.21; 0 -0.105")], &log);
    assert!(matches!(verdict, Err(Rejection::Stopped)), "{verdict:?}");
}

#[test]
fn a_state_that_stands_still_lands_exactly() {
    let linear = format!("{TANK}{SETPOINT}");
    // The curve is so sharp that the piece has to be split, along r too.
    let curved = linear.replace("u + w", "u + w + 0.02*sin(30*r)*cos(20*x)");
    for (problem, given) in [
        (&linear, "0 0.3 0.4; 0 0 1; 0 -0.15 0"),
        (&linear, "0.1 0.15 0.1 0.3; 0.375 0 0 -0.25; 0 -0.075 -0.05 0"),
        (&curved, "0 0.25 0.4; 0 0 0.5; 0 -0.125 0"),
    ] {
        audit(&claim(problem), "", &[piece(given)], &Log::default()).unwrap();
    }
}

#[test]
fn repair_slices_a_piece_along_a_state_that_stands_still() {
    let problem = claim(&format!("{TANK}{SETPOINT}"));
    let given = [piece("0.1 0.3 0.4; 0.1 0 -0.7; 0 -0.15 0")];
    let rejection = audit(&problem, "", &given, &Log::default()).unwrap_err();
    assert!(rejection.to_string().contains("r stands still"), "{rejection}");
    let repaired = repair(&problem, "", &given, &Log::default()).unwrap();
    assert_eq!(repaired.certificate.envelope.len(), 2);
    assert!(repaired.moves.iter().all(|moved| *moved < 1e-5), "{repaired}");
}

#[test]
fn repair_leaves_alone_a_state_that_lands_exactly_and_a_listed_input() {
    let problem = format!("{TANK}{SETPOINT}inputs.gear = {{ values = [0.123456789012345, 1] }}");
    let problem = claim(&problem.replace("u + w", "u + w + gear/10"));
    let given = [piece("0 0.19 0.3; 0 0 1; 0 -0.095 0; 0.1 0 0")];
    let repaired = repair(&problem, "", &given, &Log::default()).unwrap();
    let rows = &repaired.certificate.envelope[0].rows;
    assert_eq!(rows[1], given[0].rows[1]);
    assert_eq!(rows[3], [(0, Exact(number("0.123456789012345")))]);
}

#[test]
fn a_listed_input_may_not_vary_although_its_centre_is_listed() {
    let problem = TANK.replace("inputs.u = [-1, 1]", "inputs.u = { values = [-1, 0, 0.0001, 1] }");
    let found = refuted(&problem, "0 0.5; 0 1", &Log::default());
    assert_eq!(found.start, ["0.0001", "0.0002"].map(number));
}

#[test]
fn an_update_is_refuted_with_the_disturbance_that_it_reads() {
    let problem = TANK.replace("dynamics.x = 'u + w'", "update.x = 'x + u + w'");
    let found = refuted(&problem, "0 0.19; 0 -0.095", &Log::default());
    assert!(found.is_rigorous && found.to_string().contains("breaks that by 0.005"), "{found}");
    audit(&claim(&problem), "", &[piece("0 0.21; 0 -0.105")], &Log::default()).unwrap();

    let found = refuted(&problem.replace("x + u + w", "sqrt(x)"), "0.4 0.5; 0 0", &Log::default());
    assert!(found.is_rigorous && found.time == 0);
    assert!(found.to_string().contains("sqrt(x) is not defined"), "{found}");
}

#[test]
fn a_comparison_that_is_undefined_is_only_false() {
    let problem = format!("constraints = ['log(x) <= 0 or x <= 0.1']\n{TANK}");
    let found = refuted(&problem, "0 0.19; 0 -0.095", &Log::default());
    assert!(found.is_rigorous && found.time == 1, "{found}");
    let found = refuted(&problem.replace(" or x <= 0.1", ""), "0 0.5; 0 -0.25", &Log::default());
    assert!(found.is_rigorous && found.to_string().contains("not defined there"), "{found}");
}

#[test]
fn a_state_has_ended_only_if_it_is_safe() {
    let problem = "until = ['x >= 0.9']\nstates.x = [-1, 1.05]\nupdate.x = 'x + 1'\n";
    let found = refuted(problem, "0.05 0.05", &Log::default());
    assert!(found.is_rigorous && found.to_string().contains("meets `until`, but not x <= 1.05"));

    // Only the initial states between the piece and the goal are to blame.
    let found = refuted(&format!("{problem}initial.x = [0, 1]"), "0.01 0.02", &Log::default());
    assert!(found.is_rigorous && found.start[0] > number("0.03") && found.start[0] < number("0.9"));
}

#[test]
fn a_gap_in_a_turn_is_refuted_and_repaired_at_any_turn() {
    let wheel = "period = 0.5\nstates.a = 'angle'\ndynamics.a = '1'";
    for given in ["0 3.141", "100 3.141"] {
        let found = refuted(wheel, given, &Log::default());
        assert!(found.is_rigorous && found.to_string().contains("nearest turn"), "{found}");
        let repaired = repair(&claim(wheel), "", &[piece(given)], &Log::default()).unwrap();
        assert!(repaired.moves[0] < 0.004, "{repaired}");
    }
}

#[test]
fn repair_keeps_clear_of_an_obstacle_without_any_bounds() {
    let problem = "period = 0.5\nconstraints = ['(x - 1.2)^2 + (y - 1.2)^2 >= 0.4^2']\n\
                   states.x = [-inf, inf]\nstates.y = [-inf, inf]\ninputs.u = [-inf, inf]\n\
                   dynamics.x = 'u'\ndynamics.y = '-y'";
    let given = "0 1 0; 0 0 1; 0 -0.5 0";
    assert!(refuted(problem, given, &Log::default()).is_rigorous);
    let repaired = repair(&claim(problem), "", &[piece(given)], &Log::default()).unwrap();
    assert!(repaired.volume.unwrap() > 0.7, "{repaired}");
}

#[test]
fn a_narrow_miss_in_a_chain_of_large_pieces_is_refuted_before_any_proof() {
    // Piece k is a polygon of 48 generators about (k, 0). Its input takes it on to the next, and the last one to the goal.
    // Each is larger than the one before by more than y drifts, but for one.
    let problem = "period = 1\nuntil = ['x >= 11.5']\nstates.x = [-1, 20]\nstates.y = [-1, 1]\n\
                   inputs.u = [0, 1]\ndynamics.x = 'u'\ndynamics.y = '0.00001*x'";
    let link = |k: u32| {
        let size = 0.01 + 1e-5 * f64::from(k) - if k == 9 { 1e-5 } else { 0.0 };
        let row = |part: fn(f64) -> f64| {
            String::from_iter((0..48).map(|j| format!(" {:.12}", size * part(f64::from(j) / 15.3))))
        };
        piece(&format!("{k}{}; 0{}; 1", row(f64::cos), row(f64::sin)))
    };
    let log = Log::default();
    let verdict = audit(&claim(problem), "", &Vec::from_iter((0..12).map(link)), &log);
    let said = verdict.unwrap_err().to_string();
    assert!(said.contains("start in piece 9") && said.contains("confirmed rigorously"), "{said}");
    assert_eq!(log.names(), ["bounds", "refutation"]);
    assert_eq!(log.progress.lock().unwrap()[0].0, "refutation");
}

#[test]
fn an_update_that_touches_one_piece_lands_in_another_with_room() {
    // In doubles the first piece lands in itself exactly. The checker has the update only in intervals.
    let problem = claim("states.x = [-4, 4]\nupdate.x = 'x*0.5 + 0.5'");
    audit(&problem, "", &[piece("0 1"), piece("0.3 1.7")], &Log::default()).unwrap();
}

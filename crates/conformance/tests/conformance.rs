//! Steps and logs whose true disturbances are known in closed form.

use std::f64::consts::TAU;

use zonocert_conformance::{Comparison, Model};
use zonocert_watch::{Monitor, Unwatched};

const CART: &str = "period = 0.5\nstates = { x = [-9, 9], v = [-9, 9] }\ninputs.u = [-1, 1]\n\
    disturbances.w = [-0.1, 0.1]\ndynamics = { x = 'v', v = 'u + w' }";
const COUNTER: &str = "states.x = [-99, 99]\ninputs.u = [-1, 1]\ndisturbances.w = [-0.1, 0.1]\nupdate.x = 'x + u + w'";

fn model(problem: &str) -> Model {
    Model::new(&zonocert_problem::pose(problem.as_bytes(), "test").unwrap().claim)
}

/// The state that misses, and its difference.
fn miss(model: &Model, state: &[f64], inputs: &[f64], next: &[f64]) -> Option<(String, f64)> {
    model.compare_step(state, inputs, next).unwrap().map(|own| (own.state, own.difference))
}

fn compare(problem: &str, log: &str) -> Comparison {
    model(problem).compare_log(log.as_bytes(), &Unwatched).unwrap()
}

fn needed(comparison: &Comparison) -> Vec<[f64; 2]> {
    comparison.needed.as_ref().unwrap().iter().map(|(_, side)| [side.low, side.high]).collect()
}

fn is_near(found: [f64; 2], expected: [f64; 2], error: f64) -> bool {
    (found[0] - expected[0]).abs() <= error && (found[1] - expected[1]).abs() <= error
}

/// The cart's next state, if `u + w` is `first` until the time `switch` and `second` after it.
fn cart_step(state: [f64; 2], first: f64, switch: f64, second: f64) -> [f64; 2] {
    let after = |[x, v]: [f64; 2], a: f64, t: f64| [x + v * t + a * t * t / 2.0, v + a * t];
    after(after(state, first, switch), second, 0.5 - switch)
}

#[test]
fn a_disturbance_may_switch_between_its_bounds_at_any_time() {
    let cart = model(CART);
    for switch in [0.0, 0.007, 0.1234, 0.25, 0.33, 0.5] {
        let within = cart_step([1.0, -2.0], 0.6, switch, 0.4);
        assert_eq!(miss(&cart, &[1.0, -2.0], &[0.5], &within), None, "{switch}");
        let beyond = cart_step([1.0, -2.0], 0.603, switch, 0.397);
        assert!(miss(&cart, &[1.0, -2.0], &[0.5], &beyond).is_some(), "{switch}");
    }
}

#[test]
fn states_that_could_each_be_reached_alone_may_not_be_reached_together() {
    // The most speed needs `w` high throughout, and the least distance needs it low.
    assert!(miss(&model(CART), &[0.0, 0.0], &[0.0], &[-0.012, 0.049]).is_some());
}

#[test]
fn an_euler_step_is_not_the_flow() {
    let exact = model(&CART.replace("[-0.1, 0.1]", "[0, 0]"));
    let (state, difference) = miss(&exact, &[0.0, 1.0], &[1.0], &[0.5, 1.5]).unwrap();
    assert!(state == "x" && (difference + 0.125).abs() < 1e-9, "{state} {difference}");
}

#[test]
fn updates_and_flows_have_disturbances_of_their_own() {
    let both = model(
        "period = 1\nstates = { a = [-9, 9], b = [-9, 9] }\ndisturbances.w = [-1, 1]\n\
         dynamics.a = 'w + b'\nupdate.b = 'a + w'",
    );
    assert_eq!(miss(&both, &[2.0, 3.0], &[], &[6.0, 1.0]), None);
    assert_eq!(miss(&both, &[2.0, 3.0], &[], &[6.0, 0.99]).unwrap().0, "b");
}

#[test]
fn a_whole_turn_is_no_difference() {
    let wheel = model("period = 1\nstates.a = 'angle'\ninputs.u = [-9, 9]\ndynamics.a = 'u'");
    assert_eq!(miss(&wheel, &[3.0], &[1.0], &[4.0 - 3.0 * TAU]), None);
    assert!((miss(&wheel, &[3.0], &[1.0], &[4.1 - TAU]).unwrap().1 - 0.1).abs() < 1e-9);
}

#[test]
fn a_disturbance_is_found_where_its_slope_is_zero_in_the_middle() {
    let square = model(&COUNTER.replace("+ w'", "+ 100*max(w - 0.02, 0)^2'"));
    assert_eq!(miss(&square, &[0.0], &[0.0], &[0.5]), None);
    assert!((miss(&square, &[0.0], &[0.0], &[1.0]).unwrap().1 - 0.36).abs() < 1e-4);
}

#[test]
fn wide_bounds_and_tiny_disturbances_hide_nothing() {
    let wide = model(&CART.replace("[-9, 9]", "[-1e6, inf]").replace("0.1", "1e-9"));
    let next = cart_step([1.0, 1.0], 1.0, 0.0, 1.0);
    assert_eq!(miss(&wide, &[1.0, 1.0], &[1.0], &next), None);
    assert_eq!(miss(&wide, &[1.0, 1.0], &[1.0], &[next[0], next[1] + 1e-4]).unwrap().0, "v");
}

#[test]
fn a_model_with_no_value_is_a_mismatch() {
    let root = "states.x = [-1, 1]\nupdate.x = 'sqrt(x)'";
    let mismatch = model(root).compare_step(&[-0.5], &[], &[0.0]).unwrap().unwrap();
    assert!(mismatch.to_string().contains("no finite value"), "{mismatch}");
    let text = compare(root, "x\n-0.5\n0").to_string();
    assert!(text.contains("no finite value for x on line 3"), "{text}");
}

#[test]
fn a_tolerance_counts_at_both_ends_of_a_step() {
    let mut triple = model("states.x = [-9, 9]\nupdate.x = '3*x'");
    triple.tolerate("x", 0.1).unwrap();
    assert_eq!(miss(&triple, &[1.0], &[], &[3.399]), None);
    assert!(miss(&triple, &[1.0], &[], &[3.401]).is_some());
    assert!(triple.tolerate("y", 0.1).is_err() && triple.tolerate("x", -1.0).is_err());
}

fn cart_log(disturbances: impl Iterator<Item = f64>) -> String {
    let (mut log, mut state) = ("x,v,u\n".to_owned(), [0.0f64, 0.0]);
    for w in disturbances {
        let u = (-state[0] - 2.0 * state[1]).clamp(-1.0, 1.0);
        log += &format!("{:.15e},{:.15e},{u:.15e}\n", state[0], state[1]);
        state = cart_step(state, u + w, 0.0, u + w);
    }
    log + &format!("{:.15e},{:.15e},\n", state[0], state[1])
}

#[test]
fn the_needed_bounds_are_the_true_ones_and_make_the_log_agree() {
    for (declared, low, high, mismatches) in [
        ("0.1", -0.02, 0.07, 0),
        ("0.1", -0.05, 0.35, 25),
        ("1e-9", 0.2, 0.6, 41),
        ("0", -3e-3, 1e-3, 40),
    ] {
        let log = cart_log((0..41).map(|k| low + (high - low) * f64::from(k * 7 % 41) / 40.0));
        let comparison = compare(&CART.replace("0.1", declared), &log);
        assert_eq!((comparison.steps, comparison.mismatches), (41, mismatches), "{comparison}");
        let found = needed(&comparison)[0];
        assert!(is_near(found, [low, high], 0.015 * (high - low)), "{comparison}");
        let again = compare(&CART.replace("[-0.1, 0.1]", &format!("{found:?}")), &log);
        assert_eq!(again.mismatches, 0, "{again}");
    }
}

#[test]
fn each_disturbance_gets_bounds_of_its_own() {
    let problem = "states = { a = [-9, 9], b = [-9, 9] }\ndisturbances = { p = [-1, 1], q = [-1, 1] }\n\
        update = { a = 'p', b = 'q^3 + q' }";
    let comparison = compare(problem, "a,b\n0,0\n0.5,-2\n-0.25,8.759\n");
    let [p, q] = needed(&comparison)[..] else { panic!() };
    assert!(is_near(p, [-0.25, 0.5], 0.01) && is_near(q, [-1.0, 1.9], 0.02), "{comparison}");
}

#[test]
fn a_state_with_no_disturbance_is_offered_one() {
    let problem = "states = { a = [-9, 9], b = [-9, 9] }\ndisturbances.p = [-1, 1]\n\
        update = { a = 'p', b = 'a' }";
    let comparison = compare(problem, "a,b\n1.0000000,0\n0.5,1.0000000\n0,0.8\n");
    assert_eq!(comparison.needed.as_ref().unwrap_err(), &4);
    let text = comparison.to_string();
    assert!(
        text.contains("b misses by up to 0.3, on line 4") && text.contains("b: [0, 0.3]"),
        "{text}"
    );
}

#[test]
fn a_log_may_be_spelt_in_many_ways() {
    for log in [
        "x,u\n1.5,1\n2.55,-1\n1.5,0",
        "\u{FEFF}Run 3 of x and u\r\n\r\nnote,U,X (m)\r\n,,m\r\n\"a, b\",1,1.5\r\n,−1,2.55\r\n\r\n,,1.5\r\n",
        "x,note,u\n1.5,\"two\r\n\r\nlines\",1\n2.55,a 5\" pipe,-1\n1.5,a 6\" pipe,0",
        "```csv\nx,u\n1.5,1\n2.55,-1\n1.5,0\n```",
        "x;u;\n1,5;1;\n2,55;-1;\n1,5;;",
        "# x u\n1.5e0 1\n# and then\n2.55  -1\n1.5",
        "x,u\n# x and u are in metres\n1.5,1\n2.55,-1\n1.5,0",
        "t\tx\tu\n0\t1.5\t1\n1.02\t2.55\t-1\n2\t1.5\tnan",
        "x,u\n1.5,1\n2.55,1\nu,x\n-1,2.55\n0,1.5",
    ] {
        let comparison = compare(COUNTER, log);
        assert_eq!((comparison.steps, comparison.mismatches), (2, 0), "{log}");
        assert!(is_near(needed(&comparison)[0], [-0.05, 0.05], 0.003), "{log}\n{comparison}");
    }
}

#[test]
fn no_step_joins_two_runs() {
    for log in [
        "x,u\n0,1\n1,\n7,1\n8,",
        "time,x,u\n0,0,1\n1,1,1\n0,7,1\n1,8,1",
        "time,x,u\n0,0,1\n1,1,1\n5,7,1\n6,8,1",
        "episode,x,u\na,0,1\n,1,1\nb,7,1\nb,8,1",
    ] {
        let comparison = compare(COUNTER, log);
        assert_eq!((comparison.steps, comparison.mismatches), (2, 0), "{log}");
    }
}

#[test]
fn steps_that_the_problem_does_not_speak_of_are_left_out_and_counted() {
    let comparison =
        compare(&format!("until = ['x >= 5']\n{COUNTER}"), "x,u\n3,1\n4,2\n5,0\n0,0\n0,0");
    assert_eq!((comparison.steps, comparison.mismatches), (2, 0));
    assert!(comparison.to_string().contains("where `until` holds: 2."), "{comparison}");
}

#[test]
fn rounded_digits_are_allowed_for() {
    let problem = "states.x = [-9, 9]\ninputs.u = { values = ['-1/3', '1/3'] }\nupdate.x = 'x + u'";
    let log = "x,u\n1.00000,0.33333\n1.33333,0.33333\n1.66667,-0.33333\n1.33333,";
    assert_eq!(compare(problem, log).mismatches, 0);
    assert_eq!(compare(problem, &log.replace("1.66667", "1.66669")).mismatches, 2);
}

#[test]
fn a_log_that_could_be_misread_is_refused_with_its_place() {
    for (log, cause) in [
        ("", "no header"),
        ("0,1\n1,1", "no header"),
        ("x,force\n0,1\n1,1", "line 1: the header has no column for `u`"),
        ("x,u,x\n0,1,0", "more than one column is named `x`"),
        ("x,u\n0,1", "holds no step"),
        ("x,u\n0,1\n,1", "line 3, column `x`: expected a finite number"),
        ("x,u\n0,1\ninf,1", "found `inf`"),
        ("x,u\n0,5,1\n1,5,1", "line 2 has 3 cells"),
        ("x;u\n0.5;1\n1,5;1", "both points and commas"),
        ("x;u\n1,234;1\n2,234;1", "line 2, column `x`: `1,234` may have"),
        ("time,x,u\n0,0,1\n1000,1,1", "line 3 comes 1000 after the row above"),
        ("x,u\n0,2\n2,2", "starts on line 2, and breaks u <= 1"),
    ] {
        let refusal = model(COUNTER).compare_log(log.as_bytes(), &Unwatched).unwrap_err();
        assert!(refusal.to_string().contains(cause), "{log}: {refusal}");
    }
}

#[test]
fn a_stopped_comparison_gives_no_verdict() {
    struct Stopped;
    impl Monitor for Stopped {
        fn stopped(&self) -> bool {
            true
        }

        fn report(&self, _: &str, _: f64, _: f64) {}
    }
    assert!(model(COUNTER).compare_log(b"x,u\n0,1\n5,1", &Stopped).is_err());
}

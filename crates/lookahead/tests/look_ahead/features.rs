//! Each kind of problem, in a hostile run from a state outside the stored envelope.

use std::f64::consts::TAU;

use zonocert_checker::Verified;
use zonocert_lookahead::LookAhead;

use crate::record::Files;
use crate::{certified, mass, pairs};

/// The pairs of a recorded run.
#[track_caller]
fn runs(verified: &Verified, horizon: usize, start: &[f64]) -> Vec<Vec<f64>> {
    let mut filter = LookAhead::new(verified, horizon, None).unwrap();
    assert_eq!(filter.stored().contains(start), Ok(false));
    let files = Files::default();
    let record = filter.record(files.sink()).unwrap();
    let pairs = pairs(verified, &mut filter, start, 120);
    record.close().unwrap();
    files.hold(verified, &pairs);
    assert_eq!(filter.tally().refused, 0);
    pairs
}

/// Whether the controller got a variable to within a little of this value, which the stored envelope is far from.
fn nears(pairs: &[Vec<f64>], variable: usize, value: f64, within: f64) -> bool {
    pairs.iter().any(|pair| (pair[variable] - value).abs() < within)
}

#[test]
fn bounds() {
    let pairs = runs(&mass(), 60, &[1.2, 0.8]);
    assert!(nears(&pairs, 0, 2.0, 0.02) && nears(&pairs, 1, -1.0, 0.02));
}

#[test]
fn obstacles() {
    let problem = include_str!("../../../../fixtures/recipes/obstacle.toml");
    let home: &[&[f64]] = &[&[2.0, -2.0, 0.0, 0.0], &[0.3, 0.0, -0.6, 0.0], &[0.0, 0.3, 0.0, -0.6]];
    let verified = certified(problem, &[home]);
    // The round obstacle is in the way of the first, and the square one of the second.
    for start in [[0.7, 1.9], [-2.0, -0.7]] {
        assert!(nears(&runs(&verified, 80, &start), 0, 3.0, 0.02));
    }
}

#[test]
fn an_angle_at_any_turn() {
    let problem = r#"
        period = 0.1
        constraints = ["cos(a) <= 0.8"]
        states.a = "angle"
        inputs.u = [-1, 1]
        disturbances.w = [-0.02, 0.02]
        dynamics.a = "u + 0.3*sin(a) + w"
    "#;
    let verified = certified(problem, &[&[&[3.0, -0.04], &[0.2, -0.4]]]);
    let pairs = runs(&verified, 50, &[-1.5 - 40.0 * TAU]);
    assert!(pairs.iter().any(|pair| pair[0].cos() > 0.75));
}

#[test]
fn a_delay() {
    let problem = include_str!("../../../../fixtures/recipes/delay.toml");
    let home: &[&[f64]] = &[&[5.0, 1.0, 1.0], &[0.6, 0.0, -0.6], &[-0.35, 0.7, 0.0]];
    assert!(nears(&runs(&certified(problem, &[home]), 30, &[8.5, 1.8]), 0, 0.0, 0.1));
}

#[test]
fn discrete_time_with_a_constraint_on_a_state_and_an_input() {
    let problem = r#"
        constraints = ["x*u <= 0.5"]
        states.x = [-3, 3]
        inputs.u = [-1, 1]
        disturbances.w = [-0.005, 0.005]
        update.x = "x + 0.2*u + 0.02*x^2 + w"
    "#;
    let verified = certified(problem, &[&[&[0.0, 0.0], &[0.3, -0.6]]]);
    assert!(nears(&runs(&verified, 40, &[2.4]), 0, 3.0, 0.02));
}

#[test]
fn listed_values_beside_a_free_input() {
    let problem = r#"
        period = 1
        states = { room = [15, 26], damp = [0, 1] }
        inputs = { heater = { values = [0, 1] }, fan = [-0.2, 0.2] }
        disturbances.outside = [4.8, 5.2]
        dynamics = { room = "(outside - room + 30*heater)/60", damp = "fan" }
    "#;
    let piece = |room: f64, heater: f64| {
        [vec![room, 0.5, heater, 0.0], vec![0.5, 0.0, 0.0, 0.0], vec![0.0, 0.1, 0.0, -0.05]]
    };
    let [cold, warm] = [piece(20.0, 1.0), piece(20.8, 0.0)];
    let [cold, warm] = [&cold, &warm].map(|piece| piece.each_ref().map(Vec::as_slice));
    let pairs = runs(&certified(problem, &[&cold, &warm]), 40, &[17.0, 0.9]);
    assert!(nears(&pairs, 0, 26.0, 0.2) && nears(&pairs, 1, 0.0, 0.02));
}

#[test]
fn a_tube_that_ends_the_claim() {
    let problem = r#"
        period = 0.1
        until = ["x >= 2"]
        constraints = ["(x - 1.3)^2 + (y + 0.9)^2 >= 0.3^2"]
        states = { x = [0, 2.5], y = [-1, 3] }
        inputs.u = [-1, 1]
        dynamics = { x = "1", y = "u" }
    "#;
    // The one piece is out of reach.
    let verified = certified(problem, &[&[&[1.97, 2.5, 0.0], &[0.02, 0.0, 0.0], &[0.0, 0.1, 0.0]]]);
    assert_eq!(runs(&verified, 20, &[0.45, -0.8]).len(), 16);
    let mut filter = LookAhead::new(&verified, 20, None).unwrap();
    assert_eq!(filter.nearest(&[2.1, 0.0], &[0.0]), Ok(None));
    assert_eq!(filter.tally(), Default::default());
}

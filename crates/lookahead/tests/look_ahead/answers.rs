//! What is answered, against what the mass can do in truth.

use zonocert_filter::Error::Count;
use zonocert_lookahead::{Error, LookAhead, Tally};

use crate::{certified, mass, pairs};

fn filter(periods: usize) -> LookAhead {
    LookAhead::new(&mass(), periods, None).unwrap()
}

/// The most that the first input can be, if the mass is to stop before the wall at 2 under the worst push.
fn most(x: f64, v: f64) -> f64 {
    let stop =
        |u: f64| x + 0.1 * v + 0.005 * (u + 0.02) + (v + 0.1 * (u + 0.02)).powi(2) / (2.0 * 0.98);
    (-1000..=1000).map(|k| f64::from(k) / 1e3).rfind(|u| stop(*u) <= 2.0).unwrap()
}

#[test]
fn wanted_inputs_pass_as_they_are_even_on_their_bound() {
    for wanted in [1.0, -1.0, 0.123_456_789_012_345_67] {
        let answer = filter(60).nearest(&[1.0, -0.3], &[wanted]).unwrap().unwrap();
        assert_eq!((answer.inputs, answer.changed), (vec![wanted], false));
    }
    let line = filter(60).nearest_line("1, -0.3, 0.12345678901234567890123");
    assert_eq!(line, Ok(Some("0.12345678901234567890123".into())));
    let beyond = filter(60).nearest(&[1.0, -0.3], &[50.0]).unwrap().unwrap();
    assert!(beyond.changed && beyond.inputs[0] > 1.0 - 1e-9);
}

#[test]
fn a_changed_input_is_near_to_the_best_and_not_merely_safe() {
    // At the speed limit, no more than (1 - v)/0.1 - 0.02 can be allowed.
    let answer = filter(80).nearest(&[-1.0, 0.95], &[1.0]).unwrap().unwrap().inputs[0];
    assert!((0.41..0.48).contains(&answer), "{answer}");
    let answer = filter(80).nearest(&[1.6, 0.75], &[1.0]).unwrap().unwrap().inputs[0];
    assert!((most(1.6, 0.75) - 0.16..most(1.6, 0.75)).contains(&answer), "{answer}");
}

#[test]
fn a_state_that_cannot_stop_or_is_too_far_has_no_answer() {
    assert_eq!(filter(60).nearest(&[1.7, 0.9], &[-1.0]), Ok(None));
    assert_eq!(filter(60).nearest(&[2.1, -0.5], &[-1.0]), Ok(None));
    assert_eq!(filter(60).nearest(&[1e300, -1e300], &[1e300]), Ok(None));
    assert_eq!(filter(10).nearest(&[1.8, 0.0], &[-1.0]), Ok(None));
    assert!(filter(40).nearest(&[1.8, 0.0], &[-1.0]).unwrap().is_some());
}

#[test]
fn nothing_is_planned_for_a_pair_that_is_proved_already() {
    let mut filter = filter(60);
    assert!(!filter.nearest(&[0.0, 0.0], &[0.01]).unwrap().unwrap().changed);
    assert_eq!(filter.tally(), Tally::default());
    assert_eq!(filter.nearest_proved(&[1.0, 0.0], &[0.3]), Ok(None));
    let first = filter.nearest(&[1.0, 0.0], &[0.3]);
    assert_eq!(filter.nearest(&[1.0, 0.0], &[0.3]), first);
    assert_eq!(filter.nearest_proved(&[1.0, 0.0], &[0.3]), first);
    assert_eq!(filter.tally(), Tally { proved: 1, ..Tally::default() });
}

#[test]
fn bad_numbers_are_errors() {
    assert!(matches!(filter(5).nearest(&[0.0], &[0.0]), Err(Error::Filter(Count { .. }))));
    assert!(filter(5).nearest(&[1.0, f64::NAN], &[0.0]).unwrap_err().to_string().starts_with("v:"));
    assert!(filter(5).nearest_line("1,0,x").unwrap_err().to_string().starts_with("u:"));
}

#[test]
fn without_a_deadline_answers_repeat() {
    let run = || pairs(&mass(), &mut filter(60), &[1.2, 0.8], 60);
    assert_eq!(run(), run());
}

#[test]
fn another_filter_takes_over_the_kept_tube_only_if_its_proof_holds() {
    let (mut first, mut second) = (filter(60), filter(60));
    assert_eq!(first.kept(), None);
    let answer = first.nearest(&[1.0, 0.0], &[0.3]);
    let kept = first.kept().unwrap();
    assert!(matches!(second.take_over(&kept[..kept.len() / 2]), Err(Error::Kept(_))));
    second.take_over(&kept).unwrap();
    assert_eq!(second.nearest_proved(&[1.0, 0.0], &[0.3]), answer);
}

#[test]
fn a_tube_has_room_for_single_precision_far_from_zero() {
    let problem =
        "period = 0.1\nstates.x = [-1, 1]\ninputs.u = [9999, 10001]\ndynamics.x = 'u - 10000'";
    let verified = certified(problem, &[&[&[0.0, 10_000.0], &[0.1, -0.2], &[0.0, 0.01]]]);
    let mut filter = LookAhead::new(&verified, 30, None).unwrap();
    let answer = filter.nearest(&[0.95], &[10_001.0]).unwrap().unwrap().inputs[0];
    let single = f64::from((answer as f32).next_down());
    assert!(!filter.nearest_proved(&[0.95], &[single]).unwrap().unwrap().changed);
}

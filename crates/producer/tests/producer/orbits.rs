//! Plants with four or more states that cannot be held at rest, but can circle.

use std::f64::consts::PI;

use zonocert_geometry::Zonotope;

use crate::search;

const ROBOT: &str = include_str!("problems/robot.toml");

#[test]
fn a_robot_that_circles_may_also_stand_and_reverse() {
    let envelope = search(ROBOT, 0, 0.15).unwrap();
    assert!(envelope.holds(&[-1.0, -1.0, 0.0, 0.0]) && !envelope.holds(&[1.0, 1.0, 0.0, 0.0]));
    assert!(envelope.ranges(4)[3].low < -0.3);
}

#[test]
fn wide_bounds_on_its_place_do_not_stop_it() {
    for bounds in ["[-3000, 3000]", "[-inf, inf]"] {
        let ranges = search(&ROBOT.replace("[-3, 3]", bounds), 250, 0.02).unwrap().ranges(4);
        assert!(ranges[0].width() > 1.0, "{bounds}: {ranges:?}");
    }
}

#[test]
fn an_orbit_that_needs_more_pieces_than_are_allowed_says_so() {
    let cause = search(ROBOT, 5, 1.0).err().unwrap();
    assert!(cause.contains("circling") && cause.contains("Allow more pieces"), "{cause}");
}

#[test]
fn a_shaft_takes_several_laps_but_its_pieces_lie_about_one_turn() {
    let envelope = search(include_str!("problems/shaft.toml"), 200, 0.02).unwrap();
    assert!(envelope.0.len() > 100, "a lap has at most 78 periods");
    let angles = envelope.0.iter().map(|piece| Zonotope::from_exact(piece).center[0].abs());
    let farthest = angles.fold(0.0, f64::max);
    // Growth's pieces lie a few periods before their parents.
    assert!(farthest > 0.9 * PI && farthest < 1.5 * PI, "{farthest}");
}

#[test]
fn funnels_reach_an_initial_box_far_from_the_orbit() {
    let envelope = search(include_str!("problems/boat.toml"), 0, 0.3).unwrap();
    assert!(envelope.holds(&[-79.0, 1.0, 0.0, 0.0, 3.0]));
}

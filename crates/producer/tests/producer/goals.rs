//! Plants that cannot rest, and only have to stay safe until a goal.

use crate::search;

const SHIP: &str = include_str!("problems/ship.toml");

#[test]
fn a_plant_that_cannot_rest_is_grown_from_its_goal() {
    let envelope = search(include_str!("problems/runway.toml"), 0, 0.2).unwrap();
    assert!(envelope.holds(&[8.6, 0.0, 1.5, 0.0]));
}

#[test]
fn a_distant_goal_is_found_whatever_the_bound_behind_it() {
    for bound in ["600", "1e9", "inf"] {
        let envelope = search(&SHIP.replace("[0, 600]", &format!("[0, {bound}]")), 20, 0.1);
        assert!(envelope.unwrap().ranges(4)[0].low < 575.0, "{bound}");
    }
}

#[test]
fn a_goal_beyond_the_bounds_is_named_as_the_cause() {
    let cause = search(&SHIP.replace("x >= 580", "x >= 700"), 0, 1.0).err().unwrap();
    assert!(cause.contains("no safe state that meets `until`"), "{cause}");
}

#[test]
fn funnels_lead_into_a_goal_that_a_constraint_with_or_makes_small() {
    let envelope = search(include_str!("problems/lander.toml"), 0, 0.1).unwrap();
    assert!(envelope.ranges(6)[1].high > 10.0);
}

#[test]
fn an_initial_box_is_led_to_the_goal() {
    let envelope = search(include_str!("problems/glide.toml"), 200, 0.1).unwrap();
    assert!(envelope.holds(&[25.0, 0.0, 0.0, 0.0]));
}

#[test]
fn funnels_take_over_where_tiles_fail_and_hold_every_mass() {
    let ranges = search(include_str!("problems/rocket.toml"), 0, 0.1).unwrap().ranges(3);
    assert!(ranges[0].high > 50.0 && ranges[2].width() > 600.0, "{ranges:?}");
}

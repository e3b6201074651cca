//! Growth and then funnels, on plants with four or more states.

use zonocert_geometry::{Aabb, Side};

use crate::search;

/// The share that a short search holds of the box with these radii about 0.
fn share(problem: &str, radii: &[f64]) -> f64 {
    let sides: Aabb = radii.iter().map(|radius| Side::around(0.0, *radius)).collect();
    search(problem, 0, 0.2).unwrap().union(radii.len()).hits(&sides, 2000) as f64 / 2000.0
}

#[test]
fn a_quadrotor_may_fall_fast_or_lie_on_its_back() {
    let envelope =
        search(include_str!("../../../../fixtures/problems/hover.toml"), 320, 1.0).unwrap();
    assert!(envelope.holds(&[8.0, -5.0, 0.0, 0.0]));
    assert!(envelope.ranges(4)[2].width() > 5.0);
}

#[test]
fn funnels_reach_beyond_the_square_within_a_round_wall() {
    let ranges = search(include_str!("problems/yard.toml"), 500, 0.2).unwrap().ranges(4);
    assert!(ranges[0].width() > 8.0 && ranges[2].width() > 3.0, "{ranges:?}");
}

#[test]
fn funnels_enlarge_a_linear_plant_of_which_growth_holds_little() {
    let share = share(include_str!("problems/two-masses.toml"), &[5.0, 2.0, 5.0, 2.0, 1.0, 1.0]);
    assert!(share > 0.5, "{share}");
}

#[test]
fn funnels_come_close_to_a_round_obstacle() {
    let problem = include_str!("problems/yard.toml");
    let (start, end) = (problem.find("constraints").unwrap(), problem.find("period").unwrap());
    let problem =
        [&problem[..start], "constraints = [\"x^2 + y^2 >= 4\"]\n", &problem[end..]].concat();
    let share = share(&problem, &[5.0, 5.0, 2.0, 2.0]);
    assert!(share > 0.55, "{share}");
}

#[test]
fn funnels_keep_two_moving_points_apart() {
    let share = share(include_str!("problems/two-robots.toml"), &[3.0; 4]);
    assert!(share > 0.22, "{share}");
}

#[test]
fn funnels_keep_the_tip_of_an_arm_clear() {
    let share = share(include_str!("problems/scara.toml"), &[std::f64::consts::PI, 2.5, 2.0, 2.0]);
    assert!(share > 0.11, "{share}");
}

#[test]
fn funnels_switch_between_listed_values() {
    let envelope = search(include_str!("problems/cascade.toml"), 0, 0.3).unwrap();
    let hits = envelope.union(4).hits(&Aabb::from(vec![Side::new(0.05, 0.8); 4]), 2000);
    assert!(hits > 500, "{hits}");
}

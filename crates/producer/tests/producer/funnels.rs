//! Growth and then funnels, on plants with four or more states.

use zonocert_geometry::{Aabb, Side};

use crate::search;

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
    let envelope = search(include_str!("problems/two-masses.toml"), 0, 0.2).unwrap();
    let whole =
        Aabb::from_iter([5.0, 2.0, 5.0, 2.0, 1.0, 1.0].map(|radius| Side::around(0.0, radius)));
    let hits = envelope.union(6).hits(&whole, 2000);
    assert!(hits > 1000, "{hits}");
}

//! Each kind of claim, with too many states for tiles or too few pieces for them.

use zonocert_certfmt::Exact;
use zonocert_geometry::exact::support;

use crate::search;

#[test]
fn updates_and_a_curved_constraint_on_state_and_input_take_one_piece() {
    let problem = "period = 0.5\nconstraints = [\"command*level <= 8\"]\n[states]\nlevel = [0, 10]\ninflow = [0, 2]\n\
        [inputs]\ncommand = [0, 2]\n[disturbances]\noutflow = [0.9, 1.1]\n[dynamics]\nlevel = \"inflow - outflow\"\n\
        [update]\ninflow = \"command\"\n";
    assert!(search(problem, 1, 1.0).unwrap().ranges(2)[0].width() > 4.0);
    let discrete =
        search(include_str!("../../../../fixtures/recipes/discrete.toml"), 1, 1.0).unwrap();
    assert!(discrete.holds(&[1.5, 0.0]) && discrete.holds(&[0.0, -0.9]));
}

#[test]
fn there_are_pieces_on_opposite_sides_of_an_obstacle() {
    let envelope = search(include_str!("problems/puck.toml"), 0, 0.1).unwrap();
    for [x, y] in [[-3.0, 3.0], [3.0, -3.0], [-3.0, -3.0]] {
        assert!(envelope.holds(&[x, y, 0.0, 0.0]), "{x}, {y}");
    }
}

#[test]
fn a_piece_lies_across_the_seam_of_an_angle_with_unbounded_speeds() {
    let envelope = search(include_str!("problems/upright.toml"), 1, 1.0).unwrap();
    assert!(envelope.holds(&[0.0, 0.0, 3.0, 0.0]) && envelope.holds(&[0.0, 0.0, 3.3, 0.0]));
}

#[test]
fn a_relay_holds_a_cart_pole_and_its_initial_box() {
    let envelope = search(include_str!("problems/gym-cartpole.toml"), 4, 1.0).unwrap();
    assert!(envelope.0.len() == 4 && envelope.holds(&[1.0, 0.0, 0.0, 0.0]));
}

#[test]
fn a_relay_needs_two_pieces() {
    let problem = include_str!("../../../../fixtures/recipes/relay.toml");
    assert!(search(problem, 2, 1.0).unwrap().ranges(1)[0].width() > 4.0);
    assert!(search(problem, 1, 1.0).err().unwrap().contains("Allow more pieces"));
}

#[test]
fn a_car_stands_clear_of_the_obstacles_and_may_still_roll() {
    let envelope = search(include_str!("problems/car.toml"), 0, 0.2).unwrap();
    for [x, y] in [[-7.9, 7.9], [7.9, -7.9], [6.5, 1.0], [0.5, 0.5]] {
        assert!(envelope.holds(&[x, y, 3.0, -0.3]), "{x}, {y}");
    }
    assert!(envelope.ranges(4)[3].high > 0.1);
}

#[test]
fn a_car_that_starts_at_speed_is_led_to_a_standstill() {
    let initial = "[initial]\nx = [-6.1, -5.9]\ny = [-1.1, -0.9]\nheading = [-0.02, 0.02]\nspeed = [2.9, 3.1]\n";
    let envelope = search(&[include_str!("problems/car.toml"), initial].concat(), 0, 0.2).unwrap();
    assert!(envelope.holds(&[-6.0, -1.0, 0.0, 3.1]));
}

#[test]
fn a_state_that_never_changes_is_held_over_all_its_range() {
    let envelope = search(include_str!("problems/constant-lead.toml"), 0, 0.1).unwrap();
    for lead in [10.001, 15.0, 20.0, 25.0, 29.999] {
        assert!(envelope.holds(&[lead, lead, 75.0]), "{lead}");
    }
}

#[test]
fn a_state_that_an_update_copies_is_held_over_all_its_range() {
    // The stock settles by itself under the linear model, so only the model's errors call for the input.
    let problem = "period = 1\n[states]\nstock = [0.2, 1]\ngrowth = [0.3, 0.55]\n[inputs]\ncatch = [0.02, 0.3]\n\
        [disturbances]\nw = [-0.01, 0.01]\n[update]\nstock = \"stock + growth*stock*(1 - stock) - catch + w\"\n\
        growth = \"growth\"\n";
    let envelope = search(problem, 0, 0.1).unwrap();
    for growth in [0.301, 0.4, 0.549] {
        assert!(envelope.holds(&[0.6, growth]), "{growth}");
    }
}

#[test]
fn a_plant_in_which_nothing_moves_is_held_nearly_whole() {
    let problem = "period = 1\n[states]\nx = [-0.3, 0.77]\n[dynamics]\nx = 0\n";
    let envelope = search(problem, 0, 1.0).unwrap();
    assert!([-0.299, 0.2, 0.769].iter().all(|x| envelope.holds(&[*x])));
}

#[test]
fn an_input_reaches_its_very_bounds() {
    let problem = include_str!("problems/wide-cartpole.toml");
    let envelope = search(problem, 0, 0.05).unwrap();
    for sign in [-1, 1] {
        let force = vec![(4, Exact(sign.into()))];
        assert!(envelope.0.iter().any(|piece| support(&piece.rows, &force) == 10));
        assert!(envelope.holds(&[0.0, 0.0, 0.0, 0.0, f64::from(sign) * (10.0 - 1e-7)]));
    }
}

#[test]
fn tiles_use_inputs_up_to_the_rim_of_a_disc() {
    let envelope = search(include_str!("problems/inverter.toml"), 100, 1.0).unwrap();
    for angle in (0..16).map(|k| f64::from(k) * std::f64::consts::FRAC_PI_8) {
        assert!(envelope.holds(&[19.0 * angle.cos(), 19.0 * angle.sin()]), "{angle}");
    }
}

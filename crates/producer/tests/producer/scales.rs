//! Small plants whose bounds or period are out of scale with their motion.

use fastrand::Rng;
use zonocert_geometry::{Aabb, Side, Union, Vector};

use crate::search;

/// The states of the envelope that is certified with this effort.
#[track_caller]
fn states(text: &str, effort: f64) -> Union {
    let count = zonocert_problem::pose(text.as_bytes(), "test").unwrap().claim.states.len();
    search(text, 0, effort).unwrap_or_else(|cause| panic!("{cause}\n{text}")).union(count)
}

fn volume_within(states: &Union, sides: &[[f64; 2]]) -> f64 {
    let window: Aabb = sides.iter().map(|&[low, high]| Side::new(low, high)).collect();
    window.volume() * states.hits(&window, 20_000) as f64 / 2e4
}

/// A mass before a wall at 1.5.
fn mass(period: f64, back: &str, speed: &str) -> String {
    format!(
        "period = {period}
         states = {{ x = [-{back}, 1.5], v = [-{speed}, {speed}] }}
         inputs = {{ u = [-2, 2] }}
         dynamics = {{ x = 'v', v = 'u' }}"
    )
}

/// An upright pendulum whose motor can hold it anywhere within its bounds.
fn pendulum(period: f64, speed: &str) -> String {
    format!(
        "period = {period}
         states = {{ x = [-1.5, 1.5], v = [-{speed}, {speed}] }}
         inputs = {{ u = [-0.78, 0.78] }}
         dynamics = {{ x = 'v', v = '2*sin(x) + 8*u' }}"
    )
}

/// One unstable state, which can be held up to 1.
fn runaway(period: f64, bound: &str) -> String {
    format!(
        "period = {period}
         states = {{ x = [-{bound}, {bound}] }}
         inputs = {{ u = [-1, 1] }}
         dynamics = {{ x = 'x + u' }}"
    )
}

#[test]
fn a_speed_with_no_limit() {
    // Full braking needs v²/4 of room, which leaves an area of 8/3 · 6.5^1.5.
    let area = volume_within(&states(&mass(0.01, "5", "1e6"), 1.0), &[[-5.0, 1.5], [-6.0, 6.0]]);
    assert!(area > 0.95 * 44.2, "{area}");
}

#[test]
fn a_long_track_holds_rest_at_both_ends() {
    let states = states(&mass(0.01, "1000", "1000"), 1.0);
    for x in [1.4, -500.0] {
        assert!(states.contains(&Vector::from_vec(vec![x, 0.0])), "{x}");
    }
}

#[test]
fn sampling_at_ten_kilohertz() {
    // A grid gives the largest set an area of 19.42.
    let text = pendulum(1e-4, "4") + "\ninitial = { x = 1.2, v = 0.2 }";
    let area = volume_within(&states(&text, 1.0), &[[-1.5, 1.5], [-4.0, 4.0]]);
    assert!(area > 0.95 * 19.42, "{area}");
}

#[test]
fn a_unicycle_holds_nearly_all_of_its_field() {
    let text = "
        period = 0.1
        states = { x = [-5, 5], y = [-5, 5], heading = [-3.14, 3.14] }
        inputs = { v = [-1, 1], omega = [-1, 1] }
        dynamics = { x = 'v*cos(heading)', y = 'v*sin(heading)', heading = 'omega' }";
    let volume = volume_within(&states(text, 1.0), &[[-5.0, 5.0], [-5.0, 5.0], [-4.0, 4.0]]);
    assert!(volume > 0.98 * 628.0, "{volume}");
}

/// The effort of the property tests, which is low so that they can try many problems.
const BRIEF: f64 = 0.1;

#[test]
fn a_looser_bound_loses_little() {
    type Plant = fn(&str) -> String;
    let plants: [(Plant, f64, &[[f64; 2]]); 4] = [
        (|bound| runaway(0.1, bound), 2.0, &[[-2.0, 2.0]]),
        (|bound| mass(0.1, "5", bound), 4.0, &[[-5.0, 1.5], [-4.0, 4.0]]),
        (|bound| mass(0.1, bound, "4"), 5.0, &[[-5.0, 1.5], [-4.0, 4.0]]),
        (|bound| pendulum(0.05, bound), 4.0, &[[-1.5, 1.5], [-4.0, 4.0]]),
    ];
    let mut random = Rng::with_seed(1);
    for (plant, bound, window) in plants {
        let tight = volume_within(&states(&plant(&bound.to_string()), BRIEF), window);
        // One factor comes from each third of the range of exponents.
        let exponents = [0.0, 4.0, 8.0].map(|least| least + 4.0 * random.f64());
        let finite = exponents.into_iter().chain([12.0]).map(|own| bound * 10_f64.powf(own));
        for loose in finite.map(|own| format!("{own:.2e}")).chain(["inf".into()]) {
            let states = states(&plant(&loose), BRIEF);
            // A longer track may be covered in place of the short one.
            let all = states.bounding_box().iter().map(|side| [side.low, side.high]);
            let volume = volume_within(&states, &all.collect::<Vec<_>>());
            assert!(volume > 0.9 * tight, "{volume} against {tight} for\n{}", plant(&loose));
        }
    }
}

#[test]
fn any_period_up_to_the_time_scale_will_do() {
    // Each plant has its time scale, and the largest set under continuous control.
    type Plant = fn(f64) -> String;
    let plants: [(Plant, f64, &[[f64; 2]], f64); 3] = [
        (|period| runaway(period, "2"), 1.0, &[[-2.0, 2.0]], 2.0),
        (|period| mass(period, "5", "6"), 1.0, &[[-5.0, 1.5], [-6.0, 6.0]], 44.2),
        (|period| pendulum(period, "4"), 0.25, &[[-1.5, 1.5], [-4.0, 4.0]], 19.42),
    ];
    let mut random = Rng::with_seed(2);
    for (plant, time_scale, window, largest) in plants {
        for exponent in [-4.0, -4.0 + 2.0 * random.f64(), -2.0 * random.f64(), 0.0] {
            let period = format!("{:.1e}", time_scale * 10_f64.powf(exponent)).parse().unwrap();
            let share = volume_within(&states(&plant(period), BRIEF), window) / largest;
            assert!(share > 0.8, "{share} for\n{}", plant(period));
        }
    }
}

//! Loosening a bound neither loses the envelope nor shrinks it much.

use crate::{Envelope, search};

/// The states' volume, by sampling.
fn volume(envelope: &Envelope, states: usize) -> f64 {
    let ranges = envelope.ranges(states);
    ranges.volume() * envelope.union(states).hits(&ranges, 4000) as f64
}

#[test]
fn a_cart_pole_is_as_large_with_no_limit_on_its_speeds() {
    let with = |bound: &str| {
        let problem = include_str!("problems/wide-cartpole.toml")
            .replace("-1e4, 1e4", &format!("-{bound}, {bound}"));
        volume(&search(&problem, 1, 1.0).unwrap(), 4)
    };
    let tight = with("5");
    for bound in ["1e4", "inf"] {
        assert!(with(bound) > 0.85 * tight, "{bound}");
    }
}

#[test]
fn any_bound_of_a_cart_may_be_widened_at_any_period() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..12 {
        let period = ["0.0001", "0.001", "0.01", "0.1", "1"][random.usize(..5)];
        let with = |[x, v, u]: [&str; 3]| {
            let problem = format!(
                "period = {period}\n[states]\nx = [-{x}, {x}]\nv = [-{v}, {v}]\n[inputs]\nu = [-{u}, {u}]\n\
                 [dynamics]\nx = \"v\"\nv = \"u\"\n"
            );
            volume(
                &search(&problem, 1, 1.0).unwrap_or_else(|cause| panic!("{cause}\n{problem}")),
                2,
            )
        };
        let bounds = [(); 3].map(|()| ["1", "1", "1e3", "1e6", "1e12", "inf"][random.usize(..6)]);
        assert!(with(bounds) > 0.8 * with(["1"; 3]), "{bounds:?} at a period of {period}");
    }
}

#[test]
fn both_ends_of_a_lopsided_range_are_held() {
    let envelope = search(include_str!("problems/long-track.toml"), 2, 1.0).unwrap();
    assert!(envelope.holds(&[1.4, 0.0]) && envelope.holds(&[-500.0, 0.0]));
}

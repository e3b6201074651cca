//! From pieces to proofs that the checker accepts, and what is said where there is none.

use zonocert_certfmt::{self as certfmt, Certificate, encode, v2::Claim};
use zonocert_geometry::{Aabb, Matrix, Side, Vector, Zonotope};
use zonocert_prover::{Curvature, Prover, Refinement, SharedPeriods, Unproved, leaves, prove};
use zonocert_watch::{Monitor, Unwatched};

/// One state within ±2 and one input within ±3, sampled every tenth of a second.
fn claim(rate: &str) -> Claim {
    let text = format!(
        "period = 0.1\n[states]\nx = [-2, 2]\n[inputs]\nu = [-3, 3]\n[dynamics]\nx = \"{rate}\""
    );
    zonocert_problem::pose(text.as_bytes(), "test.toml").unwrap().claim
}

/// The states `center ± radius`, with the input `gain · x`.
fn segment(center: f64, radius: f64, gain: f64) -> certfmt::Zonotope {
    let center = Vector::from_vec(vec![center, gain * center]);
    Zonotope { center, generators: Matrix::from_vec(2, 1, vec![radius, gain * radius]) }.to_exact(9)
}

fn proof(rate: &str, pieces: &[certfmt::Zonotope]) -> Result<Certificate, Unproved> {
    let certificate = prove(&claim(rate), "test", pieces.to_vec(), &Unwatched, |_| false)?;
    zonocert_checker::check(&encode(&certificate)).unwrap();
    Ok(certificate)
}

#[test]
fn a_curved_plant_needs_splits_and_a_linear_one_none() {
    let runs = |rate| {
        leaves(&proof(rate, &[segment(0.0, 1.0, -1.02)]).unwrap().proof.pieces[0].runs).count()
    };
    assert_eq!(runs("x + u"), 1);
    let curved = runs("x^3 + u");
    assert!((2..=32).contains(&curved), "{curved}");
}

#[test]
fn a_piece_may_land_across_two() {
    let pieces = [segment(-0.4, 0.5, 0.0), segment(0.4, 0.5, -2.0)];
    let pushed = proof("u + 0.5", &pieces).unwrap();
    let run = leaves(&pushed.proof.pieces[0].runs).next().unwrap();
    assert!(leaves(&run.cover).count() > 1);
}

#[test]
fn a_shortfall_says_where_and_by_how_much() {
    let message = |rate, piece| proof(rate, &[piece]).unwrap_err().message;
    // The end is exp(0.1) = 1.10517 times the start.
    assert!(message("x + u", segment(0.0, 1.0, 0.0)).contains("1.1052 times as large"));
    let unsafe_end = message("1 + u", segment(1.0, 0.95, 0.0));
    assert!(unsafe_end.contains("break x <= 2 by 5.00e-2"), "{unsafe_end}");
    assert!(message("sqrt(x) + u", segment(0.0, 1.0, -2.0)).contains("sqrt is not defined"));
}

#[test]
fn a_stopped_proof_says_so() {
    struct Stopped;
    impl Monitor for Stopped {
        fn stopped(&self) -> bool {
            true
        }
        fn report(&self, _: &str, _: f64, _: f64) {}
    }
    let stopped = prove(&claim("u"), "test", vec![segment(0.0, 1.0, -1.0)], &Stopped, |_| false);
    assert_eq!(stopped.unwrap_err().message, "the search for a proof was stopped early");
}

#[test]
fn curvature_predicts_the_error_of_an_affine_map() {
    // The period adds 0.1·u², which is 0.45·z² in scaled terms. On |z| <= 0.5 its best line is off by half its range.
    let claim = claim("u^2");
    let sides = [Side::UNIT, Side::around(0.0, 0.5)];
    let error = Curvature::across(&Prover::new(&claim).plant, 1, &sides).error(&sides);
    assert!((error - 0.45 * 0.25 / 2.0).abs() < 1e-9);
}

#[test]
fn boxes_that_differ_only_where_the_plant_is_linear_share_a_period() {
    let claim = claim("u^2 - x");
    let prover = Prover::new(&claim);
    let periods = SharedPeriods::new(&prover, 4, u64::MAX);
    let ask = |x: f64, u: f64| {
        let sides = Aabb::from(vec![Side::around(x, 0.1), Side::around(u, 0.01)]);
        let period = periods.around(
            &sides,
            &Curvature::overall(&prover.plant, 4),
            1e-3,
            Refinement { step_factor: 1, order: 2, cutoff: 13 },
        );
        assert!(
            period.unwrap().holds(&Zonotope::from(&prover.plant.space.scale.physical_box(&sides)))
        );
        periods.count()
    };
    assert_eq!([ask(-0.5, 0.1), ask(0.7, 0.1), ask(0.7, 0.6)], [1, 1, 2]);
}

#[test]
fn a_period_holds_an_input_on_zero_only_if_the_checker_will() {
    // The checker's intervals for 0.05 ± 0.05 reach a hair below zero.
    let piece =
        |top: f64| Zonotope::from(&Aabb::from(vec![Side::new(0.5, 1.0), Side::new(0.0, top)]));
    let lowest = |rate: &str, top: f64| {
        let claim = claim(rate);
        let prover = Prover::new(&claim);
        let period = prover.period(&piece(top), prover.effort(&piece(top))).unwrap();
        period.holds(&piece(top)).then(|| period.stages[0].model.sides[1].low)
    };
    assert!(lowest("u^2 - x", 0.1).unwrap() < 0.0);
    assert_eq!(lowest("sqrt(u) - x", 0.1), None);
    assert_eq!(lowest("sqrt(u) - x", 0.5), Some(0.0));
}

//! The Taylor models that Hellwig, Schäfer, Qian, Platzer and Althoff print (arXiv 2509.20301, "Evaluation").
//!
//! Their `λ` is read as the start itself, since it is not scaled to their box. Their time is `τ/10`.

use std::fs;

use rug::Rational;
use zonocert_certfmt::{Exact, Model, v2::Claim};
use zonocert_checker::rules::enclose;
use zonocert_checker::{Failure, Premise};
use zonocert_interval::Work;

use crate::build::{Terms, claim, exact, model};
use crate::stored::path;

fn problem(name: &str) -> Claim {
    claim(&fs::read_to_string(path(&format!("fixtures/problems/{name}.toml"))).unwrap())
}

fn calm(mut claim: Claim) -> Claim {
    for disturbance in &mut claim.disturbances {
        (disturbance.bounds.low, disturbance.bounds.high) = (exact(0.0), exact(0.0));
    }
    claim
}

fn test(claim: &Claim, model: Model) -> Result<(), Failure> {
    let model = Model { duration: Exact(Rational::from((1, 10))), order: 7, ..model };
    enclose(claim, &model, &Work::new(1_000_000)).map(|_| ())
}

#[test]
fn the_double_integrators_model_holds_only_without_disturbances() {
    let (h, r) = (0.1, 1.1);
    let x1: Terms = &[(h * r, 1, &[1]), (h * h / 2.0 * r, 2, &[2])];
    let printed =
        model(h, &[r; 3], 2, &[(x1, &[101020e-11 * h]), (&[(h * r, 1, &[2])], &[1e-6 * h])]);
    assert_eq!(test(&calm(problem("double-integrator")), printed.clone()), Ok(()));
    let failure = test(&problem("double-integrator"), printed).unwrap_err();
    assert_eq!(failure.premise, Premise::EncloseFace);
}

/// The printed bounds on the error of `x1`, as multiples of `t`.
const LOW: f64 = -28605705206e-11;
const HIGH: f64 = 27585076206e-11;
/// The printed polynomial of `x1` less its start, with `sign = 1`.
fn jet_terms(sign: f64, h: f64, r: f64) -> Vec<(f64, u8, &'static [u16])> {
    vec![
        (-h * r, 1, &[1]),
        (sign * 1.5 * h * r * r, 1, &[0, 0]),
        (-0.5 * h * h * r, 2, &[2]),
        (sign * -1.5 * h * h * r * r, 2, &[0, 1]),
        (-0.5 * h * r * r * r, 1, &[0, 0, 0]),
    ]
}

/// Our remainders are symmetric, so the middle of the printed bounds moves into the polynomial.
fn jet_model(sign: f64) -> Model {
    let (h, r) = (0.1, 0.3);
    let x1 = [jet_terms(sign, h, r), vec![((HIGH + LOW) / 2.0 * h, 1, &[])]].concat();
    model(h, &[r; 3], 6, &[(&x1, &[(HIGH - LOW) / 2.0 * h]), (&[(h * r, 1, &[2])], &[1e-6 * h])])
}

#[test]
fn the_jet_engines_model_is_rejected_as_printed_and_holds_with_its_signs_mended() {
    for claim in [problem("jet-engine"), calm(problem("jet-engine"))] {
        assert_eq!(test(&claim, jet_model(1.0)).unwrap_err().premise, Premise::EncloseFace);
        assert_eq!(test(&claim, jet_model(-1.0)), Ok(()));
    }
}

#[test]
fn a_trajectory_of_the_jet_engine_leaves_the_printed_model() {
    let start = [-1.0, 1.0, 1.0];
    let [mut x1, mut x2, u] = start.map(|z: f64| 0.3 * z);
    for _ in 0..100_000 {
        x1 += 1e-6 * (-x2 - 1.5 * x1 * x1 - 0.5 * x1.powi(3));
        x2 += 1e-6 * u;
    }
    let term = |(value, _, factors): (f64, u8, &[u16])| {
        factors.iter().fold(value, |p, &j| p * start[usize::from(j)])
    };
    let printed = 0.3 * start[0] + jet_terms(1.0, 0.1, 0.3).into_iter().map(term).sum::<f64>();
    assert!((x1 - printed) / 0.1 < LOW - 0.01, "{}", (x1 - printed) / 0.1);
}

//! Snapshots, output rows, standstill and the jump, against values worked out by hand.

use zonocert_certfmt::encode;
use zonocert_checker::check;
use zonocert_checker::rules::{self, Context, enclose};
use zonocert_interval::Work;
use zonocert_zonotope::{Row, Zonotope, enclose_row};

use crate::build::*;
use crate::plants::*;

fn rows(rows: &[&[f64]]) -> Vec<Row> {
    zonotope(rows).rows.iter().map(enclose_row).collect()
}

#[test]
fn the_updates_noise_has_columns_after_the_steps() {
    let mut certificate = two_noises(0.5);
    let proof = run_of(&mut certificate, 0).clone();
    let work = Work::new(100_000);
    let flows = [enclose(&certificate.claim, &certificate.proof.models[0], &work).unwrap()];
    let instants =
        [rules::snapshot(&certificate.claim, &certificate.proof.snapshots[0], &work).unwrap()];
    let context = Context::new(&certificate.claim, &flows, &instants, &work);
    let next =
        rules::run(&context, &Zonotope::enclose(&certificate.envelope[0]), None, &proof).unwrap();
    // The piece has two generators. The step and the jump each add a disturbance and three errors.
    let x = [0.0, 0.0, 0.0, 0.125, TINY];
    assert_eq!(next.rows, rows(&[&x, &[0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.125]]));
    assert_eq!(next.generators, 10);
}

#[test]
fn an_update_is_made_affine_with_its_error() {
    let claim = claim(&TANK.replace("dynamics.x = \"u + w\"", "update.x = 'x^2 + x*u + 8*w'"));
    let given = snapshot(&[(1.0, 2.0), (0.0, 1.0)], true, &[]);
    let update = rules::snapshot(&claim, &given, &Work::new(100_000)).unwrap().update.unwrap();
    // With x = 1 + 2z: 4z² is 2 ± 2, 4z is 2x - 2, and 2z·u is ± 2.
    assert_eq!(update.linear, rows(&[&[2.0, 1.0]]));
    assert_eq!(update.noise.rows, rows(&[&[1.0, 1.0, 4.0]]));
}

#[test]
fn what_a_product_sweeps_joins_the_error() {
    let claim = claim("states.x = [-2, 2]\nupdate.x = 'x*x'");
    let given = zonocert_certfmt::Snapshot { order: 1, ..snapshot(&[(0.0, 2.0)], true, &[]) };
    let update = rules::snapshot(&claim, &given, &Work::new(100_000)).unwrap().update.unwrap();
    assert_eq!(update.noise.rows, rows(&[&[2.0, 2.0]]));
}

#[test]
fn an_output_row_takes_the_worst_error() {
    let claim = tank_under("x*u + x^2 <= 8").claim;
    let given = snapshot(&[(1.0, 2.0), (0.0, 1.0)], false, &[0]);
    let row = &rules::snapshot(&claim, &given, &Work::new(100_000)).unwrap().outputs[&0];
    // With x = 1 + 2z: x·u is u ± 2, and x² is 2x + 1 ± 2.
    assert_eq!(row.normal, rows(&[&[2.0, 1.0]])[0]);
    assert_eq!(row.limit, binary(3.0).0);
}

#[test]
fn a_derivative_that_is_zero_on_the_enclosure_is_seen_to_be() {
    let is_proved = |derivative| check(&encode(&standstill(derivative, -0.5, 0.25))).is_ok();
    for derivative in [
        "max(v, 0)*cos(a)",
        "0.1*max(0, v + 0.1)^2",
        "0*x",
        "0/(x + 3)",
        "min(-v, 0)/3 + sin(max(v, 0))",
        "v + abs(v)",
    ] {
        assert!(is_proved(derivative), "{derivative}");
    }
    for derivative in ["max(v, 1e-300)", "max(v + 0.2, 0)", "1e-300*v", "0/x"] {
        assert!(!is_proved(derivative), "{derivative}");
    }
}

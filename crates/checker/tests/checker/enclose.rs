//! The parts of Enclose, against values worked out by hand.

use zonocert_certfmt::Model;
use zonocert_checker::rules::{Enclosure, enclose};
use zonocert_interval::{Dyadic, Interval, Work};
use zonocert_zonotope::{Row, enclose_row};

use crate::build::*;

const PLANT: &str = "period = 1
states = { x = [-9, 9], y = [-9, 9] }
inputs.u = [-9, 9]
disturbances = { a = [1, 2], b = [-3, 1] }
[dynamics]\n";

/// For the state `y`. The variables are x, y, u, Ωa and Ωb.
fn excess(derivative: &str, increment: Terms, remainder: &[f64]) -> Vec<Dyadic> {
    let claim = claim(&format!("{PLANT}x = '0'\ny = '{derivative}'"));
    let model = model(0.5, &[1.0, 2.0, 4.0], 2, &[(&[], &[0.5]), (increment, remainder)]);
    let work = Work::new(100_000);
    let enclosure = Enclosure::new(&claim, &model, &work).unwrap();
    enclosure.excess(1, &enclosure.slopes().unwrap()[1]).unwrap()
}

#[test]
fn the_faces_excess_is_the_defect_less_the_remainders_growth() {
    let is = |values: [f64; 3]| values.map(|x| binary(x).0);
    // h·f is 0.75 ± 0.25 and -0.5 ± 1, and an increment can take up the constant, the disturbance or both.
    assert_eq!(excess("a", &[], &[]), is([1.0; 3]));
    assert_eq!(excess("b", &[(-0.5, 1, &[])], &[0.25, 1.0]), is([0.75, -0.25, -1.25]));
    assert_eq!(
        excess("a + b", &[(0.25, 1, &[]), (0.25, 0, &[3]), (1.0, 0, &[4])], &[]),
        is([0.0; 3])
    );
    assert_eq!(excess("b + 1", &[(1.0, 0, &[3])], &[]), is([2.0; 3]));
    // The rate of τ·Ω is τ·η + τ·v, and that of τ² is 2τ.
    assert_eq!(excess("0", &[(1.0, 1, &[4])], &[]), is([0.0, 1.0, 2.0]));
    assert_eq!(excess("u", &[(2.0, 1, &[2]), (3.0, 2, &[])], &[]), is([0.0, 3.0, 6.0]));
    // A state's own remainder helps it if it is stable, and harms it if not. Another's always harms.
    assert_eq!(excess("-y", &[], &[1.0]), is([0.0, -0.25, -0.5]));
    assert_eq!(excess("y", &[], &[1.0]), is([0.0, 0.25, 0.5]));
    assert_eq!(excess("-x", &[], &[1.0]), is([-0.5, -0.375, -0.25]));
    // (2z + τ·ρ)²/2 on the face ρ = 1, and its negative on the other.
    assert_eq!(excess("y^2", &[], &[1.0]), is([1.0, 2.0, 3.5]));
    assert_eq!(excess("-y^2", &[], &[1.0]), is([1.0, 2.0, 3.5]));
}

#[test]
fn the_maps_are_the_bernstein_coefficients_made_affine() {
    let claim = claim(&format!("{PLANT}x = '0'\ny = '0'"));
    let y: Terms = &[
        (1.0, 1, &[]),
        (2.0, 1, &[2]),
        (4.0, 2, &[0, 0]),
        (8.0, 2, &[1, 1, 1]),
        (3.0, 0, &[4]),
        (1.0, 1, &[0, 3]),
    ];
    let mut model = model(1.0, &[1.0, 2.0, 4.0], 2, &[(&[], &[]), (y, &[64.0])]);
    model.region[1].0 = binary(5.0);
    let flow = enclose(&claim, &model, &Work::new(100_000)).unwrap();
    let rows = |rows: &[&[f64]]| zonotope(rows).rows.iter().map(enclose_row).collect::<Vec<Row>>();

    assert_eq!(flow.region[1], Interval::from(3).hull(Interval::from(7)));
    assert_eq!((flow.maps.len(), flow.maps[1].noise.generators), (2, 5));
    assert_eq!(flow.maps[0].linear, rows(&[&[1.0], &[0.0, 1.0, 0.25]]));
    assert_eq!(flow.maps[0].noise.rows, rows(&[&[0.0], &[0.5, 0.0, 1.5, 0.0, 32.0]]));
    // 8z³ is 6z ± 2 with z = (y - 5)/2, 4z² is 2 ± 2, and z·η is ± 1.
    assert_eq!(flow.maps[1].linear, rows(&[&[1.0], &[0.0, 4.0, 0.5]]));
    assert_eq!(flow.maps[1].noise.rows, rows(&[&[0.0], &[1.0 + 2.0 - 15.0, 0.0, 3.0, 0.0, 69.0]]));
}

#[test]
fn a_remainder_joins_the_error_rounded_up() {
    let model = model(1.0, &[1.0], 3, &[(&[], &[1.0])]);
    let flow = enclose(&still("0").claim, &model, &Work::new(1000)).unwrap();
    let third = Interval::point(Interval::ratio(1, 3).high());
    assert_eq!(flow.maps[0].noise.rows[0].iter().collect::<Vec<_>>(), [(1, third)]);
}

#[test]
fn a_models_box_is_rounded_inward() {
    let Model { mut region, .. } = still("0").proof.models[0].clone();
    region[0] = (binary(1.0), binary(1e-30));
    let model = Model { region, ..still("0").proof.models[0].clone() };
    assert_eq!(
        enclose(&still("0").claim, &model, &Work::new(1000)).unwrap().region,
        [Interval::ONE]
    );
}

#[test]
fn every_operation_means_what_it_says() {
    let (x, y, u) = (0.5f64, -1.25f64, 3.0f64);
    let cases = [
        ("sin(x) + 2*cos(x) + 4*tan(x)", x.sin() + 2.0 * x.cos() + 4.0 * x.tan()),
        ("atan(y) - tanh(y)/u", y.atan() - y.tanh() / u),
        ("exp(y)*log(u) + -sqrt(x)", y.exp() * u.ln() - x.sqrt()),
        ("abs(y) + 2*min(x, y) + 4*max(x, y)", 1.25 + 2.0 * y + 4.0 * x),
        ("y^-3 + u^pi + x^0.25", y.powi(-3) + u.powf(std::f64::consts::PI) + x.powf(0.25)),
        // One node used twice, by a later node and as an equation.
        ("(x*y)*(x*y) - x*y", (x * y) * (x * y) - x * y),
    ];
    let mut model = model(1.0, &[1e-15; 3], 1, &[(&[], &[]), (&[], &[])]);
    model.region.iter_mut().zip([x, y, u]).for_each(|(side, centre)| side.0 = binary(centre));
    for (text, value) in cases {
        let (claim, work) =
            (claim(&format!("{PLANT}x = 'x*y'\ny = '{text}'")), Work::new(1_000_000));
        let slopes = Enclosure::new(&claim, &model, &work).unwrap().slopes().unwrap();
        for (slope, value) in slopes.iter().zip([x * y, value]) {
            let near = Interval::between(binary(value - 1e-12).0, binary(value + 1e-12).0);
            assert!(near.contains(slope.range), "{text} is {}, not {value}", slope.range);
        }
    }
}

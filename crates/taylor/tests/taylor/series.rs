use fastrand::Rng;
use rug::{Float, Integer};
use zonocert_interval::{Dyadic, Interval};
use zonocert_taylor::Smooth;

use crate::{between, functions, holds, precise, truth};

/// The `k`-th derivative over `k!`, from finite differences so fine that they are right to about 270 bits.
fn coefficients(function: Smooth, x: Dyadic, last: u32) -> Vec<Float> {
    const STEP: u32 = 280;
    let at =
        |j: u32| Float::with_val(STEP * (last + 2), x.to_float()) + (Float::with_val(8, j) >> STEP);
    let mut differences: Vec<Float> = (0..=last).map(|j| truth(function, at(j))).collect();
    let next = |k: u32| {
        let coefficient =
            (differences[0].clone() << (STEP * k)) / Integer::from(Integer::factorial(k));
        differences = differences.windows(2).map(|pair| pair[1].clone() - &pair[0]).collect();
        coefficient
    };
    (0..=last).map(next).collect()
}

#[test]
fn every_series_holds_its_functions_derivatives() {
    let mut rng = Rng::with_seed(1);
    for function in functions() {
        for _ in 0..4 {
            let is_anywhere = function.value(-Interval::ONE).is_some();
            let sign = if is_anywhere && rng.bool() { -1 } else { 1 };
            let [x, y] = [(); 2].map(|()| Dyadic::new(sign * rng.i64(200..1400), -10));
            let narrow = function.series(Interval::point(x), 8).unwrap();
            let wide = function.series(Interval::between(x, y), 8).unwrap();
            for (k, value) in coefficients(function, x, 8).iter().enumerate() {
                assert!(
                    holds(narrow[k], value) && holds(wide[k], value),
                    "{function:?} {k} at {x}"
                );
                assert!(precise(narrow[k].radius()) < (value.clone().abs() + 1) * 1e-14);
            }
        }
    }
}

#[test]
fn a_root_has_a_value_at_zero_and_no_slope() {
    assert_eq!(Smooth::Sqrt.series(between(0.0, 4.0), 0), Some(vec![between(0.0, 2.0)]));
    assert_eq!(Smooth::Sqrt.series(between(0.0, 4.0), 1), None);
}

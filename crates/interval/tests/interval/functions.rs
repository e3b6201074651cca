use fastrand::Rng;
use rug::float::{Constant, Round};
use rug::ops::Pow;
use rug::{Float, Rational};
use zonocert_interval::{Dyadic, Interval};

use crate::{between, exact, holds, interval, points};

fn precise(x: &Rational) -> Float {
    Float::with_val(400, x)
}

fn quarter_turn() -> Float {
    Float::with_val(400, Constant::Pi) / 2
}

/// The result holds the values, and reaches no further than a rounding beyond them.
#[track_caller]
fn assert_range(result: Interval, values: impl Iterator<Item = Float>) {
    let mut values: Vec<_> = values.map(|value| value.to_rational().unwrap()).collect();
    values.sort();
    assert!(values.iter().all(|value| holds(result, value)), "{result} misses a value");
    for (end, value) in [(result.low(), &values[0]), (result.high(), &values[values.len() - 1])] {
        assert!((exact(end) - value).abs() <= value.clone().abs() >> 59, "{result} is loose");
    }
}

#[test]
fn each_function_gives_its_range_or_refuses_outside_its_domain() {
    type Case = (fn(Interval) -> Option<Interval>, fn(Float) -> Float);
    let cases: [Case; 8] = [
        (Interval::sin, Float::sin),
        (Interval::cos, Float::cos),
        (Interval::tan, Float::tan),
        (Interval::atan, Float::atan),
        (Interval::tanh, Float::tanh),
        (Interval::exp, Float::exp),
        (Interval::log, Float::ln),
        (Interval::sqrt, Float::sqrt),
    ];
    let mut rng = Rng::with_seed(5);
    for _ in 0..200 {
        let x = interval(&mut rng, 2);
        let turns = (-6..=6i32).map(|k| (quarter_turn() * k).to_rational().unwrap());
        let mut places = points(x, &mut rng);
        places.extend(turns.filter(|turn| holds(x, turn)));
        for (outward, truth) in cases {
            let values = places.iter().map(|place| truth(precise(place)));
            // At 400 bits, the tangent at a pole is merely huge.
            let is_defined = values.clone().all(|value| value.abs() < 1e100);
            assert_eq!(outward(x).is_some(), is_defined, "on {x}");
            outward(x).into_iter().for_each(|result| assert_range(result, values.clone()));
        }
    }
}

#[test]
fn the_narrowest_interval_around_a_peak_or_pole_finds_it() {
    for k in (-9..=9).chain([1_000_001, -999_999_999_998i64]) {
        let x = Interval::from(&(quarter_turn() * k).to_rational().unwrap());
        let (wave, sign) = match k.rem_euclid(4) {
            0 => (x.cos(), 1),
            1 => (x.sin(), 1),
            2 => (x.cos(), -1),
            _ => (x.sin(), -1),
        };
        assert!(holds(wave.unwrap(), &Rational::from(sign)));
        assert_eq!(x.tan().is_none(), k % 2 != 0);
    }
    assert_range(Interval::pi().unwrap(), [quarter_turn() * 2].into_iter());
}

#[test]
fn real_powers_give_their_range() {
    let mut rng = Rng::with_seed(6);
    for _ in 0..150 {
        let (base, exponent) = (interval(&mut rng, 2).abs(), interval(&mut rng, 1));
        let is_defined = base.low().is_positive() || exponent.low().is_positive();
        assert_eq!(base.pow(exponent).is_some(), is_defined);
        let (xs, ys) = (points(base, &mut rng), points(exponent, &mut rng));
        let values = xs.iter().flat_map(|x| ys.iter().map(|y| precise(x).pow(precise(y))));
        base.pow(exponent).into_iter().for_each(|power| assert_range(power, values.clone()));
    }
    assert_eq!(between(-2.0, -1.0).pow(Interval::from(2)), None);
}

#[test]
fn what_is_too_large_is_refused() {
    let huge = Interval::point(Dyadic::new(1, 1 << 40));
    assert_eq!(Interval::from(1 << 40).exp(), None);
    assert_eq!((huge.atan(), huge.tan(), Interval::ratio(1, 2).pow(huge)), (None, None, None));
    assert_eq!(huge.sin(), Some(between(-1.0, 1.0)));
    assert_eq!(huge.high().to_rational(), None);
}

#[test]
fn floats_round_in_the_direction_asked() {
    for value in [Rational::from((1, 3)), Rational::from((-1, 3)), Rational::from((1, 3)) >> 70_000]
    {
        let [low, high] =
            [Round::Down, Round::Up].map(|way| Dyadic::from_float(&precise(&value), way));
        assert!(exact(low.unwrap()) < value && value < exact(high.unwrap()));
    }
}

use fastrand::Rng;
use rug::float::Round;
use rug::ops::Pow;
use rug::{Float, Integer, Rational};
use zonocert_interval::{Dyadic, Interval};

use crate::{between, exact, holds, interval, number, points};

fn rounded(value: &Rational, round: Round) -> Rational {
    Float::with_val_round(62, value, round).0.to_rational().unwrap()
}

#[track_caller]
fn assert_tightest(x: Interval, value: &Rational) {
    assert_eq!(exact(x.low()), rounded(value, Round::Down), "below {value}");
    assert_eq!(exact(x.high()), rounded(value, Round::Up), "above {value}");
}

#[test]
fn sums_products_and_reciprocals_are_correctly_rounded() {
    let mut rng = Rng::with_seed(1);
    for round in 0..6000 {
        let spread = [1, 40, 100][round % 3];
        let (a, b) = (number(&mut rng, spread), number(&mut rng, spread));
        let (x, y) = (exact(a), exact(b));
        assert_tightest(Interval::between(a.add_down(b), a.add_up(b)), &(x.clone() + &y));
        assert_tightest(Interval::between(a.mul_down(b), a.mul_up(b)), &(x.clone() * &y));
        assert!(a.add_down(b) <= a.add_up(b) && a.mul_down(b) <= a.mul_up(b));
        match Interval::point(a).recip() {
            Some(recip) => assert_tightest(recip, &x.clone().recip()),
            None => assert_eq!(x, 0),
        }
        assert_eq!(a.partial_cmp(&b), Some(x.cmp(&y)));
        assert_eq!((a.is_negative(), a.is_zero(), a.is_positive()), (x < 0, x == 0, x > 0));
        assert_eq!((exact(a.abs()), exact(-a)), (x.clone().abs(), -x.clone()));
        assert_eq!(a.to_rational(), Some(x));
    }
}

#[test]
fn each_number_has_one_form() {
    assert_eq!(Dyadic::new(4, -2), Dyadic::ONE);
    assert_eq!(Dyadic::new(0, 7), Dyadic::ZERO);
    assert_eq!(Dyadic::new(-i64::MAX, 0), Dyadic::new(-1, 63));
    assert_eq!(Dyadic::new(i64::MIN, 0), Dyadic::new(-1, 63));
    assert_eq!((Dyadic::new(-12, 3).parts(), Dyadic::ZERO.parts()), ((-3, 5), (0, 0)));
    assert_eq!([1, 7, 8, -8].map(|k| Dyadic::new(k, 0).bits()), [1, 3, 4, 4]);
}

#[test]
fn underflow_rounds_outward() {
    let least = Dyadic::new(1, 61 - (1 << 16));
    assert!(least.is_positive() && Dyadic::ZERO.bits() < least.bits());
    assert_eq!(Interval::point(least).half(), Interval::between(Dyadic::ZERO, least));
    assert_eq!(Interval::point(-least).half(), Interval::between(-least, Dyadic::ZERO));
    assert_eq!(Interval::from(-1 << 40).exp(), Some(Interval::between(Dyadic::ZERO, least)));
    assert_eq!(Interval::point(least).middle(), least);
}

#[test]
fn conversions_give_the_tightest_interval() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..1500 {
        let mut whole = || (Integer::from(rng.u128(..) >> rng.u8(..128)) << rng.u32(..200)) + 1;
        let (top, bottom): (Integer, Integer) = (whole(), whole());
        let value = Rational::from((top * rng.i8(-1..=1), bottom));
        assert_tightest(Interval::from(&value), &value);

        let (top, bottom) = (rng.u32(..) >> rng.u8(..32), (rng.u32(..) >> rng.u8(..32)).max(1));
        assert_tightest(Interval::ratio(top, bottom), &Rational::from((top, bottom)));
        let whole = rng.i64(..);
        assert_tightest(Interval::scaled(whole, -5), &Rational::from((whole, 32)));
    }
    // The excess over 1 is far below what the quotient keeps.
    let value = Rational::from(1) + (Rational::from(1) >> 300);
    assert_tightest(Interval::from(&value), &value);
}

#[test]
fn each_operation_is_the_rounded_range_of_its_values() {
    type Case = (fn(Interval, Interval) -> Interval, fn(Rational, Rational) -> Rational);
    let cases: [Case; 8] = [
        (|a, b| a + b, |x, y| x + y),
        (|a, b| a - b, |x, y| x - y),
        (|a, b| a * b, |x, y| x * y),
        (Interval::min, Rational::min),
        (Interval::max, Rational::max),
        (|a, _| a.abs(), |x, _| x.abs()),
        (|a, _| a.half(), |x, _| x / 2),
        (|a, b| [a, b].into_iter().sum(), |x, y| x + y),
    ];
    let mut rng = Rng::with_seed(3);
    for _ in 0..400 {
        let (a, b) = (interval(&mut rng, 3), interval(&mut rng, 3));
        let (xs, ys) = (points(a, &mut rng), points(b, &mut rng));
        let pairs = xs.iter().flat_map(|x| ys.iter().map(move |y| (x.clone(), y.clone())));
        for (outward, truth) in cases {
            let values = pairs.clone().map(|(x, y)| truth(x, y));
            assert_eq!(
                exact(outward(a, b).low()),
                rounded(&values.clone().min().unwrap(), Round::Down)
            );
            assert_eq!(exact(outward(a, b).high()), rounded(&values.max().unwrap(), Round::Up));
        }
        match a.divide(b) {
            Some(quotient) => assert!(pairs.clone().all(|(x, y)| holds(quotient, &(x / y)))),
            None => assert!(holds(b, &Rational::new())),
        }
        assert_eq!(a.contains(b), ys.iter().all(|y| holds(a, y)));
        assert_eq!(exact(a.magnitude()), xs.iter().map(|x| x.clone().abs()).max().unwrap());
        assert!(holds(a, &exact(a.middle())));
        assert!(xs.iter().all(|x| (exact(a.middle()) - x).abs() <= exact(a.radius())));
    }
}

#[test]
fn whole_powers_hold_their_values_for_every_sign() {
    let mut rng = Rng::with_seed(4);
    for _ in 0..1500 {
        let (base, exponent) = (interval(&mut rng, 3), rng.i32(-7..=7));
        let Some(power) = base.powi(exponent) else {
            assert!(exponent < 0 && holds(base, &Rational::new()));
            continue;
        };
        assert!(points(base, &mut rng).into_iter().all(|x| holds(power, &x.pow(exponent))));
    }
}

#[test]
fn values_that_other_libraries_have_got_wrong() {
    assert_eq!(between(-4.0, -2.0).powi(2), Some(between(4.0, 16.0)));
    assert_eq!(between(-4.0, 2.0).powi(2), Some(between(0.0, 16.0)));
    assert_eq!(between(-4.0, 2.0).powi(3), Some(between(-64.0, 8.0)));
    assert_eq!(between(-2.0, -1.0).powi(-1), Some(between(-1.0, -0.5)));
    assert_eq!(between(-1.0, 1.0).powi(0), Some(Interval::ONE));
    assert_eq!(between(4.0, 7.0).cos().unwrap().high(), Dyadic::ONE);
    assert_eq!(between(-1.0, 1.0).pow(Interval::ratio(9, 10)), None);
    assert_eq!(Interval::ONE.divide(between(-1.0, 1.0)), None);
    assert_eq!(between(0.0, 1.0).recip(), None);
}

#[test]
fn parts_of_intervals() {
    let x = between(1.0, 4.0);
    assert_eq!((x.middle(), x.radius()), (Dyadic::new(5, -1), Dyadic::new(3, -1)));
    assert_eq!(x.narrow(between(2.0, 5.0)), between(2.0, 4.0));
    assert_eq!(Interval::around_zero(Dyadic::new(-3, 0)), between(-3.0, 3.0));
    assert!(Interval::ZERO.is_zero() && !between(0.0, 1.0).is_zero());
    assert_eq!(between(-10.0, 0.125).to_string(), "[-10, 0.125]");
    assert_eq!(format!("{:?}", Interval::ratio(1, 3).low()), "0.333333333333");
}

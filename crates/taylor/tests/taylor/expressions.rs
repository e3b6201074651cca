use fastrand::Rng;
use rug::Float;
use rug::ops::Pow;
use zonocert_interval::{Interval, Work};
use zonocert_taylor::{Algebra, Error, Monomial, Smooth, TaylorModel};

use crate::{between, functions, holds, is_between, polynomial, precise, truth, values_at};

/// A time, and a point of three variables.
type Place = (f64, [f64; 3]);

/// A model, and its function's value at each place.
struct Sampled {
    model: TaylorModel,
    values: Vec<Float>,
}

impl Sampled {
    fn leaf(algebra: &Algebra, terms: &[(f64, u8, &[usize])], places: &[Place]) -> Sampled {
        let p = polynomial(terms);
        let values = places.iter().map(|(time, point)| values_at(&p, *time, point).0).collect();
        Sampled { model: algebra.model(p).unwrap(), values }
    }

    #[track_caller]
    fn assert_encloses(&self, places: &[Place], what: &str) {
        for ((time, point), value) in places.iter().zip(&self.values) {
            assert!(holds(self.model.range, value), "{what}: the range misses {value:.12}");
            let bounds = values_at(&self.model.polynomial, *time, point);
            assert!(is_between(value, bounds), "{what}: the polynomial misses {value:.12}");
        }
    }

    fn apply(&self, algebra: &Algebra, function: Smooth) -> Result<Sampled, Error> {
        let model = algebra.apply(function, &self.model)?;
        Ok(Sampled {
            model,
            values: self.values.iter().map(|x| truth(function, x.clone())).collect(),
        })
    }
}

fn operate(algebra: &Algebra, a: &Sampled, b: &Sampled, rng: &mut Rng) -> Result<Sampled, Error> {
    let both = |f: &dyn Fn(Float, &Float) -> Float| {
        a.values.iter().zip(&b.values).map(|(x, y)| f(x.clone(), y)).collect()
    };
    let (p, q, exponent) = (&a.model, &b.model, rng.i32(-3..=6));
    let (model, values) = match rng.u8(..12) {
        0 => (algebra.sum(&[(Interval::ONE, p), (Interval::from(-2), q)]), both(&|x, y| x - y - y)),
        1 | 2 => (algebra.multiply(p, q), both(&|x, y| x * y)),
        3 => (algebra.min(p, q), both(&|x, y| x.min(y))),
        4 => (algebra.max(p, q), both(&|x, y| x.max(y))),
        5 => (algebra.abs(p), both(&|x, _| x.abs())),
        6 => (algebra.negate(p), both(&|x, _| -x)),
        7 => (algebra.power(p, exponent), both(&|x, _| x.pow(exponent))),
        _ => return a.apply(algebra, functions()[rng.usize(..11)]),
    };
    Ok(Sampled { model: model?, values })
}

#[test]
fn random_expressions_are_enclosed_at_every_setting() {
    let (work, mut tested) = (Work::new(u64::MAX), 0);
    for seed in 0..250 {
        let rng = &mut Rng::with_seed(seed);
        let cutoff = [0, 4, 12, 30][rng.usize(..4)];
        let algebra = Algebra::new(rng.u8(..5), rng.u8(..4), cutoff, &work);
        // Errors peak at corners and centres as a rule.
        let mut coordinate = || [-1.0, 1.0, 0.0, 2.0 * rng.f64() - 1.0][rng.usize(..4)];
        let places = [(); 8].map(|()| (coordinate().abs(), [(); 3].map(|()| coordinate())));
        let mut pool = Vec::new();
        for j in 0..3 {
            let size = [0.0, 0.01, 0.3, 2.0][rng.usize(..4)];
            let [a, b, c] = [(); 3].map(|()| size * (rng.f64() - 0.5));
            let factors = [rng.usize(..3), rng.usize(..3)];
            let terms =
                [(3.0 * rng.f64() - 1.0, 0, &[][..]), (a, 0, &[j]), (b, 1, &[]), (c, 2, &factors)];
            pool.push(Sampled::leaf(&algebra, &terms, &places));
        }
        for step in 0..8 {
            let (a, b) = (&pool[rng.usize(..pool.len())], &pool[rng.usize(..pool.len())]);
            // A refusal is always sound, and a value outside a domain is not a number, which nothing encloses.
            if let Ok(result) = operate(&algebra, a, b, rng) {
                result.assert_encloses(&places, &format!("seed {seed}, step {step}"));
                pool.push(result);
                tested += 1;
            }
        }
    }
    println!("{tested} operations");
    assert!(tested > 1500);
}

fn line() -> Vec<Place> {
    (-16..=16).map(|k| (0.0, [f64::from(k) / 16.0; 3])).collect()
}

/// The error that a model allows at the worst place.
fn slack(model: &TaylorModel) -> f64 {
    model.polynomial.iter().map(|(_, value)| precise(value.radius()).to_f64()).sum()
}

#[test]
fn every_function_is_enclosed_along_narrow_and_wide_ranges() {
    let (work, places) = (Work::new(u64::MAX), line());
    for function in functions() {
        for (centre, radius) in [(0.75, 0.05), (0.75, 0.75), (0.0, 1.5), (-1.0, 0.5), (5.0, 4.5)] {
            for order in [1, 2, 7] {
                let algebra = Algebra::new(order, 1, 40, &work);
                let x = Sampled::leaf(&algebra, &[(centre, 0, &[]), (radius, 0, &[0])], &places);
                match x.apply(&algebra, function) {
                    Ok(y) => y.assert_encloses(&places, &format!("{function:?} {centre} {order}")),
                    Err(error) => assert_eq!(error, Error::Domain(x.model.range)),
                }
            }
        }
    }
}

#[test]
fn fits_are_near_the_best_of_their_kind() {
    let work = Work::new(u64::MAX);
    let fit = |function, order, cutoff, centre, radius| {
        let algebra = Algebra::new(order, 1, cutoff, &work);
        let x = algebra.model(polynomial(&[(centre, 0, &[]), (radius, 0, &[0])])).unwrap();
        algebra.apply(function, &x).unwrap()
    };
    // The first term that is left out is x^4/24, which has one sign.
    assert!(slack(&fit(Smooth::Exp, 3, 40, 0.0, 0.1)) < 0.52 * 1e-4 / 24.0);
    // Here the next derivative changes its sign, so Lagrange's bound stands.
    for centre in [0.0, std::f64::consts::PI] {
        assert!(slack(&fit(Smooth::Sin, 3, 40, centre, 0.1)) < 1e-5 / 24.0);
    }
    // The best lines miss by 1/8 and by 9/8. Each of the 16 slices may add the chord's rise on it.
    assert!(slack(&fit(Smooth::Sqrt, 3, 40, 0.5, 0.5)) < 0.17);
    assert!(slack(&fit(Smooth::Reciprocal, 3, 40, 2.125, 1.875)) < 9.0 / 8.0 + 3.75 / 16.0);
    // Over many turns nothing beats the plain range.
    assert!(slack(&fit(Smooth::Sin, 3, 40, 0.0, 30.0)) <= 1.0);
    // A low cutoff ends the series early.
    for centre in [0.0, 8.0 * std::f64::consts::LN_2] {
        let terms = [4, 10, 40].map(|cut| fit(Smooth::Exp, 7, cut, centre, 0.1).polynomial.len());
        assert_eq!(terms, [2, 4, 8]);
    }
}

#[test]
fn a_chord_is_tried_only_where_the_series_gains_fewer_than_four_bits() {
    let tries_chord = |cutoff, centre, radius| {
        let work = Work::new(10_000);
        let algebra = Algebra::new(1, 1, cutoff, &work);
        let x = algebra.model(polynomial(&[(centre, 0, &[]), (radius, 0, &[0])])).unwrap();
        algebra.apply(Smooth::Exp, &x).is_err()
    };
    // The radii of the range and of the tangent's error are 0.201 and 0.011, and then 0.465 and 0.059.
    assert!(!tries_chord(40, 0.0, 0.2) && tries_chord(40, 0.0, 0.45));
    // With the cutoff 0, the series ends at its constant term and gains nothing.
    assert!(tries_chord(0, 3.0, 0.01) && !tries_chord(1, 3.0, 0.01));
}

#[test]
fn kinks_cost_nothing_where_they_are_not_reached() {
    let work = Work::new(u64::MAX);
    let algebra = Algebra::new(3, 1, 40, &work);
    let line =
        |centre, slope| algebra.model(polynomial(&[(centre, 0, &[]), (slope, 0, &[0])])).unwrap();
    let (x, top) = (line(1.0, 1.0), line(2.0, 0.0));
    assert_eq!(algebra.abs(&x).unwrap().polynomial, x.polynomial);
    assert_eq!(algebra.abs(&line(-1.0, -1.0)).unwrap().polynomial, x.polynomial);
    for sign in [-1.0, 1.0] {
        let far = algebra.abs(&line(3.0 * sign, sign)).unwrap();
        assert_eq!(far.polynomial, line(3.0, 1.0).polynomial);
    }
    assert_eq!(algebra.min(&x, &top).unwrap().polynomial, x.polynomial);
    assert_eq!(algebra.max(&x, &top).unwrap().polynomial, top.polynomial);
    // On [-1, 3], |x| is x/2 plus 0 to 3/2.
    let kinked = algebra.abs(&line(1.0, 2.0)).unwrap().polynomial;
    assert_eq!((kinked.get(Monomial::ONE), kinked.len()), (between(0.5, 2.0), 2));
}

#[test]
fn a_domain_is_decided_by_the_narrower_of_the_two_enclosures() {
    let work = Work::new(u64::MAX);
    let algebra = Algebra::new(3, 1, 40, &work);
    let x = algebra.model(polynomial(&[(0.5, 0, &[]), (1.0, 0, &[0])])).unwrap();
    assert!(algebra.apply(Smooth::Sqrt, &algebra.power(&x, 2).unwrap()).is_ok());
    let nothing = algebra.sum(&[(Interval::ONE, &x), (-Interval::ONE, &x)]).unwrap();
    assert!(algebra.apply(Smooth::Sqrt, &nothing).is_ok());
    assert_eq!(algebra.power(&x, -2).unwrap_err(), Error::Domain(between(-0.5, 1.5)));
}

#[test]
fn each_operation_pays_for_its_work() {
    let work = Work::new(u64::MAX);
    let algebra = Algebra::new(3, 1, 40, &work);
    let x = algebra.model(polynomial(&[(2.0, 0, &[]), (1.0, 0, &[0]), (1.0, 0, &[1])])).unwrap();
    let cost = |operation: &dyn Fn() -> Result<TaylorModel, Error>| {
        let before = work.left();
        operation().unwrap();
        before - work.left()
    };
    assert_eq!(cost(&|| algebra.multiply(&x, &x)), 2 * 3 + 3 * 4);
    assert_eq!(cost(&|| algebra.power(&x, 0)), 3);
    assert!(cost(&|| algebra.power(&TaylorModel::constant(Interval::ONE), 1000)) > 2000);
    let small = algebra.sum(&[(Interval::scaled(1, -8), &x)]).unwrap();
    assert!((1000..2000).contains(&cost(&|| algebra.apply(Smooth::Exp, &small))));
    assert!((17_000..18_000).contains(&cost(&|| algebra.apply(Smooth::Sqrt, &x))));
}

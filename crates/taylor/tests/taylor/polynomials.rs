use fastrand::Rng;
use zonocert_interval::{Dyadic, Interval, OutOfWork, Sparse, Work};
use zonocert_taylor::{Algebra, Error, Monomial};

use crate::{between, holds, polynomial, precise, values_at};

#[test]
fn a_monomial_is_a_sorted_list_of_factors() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..500 {
        let factors: Vec<_> =
            (0..rng.usize(..=7)).map(|_| [0, 1, 2, 255, 256, 65534][rng.usize(..6)]).collect();
        let (left, right) = factors.split_at(rng.usize(..=factors.len()));
        let product = Monomial::new(3, left.to_vec()).times(Monomial::new(40, right.to_vec()));
        let mut sorted = factors.clone();
        sorted.sort_by(|a, b| b.cmp(a));
        assert_eq!(product.factors().collect::<Vec<_>>(), sorted);
        assert_eq!((product.time(), product.order() as usize), (43, factors.len()));
        assert_eq!(product.with_time(4), Monomial::new(4, factors.clone()));
        assert_eq!(product.power_of(1), factors.iter().filter(|&&j| j == 1).count());
        assert_eq!(product.without(1), Monomial::new(43, factors.into_iter().filter(|&j| j != 1)));
    }
}

#[test]
#[should_panic(expected = "shift <")]
fn an_eighth_factor_is_never_dropped() {
    Monomial::new(0, 0..8);
}

#[test]
#[should_panic(expected = "< SLOT")]
fn a_variable_never_spills_into_the_next() {
    Monomial::new(0, [65535]);
}

#[test]
fn every_monomial_of_three_variables_keeps_to_its_range_and_its_line() {
    let grid = [-1.0, -0.5, 0.0, 0.5, 1.0f64];
    for code in 0..512 {
        let powers = [code % 8, code / 8 % 8, code / 64];
        if powers.iter().sum::<usize>() > 7 {
            continue;
        }
        let monomial = Monomial::new(0, (0..3).flat_map(|j| vec![j; powers[j]]));
        let (kept, slope, error) = monomial.linearise();
        let [slope, error] = [slope, error].map(|x| precise(x.high()).to_f64());
        let (mut least, mut worst) = (1.0f64, 0.0f64);
        for at in 0..125 {
            let point = [grid[at % 5], grid[at / 5 % 5], grid[at / 25]];
            let value = |m: Monomial| m.factors().map(|j| point[j]).product::<f64>();
            least = least.min(value(monomial));
            worst = worst.max((value(monomial) - slope * value(kept)).abs());
        }
        assert_eq!(monomial.range(), between(least, 1.0), "{powers:?}");
        assert!(kept.order() <= 1 && worst == error, "{powers:?}");
    }
    let error = |factors: &[usize]| Monomial::new(0, factors.to_vec()).linearise().2;
    let errors = [&[4][..], &[4, 4, 4], &[4, 4], &[4, 4, 1], &[4, 1]].map(error);
    assert_eq!(errors, [0, 1, 2, 2, 4].map(|quarters| Interval::scaled(quarters, -2)));
}

#[test]
fn bernstein_coefficients_of_a_known_polynomial() {
    let work = Work::new(1000);
    let algebra = Algebra::new(3, 2, 30, &work);
    let p = polynomial(&[(1.0, 0, &[]), (4.0, 1, &[0]), (-4.0, 2, &[0]), (8.0, 2, &[1, 1])]);
    let expected = [
        polynomial(&[(1.0, 0, &[])]),
        polynomial(&[(1.0, 0, &[]), (2.0, 0, &[0])]),
        polynomial(&[(1.0, 0, &[]), (8.0, 0, &[1, 1])]),
    ];
    assert_eq!(algebra.bernstein(&p).unwrap(), expected);
    assert_eq!(work.left(), 1000 - 15);
    assert_eq!(algebra.range(&p), Ok(between(-1.0, 9.0)));
}

#[test]
fn a_range_holds_every_value_whatever_the_degree() {
    let (mut rng, work) = (Rng::with_seed(3), Work::new(u64::MAX));
    for _ in 0..300 {
        let mut term = |_| (rng.f64() - 0.5, rng.u8(..7), &[][..]);
        let p = polynomial(&[0; 4].map(&mut term));
        let range = Algebra::new(3, rng.u8(..9), 30, &work).range(&p).unwrap();
        assert!((0..=8).all(|k| holds(range, &values_at(&p, f64::from(k) / 8.0, &[]).0)));
    }
}

#[test]
fn a_square_keeps_its_tiny_second_order_in_the_remainder() {
    let work = Work::new(1000);
    for (size, cutoff) in [(1e-9, 255), (1e-9, 10), (1e-30, 255), (0.5, 0)] {
        let algebra = Algebra::new(1, 1, cutoff, &work);
        let base = algebra.model(polynomial(&[(1.0, 0, &[]), (size, 0, &[0])])).unwrap();
        let square = algebra.power(&base, 2).unwrap().polynomial;
        assert!(square.iter().all(|(monomial, _)| monomial.order() <= 1));
        let above_one = precise(square.get(Monomial::ONE).high()) - 1;
        assert!(above_one >= size * size);
    }
}

#[test]
fn products_keep_what_order_degree_and_cutoff_ask_for() {
    let work = Work::new(u64::MAX);
    let square = |order, degree, cutoff, terms: &[(f64, u8, &[usize])]| {
        let algebra = Algebra::new(order, degree, cutoff, &work);
        let model = algebra.model(polynomial(terms)).unwrap();
        algebra.multiply(&model, &model).unwrap().polynomial
    };
    let one = |time, factors: &[usize], value| {
        Sparse::new(vec![(Monomial::new(time, factors.to_vec()), value)])
    };
    assert_eq!(square(2, 2, 30, &[(2.0, 1, &[0])]), polynomial(&[(4.0, 2, &[0, 0])]));
    assert_eq!(square(1, 2, 30, &[(2.0, 1, &[0])]), one(2, &[], between(0.0, 4.0)));
    assert_eq!(square(2, 1, 30, &[(2.0, 1, &[0])]), one(1, &[0, 0], between(0.0, 4.0)));

    let mixed: [(f64, u8, &[usize]); 2] = [(8.0, 0, &[0]), (1.0 / 128.0, 0, &[1])];
    let lengths = [9, 10, 19, 20].map(|cutoff| square(2, 1, cutoff, &mixed).len());
    assert_eq!(lengths, [2, 3, 3, 3]);
    assert!(square(2, 1, 19, &mixed).get(Monomial::new(0, [1, 1])).is_zero());
    assert!(square(2, 1, 20, &mixed).get(Monomial::ONE).is_zero());
}

#[test]
fn sizes_and_work_are_limited() {
    let work = Work::new(u64::MAX);
    let algebra = Algebra::new(3, 24, 30, &work);
    let constant =
        |bits: i64| Sparse::new(vec![(Monomial::ONE, Interval::point(Dyadic::new(1, bits)))]);
    assert!(algebra.model(constant((1 << 14) - 1)).is_ok());
    assert_eq!(algebra.model(constant(1 << 14)).unwrap_err(), Error::Overflow);
    let long = (0..42_000).map(|j| (Monomial::new(0, [j]), Interval::ONE)).collect();
    assert_eq!(algebra.range(&long), Err(OutOfWork::Entries));
    let spent = Algebra::new(3, 1, 30, &Work::new(3)).model(constant(0)).unwrap_err();
    assert_eq!(spent, Error::Work(OutOfWork::Operations));
}

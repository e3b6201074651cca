use fastrand::Rng;
use rug::Rational;
use zonocert_certfmt::{Binary, Witness};
use zonocert_interval::{Dyadic, Interval, OutOfWork, Work};
use zonocert_zonotope::{Landing, Misfit, exact};

use crate::{Matrix, exact_rows, matrix, sparse, zonotope};

/// Rounds to thousandths.
fn witness(gamma: &Matrix) -> Witness {
    over(1000, gamma)
}

fn over(denominator: u64, gamma: &Matrix) -> Witness {
    let mut rows = sparse(gamma, |x| (x.clone() * denominator).round().numer().to_i64().unwrap());
    rows.iter_mut().for_each(|row| row.retain(|entry| entry.1 != 0));
    Witness { denominator, rows }
}

fn test(
    outer: &Matrix,
    inverse: &Matrix,
    inner: &Matrix,
    gamma: Option<&Witness>,
) -> Result<(), Misfit> {
    let (work, inverse) =
        (Work::new(1 << 20), sparse(inverse, |x| Binary(Interval::from(x).low())));
    Landing::new(zonotope(outer), &inverse, &work)?.contains(&zonotope(inner), gamma, &work)
}

fn test_exactly(outer: &Matrix, inner: &Matrix, gamma: &Witness) -> bool {
    exact::contains(&exact_rows(outer), &exact_rows(inner), gamma, &Work::new(1 << 20)).unwrap()
}

/// The least factor by which `outer` must grow about its centre to hold `inner`, from the normals of all its facets.
/// `outer` has full dimension, two or three.
fn gauge(outer: &Matrix, inner: &Matrix) -> Rational {
    let column =
        |m: &Matrix, k: usize| [0, 1, 2].map(|i| m.get(i).map_or(0.into(), |row| row[k].clone()));
    let mut spans: Vec<[Rational; 3]> = (1..outer[0].len()).map(|k| column(outer, k)).collect();
    // In the plane, a facet is spanned by a generator and the third axis.
    spans.push([0.into(), 0.into(), 1.into()]);
    let mut worst = Rational::new();
    for (a, b) in spans.iter().enumerate().flat_map(|(k, a)| spans[..k].iter().map(move |b| (a, b)))
    {
        let normal =
            [(1, 2), (2, 0), (0, 1)].map(|(i, j)| a[i].clone() * &b[j] - a[j].clone() * &b[i]);
        let along = |m: &Matrix, k| {
            column(m, k).into_iter().zip(&normal).map(|(x, y)| x * y).sum::<Rational>()
        };
        let width = |m: &Matrix| (1..m[0].len()).map(|k| along(m, k).abs()).sum::<Rational>();
        if width(outer) > 0 {
            worst = worst
                .max(((along(inner, 0) - along(outer, 0)).abs() + width(inner)) / width(outer));
        }
    }
    worst
}

fn random(rng: &mut Rng, rows: usize, columns: usize, bottom: i32) -> Matrix {
    let mut row = |_| (0..columns).map(|_| Rational::from((rng.i32(-10..=10), bottom))).collect();
    (0..rows).map(&mut row).collect()
}

fn sum(a: &Matrix, b: &Matrix) -> Matrix {
    a.iter().zip(b).map(|(a, b)| a.iter().zip(b).map(|(x, y)| x.clone() + y).collect()).collect()
}

/// `[b, 0] + H·Γ`.
fn through(outer: &Matrix, gamma: &Matrix) -> Matrix {
    let entry = |row: &[Rational], k: usize| {
        let product: Rational = row[1..].iter().zip(gamma).map(|(h, g)| h.clone() * &g[k]).sum();
        if k == 0 { product + &row[0] } else { product }
    };
    outer.iter().map(|row| (0..gamma[0].len()).map(|k| entry(row, k)).collect()).collect()
}

/// A zonotope whose first generators are triangular, and the right inverse that uses those alone.
fn landing(rng: &mut Rng, n: usize, generators: usize) -> (Matrix, Matrix) {
    let mut outer = random(rng, n, 1 + generators, 10);
    let mut inverse = vec![vec![Rational::new(); n]; generators];
    for i in 0..n {
        outer[i][i + 1] = Rational::from((rng.i32(5..30), 10));
        outer[i][i + 2..=n].fill(Rational::new());
        inverse[i] = (0..n)
            .map(|j| {
                let earlier: Rational =
                    (0..i).map(|k| outer[i][k + 1].clone() * &inverse[k][j]).sum();
                (i32::from(i == j) - earlier) / &outer[i][i + 1]
            })
            .collect();
    }
    (outer, inverse)
}

#[test]
fn whatever_is_accepted_lies_inside_every_facet() {
    let (mut accepted, mut close, mut outside) = (0, 0, 0);
    for seed in 0..1500 {
        let rng = &mut Rng::with_seed(seed);
        let (n, columns) = (rng.usize(2..=3), rng.usize(1..=4));
        let generators = n + rng.usize(..3);
        let (outer, inverse) = landing(rng, n, generators);
        // Rows of Γ with norms near 1 put the inner set near the boundary, on either side.
        let mut gamma = random(rng, generators, columns, 10);
        for row in &mut gamma {
            let norm = row.iter().map(|x| x.clone().abs()).sum::<Rational>().max((1, 10).into());
            let wanted = Rational::from((rng.i32(90..=103), 100));
            row.iter_mut().for_each(|x| *x *= wanted.clone() / &norm);
        }
        let [shift, blur] = [(); 2].map(|()| [30, 300, 100_000][rng.usize(..3)]);
        let inner = sum(&through(&outer, &gamma), &random(rng, n, columns, 3 * shift));
        let inverse = sum(&inverse, &random(rng, generators, n, 2 * blur));
        let given = Some(witness(&gamma)).filter(|_| generators > n || rng.bool());

        let gauge = gauge(&outer, &inner);
        outside += i32::from(gauge > 1);
        if test(&outer, &inverse, &inner, given.as_ref()).is_ok() {
            assert!(gauge <= 1, "seed {seed}");
            accepted += 1;
            close += i32::from(gauge > 0.98);
        }
    }
    println!("{accepted} accepted, {close} of them within 2% of a facet; {outside} outside");
    assert!(accepted > 200 && close > 50 && outside > 200);
}

#[test]
fn an_exact_fit_is_accepted_only_inside_every_facet() {
    let mut accepted = 0;
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let n = rng.usize(2..=3);
        let (outer, gamma) = (landing(rng, n, n).0, random(rng, n, 3, 20));
        let mut inner = through(&outer, &gamma);
        // With one generator for each state, the witness is unique and the test is complete.
        let fits = test_exactly(&outer, &inner, &witness(&gamma));
        assert_eq!(fits, gauge(&outer, &inner) <= 1, "seed {seed}");
        accepted += i32::from(fits);
        inner[rng.usize(..n)][rng.usize(..3)] += Rational::from(1) >> 200;
        assert!(!test_exactly(&outer, &inner, &witness(&gamma)), "seed {seed}");
    }
    assert!((50..250).contains(&accepted));
}

#[test]
fn repeated_generators_and_their_sum_hold_each_other() {
    let twice = matrix(&[&[0.0, 1.0, 0.0, 1.0, 0.0], &[0.0, 0.0, 1.0, 0.0, 1.0]]);
    let double = matrix(&[&[0.0, 2.0, 0.0], &[0.0, 0.0, 2.0]]);
    let (first, second): (&[f64], &[f64]) = (&[0.0, 1.0, 0.0], &[0.0, 0.0, 1.0]);
    let spread = over(1, &matrix(&[first, second, first, second]));
    let gather = over(2, &matrix(&[&[0.0, 0.5, 0.0, 0.5, 0.0], &[0.0, 0.0, 0.5, 0.0, 0.5]]));
    for (outer, inner, gamma) in [(&twice, &double, &spread), (&double, &twice, &gather)] {
        assert_eq!(test(outer, &vec![], inner, Some(gamma)), Ok(()));
        assert!(test_exactly(outer, inner, gamma));
    }
}

#[test]
fn a_radius_a_hair_too_large_does_not_fit_whatever_the_evidence() {
    let outer = matrix(&[&[0.0, 1.0]]);
    for excess in
        [Rational::from((9, 100_000_000)), Rational::from(1) >> 61, Rational::from(1) >> 500]
    {
        let inner = vec![vec![0.into(), excess + 1]];
        for share in [0.0, 0.5, 1.0, 1.00000009] {
            let gamma = over(100_000_000, &matrix(&[&[0.0, share]]));
            assert!(!test_exactly(&outer, &inner, &gamma));
            let inverses = [0.0, 0.001, 0.5, 1.0, 1.5, -1.0].map(|r| matrix(&[&[r]]));
            for inverse in inverses.iter().chain([&vec![]]) {
                assert!(test(&outer, inverse, &inner, Some(&gamma)).is_err());
            }
        }
    }
    assert_eq!(test(&outer, &matrix(&[&[1.0]]), &outer, None), Ok(()));
}

#[test]
fn nothing_with_height_fits_in_a_segment() {
    let (segment, inverse) = (matrix(&[&[0.0, 1.0], &[0.0, 0.0]]), matrix(&[&[1.0, 0.0]]));
    let gamma = over(2, &matrix(&[&[0.0, 0.5, 0.0]]));
    for height in [0.1, 1e-300] {
        let inner = matrix(&[&[0.0, 0.5, 0.0], &[0.0, 0.0, height]]);
        for inverse in [&inverse, &vec![]] {
            let misfit = test(&segment, inverse, &inner, Some(&gamma));
            assert!(matches!(misfit, Err(Misfit::Residual { state: 1, .. })));
        }
        assert!(!test_exactly(&segment, &inner, &gamma));
    }
    assert_eq!(test(&segment, &inverse, &matrix(&[&[0.25, 0.5], &[0.0, 0.0]]), None), Ok(()));
}

#[test]
fn a_point_fits_in_a_box_around_it() {
    let outer = matrix(&[&[3.0, 1.0, 0.0], &[-2.0, 0.0, 4.0]]);
    let inverse = matrix(&[&[1.0, 0.0], &[0.0, 0.25]]);
    let (centre, corner) = (matrix(&[&[3.0], &[-2.0]]), matrix(&[&[4.0], &[-6.0]]));
    assert_eq!(test(&outer, &vec![], &centre, None), Ok(()));
    assert_eq!(test(&outer, &inverse, &corner, None), Ok(()));
    assert!(test_exactly(&outer, &corner, &over(1, &matrix(&[&[1.0], &[-1.0]]))));
    let beyond = Misfit::Row { generator: 2, excess: Dyadic::new(1, -2) };
    assert_eq!(test(&outer, &inverse, &matrix(&[&[3.0], &[3.0]]), None), Err(beyond));
}

#[test]
fn a_rough_inverse_is_paid_for_in_any_units() {
    for unit in [1.0, 1024.0, 0.5f64.powi(300)] {
        let (outer, inner) = (matrix(&[&[0.0, 4.0 * unit]]), matrix(&[&[0.0, 5.0 * unit]]));
        let with = |r: f64| test(&outer, &matrix(&[&[r / unit]]), &inner, None);
        // δ = 3/4, ε = 5/4: the sum is 5/16 + (1/16)·3·(5/4)·4.
        assert_eq!(with(0.0625), Err(Misfit::Row { generator: 1, excess: Dyadic::new(1, -2) }));
        assert_eq!(with(0.5), Err(Misfit::Inverse(Dyadic::ONE)));
        assert_eq!(with(-0.25), Err(Misfit::Inverse(Dyadic::new(2, 0))));
    }
}

#[test]
fn a_residual_of_too_many_entries_is_refused() {
    let (outer, inner) = (vec![vec![0.into(), 1.into()]; 257], vec![vec![0.into()]; 257]);
    let gamma = Witness { denominator: 1, rows: vec![(0..1 << 12).map(|k| (k, 1)).collect()] };
    let work = Work::new(u64::MAX);
    let landing = Landing::new(zonotope(&outer), &[], &work).unwrap();
    let misfit = landing.contains(&zonotope(&inner), Some(&gamma), &work);
    assert_eq!(misfit, Err(Misfit::Work(OutOfWork::Entries)));
}

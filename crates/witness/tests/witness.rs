use zonocert_geometry::{Gauge, Matrix, Vector, Zonotope};
use zonocert_witness::{Lp, Unsolved, find, guess};

fn zonotope(rows: usize, entries: &[f64]) -> Zonotope {
    let generators = Matrix::from_row_slice(rows, entries.len() / rows, entries);
    Zonotope { center: Vector::zeros(rows), generators }
}

#[test]
fn a_doubled_square_and_two_squares_fit_each_other_exactly() {
    let doubled = zonotope(2, &[2.0, 0.0, 0.0, 2.0]);
    let repeated = zonotope(2, &[1.0, 0.0, 1.0, 0.0, 0.0, 1.0, 0.0, 1.0]);
    for (inner, outer) in [(&doubled, &repeated), (&repeated, &doubled)] {
        assert!((find(inner, outer).unwrap().gauge - 1.0).abs() < 1e-7);
    }
}

#[test]
fn a_guess_shares_the_load_and_never_passes_a_misfit() {
    // Least squares alone puts 1.44 on the long generator.
    let outer = zonotope(1, &[1.0, 0.25, 0.25, 0.25, 0.25]);
    let fit = guess(&zonotope(1, &[1.8]), &outer, 1.0).unwrap();
    assert!(fit.gauge < 1.0 && ((&outer.generators * fit.gamma)[(0, 1)] - 1.8).abs() < 1e-12);
    assert!(guess(&zonotope(1, &[2.01]), &outer, 1.0).is_none());
    assert!(guess(&zonotope(2, &[0.5, 0.1]), &zonotope(2, &[1.0, 0.0]), 1.0).is_none());
}

#[test]
fn nothing_with_width_fits_in_a_segment() {
    let inner = zonotope(2, &[0.5, 0.0, 0.0, 0.1]);
    assert!(find(&inner, &zonotope(2, &[1.0, 0.0])).is_none());
    assert!(find(&inner, &zonotope(2, &[1.0, 1.0])).is_none());
}

#[test]
fn the_inverse_does_not_depend_on_units() {
    let outer = zonotope(2, &[1e9, 2e9, 0.0, 1e-9, 0.0, 3e-9]);
    let product = &outer.generators * outer.right_inverse().unwrap();
    assert!((product[(0, 0)] - 1.0).abs() < 1e-12 && (product[(1, 1)] - 1.0).abs() < 1e-12);
    assert!(product[(0, 1)].abs() < 1e6 && product[(1, 0)].abs() < 1e-30);
}

#[test]
fn the_gauge_agrees_with_a_linear_program() {
    let mut random = fastrand::Rng::with_seed(1);
    for (n, p) in [(1, 1), (2, 2), (3, 8), (6, 30), (12, 20)] {
        for _ in 0..10 {
            // Zeros make the ties that a sparse plant has.
            let mut entry = |i, j| if i == j || random.bool() { random.f64() - 0.5 } else { 0.0 };
            let outer = Zonotope {
                center: Vector::repeat(n, 3.0),
                generators: Matrix::from_fn(n, p, &mut entry),
            };
            let point = Vector::from_fn(n, |_, _| 1.0 + 4.0 * random.f64());
            let wanted =
                find(&Zonotope { center: point.clone(), generators: Matrix::zeros(n, 0) }, &outer)
                    .unwrap();
            let gauge = Gauge::new(&outer);
            let (found, normal) = gauge.measure(&point);
            assert!(
                (found / wanted.gauge - 1.0).abs() < 1e-4,
                "{n} by {p}: {found} for {}",
                wanted.gauge
            );
            assert!((normal.dot(&(&point - &outer.center)) / found - 1.0).abs() < 1e-6);
            assert_eq!(gauge.contains(&point), wanted.gauge <= 1.0);
        }
    }
}

#[test]
fn a_program_sums_repeated_terms_and_reports_infeasibility() {
    let mut lp = Lp::default();
    let (x, y) = (lp.variable(), lp.variable());
    lp.cost(x, -1.0);
    lp.pull(y, 5.0, 2.0);
    lp.at_most([(x, 1.0), (x, 1.0)], 3.0);
    let values = lp.solve().unwrap().values;
    assert!((values[x] - 1.5).abs() < 1e-6 && (values[y] - 5.0).abs() < 1e-6);
    assert_eq!(lp.solve_until(&|| true).err(), Some(Unsolved::Stopped));
    lp.equal([(x, 1.0)], 2.0);
    assert_eq!(lp.solve().err(), Some(Unsolved::Infeasible));
}

use rug::Rational;
use zonocert_certfmt::Exact;
use zonocert_interval::{Interval, OutOfWork, Sparse, Work};
use zonocert_zonotope::{AffineMap, Zonotope, enclose_row, exact};

use crate::{exact_rows, matrix, zonotope};

#[track_caller]
fn assert_is(result: &Zonotope, rows: &[&[f64]]) {
    let expected = zonotope(&matrix(rows));
    assert_eq!((&result.rows, result.generators), (&expected.rows, expected.generators));
}

fn sample() -> Zonotope {
    zonotope(&matrix(&[&[1.0, 2.0, -4.0], &[-3.0, 0.0, 1.0]]))
}

fn between(low: i64, high: i64) -> Interval {
    Interval::from(low).hull(Interval::from(high))
}

#[test]
fn support_is_the_greatest_value_at_a_vertex() {
    let rows = exact_rows(&matrix(&[&[1.0, 2.0, -4.0], &[-3.0, 0.0, 1.0]]));
    let (normal, work) = (&exact_rows(&matrix(&[&[-1.0, 2.0]]))[0], Work::new(10_000));
    assert_eq!(exact::support(&rows, normal, &work), Ok(Rational::from(1)));
    assert_eq!(sample().range_along(&enclose_row(normal), &work), Ok(between(-15, 1)));
    assert_eq!(sample().ranges().collect::<Vec<_>>(), [between(-5, 7), between(-4, -2)]);
    assert_eq!(exact::support(&[vec![], vec![]], normal, &work), Ok(Rational::new()));
}

#[test]
fn exact_sums_pay_for_the_length_of_their_numbers() {
    let cost = |bits: u32| {
        let (work, rows) = (Work::new(1 << 30), [vec![(0, Exact(Rational::from(1) >> bits))]]);
        exact::support(&rows, &vec![(0, Exact(1.into()))], &work).unwrap();
        (1 << 30) - work.left()
    };
    assert_eq!([0, 2560].map(cost), [1 + 2 * 20 * 2, 1 + 2 * 20 * 12 * 11]);
}

#[test]
fn halves_share_a_face_and_reach_both_ends() {
    let [low, high] = sample().halves(2);
    assert_is(&low, &[&[3.0, 2.0, -2.0], &[-3.5, 0.0, 0.5]]);
    assert_is(&high, &[&[-1.0, 2.0, -2.0], &[-2.5, 0.0, 0.5]]);
    assert!(sample().halves(9).iter().all(|half| half.rows == sample().rows));
    assert_is(&sample().top(1), &[&[1.0, 2.0, -4.0]]);
}

#[test]
fn an_image_gains_the_noise_and_keeps_its_other_rows() {
    let linear = zonotope(&matrix(&[&[2.0, 3.0]])).rows;
    let map = AffineMap { linear, noise: zonotope(&matrix(&[&[10.0, 5.0, 0.0, 7.0]])) };
    let image = sample().image(&map, &Work::new(100)).unwrap();
    assert_is(&image, &[&[3.0, 4.0, -5.0, 5.0, 0.0, 7.0], &[-3.0, 0.0, 1.0, 0.0, 0.0, 0.0]]);
    assert_eq!((sample().size(), map.size()), (7, 7));
}

#[test]
fn boxing_moves_absolute_values_to_each_rows_own_column() {
    let image =
        zonotope(&matrix(&[&[1.0, 2.0, -4.0, 8.0, 0.5, 0.0], &[3.0, -1.0, 1.0, -2.0, 0.0, 0.25]]));
    let boxed: [&[f64]; 2] = [&[1.0, 0.0, -4.0, 0.0, 10.5, 0.0], &[3.0, 0.0, 1.0, 0.0, 0.0, 3.25]];
    assert_is(&image.boxed(&[1, 3]), &boxed);
    assert_is(&image.boxed(&[1, 3, 4, 5, 6]), &boxed);
}

#[test]
fn an_image_of_too_many_entries_is_refused() {
    let long: Sparse<u32> = (0..1 << 12).map(|column| (column, Interval::ONE)).collect();
    let mut start = Zonotope { rows: vec![Sparse::new(vec![]); 257], generators: 1 << 12 };
    let noise = start.clone();
    start.rows[0] = long;
    let map = AffineMap { linear: vec![Sparse::new(vec![(0, Interval::ONE)]); 257], noise };
    assert_eq!(start.image(&map, &Work::new(u64::MAX)).unwrap_err(), OutOfWork::Entries);
}

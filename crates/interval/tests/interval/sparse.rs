use zonocert_interval::{Dyadic, Interval, OutOfWork, Sparse, Work};

fn vector(entries: &[(u32, i64)]) -> Sparse<u32> {
    entries.iter().map(|&(key, value)| (key, Interval::from(value))).collect()
}

#[test]
fn equal_keys_add_up_and_zeros_go() {
    let merged = vector(&[(5, 1), (2, 3), (5, 2), (7, 4), (7, -4), (1, -6)]);
    let expected = [(1, -6), (2, 3), (5, 3)].map(|(key, value)| (key, Interval::from(value)));
    assert_eq!(merged.iter().collect::<Vec<_>>(), expected);
    assert_eq!((merged.len(), merged.is_empty(), vector(&[(1, 0)]).is_empty()), (3, false, true));
    assert_eq!((merged.get(2), merged.get(3)), (Interval::from(3), Interval::ZERO));
    assert_eq!(merged.norm(), Dyadic::new(12, 0));
    assert_eq!(merged.norm_of(|key| key != 2), Dyadic::new(9, 0));
}

#[test]
fn a_norm_rounds_up() {
    let entries = Sparse::new(vec![(0, Interval::ONE), (1, Interval::scaled(-1, -200))]);
    assert!(entries.norm() > Dyadic::ONE);
}

#[test]
fn a_combination_pays_for_each_part_and_entry() {
    let (a, b) = (vector(&[(0, 1), (1, 2)]), vector(&[(1, 1), (2, 1), (3, 1)]));
    let parts = [(Interval::from(3), &a), (Interval::from(-6), &b)];
    let work = Work::new(7);
    assert_eq!(Sparse::combination(parts, &work), Ok(vector(&[(0, 3), (2, -6), (3, -6)])));
    assert_eq!(work.left(), 0);
    assert_eq!(Sparse::combination(parts, &Work::new(6)), Err(OutOfWork::Operations));
}

#[test]
fn a_list_is_refused_before_it_grows_too_long() {
    let work = Work::new(u64::MAX);
    assert_eq!(work.grow(1 << 19, 1 << 19), Ok(()));
    assert_eq!(work.grow((1 << 19) + 1, 1 << 19), Err(OutOfWork::Entries));
}

//! Boxes, zonotopes and unions, against figures worked out by hand or by brute force.

use fastrand::Rng;
use zonocert_geometry::linear::{perron_root, spanning_columns};
use zonocert_geometry::points::lattice;
use zonocert_geometry::{
    Aabb, Affine, Halfspace, Index, Matrix, Scale, Side, Union, Vector, Zonotope,
};

fn sides(ends: &[[f64; 2]]) -> Aabb {
    ends.iter().map(|&[low, high]| Side::new(low, high)).collect()
}

/// Its area is 12, in a box of 16.
fn hexagon() -> Zonotope {
    let generators = Matrix::from_row_slice(2, 3, &[1.0, 0.0, 1.0, 0.0, 1.0, 1.0]);
    Zonotope { center: Vector::zeros(2), generators }
}

#[test]
fn an_index_finds_what_a_scan_finds() {
    let mut random = Rng::with_seed(1);
    let mut draw =
        || -> Aabb { (0..3).map(|_| Side::around(random.f64(), 0.2 * random.f64())).collect() };
    let boxes: Vec<Aabb> = (0..300).map(|_| draw()).collect();
    let index = Index::new(boxes.clone());
    for _ in 0..50 {
        let place = draw();
        let scan = |test: &dyn Fn(&Aabb) -> bool| -> Vec<usize> {
            (0..boxes.len()).filter(|&k| test(&boxes[k])).collect()
        };
        let center = place.center();
        assert_eq!(index.meeting(&place), scan(&|own| own.meets(&place)));
        assert_eq!(index.holding(center.as_slice()), scan(&|own| own.contains(center.as_slice())));
    }
    assert_eq!(Index::new([]).holding(&[0.0]), [0; 0]);
}

#[test]
fn a_union_counts_an_overlap_once() {
    // Half of this square sticks out of the hexagon.
    let square = Zonotope::from(&sides(&[[0.0, 2.0], [-2.0, 0.0]]));
    let whole = hexagon().bounding_box();
    let area = |pieces: &[Zonotope]| 16.0 * Union::new(pieces).hits(&whole, 10_000) as f64 / 1e4;
    assert!((area(&[hexagon()]) - 12.0).abs() < 0.03);
    assert!((area(&[hexagon(), square]) - 14.0).abs() < 0.03);
}

#[test]
fn facets_give_the_gauge() {
    let facets = hexagon().facets().unwrap();
    let gauge = |x: f64, y: f64| facets.tr_mul(&Vector::from_vec(vec![x, y])).amax();
    assert_eq!([gauge(2.0, 2.0), gauge(1.0, -1.0), gauge(0.5, 0.0)], [1.0, 1.0, 0.25]);
    let flat = Zonotope { generators: Matrix::repeat(2, 3, 1.0), ..hexagon() };
    assert!(flat.facets().is_none() && flat.right_inverse().is_none());
}

#[test]
fn scaling_commutes_with_maps_and_halfspaces() {
    let scale = Scale::new(&sides(&[[100.0, 104.0], [-1e-3, 3e-3]]));
    let set = scale.physical_zonotope(&hexagon());
    let map = Affine {
        matrix: Matrix::from_row_slice(2, 2, &[0.9, 500.0, 1e-4, 0.5]),
        offset: Vector::from_vec(vec![10.0, -0.01]),
        noise: Matrix::from_row_slice(2, 1, &[0.1, 1e-4]),
    };
    let (first, second) =
        (scale.scaled_zonotope(&map.apply(&set)), scale.scaled_map(&map).apply(&hexagon()));
    assert!((first.center - second.center).amax() < 1e-12);
    assert!((first.generators - second.generators).amax() < 1e-12);

    // The highest point along this normal is (106, 0.005).
    let wall = Halfspace { normal: vec![(0, 1.0), (1, 1000.0)], limit: 112.0 };
    assert!((wall.room_for(&set) - 1.0).abs() < 1e-12);
    assert!((scale.scaled_halfspace(&wall).room_for(&hexagon()) - 1.0).abs() < 1e-12);
}

#[test]
fn the_perron_root_does_not_depend_on_units() {
    for unit in [1.0, 1e6] {
        let swing = Matrix::from_row_slice(2, 2, &[0.0, unit, 9.0 / unit, 0.0]);
        assert!((perron_root(&swing) - 3.0).abs() < 0.01);
    }
}

#[test]
fn spanning_columns_skip_those_that_add_nothing() {
    let columns = Matrix::from_row_slice(3, 3, &[1.0, 3.0, 0.0, 1.0, 3.0, 0.5, 0.0, 0.0, 0.0]);
    assert_eq!(spanning_columns(columns, 1e-9), [1, 2]);
}

#[test]
fn a_lattice_runs_its_first_index_fastest() {
    assert_eq!(Vec::from_iter(lattice([2, 2])), [[0, 0], [1, 0], [0, 1], [1, 1]]);
}

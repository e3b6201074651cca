//! Order reduction, sampling, and halfspaces under an affine map.

use fastrand::Rng;
use zonocert_geometry::linear::beside;
use zonocert_geometry::{Affine, Gauge, Halfspace, Matrix, Vector, Zonotope, reduce, volume};

fn random_zonotope(n: usize, count: usize, random: &mut Rng) -> Zonotope {
    let generators = Matrix::from_fn(n, count, |_, _| random.f64() - 0.5);
    Zonotope { center: Vector::repeat(n, 3.0), generators }
}

#[test]
fn a_reduced_zonotope_holds_the_given_one() {
    let set = random_zonotope(3, 12, &mut Rng::with_seed(1));
    let metric = volume::whitening(&set).unwrap();
    let (reduced, factors) = reduce(&set.generators, &Vector::zeros(3), 4, &metric).unwrap();
    assert_eq!(reduced.ncols(), 3 + 4);
    assert!((&reduced * &factors - &set.generators).amax() < 1e-12);
    assert!(factors.abs().column_sum().max() <= 1.0 + 1e-12);
}

#[test]
fn reducing_in_every_step_of_a_flow_loses_little() {
    // A damped swing, with a box added in each of 200 steps. A box along the axes would grow without bound.
    let map = Matrix::from_row_slice(2, 2, &[0.98, 0.1, -0.1, 0.98]);
    let (added, metric) = (Vector::repeat(2, 0.01), Matrix::identity(2, 2));
    let (mut exact, mut reduced) = (Matrix::from_diagonal(&added), Matrix::from_diagonal(&added));
    for _ in 0..200 {
        exact = beside(&map * exact, &Matrix::from_diagonal(&added));
        reduced = reduce(&(&map * reduced), &added, 0, &metric).unwrap().0;
    }
    for direction in
        [[1.0, 0.0], [0.0, 1.0], [1.0, 1.0], [1.0, -1.0]].map(|own| Vector::from(own.to_vec()))
    {
        let ratio = reduced.tr_mul(&direction).lp_norm(1) / exact.tr_mul(&direction).lp_norm(1);
        assert!((1.0..1.5).contains(&ratio), "{ratio}");
    }
}

#[test]
fn samples_lie_inside_and_weigh_each_part_by_its_volume() {
    let mut random = Rng::with_seed(2);
    let set = random_zonotope(3, 6, &mut random);
    let gauge = Gauge::new(&set);
    let mut samples = volume::samples(&set, 4000, 8.0, &mut random);
    assert!(samples.iter().all(|sample| gauge.measure(&sample.point).0 < 1.0 + 1e-6));
    samples.retain(|sample| gauge.measure(&sample.point).0 < 0.5);
    assert!((volume::weight(&samples) - 1.0).abs() < 0.12);
}

#[test]
fn a_pulled_back_halfspace_holds_the_inputs() {
    // With x⁺ = 2x + 3u + 1 ± 0.5, the halfspace x + u <= 4 asks for 2x + 4u + 0.5 <= 3.
    let map = Affine {
        matrix: Matrix::from_row_slice(1, 2, &[2.0, 3.0]),
        offset: Vector::repeat(1, 1.0),
        noise: Matrix::repeat(1, 1, -0.5),
    };
    let before = map.pull_back(&Halfspace { normal: vec![(0, 1.0), (1, 1.0)], limit: 4.0 });
    assert_eq!((before.normal.as_slice(), before.noise, before.room), (&[2.0, 4.0][..], 0.5, 3.0));
}

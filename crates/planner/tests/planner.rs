//! The regulator, and paths and tubes of a double integrator.

use zonocert_certfmt::v2::Claim;
use zonocert_geometry::{Aabb, Matrix, Side, Vector, Zonotope};
use zonocert_planner::{Goals, Link, NoPlan, Planner, Request, Stock, lqr};
use zonocert_prover::Prover;
use zonocert_watch::Unwatched;

#[test]
fn the_regulator_solves_riccati_s_equation() {
    // With every number 1, the equation is p = 1 + p/(1 + p), whose root is the golden ratio.
    let one = Matrix::identity(1, 1);
    let regulator = lqr(&one, &one, &one, 1.0).unwrap();
    let golden = (1.0 + 5f64.sqrt()) / 2.0;
    assert!((regulator.cost[0] - golden).abs() < 1e-12);
    assert!((regulator.gain[0] + 1.0 / golden).abs() < 1e-12);
}

#[test]
fn without_inputs_only_a_stable_plant_has_a_regulator() {
    let (one, none) = (Matrix::identity(1, 1), Matrix::zeros(1, 0));
    assert!((lqr(&(&one * 0.5), &none, &one, 1.0).unwrap().cost[0] - 4.0 / 3.0).abs() < 1e-12);
    assert!(lqr(&(&one * 1.5), &none, &one, 1.0).is_none());
}

fn claim() -> Claim {
    let problem = "period = 0.1\n[states]\nx = [-2, 2]\nv = [-1, 1]\n[inputs]\nu = [-1, 1]\n\
        [disturbances]\nw = [-0.05, 0.05]\n[dynamics]\nx = \"v\"\nv = \"u + w\"\n";
    zonocert_problem::pose(problem.as_bytes(), "test").unwrap().claim
}

fn goal() -> Zonotope {
    Zonotope::from(&Aabb::from(vec![Side::around(0.0, 0.3); 3]))
}

/// A tube from the square with this centre and radius.
fn tube(prover: &Prover, center: [f64; 2], radius: f64) -> Result<Vec<Link>, NoPlan> {
    let goals = Goals::new(&prover.plant.space, [(0, goal(), true)]);
    let start = Zonotope::from(&Aabb::from_iter(center.map(|c| Side::around(c, radius))));
    let request = Request { start, periods: 80, input_width: 0.01, wanted: None, earlier: None };
    let planner = Planner::new(prover, &goals, &Unwatched);
    planner.links(&planner.tube(&request, &mut Stock::default())?)
}

#[test]
fn a_tube_is_safe_and_leads_from_its_start_into_the_goal() {
    let claim = claim();
    let prover = Prover::new(&claim);
    let links = tube(&prover, [1.4, 0.7], 0.02).unwrap();
    assert!(links.len() <= 38, "{}", links.len());
    let mut landing = goal().top(2);
    for link in &links {
        let piece = Zonotope::from_exact(&link.piece);
        assert!(prover.plant.safe.breach(&piece).is_none());
        for push in [-0.05, 0.05] {
            let corner = piece.at(&piece.farthest(&Vector::from_vec(vec![push; 3]))).push(push);
            let end = prover.plant.period_map(1).end(corner.as_slice());
            assert!(zonocert_geometry::Gauge::new(&landing).contains(&end));
        }
        landing = piece.top(2);
    }
    let first = landing.bounding_box();
    assert!(first.contains(&[1.38, 0.68]) && first.contains(&[1.42, 0.72]));
}

#[test]
fn a_state_that_cannot_brake_has_no_tube_and_nor_has_a_box_around_one() {
    let claim = claim();
    let prover = Prover::new(&claim);
    assert_eq!(tube(&prover, [1.9, 0.9], 0.01).unwrap_err(), NoPlan::Unsafe);
    assert_eq!(tube(&prover, [1.4, 0.7], 0.29).unwrap_err(), NoPlan::Unsafe);
}

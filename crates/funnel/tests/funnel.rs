//! Funnels from one piece: how much they add, and that the checker accepts them.

use zonocert_funnel::enlarge;
use zonocert_geometry::{Union, Zonotope};
use zonocert_prover::Prover;
use zonocert_single::{Goal, search};
use zonocert_watch::Unwatched;

const CARTPOLE: &str = include_str!("../../../fixtures/problems/cartpole.toml");

/// The pieces' states, and the share of the bounds that they hold. `None` if no funnel was added.
fn enlarged(problem: &str, most_pieces: usize, effort: f64) -> Option<(Vec<Zonotope>, f64)> {
    let claim = zonocert_problem::pose(problem.as_bytes(), "test").unwrap().claim;
    let prover = Prover::new(&claim);
    let first = search(&prover, &[], Goal::Any, &Unwatched).unwrap();
    let draft = enlarge(&prover, &first.draft(), &first, most_pieces, effort, &Unwatched)?;
    zonocert_checker::check(&zonocert_certfmt::encode(&draft.certificate(&claim, "test"))).unwrap();
    let bounds = &prover.plant.space.states;
    let pieces = draft.pieces().map(|piece| Zonotope::from_exact(piece).top(bounds.len()));
    let pieces: Vec<_> = pieces.collect();
    let share = Union::new(&pieces).hits(bounds, 8000) as f64 / 8000.0;
    Some((pieces, share))
}

#[test]
fn funnels_add_much_to_a_cart_pole_and_more_with_more_effort() {
    let [less, more] = [0.03, 0.08].map(|effort| enlarged(CARTPOLE, usize::MAX, effort).unwrap().1);
    assert!(less > 0.075 && more > 0.11 && more > 1.1 * less, "{less} and {more}");
}

#[test]
fn a_limit_on_pieces_only_cuts_them_short_whatever_the_threads() {
    let [few, many] = [(1, 20), (3, 45)].map(|(threads, most)| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| enlarged(CARTPOLE, most, 1.0).unwrap().0)
    });
    assert_eq!((few.len(), many.len()), (20, 45));
    assert_eq!(few, many[..20]);
}

#[test]
fn a_linear_plant_whose_box_is_nearly_full_gets_none() {
    let problem = "period = 0.2\n[states]\na = [-1, 1]\nb = [-1, 1]\nc = [-1, 1]\nd = [-1, 1]\n\
        [inputs]\nu = [-1, 1]\n[dynamics]\na = \"b - 2*a\"\nb = \"c - 2*b\"\nc = \"d - 2*c\"\nd = \"u\"\n";
    assert_eq!(enlarged(problem, usize::MAX, 1.0), None);
}

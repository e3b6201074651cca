//! `zonocert certify`, where it finds an envelope.

use std::fs;

use zonocert_geometry::Zonotope;
use zonocert_producer::{Extent, Share};

use crate::{Folder, fixture};

/// What a search wrote.
struct Found {
    bytes: Vec<u8>,
    pieces: Vec<Zonotope>,
    /// Of the safe box.
    share: f64,
}

fn certify(problem: &str, options: &[&str]) -> Found {
    let bytes = fs::read(Folder::certified(problem, None, options).path("c.zcert")).unwrap();
    let verified = zonocert_checker::check(&bytes).unwrap();
    assert_eq!(*verified.claim(), zonocert_problem::pose(problem.as_bytes(), "c").unwrap().claim);
    let pieces: Vec<_> = verified.certificate().envelope.iter().map(Zonotope::from_exact).collect();
    let inputs = (verified.claim().states.len()..).zip(&verified.claim().inputs);
    let inputs = inputs.filter(|(_, input)| input.sides().is_some()).map(|(j, _)| j);
    for (piece, input) in pieces.iter().flat_map(|piece| inputs.clone().map(move |j| (piece, j))) {
        assert!(own_width(piece, input) > 0.0, "a piece has no width in an input");
    }
    let share = match Extent::of(&verified).share {
        Share::Union(share) => share,
        Share::LargestPiece(logarithm) => 10f64.powf(logarithm),
        _ => unreachable!(),
    };
    Found { bytes, pieces, share }
}

/// The length of the generators that move one coordinate alone.
fn own_width(piece: &Zonotope, coordinate: usize) -> f64 {
    let own = piece.generators.column_iter().filter(|g| g.lp_norm(1) == g[coordinate].abs());
    own.map(|g| g[coordinate].abs()).sum()
}

fn example(name: &str) -> String {
    fixture(&format!("problems/{name}.toml"))
}

const ONE: &[&str] = &["--pieces", "1"];
/// The largest invariant sets, from `largest.toml`, as shares of the safe boxes.
const DOUBLE_INTEGRATOR: f64 = 3.507 / 4.0;
const JET_ENGINE: f64 = 0.1464 / 0.16;

#[test]
fn one_piece_holds_most_of_the_largest_set() {
    assert!(certify(&example("double-integrator"), ONE).share > 0.97 * DOUBLE_INTEGRATOR);
    let found = certify(&example("jet-engine"), ONE);
    assert!(found.share > 0.88 * JET_ENGINE && found.pieces.len() == 1);
}

#[test]
fn tiles_hold_nearly_all_of_it_whatever_the_threads() {
    let [one, three] =
        ["1", "3"].map(|count| certify(&example("jet-engine"), &["--threads", count]));
    assert!(one.share > 0.985 * JET_ENGINE);
    assert!(one.bytes == three.bytes);
}

#[test]
fn growth_adds_states_whatever_the_threads() {
    let problem = example("cartpole");
    let [one, three] =
        ["1", "3"].map(|count| certify(&problem, &["--pieces", "5", "--threads", count]));
    let single = certify(&problem, ONE).share;
    assert!(single > 0.059 && one.share > 1.15 * single, "{single} and {}", one.share);
    assert!(one.bytes == three.bytes);
    let fewer = certify(&problem, &["--pieces", "3"]);
    assert_eq!((one.pieces.len(), &one.pieces[..3]), (5, &fewer.pieces[..]));
}

#[test]
fn more_pieces_give_more_states() {
    let mut last = 0.0;
    for most in [1, 3, 40] {
        let found = certify(&example("jet-engine"), &["--pieces", &most.to_string()]);
        assert!(found.pieces.len() <= most && found.share > last, "{most} pieces");
        last = found.share;
    }
}

#[test]
fn one_piece_holds_the_initial_box_of_stiff_and_larger_plants() {
    for (name, least) in [("motor", 0.72), ("gusty", 0.82), ("platoon-8", 0.68)] {
        let share = certify(&example(name), ONE).share;
        assert!(share > least, "{name}: {share}");
    }
}

#[test]
fn many_pieces_reach_an_initial_box_that_one_does_not() {
    let problem = example("catch");
    let message = Folder::with(&problem).fail(1, &["certify", "c.toml", "--pieces", "1"]);
    assert!(message.contains("initial box") && message.contains("allow more pieces"), "{message}");
    assert!(certify(&problem, &[]).pieces.len() > 1);
}

#[test]
fn tubes_reach_it_with_more_states_too() {
    let problem = "period = 0.1\n[states]\na = [-1, 1]\nb = [-1, 1]\nc = [-1, 1]\nd = [-1, 1]\n[dynamics]\n\
        a = \"2*b - 0.3*a\"\nb = \"c*d - 2*a - 0.3*b\"\nc = \"a^2 - c\"\nd = \"b/2 - d\"\n\
        [initial]\na = [0.85, 0.9]\nb = [0, 0.1]\nc = [0.8, 0.9]\nd = [-0.85, -0.85]\n";
    Folder::with(problem).fail(1, &["certify", "c.toml", "--pieces", "1"]);
    assert!(certify(problem, &["--pieces", "40"]).pieces.len() > 5);
}

#[test]
fn a_long_chain_gets_pieces_with_wide_inputs() {
    let masses = 0..9;
    let section = |line: &dyn Fn(i32) -> String| masses.clone().map(line).collect::<String>();
    let problem = format!(
        "period = 0.1\n[states]\n{}[inputs]\n{}[dynamics]\n{}",
        section(&|k| format!("p{k} = [-1, 1]\nv{k} = [-1, 1]\n")),
        section(&|k| format!("u{k} = [-2, 2]\n")),
        section(&|k| format!("p{k} = \"v{k}\"\nv{k} = \"u{k} + 0.1*p{}\"\n", (k + 1) % 9)),
    );
    let found = certify(&problem, &[]);
    assert!(found.share > 0.52, "{}", found.share);
    assert!(found.pieces.iter().any(|piece| (18..27).all(|input| own_width(piece, input) > 0.5)));
}

#[test]
fn units_make_no_difference() {
    let plant = |x: f64, v: f64, time: f64| {
        format!(
            "period = {period}\n[states]\nx = [-{x}, {x}]\nv = [-{speed}, {speed}]\n[inputs]\nu = [-6, 6]\n\
             [disturbances]\nw = [-0.3, 0.3]\n[dynamics]\nx = \"v/{v}*{x}/{time}\"\n\
             v = \"(9.81*sin(x/{x}) + u + w)*{v}/{time}\"\n",
            period = 0.05 * time,
            speed = 4.0 * v,
        )
    };
    let [plain, scaled] =
        [plant(1.0, 1.0, 1.0), plant(1e6, 1e-6, 1e3)].map(|plant| certify(&plant, ONE));
    assert!(
        (scaled.share / plain.share - 1.0).abs() < 0.02,
        "{} and {}",
        plain.share,
        scaled.share
    );
}

#[test]
fn every_function_has_a_model() {
    let terms = [
        "sin(x)",
        "cos(x)",
        "tan(x)",
        "atan(x)",
        "tanh(x)",
        "exp(x)",
        "log(2 + x)",
        "sqrt(2 + x)",
        "abs(x)",
        "min(x, w)",
        "max(x, u)",
        "(2 + x)^1.5",
        "1/(2 + x)",
        "x*u*w",
    ];
    for term in terms {
        let problem = format!(
            "period = 0.1\n[states]\nx = [-1, 1]\n[inputs]\nu = [-9, 9]\n[disturbances]\nw = [0, 0.1]\n\
             [dynamics]\nx = \"u + 0.5*{term}\"\n"
        );
        assert!(certify(&problem, ONE).share > 0.95, "{term}");
    }
}

#[test]
fn the_manual_s_models_certify() {
    // Each with the options that make it quick, and its least share of the safe box.
    let recipes: [(&str, &[&str], f64); 11] = [
        ("delay", ONE, 0.94),
        ("discrete", ONE, 0.93),
        ("estimator", ONE, 0.95),
        ("heading", &[], 0.94),
        ("lag", ONE, 0.53),
        ("landing", &[], 0.9),
        ("obstacle", &[], 0.92),
        ("rate-limit", ONE, 0.51),
        ("relay", &[], 0.99),
        ("setpoint", ONE, 0.15),
        ("uncertain-mass", ONE, 0.69),
    ];
    assert_eq!(fs::read_dir("../../fixtures/recipes").unwrap().count(), recipes.len());
    for (name, options, least) in recipes {
        let share = certify(&fixture(&format!("recipes/{name}.toml")), options).share;
        assert!(share > least, "{name}: {share}");
    }
}

#[test]
fn the_examples_that_combine_recipes_certify() {
    for (name, least) in [("barge", 0.85), ("epidemic", 0.85), ("tram", 0.66), ("warehouse", 0.62)]
    {
        let share = certify(&example(name), &[]).share;
        assert!(share > least, "{name}: {share}");
    }
}

#[test]
fn the_summary_uses_the_problem_s_names() {
    let (summary, _) =
        Folder::with(&example("cruise")).succeed(&["certify", "c.toml", "--pieces", "1"]);
    for part in [
        "certified \"cruise\": 1 piece\n",
        "  gap    from ",
        "(bounds 10 to 100)",
        "(an estimate)",
        "wrote c.zcert",
    ] {
        assert!(summary.contains(part), "{part} is not in {summary}");
    }
}

#[test]
fn the_summary_tells_of_angles_infinite_bounds_and_rounded_values() {
    let folder = Folder::with(
        "period = 0.5\nstates = { x = [-1, inf], a = 'angle' }\ninputs.u.values = [1, '-1/3']\n\
         dynamics = { x = '-x', a = 'u' }",
    );
    fs::write(folder.path("c.csv"), "0, 0.5, 0\n0, 0, 4\n1, 0, 0").unwrap();
    let (summary, said) = folder.succeed(&["certify", "c.toml", "--envelope", "c.csv"]);
    for part in [
        "  x  from -0.500 to 0.500  (bounds -1 to inf)\n",
        "  a  over a whole turn  (an angle)\n",
        "  u  takes -0.333333333333, 1  (rounded to 12 digits)\n",
        "about 66.7% of the safe box, cut off at these ranges where it is infinite",
    ] {
        assert!(summary.contains(part), "{part} is not in {summary}");
    }
    assert!(said.contains("warning: the values of `u` are counted in increasing order"), "{said}");
}

#[test]
fn less_effort_gives_fewer_pieces_and_a_bad_factor_is_refused() {
    let problem = example("jet-engine");
    assert!(
        certify(&problem, &["--effort", "0.02"]).pieces.len() < certify(&problem, &[]).pieces.len()
    );
    for factor in ["0", "-1", "inf", "nan", "much"] {
        let message = Folder::with(&problem).fail(2, &["certify", "c.toml", "--effort", factor]);
        assert!(message.contains("expected a positive number"), "{message}");
    }
}

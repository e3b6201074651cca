//! Whatever is certified for a random small plant survives simulation.

use std::num::NonZeroUsize;

use fastrand::Rng;
use zonocert_producer::{Options, Unwatched, certify};
use zonocert_stress::simulate;

use crate::cases;

const TERMS: [&str; 14] = [
    "A^2",
    "A*B",
    "A^3",
    "A*u",
    "A*w",
    "sin(2*A)",
    "cos(A + B) - 1",
    "tan(A/2) - atan(B)",
    "tanh(3*A)",
    "exp(A) - 1",
    "log(1 + A/3) + sqrt(4 + B) - 2",
    "abs(A)",
    "min(A, 0.3) - max(B, -0.2)",
    "A/(3 + B) + (1 + A/3)^1.5 - 1",
];

/// A chain of one to three integrators, each with a random leak and a random term that is not linear.
fn problem(rng: &mut Rng) -> String {
    let n = rng.usize(1..=3);
    let mut number = |low: i32, high: i32| f64::from(rng.i32(low..=high)) / 100.0;
    let mut text = format!("period = {}\n", number(5, 40));
    text += &format!("inputs.u = [{}, {}]\n", number(-300, -100), number(100, 300));
    text += &format!("disturbances.w = [{}, {}]\n", number(-10, 0), number(0, 10));
    text += &format!("constraints = ['x0 + {}*x{} <= 1']\n", number(-90, 90), n - 1);
    let mut equations = Vec::new();
    for i in 0..n {
        text += &format!("states.x{i} = [{}, {}]\n", number(-150, -50), number(50, 150));
        let next = if i + 1 < n { format!("x{}", i + 1) } else { "u + w".into() };
        equations.push(format!("{next} + {}*x{i} + {}", number(-100, 50), number(-50, 50)));
    }
    for (i, equation) in equations.iter().enumerate() {
        let [a, b] = [(); 2].map(|()| format!("x{}", rng.usize(..n)));
        let term = TERMS[rng.usize(..TERMS.len())].replace('A', &a).replace('B', &b);
        text += &format!("dynamics.x{i} = '{equation}*({term})'\n");
    }
    text
}

#[test]
fn every_certified_plant_survives_simulation() {
    let (count, mut certified, mut pieces) = (cases("ZONOCERT_PLANTS", 10), 0, 0);
    for case in 0..count {
        let rng = &mut Rng::with_seed(case);
        let text = problem(rng);
        let problem = zonocert_problem::read(text.as_bytes(), "random.toml").unwrap();
        let mut options = Options::default();
        options.pieces = NonZeroUsize::new(if case % 10 == 9 { 12 } else { 1 });
        options.threads = NonZeroUsize::new(1);
        if let Ok(verified) = certify(&problem, &options, &Unwatched) {
            let outcome = simulate(verified.certificate(), 500, rng);
            assert_eq!(outcome, Ok(()), "case {case}:\n{text}");
            certified += 1;
            pieces += verified.certificate().envelope.len();
        }
    }
    println!("{count} plants, of which {certified} were certified, with {pieces} pieces in all");
    // That is all of the quick form, and all but 5 of the long form's 200.
    assert!(count - certified <= count / 40);
}

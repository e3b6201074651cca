//! Whatever is certified for a random small plant survives simulation.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;

use fastrand::Rng;
use zonocert_producer::{Options, Unwatched, certify_posed};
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

/// What a plant has beside its chain of integrators.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Feature {
    Plain,
    RoundObstacle,
    EitherOr,
    MixedConstraint,
    Goal,
    Angle,
    DiscreteTime,
    Delay,
    ListedInput,
    InfiniteBound,
}

const FEATURES: [Feature; 10] = {
    use Feature::*;
    [
        Plain,
        RoundObstacle,
        EitherOr,
        MixedConstraint,
        Goal,
        Angle,
        DiscreteTime,
        Delay,
        ListedInput,
        InfiniteBound,
    ]
};

/// A chain of integrators, each with a random leak and a random term that is not linear. It has at most three states.
fn problem(feature: Feature, rng: &mut Rng) -> String {
    let n = rng.usize(1..=if feature == Feature::Plain { 3 } else { 2 });
    let has_bounds = |i: usize| feature != Feature::Angle || i > 0;
    let value = |i: usize| if has_bounds(i) { format!("x{i}") } else { "sin(x0)".into() };
    let term = |_| {
        let [a, b] = [(); 2].map(|()| value(rng.usize(..n)));
        TERMS[rng.usize(..TERMS.len())].replace('A', &a).replace('B', &b)
    };
    let terms: Vec<String> = (0..n).map(term).collect();
    let mut number = |low: i32, high: i32| f64::from(rng.i32(low..=high)) / 100.0;

    let period = number(5, 40);
    let mut text = format!("period = {period}\n");
    let (least, most) = (number(-300, -100), number(100, 300));
    text += &match feature {
        Feature::ListedInput => format!("inputs.u.values = [{least}, -0.3, 0.3, {most}]\n"),
        _ => format!("inputs.u = [{least}, {most}]\n"),
    };
    text += &format!("disturbances.w = [{}, {}]\n", number(-10, 0), number(0, 10));

    let (first, last) = (value(0), value(n - 1));
    let mut constraints = vec![format!("{first} + {}*{last} <= 1", number(-90, 90))];
    let place = number(30, 45);
    match feature {
        Feature::RoundObstacle => {
            constraints.push(format!("(x0 - {place})^2 + ({last} - {place})^2 >= 0.02"))
        }
        Feature::EitherOr => {
            constraints.push(format!("x0 <= {place} or x0 >= {place} + 0.1 or {last} <= -0.2"))
        }
        Feature::MixedConstraint => constraints.push(format!("u*{last} <= {place}")),
        Feature::Goal => text += &format!("until = ['x0 >= {place} and {last}^2 <= 0.5']\n"),
        Feature::Delay => text += "states.held = [-3, 3]\nupdate.held = 'u'\n",
        _ => {}
    }
    text += &format!("constraints = {constraints:?}\n");

    for (i, term) in terms.iter().enumerate() {
        text += &match feature {
            Feature::Angle if i == 0 => "states.x0 = 'angle'\n".into(),
            Feature::InfiniteBound if i == 0 => {
                format!("states.x0 = [-inf, {}]\n", number(50, 150))
            }
            _ => format!("states.x{i} = [{}, {}]\n", number(-150, -50), number(50, 150)),
        };
        let drive = if feature == Feature::Delay { "held + w" } else { "u + w" };
        let next = if i + 1 < n { format!("x{}", i + 1) } else { drive.into() };
        let rate =
            format!("{next} + {}*{} + {}*({term})", number(-100, 50), value(i), number(-50, 50));
        text += &match feature {
            Feature::DiscreteTime => format!("update.x{i} = 'x{i} + {period}*({rate})'\n"),
            _ => format!("dynamics.x{i} = '{rate}'\n"),
        };
    }
    text
}

#[test]
fn every_certified_plant_survives_simulation() {
    let count = cases("ZONOCERT_PLANTS", 10);
    let (mut certified, mut pieces) = (BTreeMap::<Feature, u64>::new(), 0);
    for (case, feature) in (0..count).zip(FEATURES.into_iter().cycle()) {
        let rng = &mut Rng::with_seed(case);
        let text = problem(feature, rng);
        let posed = zonocert_problem::pose(text.as_bytes(), "random.toml").unwrap();
        let mut options = Options::default();
        // One piece cannot hold two listed values, nor go round anything.
        options.pieces = NonZeroUsize::new(if case % 20 == 0 { 1 } else { 12 });
        options.threads = NonZeroUsize::new(1);
        options.effort = 0.25;
        match certify_posed(&posed, &options, &Unwatched) {
            Ok(verified) => {
                let outcome = simulate(verified.certificate(), 200, rng);
                assert_eq!(outcome, Ok(()), "case {case}:\n{text}");
                *certified.entry(feature).or_default() += 1;
                pieces += verified.certificate().envelope.len();
            }
            Err(cause) => println!("case {case}: {cause}\n{text}"),
        }
    }
    let total: u64 = certified.values().sum();
    println!(
        "{count} plants, of which {total} were certified, with {pieces} pieces in all: {certified:?}"
    );
    // That is all of the quick form, and all but 5 of the long form's 200.
    assert!(count - total <= count / 40);
}

//! Past a limit the answer is an error that says so, and no damage to a file causes a panic.

use rug::Integer;
use zonocert_certfmt::limits;
use zonocert_problem::{FILE_BYTES, pose, write};

use crate::{
    EVERYTHING, PLAIN, claim, edited, posed, refusal, with_constraints, with_equation, with_until,
};

#[track_caller]
fn expect_limit(file: String, what: &str) {
    let error = refusal(file);
    assert!(
        error.message().contains("past the limit") && error.message().contains(what),
        "{error}"
    );
}

fn nested(open: &str, depth: usize, close: &str) -> String {
    format!("{}u{}", open.repeat(depth), close.repeat(depth))
}

/// Parameters that each hold the square of the one before.
fn squares(first: &str) -> String {
    let steps: String = (1..200).map(|k| format!("p{k} = \"p{0}*p{0}\"\n", k - 1)).collect();
    edited("mass = 2", &format!("p0 = \"{first}\"\n{steps}"))
}

#[test]
fn huge_numbers() {
    for equation in ["u^1000000000", "u^-1001", "u^1000.5", "2^2^2^2^2^2", "u^(pi*1e9)"] {
        expect_limit(with_equation(equation), "exponent");
    }
    let digits = "7".repeat(1_000_000);
    for equation in ["1e999999999", "1e-999999999", "1e1000*1e1000", "1e1000^1000", &digits] {
        expect_limit(with_equation(equation), "bits");
    }
    expect_limit(edited("0.1", "1e999999999"), "bits");
    expect_limit(edited("[-1, 1]", "[0, \"exp(-40000)\"]"), "bits");
    expect_limit(with_equation("exp(exp(exp(9)))"), "size of a number");
}

#[test]
fn each_limit_can_be_reached() {
    let reach = |limit: usize, what: &str, file: &dyn Fn(usize) -> String| {
        posed(file(limit));
        expect_limit(file(limit + 1), what);
    };
    reach(2 << 20, "bytes", &|size| format!("{PLAIN}{}", "#".repeat(size - PLAIN.len())));
    reach(limits::NAME_BYTES, "name", &|size| edited("mass", &"m".repeat(size)));
    reach(4096, "values", &|count| {
        edited("[-3, 3]", &format!("{{ values = {:?} }}", Vec::from_iter(0..count)))
    });
    reach(4002, "nested", &|depth| with_equation(&nested("(", depth, ")")));
    reach(4096, "bits", &|bits| with_equation(&((Integer::from(1) << bits) - 1u8).to_string()));
    reach(17, "bits", &|base| with_equation(&format!("{base}^1000")));
    reach(300_000, "different operations", &|count| {
        let numbers: Vec<_> = (0..count).map(|k| k.to_string()).collect();
        format!("period = 1\nstates.x = [0, 1]\ndynamics.x = '{}'", numbers.join("*"))
    });
}

#[test]
fn too_many_symbols_are_refused_where_they_pass_the_limit() {
    assert_eq!(refusal("\n".repeat(400_000)).position(), Some((300_001, 1)));
    // A word or a run of spaces counts once.
    claim(edited("0.1", &format!("{}0.1", " ".repeat(400_000))));
}

#[test]
fn a_long_file_name_gives_a_name_that_a_certificate_can_hold() {
    let problem = pose(PLAIN.as_bytes(), &format!("{}.toml", "𝑥".repeat(100))).unwrap();
    assert_eq!(problem.name, "𝑥".repeat(limits::NAME_BYTES / 4));
}

#[test]
fn deep_nesting() {
    for (open, close) in [("(", ")"), ("-", ""), ("sin(", ")"), ("u^", ""), ("u+", "")] {
        expect_limit(with_equation(&nested(open, 100_000, close)), "");
    }
    for (open, close) in [("[", "]"), ("{a=", "}")] {
        expect_limit(edited("0.1", &nested(open, 100_000, close)), "");
        expect_limit(edited("0.1", &nested(open, 1000, close)), "nested");
    }
    expect_limit(edited("mass", &nested("a.", 100_000, "")), "nested");
}

#[test]
fn the_deepest_expression_is_read_and_written() {
    for (open, close) in [("-(", ")"), ("w - (", ")"), ("min(w, ", ")"), ("", " + w")] {
        claim(with_equation(&nested(open, limits::NESTING - 1, close)));
        expect_limit(with_equation(&nested(open, limits::NESTING, close)), "levels");
    }
}

#[test]
fn growth_through_parameters() {
    expect_limit(squares("3"), "bits");
    expect_limit(squares("pi"), "size of a number");
    expect_limit(squares("sin(1)"), "definitions written out");
    let waves: String = (0..16).map(|k| format!("p{} = \"sin(p{k})*p{k}\"\n", k + 1)).collect();
    let long = edited("mass = 2", &format!("p0 = 1e-300\n{waves}"));
    expect_limit(long.replace("u - w", "p16"), "length");
}

#[test]
fn much_work_on_long_numbers() {
    let long = |file: String| file.replace("mass = 2", "a = \"(7/3)^700\"\nb = \"(5/11)^500\"");
    let sums: String = (0..50_000).map(|k| format!("+0*({k}+a+b)")).collect();
    expect_limit(long(with_equation(&sums)), "arithmetic");
    expect_limit(long(with_constraints(&"\"a*gap <= b\",".repeat(100_000))), "constraints");
    let waves: String = (0..30_000).map(|k| format!("p{k} = \"sin({k}e1000)\"\n")).collect();
    expect_limit(edited("mass = 2", &waves), "arithmetic");
    // However short its argument, an irrational value costs 4,096 of the 2^26.
    let roots = |count| (1..count).map(|k| format!("p{k} = 'sqrt({k}.5)'\n")).collect::<String>();
    claim(edited("mass = 2", &roots(16_000)));
    expect_limit(edited("mass = 2", &roots(16_400)), "arithmetic");
}

#[test]
fn growth_through_definitions() {
    let steps =
        |count| (1..=count).map(|k| format!("d{k} = 'd{0} + d{0}'\n", k - 1)).collect::<String>();
    let doubled = |list: &str, count| {
        format!("{}[definitions]\nd0 = 'gap'\n{}", with_constraints(list), steps(count))
    };
    expect_limit(doubled("", 200), "definitions written out");
    assert_eq!(claim(doubled("'d10 <= 512'", 10)), claim(with_constraints("'gap <= 0.5'")));
    expect_limit(doubled(&"'sin(d18) <= 0',".repeat(1000), 18), "conditions, written out");
    expect_limit(with_equation(&nested("asin(", 100, ")")), "written out");
}

#[test]
fn large_conditions() {
    let joined = |count, word: &str, part: &dyn Fn(usize) -> String| {
        format!("'{}'", (0..count).map(part).collect::<Vec<_>>().join(word))
    };
    let gaps = |count| joined(count, " and ", &|k| format!("(gap <= {k} or gap >= {k}.5)"));
    assert_eq!(claim(with_constraints(&gaps(200))).conditions.len(), 200);
    assert_eq!(claim(with_until(&gaps(8))).until.alternatives.len(), 256);
    expect_limit(with_until(&gaps(200)), "multiplied out");
    expect_limit(with_until(&format!("{},", gaps(10)).repeat(10)), "multiplied out");
    expect_limit(with_constraints(&gaps(200).replacen('\'', "'u <= 0 or ", 1)), "multiplied out");

    let steps = |count| with_until(&joined(count, " or ", &|k| format!("gap <= {k}")));
    claim(steps(limits::CONSTRAINTS));
    expect_limit(steps(limits::CONSTRAINTS + 1), "comparisons");
    expect_limit(
        with_until(&format!("'gap{}'", " <= gap^2".repeat(100_001))),
        "comparisons in a file",
    );

    let bracketed =
        |depth| with_constraints(&format!("'{}'", nested("(", depth, ")").replace('u', "u <= 1")));
    claim(bracketed(100));
    for depth in [101, 100_000] {
        expect_limit(bracketed(depth), "nested brackets");
    }
    let deep = |sign| format!("{} {sign} 1", nested("sin(", limits::NESTING - 1, ")"));
    claim(with_constraints(&format!("'{} or {}'", deep("<="), deep("<=").replace('u', "gap"))));
}

#[test]
fn large_files() {
    let inputs: String = (0..limits::VARIABLES).map(|k| format!("u{k} = [0, 1]\n")).collect();
    expect_limit(edited("u = [-3, 3]", &inputs), "variables");
    expect_limit(edited("mass", &"m".repeat(limits::NAME_BYTES + 1)), "name");
    expect_limit(with_constraints(&"{a.b.c = [1]},".repeat(100_000)), "symbols");
    expect_limit(format!("{PLAIN}{}", "\n".repeat(FILE_BYTES)), "bytes");
}

/// `ZONOCERT_FUZZ` gives the number of files for a longer run.
#[test]
fn damaged_files_are_refused_or_read_to_a_sound_claim() {
    let count = std::env::var("ZONOCERT_FUZZ").map_or(20_000, |count| count.parse().unwrap());
    let simple = with_constraints("\"-1 <= gap/mass - 2*speed <= 1\"")
        .replace("u - w", "max(u, -w)^2/(1 + sqrt(pi)*gap^0.5)")
        .replace("[-3, 3]", "[\"-exp(1)\", 3e0]");
    let scraps = "θ ω= − \" ' \"\"\" \\ \\u00e9 ( ) [ ] { } , . = <= ≥ ^ ** / - + · 0 9e9 # % pi log( \n \
                  \tor\t \tand\t inf deg atan2( heading";
    let scraps: Vec<&str> = scraps.split(' ').collect();
    let mut random = fastrand::Rng::with_seed(1);
    let mut accepted = 0;
    for _ in 0..count {
        let mut file = Vec::from(if random.bool() { &simple } else { EVERYTHING });
        for _ in 0..random.usize(1..4) {
            let start = random.usize(..file.len());
            let end = file.len().min(start + random.usize(..3));
            let scrap = match random.u8(..4) {
                0 => vec![random.u8(..)],
                1 => file[random.usize(..=start)..start].iter().copied().take(12).collect(),
                _ => random.choice(&scraps).unwrap().as_bytes().to_vec(),
            };
            file.splice(start..end, scrap);
        }
        match pose(&file, "damaged.toml") {
            Ok(problem) => {
                assert_eq!(posed(write(&problem.name, &problem.claim)).claim, problem.claim);
                accepted += 1;
            }
            Err(error) => assert_eq!(error.to_string().lines().count(), 3, "{error}"),
        }
    }
    assert!(accepted > count / 200, "{accepted}");
}

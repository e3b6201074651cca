//! What a failure blames, and whether its remedy works.

use crate::search;

fn cause(problem: &str) -> String {
    search(problem, 0, 1.0).err().expect("there should be no envelope")
}

#[test]
fn a_stiff_state_is_named_and_can_be_removed() {
    let problem = include_str!("problems/stiff-motor.toml");
    assert!(cause(problem).contains("the state i settles 14545 times faster"));
    let (rest, _) = problem.split_once("i = \"(V").unwrap();
    let rest = rest
        .replace("i = [-5, 5]\n", "")
        .replace("period", "constraints = [\"-5 <= i <= 5\"]\nperiod");
    let (_, rest) = rest.split_once("name").unwrap();
    search(&format!("name{rest}[definitions]\ni = \"(V - 0.0274*omega)/4\"\n"), 1, 1.0).unwrap();
}

#[test]
fn a_bound_that_the_plant_rests_on_is_named_with_one_that_works() {
    let problem = include_str!("problems/brake.none.toml");
    let cause = cause(problem);
    assert!(cause.contains("the bound v = 0") && cause.contains("v >= -1.5"), "{cause}");
    search(&problem.replace("v = [0, 30]", "v = [-1.5, 30]"), 1, 1.0).unwrap();
}

#[test]
fn a_state_that_only_rises_is_named() {
    let cause = cause(include_str!("problems/odometer.none.toml"));
    assert!(cause.contains("pos rises everywhere") && cause.contains("remove pos"), "{cause}");
}

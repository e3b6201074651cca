//! True certificates. Most are one small change away from a rejected one, and so show that it fails for that change alone.

use zonocert_certfmt::{Branch, Certificate};
use zonocert_checker::check;

use crate::build::*;
use crate::plants::*;
use crate::stored::stored;

const EVERY_FUNCTION: &str = "- y + (sin(x) + cos(y) + tan(x/2) + atan(x) + tanh(y) + exp(x) + log(x + 3) \
    + sqrt(x + 3) + abs(y) + min(x, y) + max(x, u) + (x + 3)^0.9 + (x + 3)^-2 + 1/(x + 3) + -x*pi)/1e6";

#[test]
fn true_certificates_are_accepted() {
    let idle_splits = changed(tank(), |tank| {
        let cover = vec![
            Branch::Split(77),
            inside(0),
            witnessed(0, witness(64, &[&[0.0, 0.0, 0.0, 0.0, 0.0, 1.0]])),
        ];
        last_run(tank).cover = cover;
        last_run(tank).steps[0].boxed = vec![3, 99];
    });
    let cases = [
        ("tank", tank()),
        ("pair", pair()),
        ("ball", ball(0.625)),
        ("still", still("0")),
        ("spare-model", spare_model(|_| ())),
        ("touches-its-bounds", pair_with("x = [-2, 2]", "x = [-1, 1.5]")),
        ("touches-its-inputs", pair_with("u = [-1, 1]", "u = [-0.5, 0.5]")),
        ("touches-a-constraint", pair_with("<= 3", "<= 2")),
        ("every-function", pair_with("- y", EVERY_FUNCTION)),
        ("exact-initial-box", tank_from("[0.8, 1]", witness(10, &[&[9.0, 1.0]]))),
        ("initial-point", tank_from("['1/3', '1/3']", witness(3, &[&[1.0]]))),
        ("columns-past-the-last", idle_splits),
        ("rough-inverse", changed(pair(), |c| c.proof.pieces[0].inverse[0][0].1 = binary(0.5))),
        (
            "forged-name",
            changed(tank(), |c| c.name = "a\"\nproved: \u{1b}[2J\r\u{202e}\u{85}\\".into()),
        ),
    ];
    cases.into_iter().for_each(accepts);
}

#[test]
fn conditions() {
    let cases = [
        ("either-side", either_side("0.6")),
        ("changes-alternative", ball_under(0.25)),
        ("mixed-constraint", tank_under("x + u <= 0.5")),
        ("smooth-constraint", tank_under("sin(x/100) <= 0.011")),
        ("undefined-alternative", half_defined(false)),
        ("obstacle", obstacle(2.25, 1.0)),
        ("ball-seen", ball_seen(0.625, (0.0, 1.0), (0.0, 2.0))),
        ("power", power(1.5)),
        ("past-the-corner", halving_past(1.3, 0.4)),
        ("discrete-wall", halving("constraints = ['0.1*x + 0.3*y <= 0.4 or x + y <= 2']", "x/2")),
    ];
    cases.into_iter().for_each(accepts);
}

#[test]
fn angles_updates_and_goals() {
    let cases = [
        ("whole-turn", wheel(4.0, "", "")),
        (
            "periodic-uses",
            wheel(4.0, "constraints = ['cos(a) <= 9']", " + sin(a*3 - -a + 0.3)/1e9"),
        ),
        ("ratchet", ratchet("a + 0.5", "cos(2*a)")),
        ("all-at-once", all_at_once(1.95)),
        ("delay", delay()),
        ("reads-the-start", reads_the_start(1.5, 1.0)),
        ("two-noises", two_noises(0.5)),
        ("into-the-goal", goal("x >= 0.9", 2.0)),
        ("round-goal", round_goal(0.25, 1.0)),
        ("leap", leap(2.0, 1.5)),
        ("starts-at-the-goal", starts_at_the_goal("[1, 1.6]")),
    ];
    cases.into_iter().for_each(accepts);
}

#[test]
fn standstill_values_and_infinite_bounds() {
    let cases = [
        ("standstill", standstill("max(v, 0)", -0.5, 0.25)),
        ("relay", relay("{ values = [-1, 1] }")),
        ("infinite-bounds", tank_within("[-1, inf]", "[-inf, inf]")),
    ];
    cases.into_iter().for_each(accepts);
}

fn accepts((name, certificate): (&str, Certificate)) {
    for bytes in stored("accept", name, &certificate) {
        let verified = check(&bytes).unwrap_or_else(|rejection| panic!("{name}: {rejection}"));
        assert_eq!((verified.certificate(), verified.bytes()), (&certificate, &bytes[..]));
    }
}

//! Certificates with a correct hash that break one premise. Each name starts with that premise.

use zonocert_certfmt::{Branch, Certificate, Initial, Model, Target, Term};
use zonocert_checker::{Rejection, check};

use crate::build::*;
use crate::plants::*;
use crate::stored::stored;

#[track_caller]
fn rejects(name: &str, certificate: Certificate) {
    for bytes in stored("reject", name, &certificate) {
        match check(&bytes) {
            Err(Rejection::Failed(failure)) => {
                let premise = name.split('.').next().unwrap();
                assert_eq!(premise, failure.premise.to_string(), "{name}: {failure}");
            }
            other => panic!("{name}: {:?}", other.map(|verified| verified.to_string())),
        }
    }
}

fn spare_term(time: u8, factors: &[u16]) -> Certificate {
    let term = Term { time, factors: factors.to_vec(), coefficient: binary(TINY) };
    spare_model(|model| model.increments[1] = vec![term.clone()])
}

fn remainder(certificate: Certificate, state: usize, e: &[f64]) -> Certificate {
    changed(certificate, |c| {
        c.proof.models[0].remainders[state] = e.iter().copied().map(binary).collect()
    })
}

#[test]
fn a_models_form() {
    rejects("enclose-duration.zero", spare_model(|model| model.duration = exact(0.0)));
    rejects("enclose-duration.negative", spare_model(|model| model.duration = exact(-0.25)));
    rejects("enclose-radius.zero", spare_model(|model| model.region[2].1 = binary(0.0)));
    rejects("enclose-radius.negative", spare_model(|model| model.region[0].1 = binary(-1.0)));
    rejects("enclose-start.constant", spare_term(0, &[]));
    rejects("enclose-start.input", spare_term(0, &[2]));
    rejects("enclose-linear.square", spare_term(0, &[3, 3]));
    rejects("enclose-degree.term", spare_term(3, &[]));
    rejects("enclose-degree.disturbance", spare_term(2, &[3]));
    let cubic = |model: &mut Model| model.remainders[0].extend([binary(TINY); 2]);
    rejects("enclose-degree.remainder", spare_model(cubic));
    rejects("enclose-degree.zero", changed(still("0"), |c| c.proof.models[0].degree = 0));
    // A remainder that turns negative must also break enclose-face, where it crosses zero.
    let dips = |model: &mut Model| model.remainders[1].push(binary(-2.0 - TINY));
    rejects("enclose-remainder.dips", spare_model(dips));
}

#[test]
fn domains() {
    // The box has |x| <= 2, and the enclosure reaches 2.28.
    let with = |term: &str| pair_with("- y", &format!("- y + {term}/1e9"));
    rejects("enclose-domain.sqrt", with("sqrt(x + 2.25)"));
    rejects("enclose-domain.log", with("log(u + 1)"));
    rejects("enclose-domain.division", with("1/(w - 0.125)"));
    rejects("enclose-domain.tan", with("tan(0.7*x)"));
    rejects("enclose-domain.negative-power", with("(x - 2.25)^-2"));
    rejects("enclose-domain.real-power", with("u^0.9"));
    rejects("enclose-domain.under-power-zero", with("sqrt(x)^0"));
    rejects("enclose-domain.too-large", with("tanh((1e10*x)^1000)"));
}

#[test]
fn faces() {
    rejects("enclose-face.small-remainder", remainder(pair(), 1, &[TINY, 1.0 / 32.0]));
    rejects("enclose-face.not-strict", remainder(tank(), 0, &[]));
    rejects("enclose-face.upper", pair_with("u + w", "u + w + 0.004"));
    rejects("enclose-face.lower", pair_with("u + w", "u + w - 0.004"));
    rejects("enclose-face.wider-disturbance", pair_with("[-0.125, 0.125]", "[-0.125, 0.13]"));
    rejects("enclose-face.not-held", still("1e-30"));
    // x' = sqrt(|x|) has the solution 0, and others that leave it.
    rejects("enclose-face.not-unique", still("sqrt(abs(x))"));
    let mut moving = still("0");
    moving.proof.models.push(model(1.0, &[1.0], 1, &[(&[(-0.5, 1, &[0])], &[])]));
    rejects("enclose-face.held-but-moves", moving);
}

#[test]
fn bounds() {
    rejects("bound-input.by-a-hair", pair_with("u = [-1, 1]", "u = ['1e-40 - 0.5', 1]"));
    rejects("bound-input.constraint", pair_with("<= 3\"", "<= 3\", \"u <= 0.49\""));
    rejects("bound-start.by-a-hair", pair_with("x = [-2, 2]", "x = [-2, '1.5 - 1e-40']"));
    rejects("bound-start.constraint", pair_with("x + y/2 <= 3", "x - y/2 <= 1.999"));
    rejects("bound-tube.between-samples", ball(0.2));
    let mut halved = ball(0.2);
    halved.proof.models[0].increments[0].iter_mut().for_each(|term| {
        term.coefficient = binary(if term.time == 1 { 1.0 } else { 0.5 });
    });
    halved.proof.models[0].increments[1][0].coefficient = binary(2.0);
    halved.proof.models[0].duration = exact(0.5);
    halved.proof.pieces[0].runs = vec![run(&[0, 0], vec![inside(1)])];
    halved.proof.pieces[1].runs = vec![run(&[0, 0], vec![inside(0)])];
    rejects("bound-tube.two-steps", halved);
}

#[test]
fn covers() {
    let spare_target = |r: f64| {
        let states = zonotope(&[&[0.0, 1.0], &[0.0]]);
        let target = Target { states, inverse: inverse(&[&[r]]), cover: vec![inside(0)] };
        changed(pair(), |c| c.proof.targets.push(target))
    };
    rejects("cover-inverse.twice", spare_target(2.0));
    rejects("cover-inverse.zero", spare_target(0.0));
    rejects("cover-residual.no-inverse", changed(tank(), |c| c.proof.pieces[0].inverse.clear()));
    let mut flat = spare_target(1.0);
    flat.proof.initial = Some(Initial::Cover(vec![inside(3)]));
    flat.claim.initial = pair_with("[0.5, 1.5]", "[0, 1]").claim.initial;
    rejects("cover-residual.flat-landing", flat);

    let mut beside = changed(pair(), |c| last_run(c).cover = vec![inside(0)]);
    rejects("cover-row.end-of-period", beside.clone());
    beside.proof.pieces[0].inverse[0][0].1 = binary(0.5);
    rejects("cover-row.rough-inverse", beside);
    rejects("cover-row.low-half", changed(pair(), |c| c.proof.targets[0].cover[1] = inside(1)));
    rejects("cover-row.high-half", changed(pair(), |c| c.proof.targets[0].cover[2] = inside(0)));
    for (name, part) in [("cover-row.low-part", 1), ("cover-row.high-part", 2)] {
        rejects(
            name,
            changed(pair(), |c| c.proof.pieces[0].runs[part] = run(&[0, 0], vec![inside(1)])),
        );
    }
    rejects("cover-row.initial-box", pair_with("[0.5, 1.5]", "[0.5, '1.5 + 1e-40']"));

    let fit = |centre, radius| witness(10, &[&[centre, radius]]);
    rejects("cover-exact.residual", tank_from("[0.8, '1 + 1e-40']", fit(9.0, 1.0)));
    rejects("cover-exact.row", tank_from("[0.7, 1.1]", fit(9.0, 2.0)));
}

#[test]
fn the_loop() {
    let mut harder = pair_with("u = [-1, 1]", "u = [-2, 2]");
    harder.envelope[1].rows[2][0].1 = exact(-1.25);
    last_run(&mut harder).cover = vec![inside(0)];
    rejects("loop-box.input", harder);
    let mut later = changed(pair(), |c| c.proof.models.push(pair_model(1.0)));
    last_run(&mut later).steps[1].model = 1;
    rejects("loop-box.second-step", later);

    rejects("loop-period.short", pair_with("period = 0.5", "period = 0.75"));
    rejects("loop-period.long", pair_with("period = 0.5", "period = 0.25"));
    rejects("loop-period.no-steps", changed(tank(), |c| last_run(c).steps.clear()));

    rejects("loop-target.itself", changed(pair(), |c| c.proof.targets[0].cover = vec![inside(2)]));
    let mut circle = changed(pair(), |c| c.proof.targets.push(c.proof.targets[0].clone()));
    circle.proof.targets[0].cover = vec![Branch::Split(2), inside(3), inside(3)];
    rejects("loop-target.later", circle);

    rejects("loop-initial.left-out", changed(pair(), |c| c.proof.initial = None));
    rejects("loop-initial.not-claimed", changed(pair(), |c| c.claim.initial = None));
}

#[test]
#[expect(clippy::approx_constant, reason = "the short turn is meant to fall short of π")]
fn angles() {
    let under = |constraint: &str| wheel(4.0, &format!("constraints = ['{constraint}']"), "");
    rejects("angle-periodic.bare-angle", wheel(4.0, "", " + a/1e9"));
    rejects("angle-periodic.half-angle", wheel(4.0, "", " + sin(0.5*a)/1e9"));
    rejects("angle-periodic.constraint", under("a <= 8"));
    rejects("angle-periodic.linear-comparison", under("a + u <= 8"));
    rejects("angle-periodic.low-side", under("a + sin(a) <= 99"));
    rejects("angle-periodic.high-side", under("-99 <= a + sin(a)"));
    rejects("angle-periodic.own-update", ratchet("0.999*a + 0.5", "cos(a)"));
    rejects("angle-periodic.other-update", ratchet("a + 0.5", "a"));
    // The flow of an angle may not turn with it, as its update may.
    rejects("angle-periodic.own-flow", runaway());

    rejects("cover-row.short-turn", wheel(3.14, "", ""));
    rejects(
        "cover-row.wrong-turn",
        changed(wheel(4.0, "", ""), |c| last_run(c).cover[4] = turned(0, -1)),
    );
}

#[test]
fn conditions() {
    rejects("condition-linear.by-a-hair", either_side("0.6 - 1e-40"));
    rejects("condition-linear.mixed", tank_under("x - u <= 1.4"));
    rejects("condition-linear.thin-wall-near-side", thin_wall(&[(1.0, "<=")]));
    rejects("condition-linear.thin-wall-far-side", thin_wall(&[(1.0, ">=")]));
    rejects("condition-linear.thin-wall-two-steps", thin_wall(&[(0.25, "<="), (0.75, ">=")]));
    rejects("condition-linear.start-of-second-step", ball_under(0.2));
    rejects("condition-linear.discrete", halving("constraints = ['x <= 0.9 or y <= 0.9']", "x/2"));

    rejects(
        "condition-listed.step",
        changed(obstacle(2.25, 1.0), |c| c.proof.snapshots[0].comparisons.clear()),
    );
    rejects(
        "condition-listed.no-snapshot",
        changed(obstacle(2.25, 1.0), |c| last_run(c).steps[0].snapshot = None),
    );
    rejects(
        "condition-listed.discrete",
        changed(halving_past(1.3, 0.4), |c| c.proof.snapshots[0].comparisons.clear()),
    );

    rejects("condition-nonlinear.island", obstacle(0.5, 0.03));
    rejects("condition-nonlinear.discrete", halving_past(1.3, 0.43));
    rejects("condition-nonlinear.between-samples", power(1.0));
    rejects("condition-nonlinear.at-the-start", tank_under("sin(x/100) <= 0.009"));
    rejects("condition-nonlinear.middle-image", ball_seen(0.2, (0.0, 1.0), (0.0, 2.0)));
}

#[test]
fn snapshots_and_updates() {
    let spare = |radius| {
        changed(delay(), |c| {
            c.proof.snapshots.push(snapshot(&[(0.0, 1.0), (0.0, radius)], false, &[]))
        })
    };
    rejects("snapshot-radius.zero", spare(0.0));
    rejects("snapshot-radius.negative", spare(-1.0));
    // The piece has x <= 1, and the box reaches 3.
    rejects("snapshot-domain.update", halving("", "x/2 + sqrt(2 - x)/1e9"));
    rejects("snapshot-domain.comparison", halving("constraints = ['sqrt(2 - x) <= 9']", "x/2"));
    rejects("snapshot-domain.not-chosen", half_defined(true));
    let narrow =
        |side: usize| changed(delay(), |c| c.proof.snapshots[0].region[side].1 = binary(1.0));
    rejects("snapshot-box.state", narrow(0));
    rejects("snapshot-box.input", narrow(1));
    rejects("snapshot-box.ending", round_goal(0.25, 0.9375));
    rejects("snapshot-box.step-start", ball_seen(0.625, (0.0, 1.0), (-0.5, 1.0)));
    rejects("snapshot-box.middle-image", ball_seen(0.625, (0.0, 0.25), (0.0, 2.0)));
    rejects("snapshot-box.last-image", ball_seen(0.625, (0.0, 1.0), (0.5, 1.0)));

    rejects("cover-row.all-at-once", all_at_once(1.0));
    rejects("cover-row.reads-the-start", reads_the_start(0.0, 0.5));
    rejects("cover-row.two-noises", two_noises(0.0625));
    rejects("loop-period.with-updates", changed(two_noises(0.5), |c| last_run(c).steps.clear()));
}

#[test]
fn endings() {
    rejects("until-met.through-the-goal", goal("0.4 <= x <= 0.6", 2.0));
    rejects("until-met.in-part", goal("x >= 1.05", 2.0));
    rejects("until-met.nonlinear", round_goal(0.09, 1.0));
    rejects(
        "until-met.no-snapshot",
        changed(round_goal(0.25, 1.0), |c| last_run(c).cover = vec![ended(&[], None)]),
    );
    rejects("until-met.initial-box", starts_at_the_goal("[0.85, 1.7]"));
    rejects("until-safe.bound", leap(1.05, 1.5));
    rejects("until-safe.condition", leap(2.0, 1.05));
    rejects("bound-tube.goal-past-the-bound", goal("x >= 0.9", 1.05));
}

#[test]
fn states_that_do_not_stand_still() {
    rejects("enclose-face.sticky", sticky(&[]));
    rejects("bound-tube.sticky", sticky(&[4.0]));
    rejects("bound-tube.creep", standstill("max(v, 0)", -0.375, 0.5));
    let without = |c: &mut Certificate| c.proof.models[0].standstill = false;
    rejects("bound-tube.no-standstill", changed(standstill("max(v, 0)", -0.5, 0.25), without));
}

#[test]
fn values_and_infinite_bounds() {
    rejects("bound-value.between-values", tank_within("[-2, 2]", "{ values = [-0.5, 0, 0.5] }"));
    rejects("bound-value.not-listed", relay("{ values = [-1, 0.999999, 2] }"));
    rejects("bound-start.one-side", tank_within("[-inf, 0.9]", "[-1, 1]"));
    rejects("bound-input.one-side", tank_within("[-2, 2]", "[-0.4, inf]"));
}

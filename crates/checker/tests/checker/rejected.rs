//! Certificates with a correct hash that break one premise. Each name starts with that premise.

use zonocert_certfmt::{Branch, Certificate, Initial, Model, Target, Term};
use zonocert_checker::{Rejection, check};

use crate::build::*;
use crate::stored::stored;

#[track_caller]
fn rejects(name: &str, certificate: Certificate) {
    match check(&stored("reject", name, &certificate)) {
        Err(Rejection::Failed(failure)) => {
            assert_eq!(name.split('.').next().unwrap(), failure.premise.to_string(), "{failure}");
        }
        other => panic!("{name}: {:?}", other.map(|verified| verified.to_string())),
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

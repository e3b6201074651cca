//! Small certificates with conditions, angles, updates, `until` and listed inputs, worked out by hand.

use zonocert_certfmt::v2::{Claim, StateRange};
use zonocert_certfmt::*;

use crate::build::*;

fn region(sides: &[(f64, f64)]) -> Vec<(Binary, Binary)> {
    sides.iter().map(|&(centre, radius)| (binary(centre), binary(radius))).collect()
}

pub fn snapshot(sides: &[(f64, f64)], updates: bool, comparisons: &[u32]) -> Snapshot {
    Snapshot {
        region: region(sides),
        order: 4,
        cutoff: 30,
        updates,
        comparisons: comparisons.into(),
    }
}

/// The alternative of the first condition that is printed with this text in it.
pub fn alternative(claim: &Claim, text: &str) -> u32 {
    let has_text = |all: &Vec<u32>| zonocert_problem::comparison(claim, all[0]).contains(text);
    claim.conditions[0].alternatives.iter().position(has_text).unwrap() as u32
}

pub fn nonlinear(claim: &Claim) -> Vec<u32> {
    (0..).zip(&claim.comparisons).filter(|(_, c)| c.halfspace().is_none()).map(|(k, _)| k).collect()
}

pub fn run_of(certificate: &mut Certificate, piece: usize) -> &mut Run {
    let Branch::Leaf(run) = &mut certificate.proof.pieces[piece].runs[0] else { unreachable!() };
    run
}

pub fn turned(landing: u32, turns: i32) -> Branch<Leaf> {
    Branch::Leaf(Leaf::Inside(Inside { landing, turns: vec![(0, turns)], witness: None }))
}

pub fn ended(alternatives: &[u32], snapshot: Option<u32>) -> Branch<Leaf> {
    Branch::Leaf(Leaf::Ended(Ended { until: 0, alternatives: alternatives.into(), snapshot }))
}

fn piece(rows: &[&[f64]], r: &[&[f64]], run: Branch<Box<Run>>) -> (Zonotope, PieceProof) {
    (decimals(rows), PieceProof { inverse: inverse(r), runs: vec![run] })
}

/// Every step chooses the first alternative of each condition. If any comparison is nonlinear, the step names a snapshot that
/// lists them, on a box twice as wide as its model's.
fn choosing_first(mut certificate: Certificate) -> Certificate {
    let choices = vec![0; certificate.claim.conditions.len()];
    let listed = nonlinear(&certificate.claim);
    for model in certificate.proof.models.iter().filter(|_| !listed.is_empty()) {
        let twice =
            |&(centre, Binary(radius)): &(Binary, Binary)| (centre, Binary(radius.add_up(radius)));
        let region = model.region.iter().map(twice).collect();
        certificate.proof.snapshots.push(Snapshot { region, ..snapshot(&[], false, &listed) });
    }
    for k in 0..certificate.envelope.len() {
        for step in &mut run_of(&mut certificate, k).steps {
            step.alternatives = choices.clone();
            step.snapshot = (!listed.is_empty()).then_some(step.model);
        }
    }
    certificate
}

/// [`tank`], with a constraint.
pub fn tank_under(constraint: &str) -> Certificate {
    let claim = claim(&format!("constraints = ['{constraint}']{TANK}"));
    choosing_first(Certificate { claim, ..tank() })
}

/// [`tank`], with an alternative that is undefined on half of the piece, and one that holds.
pub fn half_defined(is_listed: bool) -> Certificate {
    changed(tank_under("sqrt(x) <= 5 or x <= 1.5"), |c| {
        run_of(c, 0).steps[0].alternatives = vec![alternative(&c.claim, "1.5")];
        c.proof.snapshots[0].comparisons.retain(|_| is_listed);
    })
}

const LINE: &str = "period = 1\nstates.x = [-2, 2]\ninputs.u = [-1, 1]\ndynamics.x = 'u'";

/// `x' = u`, for this long.
fn line_model(duration: f64) -> Model {
    model(duration, &[2.0, 1.0], 1, &[(&[(duration, 1, &[1])], &[TINY])])
}

/// A piece on each side of a thin wall. The first reaches 0.6, which no binary number is.
pub fn either_side(wall: &str) -> Certificate {
    let problem = format!("constraints = ['x <= {wall} or x >= 0.601']\n{LINE}");
    let pieces = vec![
        piece(&[&[0.3, 0.3], &[0.0, -0.15]], &[&[3.3]], run(&[0], vec![inside(0)])),
        piece(&[&[0.9, 0.2], &[0.0, -0.1]], &[&[5.0]], run(&[0], vec![inside(1)])),
    ];
    changed(certificate("either-side", &problem, vec![line_model(1.0)], pieces), |c| {
        run_of(c, 0).steps[0].alternatives = vec![alternative(&c.claim, "<=")];
        run_of(c, 1).steps[0].alternatives = vec![alternative(&c.claim, ">=")];
    })
}

/// The first piece crosses the wall between two samples. Each of its steps has a duration and a side.
pub fn thin_wall(steps: &[(f64, &str)]) -> Certificate {
    changed(either_side("0.6"), |c| {
        c.envelope[0] = decimals(&[&[0.2, 0.1], &[0.7]]);
        c.proof.pieces[0].inverse = inverse(&[&[10.0]]);
        c.proof.models.extend(steps.iter().map(|step| line_model(step.0)));
        let on_its_side = |(model, &(_, side))| step(model, &[alternative(&c.claim, side)]);
        run_of(c, 0).steps = (1..).zip(steps).map(on_its_side).collect();
        run_of(c, 0).cover = vec![inside(1)];
    })
}

/// The [`ball`] on its way up keeps `x <= height` in its last quarter of a period, which it starts at 0.24 or below. Both the
/// piece and that step's images are below 0.2.
pub fn ball_under(height: f64) -> Certificate {
    let problem = format!("constraints = ['x <= {height} or v <= 1.5']\n{}", ball_problem(1.0));
    let mut ball = choosing_first(Certificate { claim: claim(&problem), ..ball(1.0) });
    let sides = [alternative(&ball.claim, "v"), alternative(&ball.claim, "x")];
    run_of(&mut ball, 0).steps.clear();
    run_of(&mut ball, 1).steps[0].alternatives = vec![sides[0]];
    for (k, (h, side)) in (1..).zip([(0.75, sides[0]), (0.25, sides[1])]) {
        let x: Terms = &[(2.0 * h, 1, &[1]), (2.0 * h * h, 2, &[2])];
        let v: Terms = &[(4.0 * h, 1, &[2])];
        ball.proof.models.push(model(h, &[1.0, 2.0, 4.0], 2, &[(x, &[TINY]), (v, &[TINY / 2.0])]));
        run_of(&mut ball, 0).steps.push(step(k, &[side]));
    }
    ball
}

/// The [`ball`] stays below about this height, by a nonlinear comparison. On its way up, the step's start, middle image and last
/// image have `x` near 0, 1/2 and 0, and `v` near 1, 0 and -1. That step has a snapshot of its own, with these sides for them.
pub fn ball_seen(height: f64, x: (f64, f64), v: (f64, f64)) -> Certificate {
    let problem = format!("constraints = ['100*sin(x/100) <= {height}']\n{}", ball_problem(1.0));
    changed(choosing_first(Certificate { claim: claim(&problem), ..ball(1.0) }), |c| {
        c.proof.snapshots.push(snapshot(&[x, v, (0.0, 4.0)], false, &[0]));
        run_of(c, 0).steps[0].snapshot = Some(1);
    })
}

fn disc(centre: f64, radius: f64) -> String {
    format!("constraints = ['(x - {centre})^2 + (y - {centre})^2 >= {radius}^2']")
}

/// The unit square shrinks towards the origin, and keeps out of a disc on the diagonal.
pub fn obstacle(centre: f64, radius: f64) -> Certificate {
    let problem = disc(centre, radius)
        + "\nperiod = 0.5\nstates = { x = [-2, 2], y = [-2, 2] }"
        + "\ninputs = { u = [-1, 1], v = [-1, 1] }\ndynamics = { x = 'u', y = 'v' }";
    let moves: [(Terms, &[f64]); 2] =
        [(&[(0.25, 1, &[2])], &[TINY]), (&[(0.25, 1, &[3])], &[TINY])];
    let rows: [&[f64]; 4] = [&[0.0, 1.0, 0.0], &[0.0, 0.0, 1.0], &[0.0, -0.5], &[0.0, 0.0, -0.5]];
    let square = piece(&rows, &[&[1.0], &[0.0, 1.0]], run(&[0], vec![inside(0)]));
    let model = model(0.5, &[1.0, 1.0, 0.5, 0.5], 2, &moves);
    choosing_first(certificate("obstacle", &problem, vec![model], vec![square]))
}

/// `u*x` is at most 0.4 when the first piece's input is chosen, and reaches 1.4 while it is held.
pub fn power(limit: f64) -> Certificate {
    let near = |x: (f64, f64), u: (f64, f64)| {
        let terms = [(u.0, 1, &[][..]), (u.1, 1, &[1])];
        let terms: Vec<_> = terms.into_iter().filter(|term| term.0 != 0.0).collect();
        Model { region: region(&[x, u]), ..model(1.0, &[], 1, &[(&terms, &[TINY])]) }
    };
    let models = vec![near((0.25, 0.375), (1.0, 1.0 / 64.0)), near((1.25, 0.5), (0.0, 0.25))];
    let pieces = vec![
        piece(&[&[0.2, 0.2], &[1.0]], &[&[5.0]], run(&[0], vec![inside(1)])),
        piece(&[&[1.2, 0.3], &[0.0, -0.15]], &[&[3.3]], run(&[1], vec![inside(1)])),
    ];
    let problem = format!("constraints = ['u*x <= {limit}']\n{LINE}");
    changed(choosing_first(certificate("power", &problem, models, pieces)), |c| {
        c.proof.snapshots[0].region[0] = (binary(0.75), binary(1.0));
    })
}

/// Each piece has one value of the input, and lands across both.
pub fn relay(values: &str) -> Certificate {
    let problem = LINE.replace("period = 1", "period = 0.5").replace("[-1, 1]", values);
    let side =
        |sign: f64, cover| piece(&[&[0.45 * sign, 0.55], &[-sign]], &[&[1.8]], run(&[0], cover));
    let cover = || vec![Branch::Split(1), inside(1), inside(0)];
    certificate(
        "relay",
        &problem,
        vec![line_model(0.5)],
        vec![side(1.0, cover()), side(-1.0, cover())],
    )
}

/// A wheel that never stops, in a piece of this radius. The problem has `more` in front, and `term` in its equation. It is
/// read with bounds on the angle, so that the reader does not refuse a bad use of it.
pub fn wheel(radius: f64, more: &str, term: &str) -> Certificate {
    let problem = format!(
        "{more}\nperiod = 0.5\nstates.a = [-9, 9]\ninputs.u = [-0.2, 0.2]\ndynamics.a = '1 + u{term}'"
    );
    let cover = vec![Branch::Split(1), inside(0), Branch::Split(1), inside(0), turned(0, 1)];
    let rows: [&[f64]; 2] = [&[0.0, radius, 0.0], &[0.0, 0.0, 0.1]];
    let pieces = vec![piece(&rows, &[&[1.0 / radius], &[]], run(&[0], cover))];
    let model = model(0.5, &[4.0, 0.25], 1, &[(&[(0.5, 1, &[]), (0.125, 1, &[1])], &[TINY])]);
    as_angle(choosing_first(certificate("wheel", &problem, vec![model], pieces)))
}

fn as_angle(certificate: Certificate) -> Certificate {
    changed(certificate, |c| c.claim.states[0].range = StateRange::Angle)
}

/// A plant in which no state flows, with one piece, and one snapshot on the box `sides`.
fn discrete(
    problem: &str,
    rows: &[&[f64]],
    r: &[&[f64]],
    sides: &[(f64, f64)],
    cover: Cover,
) -> Certificate {
    changed(certificate("discrete", problem, vec![], vec![piece(rows, r, run(&[], cover))]), |c| {
        c.proof.snapshots = vec![snapshot(sides, true, &nonlinear(&c.claim))];
        run_of(c, 0).snapshot = Some(0);
        run_of(c, 0).alternatives = vec![0; c.claim.conditions.len()];
    })
}

/// The [`wheel`] in discrete time, and a second state that reads it.
pub fn ratchet(angle: &str, other: &str) -> Certificate {
    let problem = format!(
        "states = {{ a = [-9, 9], b = [-9, 9] }}\nupdate = {{ a = '{angle}', b = '{other}' }}"
    );
    let cover = vec![Branch::Split(1), inside(0), Branch::Split(1), inside(0), turned(0, 1)];
    let rows: [&[f64]; 2] = [&[0.0, 4.0, 0.0], &[0.0, 0.0, 8.0]];
    as_angle(discrete(&problem, &rows, &[&[0.25], &[0.0, 0.125]], &[(0.0, 4.0), (0.0, 8.0)], cover))
}

/// `b` reaches 1.9, since both updates read the old values. One after the other, it would reach 0.95.
pub fn all_at_once(radius: f64) -> Certificate {
    let problem = "states = { a = [-2, 2], b = [-2, 2] }\nupdate = { a = '0.5*b', b = '1.9*a' }";
    let rows: [&[f64]; 2] = [&[0.0, 1.0, 0.0], &[0.0, 0.0, radius]];
    discrete(problem, &rows, &[&[1.0], &[0.0, 1.0 / radius]], &[(0.0, 2.0); 2], vec![inside(0)])
}

/// The unit square halves at each sample. The snapshot's box is about its corner.
pub fn halving(constraints: &str, x: &str) -> Certificate {
    let problem = format!(
        "{constraints}\nstates = {{ x = [-2, 2], y = [-2, 2] }}\nupdate = {{ x = '{x}', y = 'y/2' }}"
    );
    let rows: [&[f64]; 2] = [&[0.0, 1.0, 0.0], &[0.0, 0.0, 1.0]];
    discrete(&problem, &rows, &[&[1.0], &[0.0, 1.0]], &[(1.0, 2.0); 2], vec![inside(0)])
}

pub fn halving_past(centre: f64, radius: f64) -> Certificate {
    halving(&disc(centre, radius), "x/2")
}

/// A delay of one period, whose piece fills its bounds and lands exactly on itself, with no inverse.
pub fn delay() -> Certificate {
    let problem = "states.a = [-3, 1]\ninputs.u = [-3, 1]\nupdate.a = 'u'";
    let cover = vec![witnessed(0, witness(1, &[&[0.0, 0.0, 1.0], &[]]))];
    discrete(problem, &[&[-1.0, 2.0, 0.0], &[-1.0, 0.0, 2.0]], &[], &[(-1.0, 2.0); 2], cover)
}

/// `x` falls to 0.37 of its start, which `last` takes. The piece has `last = slope·x ± radius`.
pub fn reads_the_start(slope: f64, radius: f64) -> Certificate {
    let problem = "period = 1\nstates = { x = [-2, 2], last = [-3, 3] }\ndynamics.x = '-x'\nupdate.last = 'x'";
    let x: Terms = &[(-0.5, 1, &[0]), (1.0 / 16.0, 2, &[0])];
    let model = model(0.25, &[2.0, 4.0], 2, &[(x, &[TINY, 1.0 / 64.0]), (&[], &[])]);
    let r: [&[f64]; 2] = [&[1.0], &[-slope / radius, 1.0 / radius]];
    let pieces =
        vec![piece(&[&[0.0, 1.0, 0.0], &[0.0, slope, radius]], &r, run(&[0; 4], vec![inside(0)]))];
    changed(certificate("reads-the-start", problem, vec![model], pieces), |c| {
        c.proof.snapshots = vec![snapshot(&[(0.0, 2.0), (0.0, 4.0)], true, &[])];
        run_of(c, 0).snapshot = Some(0);
    })
}

/// After a period both `x` and `y` are `w`, but not the same `w`. The piece has `y = x ± radius`.
pub fn two_noises(radius: f64) -> Certificate {
    let problem = TANK.replace("states.x = [-2, 2]", "states = { x = [-2, 2], y = [-2, 2] }")
        + "update.y = 'w'";
    let x: Terms = &[(1.0, 1, &[2]), (0.125, 0, &[3])];
    let model = model(1.0, &[1.0; 3], 1, &[(x, &[TINY]), (&[], &[])]);
    let rows: [&[f64]; 3] = [&[0.0, 0.25, 0.0], &[0.0, 0.25, radius], &[0.0, -0.25]];
    let pieces =
        vec![piece(&rows, &[&[4.0], &[-1.0 / radius, 1.0 / radius]], run(&[0], vec![inside(0)]))];
    changed(certificate("two-noises", &problem, vec![model], pieces), |c| {
        c.proof.snapshots = vec![snapshot(&[(0.0, 1.0); 3], true, &[])];
        run_of(c, 0).snapshot = Some(0);
    })
}

/// `x` runs from `[0, 0.1]` to `[1, 1.1]`, where the claim is to end.
pub fn goal(until: &str, high: f64) -> Certificate {
    let problem =
        format!("period = 1\nuntil = ['{until}']\nstates.x = [-1, {high}]\ndynamics.x = 1");
    let model = model(1.0, &[1.0], 1, &[(&[(1.0, 1, &[])], &[TINY])]);
    let pieces = vec![piece(&[&[0.05, 0.05]], &[&[20.0]], run(&[0], vec![ended(&[], None)]))];
    certificate("goal", &problem, vec![model], pieces)
}

/// A [`goal`] that is nonlinear, with a snapshot about this centre.
pub fn round_goal(radius: f64, centre: f64) -> Certificate {
    changed(goal(&format!("(x - 1)^2 <= {radius}^2"), 2.0), |c| {
        c.proof.snapshots = vec![snapshot(&[(centre, 0.125)], false, &[0])];
        run_of(c, 0).cover = vec![ended(&[], Some(0))];
    })
}

/// The same move as a [`goal`]'s, as one jump. The second condition names an input, so the last state need not meet it.
pub fn leap(high: f64, wall: f64) -> Certificate {
    let problem = format!(
        "until = ['x >= 0.9']\nconstraints = ['x <= {wall} or x <= -0.5', 'x + u <= 1.1']\n\
         states.x = [-1, {high}]\ninputs.u = [0, 1]\nupdate.x = 'x + u'"
    );
    let leap = discrete(&problem, &[&[0.05, 0.05], &[1.0]], &[&[20.0]], &[(0.0, 1.0); 2], vec![]);
    changed(leap, |c| {
        let either = c.claim.conditions.iter().position(|one| one.alternatives.len() == 2).unwrap();
        let has_wall =
            |all: &Vec<u32>| !zonocert_problem::comparison(&c.claim, all[0]).contains("-0.5");
        let k = c.claim.conditions[either].alternatives.iter().position(has_wall).unwrap() as u32;
        run_of(c, 0).alternatives[either] = k;
        run_of(c, 0).cover = vec![ended(&[k], None)];
    })
}

/// A [`goal`] whose initial box has ended already, as a target shows.
pub fn starts_at_the_goal(side: &str) -> Certificate {
    changed(goal("x >= 0.9", 2.0), |c| {
        c.claim.initial = claim(&format!("{TANK}initial.x = {side}")).initial;
        let states = decimals(&[&[1.5, 0.25]]);
        c.proof.targets =
            vec![Target { states, inverse: inverse(&[&[4.0]]), cover: vec![ended(&[], None)] }];
        c.proof.initial = Some(Initial::Cover(vec![Branch::Split(1), ended(&[], None), inside(1)]));
    })
}

/// `x` fills its bounds and has this derivative, while `v` shrinks towards `centre`.
pub fn standstill(derivative: &str, centre: f64, radius: f64) -> Certificate {
    let problem = format!(
        "period = 0.5\nstates = {{ x = [-1, 1], v = [-1, 1] }}\ninputs.a = [-1, 1]\ndynamics = {{ x = '{derivative}', v = 'a' }}"
    );
    let model = Model {
        region: region(&[(0.0, 1.0), (centre, radius), (0.0, radius)]),
        standstill: true,
        ..model(0.5, &[], 1, &[(&[], &[0.5]), (&[(radius / 2.0, 1, &[2])], &[TINY])])
    };
    let rows: [&[f64]; 3] = [&[0.0, 1.0, 0.0], &[centre, 0.0, radius], &[0.0, 0.0, -radius]];
    let pieces = vec![piece(&rows, &[&[1.0], &[0.0, 1.0 / radius]], run(&[0], vec![inside(0)]))];
    certificate("standstill", &problem, vec![model], pieces)
}

/// The derivative is zero on the whole piece, and yet `t²/4` is a solution from 0.
pub fn sticky(remainder: &[f64]) -> Certificate {
    let problem = "period = 1\nstates.x = [-1, 1]\ndynamics.x = 'sqrt(max(x, 0))'";
    let model = Model {
        region: region(&[(-0.5, 0.5)]),
        standstill: true,
        ..model(1.0, &[], 1, &[(&[], remainder)])
    };
    let pieces = vec![piece(&[&[-0.5, 0.5]], &[&[2.0]], run(&[0], vec![inside(0)]))];
    certificate("sticky", problem, vec![model], pieces)
}

/// [`tank`], with other bounds.
pub fn tank_within(x: &str, u: &str) -> Certificate {
    Certificate { claim: claim(&TANK.replace("[-2, 2]", x).replace("[-1, 1]", u)), ..tank() }
}

/// `a' = a` for an angle, over a short period. The piece is two turns wide, and each end of it lands a turn nearer.
pub fn runaway() -> Certificate {
    let problem = "period = 0.0625\nstates.a = [-9, 9]\ndynamics.a = 'a'";
    let cover = vec![Branch::Split(1), turned(0, -1), turned(0, 1)];
    let model = model(0.0625, &[8.0], 1, &[(&[(0.5, 1, &[0])], &[0.0625])]);
    let pieces = vec![piece(&[&[0.0, 6.5]], &[&[1.0 / 6.5]], run(&[0], cover))];
    as_angle(certificate("runaway", problem, vec![model], pieces))
}

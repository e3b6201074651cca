//! Small certificates, worked out by hand.

use rug::Rational;
use zonocert_certfmt::v2::Claim;
use zonocert_certfmt::*;
use zonocert_interval::Interval;

pub fn exact(x: f64) -> Exact {
    Exact(Rational::from_f64(x).unwrap())
}

pub fn binary(x: f64) -> Binary {
    Binary(Interval::from(&exact(x).0).low())
}

pub fn claim(problem: &str) -> Claim {
    zonocert_problem::pose(problem.as_bytes(), "test.toml").unwrap().claim
}

fn sparse<T>(rows: &[&[f64]], entry: fn(f64) -> T) -> Vec<Row<T>> {
    let row = |row: &&[f64]| {
        (0..).zip(*row).filter(|e| *e.1 != 0.0).map(|(k, &x)| (k, entry(x))).collect()
    };
    rows.iter().map(row).collect()
}

/// Column 0 is the centre.
pub fn zonotope(rows: &[&[f64]]) -> Zonotope {
    Zonotope { generators: rows[0].len() as u32 - 1, rows: sparse(rows, exact) }
}

/// The same, with each entry rounded to six decimal places.
pub fn decimals(rows: &[&[f64]]) -> Zonotope {
    let decimal = |x: f64| Exact(Rational::from(((x * 1e6).round() as i64, 1_000_000)));
    Zonotope { rows: sparse(rows, decimal), ..zonotope(rows) }
}

pub fn inverse(rows: &[&[f64]]) -> Vec<Row<Binary>> {
    sparse(rows, binary)
}

pub fn witness(denominator: u64, rows: &[&[f64]]) -> Witness {
    Witness { denominator, rows: sparse(rows, |x| x as i64) }
}

pub fn inside(landing: u32) -> Branch<Leaf> {
    Branch::Leaf(Leaf::Inside(Inside { landing, turns: vec![], witness: None }))
}

pub fn witnessed(landing: u32, witness: Witness) -> Branch<Leaf> {
    Branch::Leaf(Leaf::Inside(Inside { landing, turns: vec![], witness: Some(Box::new(witness)) }))
}

pub fn step(model: u32, alternatives: &[u32]) -> Step {
    Step { model, boxed: vec![], alternatives: alternatives.into(), snapshot: None }
}

pub fn run(models: &[u32], cover: Cover) -> Branch<Box<Run>> {
    let steps = models.iter().map(|&model| step(model, &[])).collect();
    Branch::Leaf(Box::new(Run { steps, snapshot: None, alternatives: vec![], cover }))
}

/// The coefficient, the power of `τ` and the factors of each term.
pub type Terms<'a> = &'a [(f64, u8, &'a [u16])];

/// A model on a box about the origin. Each state has its increment and its remainder.
pub fn model(duration: f64, radii: &[f64], degree: u8, states: &[(Terms, &[f64])]) -> Model {
    let term = |&(value, time, factors): &(f64, u8, &[u16])| Term {
        time,
        factors: factors.to_vec(),
        coefficient: binary(value),
    };
    let increment = |terms: Terms| {
        let mut terms: Vec<_> = terms.iter().map(term).collect();
        terms.sort_by_key(|term| (term.time, term.factors.clone()));
        terms
    };
    Model {
        duration: exact(duration),
        region: radii.iter().map(|&radius| (binary(0.0), binary(radius))).collect(),
        increments: states.iter().map(|state| increment(state.0)).collect(),
        remainders: states
            .iter()
            .map(|state| state.1.iter().copied().map(binary).collect())
            .collect(),
        degree,
        order: 4,
        cutoff: 30,
        standstill: false,
    }
}

pub fn certificate(
    name: &str,
    problem: &str,
    models: Vec<Model>,
    pieces: Vec<(Zonotope, PieceProof)>,
) -> Certificate {
    let (envelope, pieces) = pieces.into_iter().unzip();
    let proof = Proof { models, snapshots: vec![], pieces, targets: vec![], initial: None };
    Certificate { claim: claim(problem), name: name.into(), envelope, proof }
}

/// A remainder that covers rounding alone.
pub const TINY: f64 = 1.0 / 1024.0;

pub const TANK: &str = r#"
period = 1
states.x = [-2, 2]
inputs.u = [-1, 1]
disturbances.w = [-0.125, 0.125]
dynamics.x = "u + w"
"#;

/// One state, one piece and one step: `u = -x/2` halves `x`.
pub fn tank() -> Certificate {
    let model = model(1.0, &[2.0, 1.0], 1, &[(&[(1.0, 1, &[1]), (0.125, 0, &[2])], &[TINY])]);
    let proof = PieceProof { inverse: inverse(&[&[1.0]]), runs: vec![run(&[0], vec![inside(0)])] };
    certificate("tank", TANK, vec![model], vec![(zonotope(&[&[0.0, 1.0], &[0.0, -0.5]]), proof)])
}

pub const PAIR: &str = r#"
period = 0.5
constraints = ["x + y/2 <= 3"]
states = { x = [-2, 2], y = [-2, 2] }
inputs.u = [-1, 1]
disturbances.w = [-0.125, 0.125]
dynamics = { x = "u + w", y = "x^2/8 - y" }
initial = { x = [0.5, 1.5], y = [-0.5, 0.5] }
"#;

/// Half a period of [`PAIR`], from states within `radius` of the origin.
pub fn pair_model(radius: f64) -> Model {
    let x: Terms = &[(0.25, 1, &[2]), (1.0 / 32.0, 0, &[3])];
    let y: Terms =
        &[(-radius / 4.0, 1, &[1]), (radius / 32.0, 2, &[1]), (radius * radius / 32.0, 1, &[0, 0])];
    model(0.25, &[radius, radius, 1.0], 2, &[(x, &[TINY]), (y, &[TINY, 3.0 / 64.0])])
}

/// Uses every part of a proof. Piece 1 is the unit square, and is split. Piece 2 lies to its right, and lands across
/// their common edge, in a target.
pub fn pair() -> Certificate {
    let square = zonotope(&[&[0.0, 1.0, 0.0], &[0.0, 0.0, 1.0], &[0.0, -0.5, 0.0]]);
    let hint = witness(8, &[&[3.0, 3.0], &[0.0, 0.0, 5.0]]);
    let runs = vec![
        Branch::Split(1),
        run(&[0, 0], vec![inside(0)]),
        run(&[0, 0], vec![witnessed(0, hint)]),
    ];
    let first = PieceProof { inverse: inverse(&[&[1.0], &[0.0, 1.0]]), runs };
    let strip = zonotope(&[&[1.25, 0.25, 0.0], &[0.0, 0.0, 1.0], &[-0.5]]);
    let second = PieceProof {
        inverse: inverse(&[&[4.0], &[0.0, 1.0]]),
        runs: vec![run(&[0, 0], vec![inside(2)])],
    };

    let mut pair =
        certificate("pair", PAIR, vec![pair_model(2.0)], vec![(square, first), (strip, second)]);
    // The first step's disturbance and its error in y.
    last_run(&mut pair).steps[1].boxed = vec![3, 5];
    pair.proof.targets.push(Target {
        states: zonotope(&[&[1.0, 0.5, 0.0], &[0.0, 0.0, 1.0]]),
        inverse: inverse(&[&[2.0], &[0.0, 1.0]]),
        cover: vec![Branch::Split(1), inside(0), inside(1)],
    });
    pair.proof.initial = Some(Initial::Cover(vec![inside(2)]));
    pair
}

pub fn last_run(certificate: &mut Certificate) -> &mut Run {
    match certificate.proof.pieces.last_mut().unwrap().runs.last_mut() {
        Some(Branch::Leaf(run)) => run,
        _ => unreachable!("a tree ends in a leaf"),
    }
}

/// [`pair`], about a problem that differs in one place.
pub fn pair_with(old: &str, new: &str) -> Certificate {
    assert!(PAIR.contains(old));
    Certificate { claim: claim(&PAIR.replace(old, new)), ..pair() }
}

/// [`pair`] with a second model that no step uses, and whose remainders have room for any small change.
pub fn spare_model(change: impl Fn(&mut Model)) -> Certificate {
    let (mut pair, mut spare) =
        (pair(), model(0.25, &[1.0; 3], 2, &[(&[], &[2.0]), (&[], &[2.0])]));
    change(&mut spare);
    pair.proof.models.push(spare);
    pair
}

pub fn ball_problem(bound: f64) -> String {
    format!(
        "period = 1\nstates = {{ x = [-{bound}, 2], v = [-2, 2] }}\ninputs.u = [-3, 3]\ndynamics = {{ x = 'v', v = 'u' }}"
    )
}

/// A ball that is thrown up and down in turn. It is near 0 at every sample, and near ±1/4 between them.
pub fn ball(bound: f64) -> Certificate {
    let x: Terms = &[(2.0, 1, &[1]), (2.0, 2, &[2])];
    let model =
        model(1.0, &[1.0, 2.0, 4.0], 2, &[(x, &[4.0 * TINY]), (&[(4.0, 1, &[2])], &[TINY])]);
    let piece = |speed: f64, landing| {
        let rows: [&[f64]; 3] =
            [&[0.0, 0.0625, 0.0625], &[speed, 0.0, -0.125], &[-2.0 * speed, -0.0625, 0.125]];
        let runs = vec![run(&[0], vec![inside(landing)])];
        (zonotope(&rows), PieceProof { inverse: inverse(&[&[16.0, 8.0], &[0.0, -8.0]]), runs })
    };
    certificate("ball", &ball_problem(bound), vec![model], vec![piece(1.0, 1), piece(-1.0, 0)])
}

/// One held state and no input. The piece fills the safe set and lands exactly on itself, with no inverse.
pub fn still(derivative: &str) -> Certificate {
    let problem = format!("period = 1\nstates.x = [-1, 1]\ndynamics.x = '{derivative}'");
    let runs = vec![run(&[0], vec![witnessed(0, witness(1, &[&[0.0, 1.0]]))])];
    let piece = (zonotope(&[&[0.0, 1.0]]), PieceProof { inverse: vec![], runs });
    certificate("still", &problem, vec![model(1.0, &[1.0], 1, &[(&[], &[])])], vec![piece])
}

/// [`tank`], with an initial box that an exact fit is to place.
pub fn tank_from(side: &str, fit: Witness) -> Certificate {
    let mut tank = Certificate { claim: claim(&format!("{TANK}initial.x = {side}")), ..tank() };
    tank.proof.initial = Some(Initial::Exact { piece: 0, witness: fit });
    tank
}

pub fn changed(mut certificate: Certificate, change: impl FnOnce(&mut Certificate)) -> Certificate {
    change(&mut certificate);
    certificate
}

//! Well-formed files that would take much memory or time. The limits of the format are tested in `certfmt`.

use std::process::Command;

use zonocert_certfmt::v2::Equation;
use zonocert_certfmt::{Branch, Certificate, FORMAT, Node, Operator, encode, limits, seal};
use zonocert_checker::rules::Enclosure;
use zonocert_checker::{check, check_within};
use zonocert_interval::{Interval, Work};
use zonocert_taylor::TaylorModel;

use crate::build::*;
use crate::plants::halving;
use crate::program::{outcome, scratch};
use crate::stored::stored;

/// On Linux the program gets 200 MB of address space, and would abort past that.
#[track_caller]
fn assert_refused(name: &str, bytes: &[u8], cause: &str) {
    assert_refused_within(200, name, bytes, cause);
}

#[track_caller]
fn assert_refused_within(megabytes: usize, name: &str, bytes: &[u8], cause: &str) {
    let program = env!("CARGO_BIN_EXE_zonocert-check");
    let mut command = Command::new(if cfg!(target_os = "linux") { "sh" } else { program });
    if cfg!(target_os = "linux") {
        command.args([
            "-c",
            &format!("ulimit -v {} && exec \"$0\" \"$1\"", 975 * megabytes),
            program,
        ]);
    }
    let (code, _, error) = outcome(command.arg(scratch(&format!("limit-{name}.zcert"), bytes)));
    assert!(code == 2 && error.contains(cause), "{name}: {error}");
}

/// A plant of `n` states with this derivative each, on the unit box.
fn many(n: usize, derivative: &str, model_of: (Terms, &[f64]), degree: u8) -> Certificate {
    let lines = |value: &str| (0..n).map(|i| format!("x{i} = {value}\n")).collect::<String>();
    let problem = format!(
        "period = 1\n[states]\n{}[dynamics]\n{}",
        lines("[-9, 9]"),
        lines(&format!("'{derivative}'"))
    );
    let mut certificate = Certificate { claim: claim(&problem), ..still("0") };
    certificate.proof.models = vec![model(1.0, &vec![1.0; n], degree, &vec![model_of; n])];
    certificate.envelope[0].rows.resize(n, vec![]);
    certificate
}

#[test]
fn files_that_are_long_or_declare_to_be() {
    // Each format has so many lists between the period and the nodes.
    for (format, lists) in [(1, 5), (FORMAT, 8)] {
        let sealed = |parts: &[&[u8]]| seal(format, &parts.concat());
        assert_refused("long", &sealed(&[&vec![0; limits::FILE_BYTES]]), "past the limit");
        let huge = [&[253][..], &(1u64 << 40).to_le_bytes()].concat();
        let period = [0, 1, 1, 1, 1];
        assert_refused("states", &sealed(&[&period, &huge]), "ends within the claim");
        assert_refused("name", &sealed(&[&period, &[1], &huge]), "past the limit");
        // One byte of the file is one node of 40 bytes.
        let nodes = sealed(&[&period, &vec![0; lists], &huge, &vec![1; 4 << 20]]);
        assert_refused("nodes", &nodes, "past the limit");
    }
}

/// The tank's payload, up to the end of its name.
fn claim_and_name(format: u32) -> Vec<u8> {
    let [old, new] = stored("accept", "tank", &tank());
    let tank = if format == 1 { old } else { new };
    tank[20..tank.windows(4).position(|word| word == b"tank").unwrap() + 4].to_vec()
}

#[test]
fn files_of_whatever_takes_the_most_memory_for_its_weight() {
    let list = |item: &[u8]| [&[251][..], &20_000u16.to_le_bytes(), &item.repeat(20_000)].concat();
    let endless = [&[253][..], &(1u64 << 40).to_le_bytes()].concat();
    // Each starts after the name, and has a list without end of one item.
    let cases = [
        ("rows", FORMAT, vec![], [&[0][..], &list(&[0])].concat()),
        ("rationals", FORMAT, vec![1, 0], list(&[1, 0, 0, 1, 1])),
        ("covers", FORMAT, vec![0, 0, 0, 0], [&[0, 0, 0][..], &list(&[1, 1])].concat()),
        ("old-splits", 1, vec![0, 0], [&[0][..], &list(&[1, 1])].concat()),
        ("splits", FORMAT, vec![0, 0, 0], [&[0][..], &list(&[1, 1])].concat()),
        ("old-steps", 1, vec![0, 0, 1, 0], [&[0][..], &list(&[0, 1, 1]), &[0]].concat()),
        (
            "steps",
            FORMAT,
            vec![0, 0, 0, 1, 0],
            [&[0][..], &list(&[0, 1, 1, 1, 0, 0]), &[0; 3]].concat(),
        ),
    ];
    for (kind, format, start, item) in cases {
        let items = item.repeat((limits::FILE_BYTES - 1000) / item.len());
        let bytes = seal(format, &[&claim_and_name(format)[..], &start, &endless, &items].concat());
        let megabytes = if format == 1 { 200 } else { 600 };
        assert_refused_within(megabytes, kind, &bytes, "the proof's weight is past the limit");
    }
}

#[test]
fn files_of_format_1_that_grow_the_most_when_they_are_converted() {
    let list = |weight: usize, item: &[u8]| {
        let count = limits::FORMAT_1_WEIGHT / weight - 100;
        [&[252][..], &(count as u32).to_le_bytes(), &item.repeat(count)].concat()
    };
    // A run's steps and its cover.
    for run in
        [[list(12, &[0, 0]), vec![0]], [vec![0], list(8, &[1, 1])], [vec![0], list(9, &[0; 3])]]
    {
        let payload =
            [&claim_and_name(1)[..], &[0, 0, 1, 0, 1, 0], &run.concat(), &[0, 0]].concat();
        assert_refused_within(350, "converted", &seal(1, &payload), "the envelope has no pieces");
    }
}

#[test]
fn snapshots_whose_rows_would_fill_the_memory() {
    let constraints: Vec<_> = (2..1002).map(|k| format!("x*y <= {k}")).collect();
    let mut certificate = halving(&format!("constraints = {constraints:?}"), "x/2");
    certificate.proof.snapshots = vec![certificate.proof.snapshots[0].clone(); 700];
    assert_refused("snapshots", &encode(&certificate), "the maps' size is past the limit");
}

#[test]
fn models_whose_maps_would_fill_the_memory() {
    for (n, count) in [(1, 45_000), (1000, 50)] {
        let mut certificate = many(n, "0", (&[], &[]), 24);
        certificate.proof.models = vec![certificate.proof.models[0].clone(); count];
        assert_refused(
            &format!("maps-{n}"),
            &encode(&certificate),
            "the maps' size is past the limit",
        );
    }
}

#[test]
fn one_models_maps_are_refused_before_they_are_whole() {
    let factors: Vec<[u16; 1]> = (0..150).map(|j| [j]).collect();
    let terms: Vec<_> = factors.iter().map(|j| (0.5, 1, &j[..])).collect();
    let Certificate { claim, proof, .. } = many(300, "0", (&terms, &[]), 24);
    let work = Work::new(1 << 30);
    let enclosure = Enclosure::new(&claim, &proof.models[0], &work).unwrap();
    let flow = enclosure.flow(&vec![TaylorModel::constant(Interval::ZERO); 300]);
    assert!(flow.is_err_and(|failure| failure.message.contains("size is past the limit")));
}

fn sum_of_states(n: usize) -> String {
    (0..n).map(|i| format!("x{i}")).collect::<Vec<_>>().join(" + ")
}

#[test]
fn a_product_of_too_many_terms() {
    let mut certificate = many(100, &format!("({})^4", sum_of_states(100)), (&[], &[]), 1);
    certificate.proof.models[0].cutoff = 255;
    assert_refused("product", &encode(&certificate), "a result's size is past the limit");
}

#[test]
fn equations_that_share_one_long_value() {
    let certificate = many(150, &format!("({})^2", sum_of_states(150)), (&[], &[]), 1);
    assert_refused("shared", &encode(&certificate), "a result's size is past the limit");
}

#[test]
fn values_count_against_the_limit_only_until_their_last_use() {
    // 300 values of 5,050 terms are more than may be held at once.
    let mut certificate = many(100, "0", (&[], &[]), 1);
    let claim = &mut certificate.claim;
    claim.nodes = many(100, &format!("({})^2", sum_of_states(100)), (&[], &[]), 1).claim.nodes;
    let square = claim.nodes.len() as u32 - 1;
    claim.nodes.extend((square..square + 300).map(Node::Negate));
    claim.equations = vec![Equation::Flow(0); 100];
    claim.equations[0] = Equation::Flow(square + 300);
    let slopes = |c: &Certificate| {
        Enclosure::new(&c.claim, &c.proof.models[0], &Work::new(1 << 30))
            .unwrap()
            .slopes()
            .map(|_| ())
    };
    assert_eq!(slopes(&certificate), Ok(()));

    let add = |k: u32| Node::Binary(Operator::Add, square + k, square + 300 + k);
    certificate.claim.nodes.extend((0..300).map(add));
    certificate.claim.equations[0] = Equation::Flow(square + 600);
    assert!(slopes(&certificate).unwrap_err().message.contains("past the limit"));
}

#[test]
fn splits_that_wait_with_too_many_entries() {
    let mut certificate = many(1, "0", (&[], &[]), 1);
    certificate.envelope[0] = zonotope(&[&vec![0.5f64.powi(14); 10_001]]);
    certificate.proof.pieces[0].runs =
        [vec![Branch::Split(1); 53], vec![run(&[], vec![inside(0)]); 54]].concat();
    assert_refused("splits", &encode(&certificate), "a result's size is past the limit");
    certificate.proof.pieces[0].runs.remove(0);
    certificate.proof.pieces[0].runs.pop();
    assert_eq!(check(&encode(&certificate)).unwrap_err().exit_code(), 1);
}

#[test]
fn work_grows_in_step_with_the_pieces() {
    let work = |count: usize| {
        let mut tank = tank();
        tank.envelope = vec![tank.envelope[0].clone(); count];
        tank.proof.models = vec![tank.proof.models[0].clone(); count];
        tank.proof.pieces = vec![tank.proof.pieces[0].clone(); count];
        check_within(&encode(&tank), 1 << 30).unwrap().work()
    };
    assert_eq!(work(1000), 1000 * work(1));
}

use crate::{DECAY, DECAY_ENVELOPE, Folder, fixture};

/// The numbers of each row, and its status.
fn rows(csv: &str) -> Vec<(Vec<f64>, &str)> {
    let rows = csv.lines().skip(1).map(|line| line.rsplit_once(',').unwrap());
    rows.map(|(numbers, status)| (numbers.split(',').flat_map(str::parse).collect(), status))
        .collect()
}

/// A hostile controller stays within these bounds on the states behind the filter, and leaves them without it.
fn shields(folder: &Folder, bounds: &[(f64, f64)]) {
    let is_safe =
        |row: &[f64]| bounds.iter().zip(&row[1..]).all(|((low, high), x)| low <= x && x <= high);
    let (csv, _) = folder.succeed(&["simulate", "c.zcert", "--periods", "100000"]);
    let filtered = rows(&csv);
    assert_eq!(filtered.len(), 100_000);
    assert!(
        filtered.iter().all(|(row, status)| is_safe(row) && ["passed", "changed"].contains(status))
    );

    let (csv, summary) = folder.succeed(&["simulate", "c.zcert", "--unfiltered"]);
    let (last, status) = rows(&csv).pop().unwrap();
    assert!(!is_safe(&last) && status == "unsafe" && summary.contains("left the safe set"));
}

#[test]
fn the_filter_shields_the_jet_engine() {
    let folder = Folder::certified(&fixture("problems/jet-engine.toml"), None, &[]);
    shields(&folder, &[(-0.2, 0.2); 2]);
}

#[test]
fn the_filter_shields_the_pendulum() {
    let folder = Folder::certified(&fixture("problems/pendulum.toml"), None, &["--pieces", "40"]);
    shields(&folder, &[(-1.5, 1.5), (-4.0, 4.0)]);
}

#[test]
fn the_filter_shields_the_quadrotor() {
    let folder = Folder::certified(&fixture("problems/quadrotor.toml"), None, &["--pieces", "1"]);
    let bounds =
        [(-1.7, 1.7), (0.3, 2.0), (-0.8, 0.8), (-1.0, 1.0), (-0.2617, 0.2617), (-1.57, 1.57)];
    shields(&folder, &bounds);
}

#[test]
fn rows_follow_the_exact_solution_of_a_stiff_plant() {
    let folder =
        Folder::certified(&DECAY.replace("u - x", "50*(u - x)"), Some(DECAY_ENVELOPE), &[]);
    let (csv, _) =
        folder.succeed(&["simulate", "c.zcert", "--controller", "random", "--start", "-0.4"]);
    assert!(csv.starts_with("time,x,wanted_u,u,status\n0,-0.4,"));
    assert!(csv.contains("\n0.3,") && csv.contains(",passed\n"));
    for pair in rows(&csv).windows(2) {
        let (&[_, x, wanted, u], next) = (&pair[0].0[..], pair[1].0[1]) else { panic!("{pair:?}") };
        assert!((u - wanted.clamp(-0.1, 0.1)).abs() < 1e-8);
        assert!((next - (u + (x - u) * (-5f64).exp())).abs() < 1e-9);
    }
}

#[test]
fn the_seed_decides_the_run() {
    let folder = Folder::jet_engine();
    let run = |seed| {
        folder.succeed(&["simulate", "c.zcert", "--disturbances", "random", "--seed", seed]).0
    };
    folder.succeed(&[
        "simulate",
        "c.zcert",
        "--disturbances",
        "random",
        "--seed",
        "1",
        "-o",
        "run.csv",
    ]);
    assert_eq!(run("1"), folder.read("run.csv"));
    assert_ne!(run("1"), run("2"));
}

#[test]
fn a_variable_keeps_its_column_name() {
    let rename = |text: &str| text.replace('x', "time");
    let folder = Folder::certified(&rename(DECAY), Some(&rename(DECAY_ENVELOPE)), &[]);
    assert!(
        folder.succeed(&["simulate", "c.zcert"]).0.starts_with("_time,time,wanted_u,u,status\n")
    );
}

#[test]
fn a_bad_start_is_refused() {
    let folder = Folder::decay();
    for (start, cause) in
        [("0.9", "outside the envelope"), ("0,0", "expected 1 number (x)"), ("nan", "finite")]
    {
        assert!(folder.fail(2, &["simulate", "c.zcert", "--start", start]).contains(cause));
    }
    assert!(folder.fail(2, &["simulate", "c.zcert", "-o", "c.zcert"]).contains("also an input"));
}

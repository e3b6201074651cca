//! Each envelope and case among the fixtures gets the verdict of its name.

use std::fs;
use std::path::{Path, PathBuf};

use zonocert_audit::{Counterexample, Rejection};
use zonocert_certfmt::{Zonotope, v2::Claim};
use zonocert_geometry::{Aabb, to_f64};
use zonocert_plant::Plant;
use zonocert_watch::Unwatched;

use crate::{Folder, fixture, fixtures};

/// The problem and the envelope of each fixture whose name holds the verdict.
fn given(verdict: &str) -> Vec<(PathBuf, PathBuf)> {
    let envelopes = fixtures("envelopes", verdict).into_iter().map(|(name, file)| {
        (fixture(&format!("problems/{}.toml", name.split('.').next().unwrap())), file)
    });
    envelopes.chain(cases("cases", verdict)).collect()
}

/// The problem and the envelope of each case in a folder whose name holds the verdict.
fn cases(folder: &str, verdict: &str) -> Vec<(PathBuf, PathBuf)> {
    let files = fixtures(folder, &format!("{verdict}json")).into_iter();
    files.map(|(_, file)| (file.with_extension("toml"), file)).collect()
}

pub fn read(problem: &Path, envelope: &Path) -> (Claim, Vec<Zonotope>) {
    let claim = zonocert_problem::pose(&fs::read(problem).unwrap(), "").unwrap().claim;
    let pieces = zonocert_exchange::read(&fs::read(envelope).unwrap(), &claim).unwrap();
    (claim, pieces)
}

#[test]
fn a_sound_envelope_is_proved_exactly_as_given() {
    let folder = Folder::new();
    for (problem, envelope) in [given(".sound."), cases("cases/format-2", ".sound.")].concat() {
        let nameless = folder.write(fs::read(&envelope).unwrap());
        let certificate = folder.audit(&problem, &nameless).proved();
        assert_eq!((certificate.claim, certificate.envelope), read(&problem, &envelope));
    }
}

#[test]
fn an_unsound_envelope_is_refuted_rigorously() {
    let folder = Folder::new();
    for (problem, envelope) in given(".unsound.") {
        let verdict = folder.audit(&problem, &envelope);
        verdict.says(1, &["refuted: ", "\n  start: ", "This is confirmed rigorously", "--repair"]);
        let name = envelope.file_name().unwrap().to_str().unwrap();
        let details: &[&str] = match name.split('.').next().unwrap() {
            "between-samples" => &["the state breaks x1 >= -1.1 by 0.0595", "u = 1.9"],
            "empty-tank" => &["sqrt(x) is not defined", "x = -0.005"],
            "input-by-one-bit" => &["breaks u <= 1 by 2e-16"],
            "past-the-limit" => &["x <= 0.500001; it breaks that by 0.000000105", "w = 0.5"],
            "resonance" => &["disturbance from t = 0: w", "disturbance from t = 0.0"],
            _ => &["after one period, at t = 0.1, the state is outside the envelope"],
        };
        verdict.says(1, details);
    }
}

#[test]
fn an_unsound_envelope_of_format_2_is_refuted_for_its_own_reason() {
    let folder = Folder::new();
    for (problem, envelope) in cases("cases/format-2", ".unsound.") {
        let verdict = folder.audit(&problem, &envelope);
        let name = envelope.file_name().unwrap().to_str().unwrap();
        let reason = match name.split('.').next().unwrap() {
            "all-at-once" => "breaks that by 0.9",
            "between-values" => "allows u = 0, which is not one of its values",
            "creep" => "breaks that by 0.0156",
            "goal-past-the-bound" => "at t = 1 the state breaks x <= 1.05 by 0.05",
            "island" => "at t = 0 the state breaks (x - 0.5)^2 + (y - 0.5)^2 >= 0.0009",
            "power-between-samples" => "at t = 1 the state breaks u*x <= 1 by 0.4",
            "reads-the-start" => "breaks that by 0.5",
            "short-turn" => "its nearest turn breaks that",
            "thin-wall" => "the state breaks x >= 0.501 or x <= 0.5",
            "through-the-goal" => "It does not meet `until`",
            // The solution that breaks it is one of many from its start, and no simulation follows that one.
            "sticky" => {
                verdict.says(1, &["unproved: "]);
                continue;
            }
            other => panic!("no reason is known for {other}"),
        };
        verdict.says(1, &["refuted: ", reason, "This is confirmed rigorously"]);
    }
}

#[test]
fn a_problem_of_format_2_with_a_mistake_is_bad_input() {
    let folder = Folder::new();
    for (name, file) in fixtures("cases/format-2", ".invalid.") {
        folder.certify(&file, &[]).says(2, &[&format!("{name}:")]);
    }
}

/// The state at the counterexample's time, by many small steps.
fn replay(claim: &Claim, counterexample: &Counterexample) -> Vec<f64> {
    let Counterexample { start, signal, time, .. } = counterexample;
    let mut point: Vec<f64> = start.iter().map(to_f64).collect();
    let ends = signal.iter().skip(1).map(|(change, _)| change).chain([time]);
    for ((from, values), to) in signal.iter().zip(ends) {
        for (value, disturbance) in values.iter().zip(&claim.disturbances) {
            assert!(disturbance.bounds.low.0 <= *value && *value <= disturbance.bounds.high.0);
        }
        point.splice(start.len().., values.iter().map(to_f64));
        Plant::new(claim).field.flow(&mut point, to_f64(to) - to_f64(from), 2000);
    }
    point.truncate(claim.states.len());
    point
}

/// The factor by which a piece must grow to hold the point, in as many coordinates as the point has.
fn gauge(piece: &Zonotope, point: &[f64]) -> f64 {
    let piece = zonocert_geometry::Zonotope::from_exact(piece).top(point.len());
    let fit =
        zonocert_witness::find(&zonocert_geometry::Zonotope::from(&Aabb::point(point)), &piece);
    fit.map_or(f64::INFINITY, |fit| fit.gauge)
}

/// Asserts that the envelope is refuted by a motion that starts in it and ends unsafe or outside it.
pub fn assert_replays(problem: &Path, envelope: &Path) {
    let (claim, pieces) = read(problem, envelope);
    let Err(Rejection::Refuted(found)) = zonocert_audit::audit(&claim, "", &pieces, &Unwatched)
    else {
        panic!("{} is not refuted", envelope.display());
    };
    let least = |point: &[f64]| pieces.iter().map(|p| gauge(p, point)).fold(f64::MAX, f64::min);
    assert!(least(&Vec::from_iter(found.start.iter().map(to_f64))) < 1.0 + 1e-7, "{found}");
    if !found.time.is_zero() {
        let end = replay(&claim, &found);
        let is_lost = found.time == claim.period.0 && least(&end) > 1.0 + 1e-7;
        assert!(is_lost || !Plant::new(&claim).safe.contains(&end), "{found}");
    }
}

#[test]
fn a_counterexample_breaks_the_claim_when_it_is_simulated_again() {
    given(".unsound.").iter().for_each(|(problem, envelope)| assert_replays(problem, envelope));
}

#[test]
fn a_problem_with_no_envelope_or_a_mistake_is_told_so() {
    let folder = Folder::new();
    for (part, code) in [(".none.", 1), (".invalid.", 2)] {
        for (name, file) in fixtures("cases", part) {
            let details: &[&str] = match name.split('.').next().unwrap() {
                "misspelt" => &[":12:11:", "did you mean `speed`"],
                "zero-divisor" => &[":12:11:", "division by zero"],
                _ => &["no envelope was found", "overpowers"],
            };
            folder.certify(&file, &[]).says(code, details);
        }
    }
}

#[test]
fn a_file_that_is_no_envelope_for_the_problem_is_bad_input() {
    let (folder, problem) = (Folder::new(), fixture("problems/jet-engine.toml"));
    folder.audit(&problem, &folder.write("0,1\n0,1\n")).says(2, &["2 x 2; expected 3 rows"]);
    folder.audit(&problem, &folder.fresh().join("missing")).says(2, &["cannot read", "missing"]);
    folder.audit(&problem, &fixture("cases/escape.unsound.json")).says(2, &["a row named `x`"]);
    folder.audit(&problem, &fixture("accept/tank.zcert")).says(2, &["this is a certificate"]);
}

//! `--repair`.

use zonocert_certfmt::Zonotope;

use crate::verdicts::read;
use crate::{Folder, fixture, fixtures};

/// The area of the states of a plant that has two.
fn area(piece: &Zonotope) -> f64 {
    let g = zonocert_geometry::Zonotope::from_exact(piece).generators;
    let pairs = (0..g.ncols()).flat_map(|k| (0..k).map(move |j| (j, k)));
    pairs.map(|(j, k)| 4.0 * (g[(0, j)] * g[(1, k)] - g[(0, k)] * g[(1, j)]).abs()).sum()
}

#[test]
fn an_unsound_envelope_keeps_most_of_its_area() {
    let folder = Folder::new();
    for (name, envelope) in fixtures("envelopes", ".unsound.") {
        let problem = fixture(&format!("problems/{}.toml", name.split('.').next().unwrap()));
        let verdict = folder.repair(&problem, &envelope);
        let (certificate, (claim, given)) = (verdict.proved(), read(&problem, &envelope));
        let share = area(&certificate.envelope[0]) / area(&given[0]);
        assert!(certificate.claim == claim && share >= 0.89, "{name}: {share}");
        let volume = format!("has {share:.4} of its given volume");
        verdict.says(0, &["given envelope is refuted", "no point moved by more than", &volume]);
    }
}

#[test]
fn a_sound_envelope_is_left_as_it_is() {
    let problem = fixture("problems/jet-engine.toml");
    let envelope = fixture("envelopes/jet-engine.sound.csv");
    let folder = Folder::new();
    let verdict = folder.repair(&problem, &envelope);
    assert_eq!(verdict.proved().envelope, read(&problem, &envelope).1);
    assert!(!verdict.said.contains("repaired"));
}

#[test]
fn a_hair_past_a_bound_costs_only_a_hair() {
    let (folder, problem) = (Folder::new(), fixture("cases/near-the-limit.sound.toml"));
    let verdict = folder.repair(&problem, &folder.write("0, 0.499\n0, -1.00000002"));
    verdict.says(0, &["breaks u <= 1 by 2e-8", "no point moved by more than 2.00e-8 in u\n"]);
}

#[test]
fn pieces_that_only_meet_are_made_to_overlap() {
    let (folder, pair) = (Folder::new(), fixture("accept/pair.zcert"));
    let verdict = folder.repair(&folder.export(&pair, "problem"), &folder.export(&pair, "json"));
    verdict.says(0, &["is unproved", "room to spare", "no point moved by more than 1.00e-5 in x"]);
    assert_eq!(verdict.proved().envelope.len(), 2);
}

#[test]
fn a_hopeless_piece_is_dropped() {
    let (folder, problem) = (Folder::new(), fixture("cases/near-the-limit.sound.toml"));
    let envelope = r#"{"zonotopes": [{"center": [0.8, 0], "generators": [[0.1], [0]]},
                                     {"center": [0, 0], "generators": [[0.499], [-1]]}]}"#;
    let envelope = folder.write(envelope);
    let verdict = folder.repair(&problem, &envelope);
    verdict.says(0, &["start in piece 1", "1 of the 2 pieces were dropped"]);
    assert_eq!(verdict.proved().envelope, read(&problem, &envelope).1[1..]);
}

#[test]
fn where_no_envelope_exists_nothing_is_written() {
    let (folder, problem) = (Folder::new(), fixture("cases/too-windy.none.toml"));
    let verdict = folder.repair(&problem, &folder.write("0, 0.5\n0, -1"));
    verdict.says(1, &["refuted", "No envelope near this one was proved"]);
}

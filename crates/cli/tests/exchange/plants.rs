//! Envelopes for plants of other kinds than the examples.

use std::path::PathBuf;

use crate::Folder;
use crate::verdicts::assert_replays;

/// A plant with one input `u` and one disturbance `w`. Each state comes with its bounds and its derivative.
struct Plant<'a> {
    period: f64,
    states: &'a [(&'a str, [f64; 2], &'a str)],
    input: f64,
}

impl Plant<'_> {
    fn file(&self, folder: &Folder, w: f64) -> PathBuf {
        let Plant { period, states, input } = self;
        let bounds = states.iter().map(|(name, bounds, _)| format!("{name} = {bounds:?}\n"));
        let dynamics = states.iter().map(|(name, _, rate)| format!("{name} = {rate:?}\n"));
        let (bounds, dynamics) = (String::from_iter(bounds), String::from_iter(dynamics));
        folder.write(format!(
            "period = {period}\n[states]\n{bounds}[inputs]\nu = [-{input}, {input}]\n\
             [disturbances]\nw = [-{w}, {w}]\n[dynamics]\n{dynamics}"
        ))
    }

    /// The envelope is proved under the mild disturbance, and refuted under the harsh one.
    fn assert_both_verdicts(&self, envelope: &str, [mild, harsh]: [f64; 2]) {
        let folder = Folder::new();
        let envelope = folder.write(envelope);
        folder.audit(&self.file(&folder, mild), &envelope).proved();
        let problem = self.file(&folder, harsh);
        folder.audit(&problem, &envelope).says(1, &["refuted", "confirmed rigorously"]);
        assert_replays(&problem, &envelope);
    }
}

const UNIT: [f64; 2] = [-1.0, 1.0];

#[test]
fn with_kinks_and_functions() {
    let states = &[
        ("x", [0.1, 3.0], "u - log(x) + 0.1*abs(y) + w"),
        ("y", UNIT, "-tanh(3*y) + 0.2*min(x, 1.2)*cos(x)"),
    ];
    Plant { period: 0.2, states, input: 3.0 }
        .assert_both_verdicts("1.5,1,0\n0,0,0.5\n0.4,-1,0", [0.05, 1.5]);
}

#[test]
fn badly_scaled() {
    let states = &[
        ("p", [101324.0, 101326.0], "u + w + 1e13*q"),
        ("q", [-1e-9, 1e-9], "-1e6*q + 1e-5*(p - 101325)"),
    ];
    Plant { period: 1e-6, states, input: 1e7 }
        .assert_both_verdicts("101325,0.2,0\n0,0,5e-10\n0,-1e5,0", [1e4, 1e5]);
}

#[test]
fn stiff() {
    let states = &[("x", UNIT, "u + w + y/5"), ("y", UNIT, "-200*(y - x^3/2)")];
    Plant { period: 1.0, states, input: 1.0 }
        .assert_both_verdicts("0,0.8,0\n0,0,0.5\n0,-0.6,0", [0.1, 0.7]);
}

#[test]
fn with_six_states_and_too_many_facets_to_list() {
    let names = ["a", "b", "c", "d", "e", "f"];
    let rates: [String; 6] = std::array::from_fn(|i| {
        let [own, next, last] = [0, 1, 2].map(|ahead| names[(i + ahead) % 6]);
        format!("-2*{own} + sin({next})*cos({last})/2{}", if i == 0 { " + u + w" } else { "" })
    });
    let states = &Vec::from_iter((0..6).map(|i| (names[i], [-2.0, 2.0], &*rates[i])));
    let row = |i: usize| {
        let entry = |k: usize| match k {
            0..6 => f64::from(k == i),
            _ => ((i * k * k + k) % 7) as f64 / 32.0 - 0.09375,
        };
        (0..16).fold("0".to_owned(), |row, k| format!("{row},{}", entry(k))) + "\n"
    };
    let envelope = (0..6).map(row).collect::<String>() + "0,-0.5" + &",0".repeat(15);
    Plant { period: 0.1, states, input: 1.0 }.assert_both_verdicts(&envelope, [0.1, 4.0]);
}

#[test]
fn nearly_flat() {
    let states = &[("x", UNIT, "-x + u + w"), ("y", UNIT, "-y + u")];
    Plant { period: 0.1, states, input: 1.0 }
        .assert_both_verdicts("0,0.5,1e-5\n0,0.5,-1e-5\n0,0,0", [1e-6, 1e-4]);
}

#[test]
fn a_flat_envelope_is_unproved_and_repair_thickens_it() {
    let folder = Folder::new();
    let states = &[("x", UNIT, "-x + u + w"), ("y", UNIT, "-y + u + w")];
    let problem = Plant { period: 0.1, states, input: 1.0 }.file(&folder, 0.1);
    let envelope = folder.write("0,0.5\n0,0.5\n0,0");
    let details =
        ["unproved: invariance", "width in a direction where it has none", "may still be true"];
    folder.audit(&problem, &envelope).says(1, &details);
    let repaired = folder.repair(&problem, &envelope).proved();
    let radii = zonocert_geometry::Zonotope::from_exact(&repaired.envelope[0]).radii();
    assert!((radii[0] - 0.5).abs() < 0.01 && (radii[1] - 0.5).abs() < 0.01, "{radii}");
}

#[test]
fn a_state_that_never_moves_needs_exact_numbers() {
    let folder = Folder::new();
    let states = &[("x", UNIT, "u + w + r/10"), ("r", UNIT, "0")];
    let problem = Plant { period: 0.1, states, input: 2.0 }.file(&folder, 0.1);
    let audit = |r| folder.audit(&problem, &folder.write(format!("0,0.3,0\n0,0,{r}\n0,-1.5,0")));
    audit("0.5").proved();
    audit("0.7").says(1, &["unproved", "r stands still"]);
}

#[test]
fn a_hole_in_a_union_is_found_and_a_narrow_overlap_is_enough() {
    let folder = Folder::new();
    let states = &[("x", UNIT, "u + w"), ("y", UNIT, "x/3 - y + w")];
    let problem = Plant { period: 0.5, states, input: 1.0 }.file(&folder, 0.1);
    let boxes = |half: f64| {
        let one = |(x, y): (f64, f64)| {
            format!(r#"{{"c": [{x}, {y}, {}], "G": [[{half}, 0], [0, {half}], [0, 0]]}}"#, -x)
        };
        let all = [(-0.3, -0.3), (-0.3, 0.3), (0.3, -0.3), (0.3, 0.3)].map(one);
        folder.write(format!(r#"{{"zonotopes": [{}]}}"#, all.join(", ")))
    };
    assert!(!folder.audit(&problem, &boxes(0.30001)).proved().proof.targets.is_empty());
    folder.audit(&problem, &boxes(0.299)).says(1, &["refuted", "outside every piece"]);
    assert_replays(&problem, &boxes(0.299));
}

#[test]
fn an_envelope_may_end_at_zero() {
    let states = &[("x", UNIT, "u + w - sin(x)")];
    Plant { period: 0.1, states, input: 1.0 }
        .assert_both_verdicts("0.3,0.3\n0.15,-0.15", [0.1, 0.4]);
}

#[test]
fn too_many_generators_are_named_as_the_cause() {
    let folder = Folder::new();
    let problem =
        Plant { period: 0.1, states: &[("x", UNIT, "u + w - x")], input: 1.0 }.file(&folder, 0.01);
    for (count, limit) in [(501, 500), (4001, 4000)] {
        let envelope = folder.write(format!("0{}\n0{}", ",1e-4".repeat(count), ",0".repeat(count)));
        let (size, limit) =
            (format!("unproved: piece 1 has {count} gen"), format!("limit of {limit};"));
        folder.audit(&problem, &envelope).says(1, &[&size, &limit]);
    }
}

/// The level reaches 0 within the period, where no enclosure can follow it.
#[test]
fn a_refutation_that_is_only_simulated_says_so() {
    let folder = Folder::new();
    let states = &[("x", UNIT, "u + w - 5 - sqrt(x)")];
    let problem = Plant { period: 0.1, states, input: 1.0 }.file(&folder, 0.1);
    let details = ["refuted: soon after t = ", "sqrt(x) is not defined", "This is only simulated"];
    folder.audit(&problem, &folder.write("0.2,0.1\n0,0")).says(1, &details);
}

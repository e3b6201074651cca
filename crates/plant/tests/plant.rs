//! The plant in doubles, against closed forms.

use zonocert_certfmt::v2::Claim;
use zonocert_geometry::{Aabb, Matrix, Side, Zonotope};
use zonocert_plant::{Bend, Plant, Rule};

const SWING: &str = r#"
period = 0.5
constraints = ["x + v <= 2.5", "u >= -0.5"]
[states]
x = [-2, 2]
v = [-1, 3]
[inputs]
u = [-1, 1]
[disturbances]
w = [0, 0.2]
[dynamics]
x = "v"
v = "-x + u + w - 0.1"
"#;

fn claim(text: &str) -> Claim {
    zonocert_problem::pose(text.as_bytes(), "test.toml").unwrap().claim
}

#[test]
fn the_period_map_and_its_slopes_are_a_rotation() {
    let plant = Plant::new(&claim(SWING));
    let (end, slopes) = plant.period_map(20).end_with_slopes(&[1.0, 0.0, 0.5]);
    let (sin, cos) = 0.5_f64.sin_cos();
    assert!((end[0] - (0.5 + 0.5 * cos)).abs() < 1e-8 && (end[1] + 0.5 * sin).abs() < 1e-8);
    let rotation = Matrix::from_row_slice(2, 3, &[cos, sin, 1.0 - cos, -sin, cos, sin]);
    assert!((slopes - rotation).amax() < 1e-7);
    assert!(plant.field.is_linear);
    assert_eq!(plant.field.reads, [vec![1], vec![0, 2, 3]]);
    assert!((plant.field.fastest_rate(&[0.0; 4]) - 1.0).abs() < 0.01);
}

#[test]
fn a_disturbance_may_change_between_slices() {
    let plant = Plant::new(&claim(&SWING.replace("-x + u + w - 0.1", "u + w")));
    let mut point = [0.0; 4];
    plant
        .period_map(2)
        .advance_in_slices(&mut point, 2, |done, point| point[3] = 0.2 * done as f64);
    // It acts for the last quarter of a second.
    assert!((point[1] - 0.05).abs() < 1e-12 && (point[0] - 0.00625).abs() < 1e-12);
}

#[test]
fn held_and_moving_parts_of_an_equation_are_both_evaluated() {
    let rate = "tan(u)*x^2 + sqrt(w)/exp(v) + max(x, u)*cos(pi/3) - abs(v)^1.5";
    let plant = Plant::new(&claim(&SWING.replace("-x + u + w - 0.1", rate)));
    for [x, v, u, w] in [[1.5_f64, -0.5, 0.3, 0.04], [-1.0, 2.0, 0.9, 0.09]] {
        let wanted = u.tan() * x * x + w.sqrt() / v.exp() + x.max(u) / 2.0 - v.abs().powf(1.5);
        assert!((plant.field.at(&[x, v, u, w])[1] - wanted).abs() < 1e-12);
    }
    assert!(!plant.field.is_linear);
    assert!(plant.period_map(1).end(&[0.0, 0.0, 0.0, -1.0])[1].is_nan());
}

#[test]
fn the_safe_set_names_the_rule_that_is_broken() {
    let claim = claim(SWING);
    let safe = Plant::new(&claim).safe;
    let broken = |point: &[f64]| safe.broken(point).map(|rule| rule.describe(&claim));
    assert_eq!(broken(&[2.0, 0.5, -0.5]), None);
    assert_eq!(broken(&[0.0, -1.1]).as_deref(), Some("v >= -1"));
    assert_eq!(broken(&[1.0, 2.0]).as_deref(), Some("x + v <= 2.5"));
    assert_eq!(broken(&[0.0, 0.0, -0.6]).as_deref(), Some("u >= -0.5"));
    assert!(!safe.contains(&[f64::NAN, 0.0]));

    let square = |radius| Zonotope::from(&Aabb::from(vec![Side::around(0.75, radius); 2]));
    assert!(safe.breach(&square(0.5)).is_none());
    let breach = safe.breach(&square(0.75)).unwrap();
    assert_eq!(breach.rule.describe(&claim), "x + v <= 2.5");
    assert_eq!((breach.excess, breach.factors.as_slice()), (0.5, &[1.0, 1.0][..]));
}

#[test]
fn updates_read_the_start_and_conditions_have_tangents() {
    let claim = claim(
        r#"
        period = 1
        constraints = ["x^2 + last^2 >= 1 or u <= -0.5"]
        until = ["x >= 3"]
        states = { x = [-4, 4], last = [-4, 4] }
        inputs = { u = { values = [-1, 0, 1] } }
        dynamics = { x = "u" }
        update = { last = "x" }"#,
    );
    let plant = Plant::new(&claim);
    assert_eq!(plant.period_map(1).end(&[2.0, 0.0, 0.0]).as_slice(), [2.0, 2.0]);
    assert_eq!(plant.period_map(1).end(&[2.0, 0.0, 1.0])[1], 2.0);

    let safe = &plant.safe;
    assert_eq!(safe.broken(&[0.5, 0.0, 0.0]), Some(Rule::Condition(0)));
    assert_eq!(safe.broken(&[2.0, 0.0, 0.5]), Some(Rule::Values(0)));
    assert!(safe.contains(&[0.5, 0.0, -1.0]) && safe.contains(&[0.5, 0.0]));
    assert!(safe.has_ended(&[3.0, 0.0]) && !safe.has_ended(&[2.9, 0.0]));
    // The tangent nearest to (2, 0) is x >= 1.
    let tangent = safe.walls_around(&[2.0, 0.0, 0.0]).pop().unwrap().halfspace.with_unit_length();
    assert!((tangent.room(&[2.0, 3.0, 0.0]) - 1.0).abs() < 1e-8);
}

#[test]
fn a_comparison_knows_how_it_bends() {
    let bend = |constraint: &str| {
        let problem = format!(
            "period = 1\nconstraints = [\"{constraint}\"]\n[states]\nx = [-2, 2]\ny = [-3, 3]\n[dynamics]\nx = \"-x\"\ny = \"-y\""
        );
        let claim = zonocert_problem::pose(problem.as_bytes(), "test").unwrap().claim;
        Plant::new(&claim).safe.comparisons[0].bend
    };
    assert_eq!(bend("(x - 1)^2 + 4*y^2 >= 1"), Bend::Hollow);
    assert_eq!(bend("(x - 1)^2 + 4*y^2 <= 1"), Bend::Round);
    for twisted in ["(x - y)^2 >= 1", "x*y <= 1", "y^2 <= x", "sin(2*x) <= 0.5"] {
        assert_eq!(bend(twisted), Bend::Twisted, "{twisted}");
    }
}

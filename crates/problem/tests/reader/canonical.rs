//! The claim that a file has, as `cert-schema/claim.md` defines it.

use zonocert_certfmt::v2::{Claim, Equation};
use zonocert_certfmt::{Bounds, Exact, Function, Halfspace, Node, Operator};
use zonocert_problem::{constraint, decimal, difference, read};

use crate::{EVERYTHING, PLAIN, claim, edited, printed, ratio, with_constraints, with_equation};

#[test]
fn nodes_are_shared_and_ordered_by_first_use() {
    let claim = claim(with_equation("mass*sin(gap) - sin(gap)^2/speed"));
    let expected = [
        Node::Variable(1),
        Node::Number(Exact(2.into())),
        Node::Variable(0),
        Node::Call(Function::Sin, 2),
        Node::Binary(Operator::Multiply, 1, 3),
        Node::Power(3, 2),
        Node::Binary(Operator::Divide, 5, 0),
        Node::Binary(Operator::Subtract, 4, 6),
    ];
    assert_eq!(claim.nodes, expected);
    assert_eq!(claim.equations, [0, 7].map(Equation::Flow));
}

#[test]
fn operators_bind_as_documented() {
    for (equation, bracketed) in [
        ("-gap^2", "-(gap^2)"),
        ("-gap*u", "(-gap)*u"),
        ("gap^2^3", "gap^8"),
        ("gap**-2*u", "(gap^(-2))*u"),
        ("gap^-2^2", "gap^(-4)"),
        ("gap - u - w", "(gap - u) - w"),
        ("gap/u/w", "(gap/u)/w"),
        ("gap/2*u", "(gap/2)*u"),
        ("gap + u*w^2", "gap + (u*(w^2))"),
        ("gap - -u*+w", "gap - ((-u)*w)"),
        ("sin(gap)^2", "(sin(gap))^2"),
    ] {
        assert_eq!(claim(with_equation(equation)), claim(with_equation(bracketed)), "{equation}");
    }
}

#[test]
fn rational_constants_fold_exactly() {
    for (equation, value) in [
        ("0.1 + 0.2", "0.3"),
        ("-2^2", "-4"),
        ("2^-2", "0.25"),
        ("0^0", "1"),
        ("1/mass/3", "1/6"),
        ("sqrt(9/4) + (8/27)^(-2/3)", "3.75"),
        ("0^0.5 + 1^1e-30", "1"),
        ("1^0.33333 + 1^-0.33333 + 0^0.33333 + 0^0 + (-1)^3", "2"),
        ("min(2, max(-1, abs(-0.5)))", "0.5"),
        ("sin(0) + tan(0) + atan(0) + tanh(0) + log(1) + cos(0) + exp(0)", "2"),
    ] {
        assert_eq!(printed(equation), value, "{equation}");
    }
}

#[test]
fn nothing_else_is_simplified() {
    for equation in ["sqrt(2)*pi", "2^0.5", "0*log(gap)", "gap^0 + gap^1", "2*gap*3", "gap - gap"] {
        assert_eq!(printed(equation), equation);
    }
}

#[test]
fn a_parameter_stands_for_its_whole_expression() {
    let file = edited("mass = 2", "a = \"1 + pi\"\nb = \"a*2\"\nunused = \"exp(1)\"");
    assert_eq!(claim(file.replace("u - w", "u/b")), claim(with_equation("u/((1 + pi)*2)")));
}

#[test]
fn irrational_bounds_are_rounded_to_the_stronger_claim() {
    let pair = r#"["-pi/12", "sqrt(2)"]"#;
    let file = PLAIN.replace("[-1, 1]", pair).replace("[-3, 3]", pair).replace("[-0.5, 0.5]", pair);
    let file = format!("{file}[initial]\nspeed = [\"1/3\", \"1/3\"]\ngap = {pair}");
    let claim = read(file.as_bytes(), "plant.toml").unwrap().claim;
    let shown = |bounds: &Bounds| [decimal::show(&bounds.low), decimal::show(&bounds.high)];
    let (inward, outward) =
        (["-0.261799387799", "1.41421356237"], ["-0.2617993878", "1.41421356238"]);
    let initial = claim.initial.unwrap();
    assert_eq!(shown(&claim.states[0].bounds), inward);
    assert_eq!(shown(&claim.inputs[0].bounds), inward);
    assert_eq!(shown(&claim.disturbances[0].bounds), outward);
    assert_eq!(shown(&initial[0]), outward);
    assert_eq!(shown(&initial[1]), ["1/3", "1/3"]);
}

#[test]
fn constraints_are_scaled_sorted_and_not_repeated() {
    let one = claim(with_constraints(r#""gap >= 1.8*speed", "u <= 2", "-1 <= gap + speed <= 1""#));
    let other = r#""(speed + gap)/mass ≤ 0.5", "-gap - speed <= 1", "0 >= 3*(u - 2) + w - w",
        "9*speed <= gap*5", "speed - gap/1.8 <= 0""#;
    assert_eq!(one, claim(with_constraints(other)));

    let exact = |text| Exact(ratio(text));
    let on_input = Halfspace { normal: vec![(0, exact("1"))], limit: exact("2") };
    assert_eq!(one.input_constraints, [on_input]);
    assert_eq!(one.state_constraints[1].normal, [(0, exact("-5/9")), (1, exact("1"))]);
    let texts: Vec<_> =
        one.state_constraints.iter().map(|c| constraint(&["gap", "speed"], c)).collect();
    assert_eq!(texts, ["-gap - speed <= 1", "-gap + 1.8*speed <= 0", "gap + speed <= 1"]);
}

#[test]
fn a_change_of_meaning_changes_the_claim() {
    for (old, new) in [
        ("0.1", "0.1000000000000000000001"),
        ("gap = [-1, 1]\nspeed = [-2.5, 2.5]", "speed = [-2.5, 2.5]\ngap = [-1, 1]"),
        ("[-0.5, 0.5]", "[-0.5, 0.4]"),
        ("u - w", "w - u"),
        ("[]", "[\"gap <= 0\"]"),
    ] {
        assert_ne!(claim(edited(old, new)), claim(PLAIN), "{new}");
    }
}

#[test]
fn the_name_and_the_operating_point_are_outside_the_claim() {
    assert_eq!(read(PLAIN.as_bytes(), "plants/my plant.toml").unwrap().name, "my plant");
    let file = format!("name = \"car\"\n{PLAIN}[operating_point]\nu = \"1/mass\"\ngap = -1");
    let problem = read(file.as_bytes(), "plant.toml").unwrap();
    assert_eq!(problem.name, "car");
    assert_eq!(problem.operating_point, [(0, ratio("-1")), (2, ratio("1/2"))]);
    assert_eq!(Claim::from(&problem.claim), claim(PLAIN));
}

#[test]
fn a_first_power_is_linear() {
    let constrained = |text: &str| claim(with_constraints(&format!("'{text}'")));
    assert_eq!(constrained("(2*gap)^1 <= 1"), constrained("gap <= 0.5"));
}

#[test]
fn a_difference_is_named_by_the_part_that_was_changed() {
    for (old, new, part) in [
        ("period = 0.1", "period = 1", "its period"),
        ("[-8, inf]", "[-8, 8]", "its states"),
        (", 0, ", ", ", "its inputs"),
        ("[-0.1, 0.1]", "[0, 0.1]", "its disturbances"),
        ("x = 0", "x = 1", "its initial box"),
        ("2*deg", "0", "its dynamics"),
        ("asin", "sin", "its updates"),
        ("x >= 7 and ", "", "its `until`"),
        ("y <= x", "y >= x", "its constraints"),
        ("y <= x\"", "y <= x\", 'command <= 1'", "its constraints"),
        ("(x + 4)^2 + ", "", "its constraints"),
    ] {
        assert_eq!(difference(&claim(EVERYTHING), &claim(EVERYTHING.replace(old, new))), part);
    }
}

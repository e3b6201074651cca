//! The names that stand for formulas.

use std::f64::consts::PI;

use zonocert_problem::expression;

use crate::{PLAIN, claim, edited, expect, printed, values, with_equation};

fn value(equation: &str) -> f64 {
    let claim = claim(with_equation(equation));
    values(&claim)[claim.equations[1].node() as usize]
}

#[track_caller]
fn expect_value(equation: &str, expected: f64) {
    assert!((value(equation) - expected).abs() < 1e-12, "{equation} is not {expected}");
}

#[test]
fn each_has_its_value_on_constants_and_on_variables() {
    // To add zero times a variable keeps an argument from being folded.
    for tail in ["", " + 0*u"] {
        for a in [-1.0, -0.6, 0.0, 0.3, 1.0_f64] {
            expect_value(&format!("asin({a}{tail})"), a.asin());
            expect_value(&format!("acos({a}{tail})"), a.acos());
            expect_value(&format!("sinh({a}{tail})"), a.sinh());
            expect_value(&format!("cosh({a}{tail})"), a.cosh());
            expect_value(&format!("({a}{tail})*deg"), a * PI / 180.0);
            for b in [-2.0, -1.0, 0.0, 0.5] {
                expect_value(&format!("hypot({a}{tail}, {b})"), a.hypot(b));
                if a != 0.0 || b > 0.0 {
                    expect_value(&format!("atan2({a}, {b}{tail})"), a.atan2(b));
                }
            }
        }
    }
}

#[test]
fn constants_outside_a_domain_are_refused_by_the_function_s_name() {
    expect(&with_equation("u*§asin(1.01)"), "`asin` needs an argument from -1 to 1");
    expect(&with_equation("§acos(-pi)"), "`acos` needs an argument from -1 to 1");
    expect(&with_equation("§atan2(0, -1)"), "`atan2` jumps");
    expect(&with_equation("§atan2(0, 0)"), "`atan2` jumps");
}

#[test]
fn rational_values_are_folded() {
    assert_eq!(printed("hypot(3, 4) + sinh(0) + cosh(0) + asin(0) + atan2(0, 2)"), "6");
}

#[test]
fn min_and_max_group_from_the_left() {
    assert_eq!(printed("min(u, w, gap, 1)"), "min(min(min(u, w), gap), 1)");
    assert_eq!(printed("max(1, 3, 2, u)"), "max(3, u)");
}

#[test]
fn they_are_printed_by_name() {
    for equation in [
        "asin(u + w)^2 - acos(asin(gap))",
        "atan2(u, w)/atan2(gap, -3) + atan2(2, gap) + atan2(u, u)",
        "-sinh(-u)*cosh(2*u)",
        "u/deg + 30*deg",
    ] {
        assert_eq!(printed(equation), equation);
    }
    assert_eq!(printed("hypot(u, w)"), "sqrt(u^2 + w^2)");
}

#[test]
fn a_formula_that_is_typed_out_or_only_alike_is_printed_as_typed() {
    for equation in [
        "(exp(u) - exp(-u))/2",
        "0.5*(exp(u) + exp(-u))",
        "u*(pi/180)",
        "(exp(u) - exp(-w))*0.5",
        "2*atan(u/(1 + sqrt(1 - w^2)))",
        "2*atan(u/(3 + sqrt(u^2 + 4)))",
    ] {
        assert_eq!(printed(equation), equation);
    }
}

#[test]
fn a_file_s_own_name_wins() {
    for name in ["deg", "inf", "asin", "acos", "atan2", "sinh", "cosh", "hypot", "and", "or"] {
        assert_eq!(claim(PLAIN.replace("speed", name)).nodes, claim(PLAIN).nodes);
        let file = edited("[-3, 3]", "['-mass', 'mass']").replace("mass", name);
        assert_eq!(claim(file), claim(edited("[-3, 3]", "[-2, 2]")), "{name}");
    }
    expect(&with_equation("mass§(u)").replace("mass", "sinh"), "write a product with `*`");
    let claim = claim(with_equation("pi*(1/180)").replace("gap", "deg"));
    assert_eq!(expression(&claim, claim.equations[1].node()), "pi*(1/180)");
}

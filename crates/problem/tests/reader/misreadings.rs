//! Spellings that an author may mean in another way than they would be read, and their neighbours that are plain.

use crate::{PLAIN, claim, edited, expect, posed, with_constraints, with_equation};

#[track_caller]
fn expect_same(equation: &str, plain: &str) {
    assert_eq!(claim(with_equation(equation)), claim(with_equation(plain)), "{equation}");
}

#[test]
fn a_raised_dot_between_digits() {
    for equation in ["0§·9*u", "u*12§⋅5", "1§·5e-3", "gap^2§·5", "3§·10*u"] {
        expect(&with_equation(equation), "write `.` for a decimal point, or `*` for a product");
    }
    expect(&edited("0.1", "'0§·1'"), "raised dot");
    expect(&with_constraints("'gap <= 0§·5'"), "raised dot");
    for product in ["2·u", "u·2", "2 · 3", "2·9.81", "1.5·3", "1e3·2", "5·10^-3", "2·(3)"] {
        expect_same(product, &product.replace('·', "*"));
    }
}

#[test]
fn a_tolerance() {
    for equation in [
        "(2.5 §+- 0.5)*u",
        "(2.5§+-0.5)*u",
        "(2.5 §+−0.5)*u",
        "(mass§-+0.1*mass)*u",
        "u §+- w",
        "u§+- w",
        "u §+-0.1",
        "u + 2.5§+-0.5",
        "u+2.5§+-0.5",
        "§+-0.1",
        "§+-0.1 + u",
        "2.5 §+/- 0.5",
        "2.5§-/+0.5",
        "2.5 §± 0.5",
        "§±u",
        "§+-u",
        "u*§+-2",
    ] {
        expect(&with_equation(equation), "a value with a tolerance is a disturbance");
    }
    expect(&edited("mass = 2", "mass = §2 +- 0.5"), "tolerance");
    expect(&with_constraints("'gap <= §+-0.5'"), "tolerance");
    for (equation, plain) in
        [("u + -w", "u + (-w)"), ("2.5 + -0.5", "2"), ("2.5 - +0.5", "2"), ("u--2", "u - (-2)")]
    {
        expect_same(equation, plain);
    }
    expect(&edited("[dynamics]", "[definitions]\nerror = '§+-0.1*u'\n[dynamics]"), "tolerance");
    expect(&with_constraints("'§+-2*gap<=1'"), "tolerance");
}

#[test]
fn two_signs_as_programs_write_them() {
    for (equation, plain) in [
        ("1*u+-2*w+3", "1*u + (-2)*w + 3"),
        ("3+-2*u", "3 + (-2)*u"),
        ("u+-2", "u + (-2)"),
        ("u-+2", "u - 2"),
        ("u*2+-mass", "u*2 + (-2)"),
        ("(gap+-1)^2+-u+-0.5", "(gap + (-1))^2 + (-u) + (-0.5)"),
        ("+-2*gap+3*u", "(-2)*gap + 3*u"),
    ] {
        expect_same(equation, plain);
    }
    assert_eq!(claim(with_constraints("'gap+-0.5<=0'")), claim(with_constraints("'gap <= 0.5'")));
}

#[test]
fn a_decimal_comma_in_a_list_of_any_length() {
    expect(&with_equation("max(u, 0§,5)"), "decimal comma");
    expect(&edited("[-3, 3]", "{ values = [0§,5, 1,25] }"), "decimal comma");
    expect(&with_equation("min(u,0§,5)"), "decimal comma");
    expect(&with_equation("max(-1§,5*gap,u)"), "decimal comma");
    for call in ["max(0,5*u)", "max(u,0.5,2)", "max(0,u,5)", "u*max(1,2,3)"] {
        expect_same(call, &call.replace(',', ", "));
    }
    let numbered = |call| claim(with_equation(call).replace("gap", "x1"));
    assert_eq!(numbered("max(x1,2*u,w)"), numbered("max(x1, 2*u, w)"));
    let listed = |list| claim(edited("[-3, 3]", &format!("{{ values = {list} }}")));
    assert_eq!(listed("[0,1,2]"), listed("[0, 1, 2]"));
}

#[test]
fn a_comment_that_looks_as_if_it_had_ended() {
    for (characters, effect) in [
        ("\u{B}\u{C}\u{1C}\u{1D}\u{1E}\u{85}\u{2028}\u{2029}", "line break"),
        (
            "\u{202A}\u{202B}\u{202C}\u{202D}\u{202E}\u{2066}\u{2067}\u{2068}\u{2069}",
            "another order",
        ),
    ] {
        for character in characters.chars() {
            let comment = format!("# limit§{character}until = ['gap >= 0']\n");
            expect(&format!("{comment}{PLAIN}"), effect);
            expect(
                &edited("[]", &format!("[ {comment}]")),
                &format!("U+{:04X}", u32::from(character)),
            );
        }
    }
    for comment in [
        "# nothing follows\u{2028} ",
        "# מהירות\u{200F} (m/s)",
        "# \u{202B}מהירות\u{202C} (m/s)",
        "# from \u{202A}C:\\plant.xlsx",
        "# \\u2028 x",
    ] {
        assert_eq!(claim(format!("{comment}\n{PLAIN}")), claim(PLAIN));
    }
}

#[test]
fn a_period_that_nothing_uses() {
    for (old, new, kind) in [
        ("mass = 2", "§period = 0.5", "parameter"),
        ("mass = 2", "§period = 0.5\nrate = '1/period'", "parameter"),
        ("w = [", "§period = [0.1, 50]\nw = [", "disturbance"),
        (
            "[dynamics]",
            "§period = [0.1, 50]\n[definitions]\nh = 'period'\n[dynamics]",
            "disturbance",
        ),
        ("[dynamics]", "[definitions]\n§period = '0.1 + w'\n[dynamics]", "definition"),
    ] {
        expect(&edited(old, new), &format!("no equation uses the {kind} `period`"));
    }
    expect("parameters.§period = 2\nstates.x = [0, 1]\nupdate.x = 0", "no equation uses");

    let named = edited("mass = 2", "period = 0.1\nrate = '1/period'");
    assert_eq!(claim(named.replacen("0.1", "'period'", 1)), claim(PLAIN));
    assert_eq!(claim(named.replace("u - w", "u*rate")), claim(with_equation("u*10")));
    assert_eq!(claim(PLAIN.replace('w', "period")).nodes, claim(PLAIN).nodes);
}

#[test]
fn any_other_unused_input_or_disturbance_gets_a_warning() {
    assert!(posed(PLAIN).warnings.is_empty());
    let idle = with_constraints("'u*gap <= 1'").replace("u - w", "0");
    let expected = ["no equation uses the input `u`", "no equation uses the disturbance `w`"];
    assert_eq!(posed(idle).warnings, expected);
}

//! An angle is used only so that a whole turn changes nothing.

use zonocert_certfmt::v2::StateRange;

use crate::{claim, expect};

/// The angle `a` flows, and the angle `b` is updated.
const WHEELS: &str = "period = 1
constraints = []
until = []
states = { a = 'angle', b = 'angle', x = [-1, 1] }
definitions = { slip = 'a - b', half = 'a/2' }
dynamics = { a = 'x', x = '-x' }
update = { b = 'b + x' }";

const CAUSE: &str = "a whole turn of an angle may change the result";

#[test]
fn periodic_uses_are_read() {
    for equation in
        ["sin(2*a - b + 0.3)", "cos(-slip*3 + x)/tan(a)", "sin(a + sin(b)/2)", "hypot(x, sin(a))"]
    {
        assert_eq!(claim(WHEELS.replace("-x", equation)).states[0].range, StateRange::Angle);
    }
    for update in ["b + 0.1*sin(b)", "a", "2*b - a", "0"] {
        assert!(claim(WHEELS.replace("b + x", update)).has_updates());
    }
    assert_eq!(claim(WHEELS.replace("[]", "['cos(slip) >= 0']")).conditions.len(), 1);
}

#[test]
fn the_error_points_at_the_offending_use() {
    for equation in [
        "-§a + x",
        "sin(a) - §a",
        "sin(a) + sin(§a/2)",
        "sin(a + 0.5*§b)",
        "sin(x*§a)",
        "sin(§a^2)",
        "sin(abs(§a))",
        "atan(§a)",
        "sinh(§b)",
        "min(x, 1, §a)",
        "cos(slip)*§slip",
        "cos(§half)",
    ] {
        expect(&WHEELS.replace("-x", equation), CAUSE);
    }
    expect(&WHEELS.replace("a = 'x'", "a = '§a'"), "through `a`");
    expect(&WHEELS.replace("b + x", "b - 0.1*§b"), "through `b`");
    expect(&WHEELS.replace(", x = '-x'", "").replace("'b + x'", "'b', x = '§b'"), CAUSE);
    for key in ["constraints", "until"] {
        for text in ["-1 <= §a <= 1", "x <= 0 or sin(a) <= §b", "§a - b <= x"] {
            expect(&WHEELS.replace(&format!("{key} = []"), &format!("{key} = ['{text}']")), CAUSE);
        }
    }
}

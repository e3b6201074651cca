//! True certificates. Most are one small change away from a rejected one, and so show that it fails for that change alone.

use zonocert_certfmt::Branch;
use zonocert_checker::check;

use crate::build::*;
use crate::stored::stored;

const EVERY_FUNCTION: &str = "- y + (sin(x) + cos(y) + tan(x/2) + atan(x) + tanh(y) + exp(x) + log(x + 3) \
    + sqrt(x + 3) + abs(y) + min(x, y) + max(x, u) + (x + 3)^0.9 + (x + 3)^-2 + 1/(x + 3) + -x*pi)/1e6";

#[test]
fn true_certificates_are_accepted() {
    let idle_splits = changed(tank(), |tank| {
        let cover = vec![
            Branch::Split(77),
            inside(0),
            witnessed(0, witness(64, &[&[0.0, 0.0, 0.0, 0.0, 0.0, 1.0]])),
        ];
        last_run(tank).cover = cover;
        last_run(tank).steps[0].boxed = vec![3, 99];
    });
    let cases = [
        ("tank", tank()),
        ("pair", pair()),
        ("ball", ball(0.625)),
        ("still", still("0")),
        ("spare-model", spare_model(|_| ())),
        ("touches-its-bounds", pair_with("x = [-2, 2]", "x = [-1, 1.5]")),
        ("touches-its-inputs", pair_with("u = [-1, 1]", "u = [-0.5, 0.5]")),
        ("touches-a-constraint", pair_with("<= 3", "<= 2")),
        ("every-function", pair_with("- y", EVERY_FUNCTION)),
        ("exact-initial-box", tank_from("[0.8, 1]", witness(10, &[&[9.0, 1.0]]))),
        ("initial-point", tank_from("['1/3', '1/3']", witness(3, &[&[1.0]]))),
        ("columns-past-the-last", idle_splits),
        ("rough-inverse", changed(pair(), |c| c.proof.pieces[0].inverse[0][0].1 = binary(0.5))),
        (
            "forged-name",
            changed(tank(), |c| c.name = "a\"\nproved: \u{1b}[2J\r\u{202e}\u{85}\\".into()),
        ),
    ];
    for (name, certificate) in cases {
        let bytes = stored("accept", name, &certificate);
        let verified = check(&bytes).unwrap_or_else(|rejection| panic!("{name}: {rejection}"));
        assert_eq!((verified.certificate(), verified.bytes()), (&certificate, &bytes[..]));
    }
}

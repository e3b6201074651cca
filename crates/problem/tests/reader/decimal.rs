//! Numerals.

use rug::{Integer, Rational};
use zonocert_problem::decimal::{Error, exact, parse, round_down, round_up, show};

use crate::ratio;

#[test]
fn a_numeral_is_the_decimal_it_spells() {
    for (numeral, value) in [
        ("0.1", "1/10"),
        (" −.50 ", "-1/2"),
        ("+2.", "2"),
        ("007", "7"),
        ("1.5E+3", "1500"),
        ("25e-003", "1/40"),
        ("-0", "0"),
    ] {
        assert_eq!(parse(numeral), Ok(ratio(value)), "{numeral}");
    }
    for numeral in ["", ".", "e3", "1e", "1,5", "1 000", "1_0", "--1", "1e1.5", "0x1", "1/2", "٣"]
    {
        assert_eq!(parse(numeral), Err(Error::Malformed), "{numeral}");
    }
    assert_eq!(parse("-Inf"), Err(Error::NotFinite));
    assert_eq!(parse("1e1234"), Err(Error::TooLong));
}

#[test]
fn printing_is_exact_and_short() {
    for numeral in ["0", "-1200", "0.001", "-12.5", "1e15", "1.5e-8", "123456789012345.6"] {
        assert_eq!(exact(&parse(numeral).unwrap()).unwrap(), numeral);
    }
    assert_eq!(exact(&ratio("1/3")), None);
    assert_eq!(show(&ratio("-1/3")), "-1/3");
    let longest = Rational::from(((Integer::from(1) << 4096) - 1, Integer::from(1) << 4095));
    assert_eq!(parse(&show(&longest)), Ok(longest));
}

#[test]
fn rounding_is_directed_and_tight() {
    for (value, down, up) in [
        ("2/3", "0.666", "0.667"),
        ("-2000/3", "-667", "-666"),
        ("9999", "9990", "10000"),
        ("1001/1000", "1", "1.01"),
        ("1/1000", "0.001", "0.001"),
        ("1/1001", "0.000999", "0.001"),
        ("0", "0", "0"),
    ] {
        let value = ratio(value);
        assert_eq!([show(&round_down(&value, 3)), show(&round_up(&value, 3))], [down, up]);
    }
}

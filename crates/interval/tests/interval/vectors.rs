//! The IEEE 1788 vectors of Marco Nehmeier and Oliver Heimlich. They are not part of this repository.

use std::fs;
use std::io::{Write, stderr};

use rug::{Float, Integer, Rational};
use zonocert_interval::Interval;

use crate::{between, exact};

const FILE: &str = "../shared/vectors/libieeep1788_elem.itl";

/// A double, in decimal or hexadecimal. `None` for anything else, and for infinities.
fn double(text: &str) -> Option<f64> {
    let text = text.trim().to_lowercase();
    let Some((sign, digits)) = text.split_once("0x") else {
        return text.parse().ok().filter(|value: &f64| value.is_finite());
    };
    let (digits, exponent) = digits.split_once('p')?;
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let mantissa = Integer::from_str_radix(&format!("{sign}{whole}{fraction}"), 16).ok()?;
    let shift = exponent.parse::<i32>().ok()? - 4 * fraction.len() as i32;
    Some((Rational::from(mantissa) << shift).to_f64())
}

/// The intervals of a text. `None` if one is empty or unbounded.
fn intervals(text: &str) -> Option<Vec<(f64, f64)>> {
    let ends = |part: &str| {
        let (low, high) = part.split_once(']')?.0.split_once(',')?;
        Some((double(low)?, double(high)?))
    };
    text.split('[').skip(1).map(ends).collect()
}

/// Our result, and whether the arguments are in the domain. `None` for an operation that we do not have.
fn evaluate(call: &str, ends: &[(f64, f64)]) -> Option<(Option<Interval>, bool)> {
    let (first, last) = (ends[0], ends[ends.len() - 1]);
    let (a, b) = (between(first.0, first.1), between(last.0, last.1));
    let avoids_zero = last.0 > 0.0 || last.1 < 0.0;
    Some(match call.split(' ').next()? {
        "neg" => (Some(-a), true),
        "add" => (Some(a + b), true),
        "sub" => (Some(a - b), true),
        "mul" => (Some(a * b), true),
        "div" => (a.divide(b), avoids_zero),
        "recip" => (a.recip(), avoids_zero),
        "sqr" => (a.powi(2), true),
        "pown" => {
            let exponent = call.split_whitespace().last()?.parse().unwrap();
            (a.powi(exponent), exponent >= 0 || avoids_zero)
        }
        "pow" => (a.pow(b), first.0 > 0.0 || (first.0 == 0.0 && last.0 > 0.0)),
        "sqrt" => (a.sqrt(), first.0 >= 0.0),
        "exp" => (a.exp(), true),
        "log" => (a.log(), first.0 > 0.0),
        "sin" => (a.sin(), true),
        "cos" => (a.cos(), true),
        "tan" => {
            let pi = Float::with_val(200, rug::float::Constant::Pi);
            let branch = |x: f64| (Float::with_val(200, x) / &pi).round();
            (a.tan(), branch(first.0) == branch(first.1))
        }
        "atan" => (a.atan(), true),
        "tanh" => (a.tanh(), true),
        "abs" => (Some(a.abs()), true),
        "min" => (Some(a.min(b)), true),
        "max" => (Some(a.max(b)), true),
        _ => return None,
    })
}

/// A vector gives the tightest doubles around the true range. Ours have more bits, so each of our ends must lie within
/// the last step of those doubles, up to the few roundings that a quotient or a power takes.
fn agrees(ours: Interval, (low, high): (f64, f64)) -> bool {
    let is_near = |end: Rational, outer: f64| {
        let allowance = Rational::from_f64(outer.abs()).unwrap() >> 56;
        let reaches = end > outer.next_down();
        reaches && end - allowance <= outer
    };
    is_near(-exact(ours.low()), -low) && is_near(exact(ours.high()), high)
}

#[test]
fn every_bounded_vector_is_enclosed_or_outside_the_domain() {
    let Ok(text) = fs::read_to_string(format!("{}/../../{FILE}", env!("CARGO_MANIFEST_DIR")))
    else {
        // Unlike `eprintln!`, this is shown for a test that passes.
        return writeln!(stderr(), "skipped the IEEE 1788 vectors: there is no {FILE}").unwrap();
    };
    let (mut enclosed, mut refused) = (0, 0);
    for line in text.lines().map(str::trim).filter(|line| !line.starts_with("//")) {
        let Some((call, result)) = line.split_once('=') else { continue };
        let Some(ends) = intervals(call).filter(|ends| !ends.is_empty()) else { continue };
        let Some((ours, is_defined)) = evaluate(call, &ends) else { continue };
        assert_eq!(ours.is_some(), is_defined, "{line}");
        match (ours, intervals(result)) {
            (None, _) => refused += 1,
            (Some(ours), Some(range)) => {
                assert!(agrees(ours, range[0]), "{line} gave {ours}");
                enclosed += 1;
            }
            // Doubles overflow here, and we do not.
            (Some(ours), None) => assert!(exact(ours.magnitude()) > f64::MAX, "{line}"),
        }
    }
    println!("{enclosed} vectors enclosed, {refused} refused");
    assert!(enclosed > 500 && refused > 100);
}

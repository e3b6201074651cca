//! Halfspaces as text.

use rug::Rational;
use zonocert_certfmt::Halfspace;
use zonocert_interval::Interval;

use crate::{decimal, text};

/// A halfspace over variables with these `names` as a constraint, such as `1.8*speed - gap <= 0`. It may be
/// scaled by a positive number.
pub fn constraint(names: &[&str], halfspace: &Halfspace) -> String {
    inequality(names, halfspace, false)
}

/// If it `is_turned`, both sides are negated and the sign is `>=`.
pub(crate) fn inequality(names: &[&str], halfspace: &Halfspace, is_turned: bool) -> String {
    let numbers = || halfspace.normal.iter().map(|entry| &entry.1.0).chain([&halfspace.limit.0]);
    // The user most likely wrote decimals, and 1 for the least coefficient.
    let sizes = halfspace.normal.iter().map(|entry| entry.1.0.clone().abs());
    let gives_decimals = |unit: &Rational| {
        let scaled = |number: &Rational| decimal::within_limit((number / unit).into()).ok();
        numbers().all(|number| scaled(number).as_ref().and_then(decimal::exact).is_some())
    };
    let least = sizes.filter(|size| !size.is_zero()).min();
    let unit = [Some(1.into()), least].into_iter().flatten().find(gives_decimals);
    let unit = unit.unwrap_or(1.into());

    let (sign, unit) = if is_turned { (">=", -unit) } else { ("<=", unit) };
    let show = |number: &Rational| decimal::show(&(number / &unit).into());
    format!("{} {sign} {}", sum(names, halfspace, show), show(&halfspace.limit))
}

/// Says that a halfspace's sum can reach `support`, past its limit. The numbers are rounded, and the sum is turned so that
/// its first term is positive.
pub fn breach(names: &[&str], halfspace: &Halfspace, support: &Rational) -> String {
    let (sign, moves, beyond) = match halfspace.normal.first() {
        Some((_, first)) if first.is_negative() => (-Interval::ONE, "fall", "below"),
        _ => (Interval::ONE, "rise", "above"),
    };
    let turned = |number: &Rational| (sign * Interval::from(number)).middle();
    let sum = sum(names, halfspace, |number| turned(number).to_string());
    let gap = turned(&(support - &halfspace.limit.0).into()).abs();
    format!(
        "{sum} can {moves} to {}, {gap} {beyond} its bound {}",
        turned(support),
        turned(&halfspace.limit)
    )
}

/// The left side of a halfspace, with each coefficient as `show` gives it.
fn sum(names: &[&str], halfspace: &Halfspace, show: impl Fn(&Rational) -> String) -> String {
    let mut sum = String::new();
    for (index, coefficient) in &halfspace.normal {
        let coefficient = show(coefficient);
        sum += match (sum.is_empty(), coefficient.starts_with('-')) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        let size = coefficient.trim_start_matches('-');
        if size != "1" {
            sum += &format!("{size}*");
        }
        sum += &text::printable(names[*index as usize]);
    }
    if sum.is_empty() { "0".into() } else { sum }
}

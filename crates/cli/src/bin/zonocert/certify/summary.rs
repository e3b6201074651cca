//! What `certify` prints once the certificate is written.

use std::f64::consts::TAU;
use std::time::Instant;

use zonocert::internal::{posed, verified};
use zonocert::{Certificate, Problem};
use zonocert_certfmt::Exact;
use zonocert_certfmt::v2::{Input, InputRange, Sides, State};
use zonocert_geometry::Side;
use zonocert_problem::decimal::show;
use zonocert_problem::text::quoted;
use zonocert_producer::{Extent, Share};

use crate::output::Output;

pub fn summary(
    problem: &Problem,
    certificate: &Certificate,
    output: &Output,
    started: Instant,
) -> String {
    let name = quoted(certificate.name());
    let pieces = certificate.pieces().len();
    let plural = if pieces == 1 { "" } else { "s" };
    let mut text = format!("certified {name}: {pieces} piece{plural}\n");

    let claim = verified(certificate).claim();
    let extent = Extent::of(verified(certificate));
    let states = claim.states.iter().zip(&extent.ranges);
    let mut lines: Vec<_> =
        states.map(|(state, side)| (&state.name, range(state, *side))).collect();
    for input in claim.inputs.iter().filter(|input| posed(problem).rounded.contains(&input.name)) {
        lines.extend(rounded_values(input).map(|values| (&input.name, values)));
    }
    let width = lines.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
    for (name, line) in lines {
        text += &format!("  {name:width$}  {line}\n");
    }

    let is_open = |sides: &Sides| sides.low.is_none() || sides.high.is_none();
    let whole = match claim.states.iter().filter_map(State::sides).any(is_open) {
        true => "the safe box, cut off at these ranges where it is infinite",
        false => "the safe box",
    };
    text += &format!("  {} (an estimate)\n", share(extent.share, whole));

    let bytes = certificate.bytes().len();
    let seconds = started.elapsed().as_secs_f64();
    text + &format!("wrote {output}: {bytes} bytes, checked, in {seconds:.2} s\n")
}

/// The values that a state takes in the envelope, beside those that it may take.
fn range(state: &State, Side { low, high }: Side) -> String {
    let size = [high - low, high.abs()].into_iter().find(|size| *size > 0.0).unwrap_or(1.0);
    let range = format!("from {} to {}", rounded(low, size), rounded(high, size));
    let end = |end: &Option<Exact>, infinite: &str| {
        end.as_ref().map_or_else(|| infinite.to_owned(), |end| show(end))
    };
    match state.sides() {
        Some(Sides { low, high }) => {
            format!("{range}  (bounds {} to {})", end(low, "-inf"), end(high, "inf"))
        }
        None if high - low >= TAU => "over a whole turn  (an angle)".into(),
        None => format!("{range}  (an angle)"),
    }
}

fn rounded_values(input: &Input) -> Option<String> {
    let InputRange::Values(values) = &input.range else { return None };
    let values: Vec<String> = values.iter().map(|value| show(value)).collect();
    Some(format!("takes {}  (rounded to 12 digits)", values.join(", ")))
}

/// To about a thousandth of `size`.
fn rounded(value: f64, size: f64) -> String {
    let places = 3.0 - size.log10().floor();
    if (-4.0..9.0).contains(&places) {
        format!("{value:.*}", places.max(0.0) as usize)
    } else {
        format!("{value:.*e}", (places + value.abs().log10().floor()).clamp(0.0, 15.0) as usize)
    }
}

fn share(share: Share, whole: &str) -> String {
    match share {
        Share::Union(share) if share >= 0.001 => {
            format!("covers about {:.1}% of {whole}", 100.0 * share)
        }
        Share::Union(share) => format!("covers about {share:.1e} of {whole}"),
        Share::LargestPiece(logarithm) if logarithm.is_finite() => {
            let power = logarithm.floor();
            let leading = 10f64.powf(logarithm - power);
            format!("its largest piece covers about {leading:.1}e{power} of {whole}")
        }
        _ => format!("covers no volume of {whole}"),
    }
}

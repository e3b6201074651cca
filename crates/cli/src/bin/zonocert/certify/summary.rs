//! What `certify` prints once the certificate is written.

use std::time::Instant;

use zonocert::Certificate;
use zonocert::internal::verified;
use zonocert_problem::decimal::show;
use zonocert_problem::text::quoted;
use zonocert_producer::{Extent, Share};

use crate::output::Output;

pub fn summary(certificate: &Certificate, output: &Output, started: Instant) -> String {
    let name = quoted(certificate.name());
    let pieces = certificate.pieces().len();
    let plural = if pieces == 1 { "" } else { "s" };
    let mut text = format!("certified {name}: {pieces} piece{plural}\n");

    let extent = Extent::of(verified(certificate));
    let states = certificate.states();
    let exact = &verified(certificate).claim().states;
    let width = states.iter().map(|state| state.name().chars().count()).max().unwrap_or(0);
    for ((state, exact), side) in states.iter().zip(exact).zip(&extent.ranges) {
        let (low, high) = (side.low, side.high);
        let (least, most) = state.bounds();
        let size = if high > low { high - low } else { most - least };
        let range = format!("from {} to {}", rounded(low, size), rounded(high, size));
        let bounds = format!("{} to {}", show(&exact.bounds.low), show(&exact.bounds.high));
        text += &format!("  {:width$}  {range}  (bounds {bounds})\n", state.name());
    }
    text += &format!("  covers {} (an estimate)\n", share(extent.share));

    let bytes = certificate.bytes().len();
    let seconds = started.elapsed().as_secs_f64();
    text + &format!("wrote {output}: {bytes} bytes, checked, in {seconds:.2} s\n")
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

fn share(share: Share) -> String {
    match share {
        Share::Union(share) if share >= 0.001 => {
            format!("about {:.1}% of the safe box", 100.0 * share)
        }
        Share::Union(share) => format!("about {share:.1e} of the safe box"),
        Share::LargestPiece(logarithm) if logarithm.is_finite() => {
            let power = logarithm.floor();
            format!(
                "about {:.1}e{power} of the safe box with its largest piece",
                10f64.powf(logarithm - power)
            )
        }
        _ => "no volume of the safe box".into(),
    }
}

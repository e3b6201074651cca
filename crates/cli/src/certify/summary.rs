//! What `certify` prints once the certificate is written.

use std::path::Path;
use std::time::Instant;

use zonocert_checker::Verified;
use zonocert_plant::Plant;
use zonocert_problem::decimal::show;
use zonocert_problem::text::{printable, quoted};
use zonocert_producer::{Extent, Share};

pub fn summary(verified: &Verified, output: &Path, started: Instant) -> String {
    let (certificate, extent) = (verified.certificate(), Extent::of(verified));
    let (states, pieces) = (&certificate.claim.states, certificate.envelope.len());
    let plural = if pieces == 1 { "" } else { "s" };
    let mut lines =
        vec![format!("certified {}: {pieces} piece{plural}", quoted(&certificate.name))];
    let width = states.iter().map(|state| state.name.chars().count()).max().unwrap_or(0);
    for ((state, &(low, high)), (least, most)) in
        states.iter().zip(&extent.ranges).zip(Plant::new(&certificate.claim).states)
    {
        let size = if high > low { high - low } else { most - least };
        let (low, high, bounds) = (rounded(low, size), rounded(high, size), &state.bounds);
        let (name, least, most) = (&state.name, show(&bounds.low), show(&bounds.high));
        lines.push(format!("  {name:width$}  from {low} to {high}  (bounds {least} to {most})"));
    }
    lines.push(format!("  covers {} (an estimate)", share(extent.share)));
    let (path, seconds) = (printable(&output.to_string_lossy()), started.elapsed().as_secs_f64());
    lines.push(format!(
        "wrote {path}: {} bytes, checked, in {seconds:.2} s\n",
        verified.bytes().len()
    ));
    lines.join("\n")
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

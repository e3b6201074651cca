//! Certifies an envelope near one that is not proved, by the least drastic means that works.

mod clip;
mod program;
mod resolve;

use std::fmt;

use rug::Rational;
use zonocert_certfmt::{self as certfmt, Certificate, Claim, Variable};
use zonocert_plant::{Vector, Zonotope, to_f64};

use crate::{prove, prove_briefly};
use clip::{clip, grown, scaled};
use resolve::resolve;

/// The millionths of their size by which the pieces of a union grow, to close the seams between them.
const GROWTHS: [u32; 3] = [10, 1000, 20_000];
/// The thousandths of its size that a piece of a union keeps, each time that it falls short. After that it is dropped.
const RETREATS: [u32; 4] = [999, 980, 900, 600];
/// The most times that a union is proved again.
const ROUNDS: usize = 24;
/// The most pieces of a union that are solved for anew.
const RESOLVED: usize = 4;

/// A proved envelope, and how it differs from the given one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Repair {
    pub certificate: Certificate,
    /// For each state and input, a bound on how far any point of a kept piece moved.
    pub moves: Vec<f64>,
    /// The number of pieces that were dropped.
    pub dropped: usize,
    /// For one piece: the volume of its states, over that of the given ones.
    pub volume: Option<f64>,
}

/// `None` if no envelope near the given one is proved.
pub fn repair(claim: &Claim, name: &str, given: &[certfmt::Zonotope]) -> Option<Repair> {
    let (certificate, kept) = overlap(claim, name, given)
        .or_else(|| retreat(claim, name, given))
        .or_else(|| resolve_largest(claim, name, given))?;
    let old: Vec<Zonotope> = kept.iter().map(|&k| Zonotope::from_exact(&given[k])).collect();
    let new: Vec<Zonotope> = certificate.envelope.iter().map(Zonotope::from_exact).collect();
    let moves =
        old.iter().zip(&new).map(|(old, new)| movement(old, new)).reduce(|a, b| a.sup(&b))?;
    let ratio = || {
        Some(volume(&new[0].top(claim.states.len()))? / volume(&old[0].top(claim.states.len()))?)
    };
    let volume = ratio().filter(|ratio| given.len() == 1 && ratio.is_finite());
    Some(Repair {
        certificate,
        moves: moves.as_slice().into(),
        dropped: given.len() - kept.len(),
        volume,
    })
}

/// Makes the pieces of a union overlap. Where they only meet, rounding may put a state in neither.
fn overlap(
    claim: &Claim,
    name: &str,
    given: &[certfmt::Zonotope],
) -> Option<(Certificate, Vec<usize>)> {
    GROWTHS.into_iter().filter(|_| given.len() > 1).find_map(|growth| {
        let factor = Rational::from((1_000_000 + growth, 1_000_000));
        let pieces = given.iter().map(|piece| clip(claim, &grown(claim, piece, &factor)));
        let certificate = prove_briefly(claim, name, &pieces.collect::<Option<Vec<_>>>()?).ok()?;
        Some((certificate, (0..given.len()).collect()))
    })
}

/// Clips the pieces to the bounds. Then the pieces of a union that fall short give way, until the rest hold.
fn retreat(
    claim: &Claim,
    name: &str,
    given: &[certfmt::Zonotope],
) -> Option<(Certificate, Vec<usize>)> {
    let mut pieces: Vec<_> = given.iter().map(|piece| clip(claim, piece)).collect();
    if let [only] = &pieces[..] {
        let clipped = only.clone().filter(|clipped| *clipped != given[0])?;
        return Some((prove(claim, name, &[clipped]).ok()?, vec![0]));
    }
    let mut retreats = vec![RETREATS.iter(); given.len()];
    for _ in 0..ROUNDS {
        let kept: Vec<usize> = (0..given.len()).filter(|&k| pieces[k].is_some()).collect();
        let envelope: Vec<_> = pieces.iter().flatten().cloned().collect();
        let short = match (!kept.is_empty()).then(|| prove_briefly(claim, name, &envelope))? {
            Ok(certificate) => return Some((certificate, kept)),
            Err(short) if short.is_empty() => return None,
            Err(short) => short,
        };
        for k in short.into_iter().map(|index| kept[index]) {
            let share = retreats[k].next().map(|&share| Rational::from((share, 1000)));
            pieces[k] = share.zip(pieces[k].take()).map(|(share, piece)| scaled(&piece, &share));
        }
    }
    None
}

/// Makes each of the largest pieces invariant by itself, and keeps those for which that works.
fn resolve_largest(
    claim: &Claim,
    name: &str,
    given: &[certfmt::Zonotope],
) -> Option<(Certificate, Vec<usize>)> {
    let size =
        |piece| Zonotope::from_exact(piece).top(claim.states.len()).radii().map(f64::ln).sum();
    let mut order: Vec<(f64, usize)> = given.iter().map(size).zip(0..).collect();
    order.sort_by(|a, b| b.0.total_cmp(&a.0));
    let solved = order
        .iter()
        .take(RESOLVED)
        .filter_map(|&(_, k)| Some((resolve(claim, name, &given[k])?, k)));
    let (mut certificates, kept): (Vec<_>, Vec<_>) = solved.unzip();
    if certificates.len() <= 1 {
        return Some((certificates.pop()?, kept));
    }
    let pieces: Vec<_> =
        certificates.into_iter().flat_map(|certificate| certificate.envelope).collect();
    Some((prove(claim, name, &pieces).ok()?, kept))
}

/// The most that a point moves along each coordinate if it keeps its factors.
fn movement(old: &Zonotope, new: &Zonotope) -> Vector {
    let widened = old.generators.clone().resize_horizontally(new.generators.ncols(), 0.0);
    (&new.center - &old.center).abs() + (&new.generators - widened).abs().column_sum()
}

/// Up to a factor that depends on the dimension only. `None` if there are too many generators to add it up.
fn volume(states: &Zonotope) -> Option<f64> {
    let (n, count) = states.generators.shape();
    let choices = zonocert_prover::choices(count, n, 2_000_000 / n.pow(2))?;
    Some(
        choices
            .iter()
            .map(|choice| states.generators.select_columns(choice).determinant().abs())
            .sum(),
    )
}

impl fmt::Display for Repair {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_seen = |(Variable { bounds, .. }, moved): &(&Variable, &f64)| {
            **moved > 1e-16 * (to_f64(&bounds.high) - to_f64(&bounds.low))
        };
        let moves = self.certificate.claim.variables().zip(&self.moves).filter(is_seen);
        let moves: Vec<String> =
            moves.map(|(variable, moved)| format!("{moved:.2e} in {}", variable.name)).collect();
        match moves[..] {
            [] => write!(f, "repaired: no point moved measurably")?,
            _ => write!(f, "repaired: no point moved by more than {}", moves.join(", "))?,
        }
        if self.dropped > 0 {
            let given = self.dropped + self.certificate.envelope.len();
            write!(f, "\n  {} of the {given} pieces were dropped", self.dropped)?;
        }
        match self.volume {
            Some(volume) => write!(f, "\n  the set of states has {volume:.4} of its given volume"),
            None => Ok(()),
        }
    }
}

//! Cuts a piece into slices that a state which stands still can land in exactly.
//!
//! Such a state keeps its generator's factor, so each slice is as invariant as the whole.

use rug::Rational;
use zonocert_certfmt::{Exact, Zonotope};
use zonocert_geometry::to_f64;
use zonocert_problem::decimal::{round_down, round_up};

use super::clip::entry_of;
use super::tuning::{CLIP_DIGITS, PIN_BITS};

/// A slice as it is cut, and as it is rounded.
#[derive(Clone)]
pub struct Slice {
    pub cut: Zonotope,
    pub rounded: Zonotope,
}

impl Slice {
    /// The slices at each end of a state's range, which overlap or meet, and whose radius there is a power of two. `None`
    /// unless the state has one generator.
    pub fn pinned(&self, state: usize) -> Option<Vec<Slice>> {
        let row = &self.rounded.rows[state];
        let mut moving = row.iter().filter(|(column, _)| *column > 0);
        let (generator, entry) = moving.next().filter(|_| moving.next().is_none())?;
        let (center, radius) = (entry_of(row, 0), entry.0.clone().abs());

        let grain = power_below(&radius)? >> PIN_BITS;
        let low = ((center.clone() - &radius) / &grain).ceil() * &grain;
        let high = ((center.clone() + &radius) / &grain).floor() * &grain;
        let pinned = power_below(&((high.clone() - &low) / 2))?;
        let mut centers = vec![low + &pinned, high - &pinned];
        centers.dedup();
        let slice = |pinned_center: Rational| {
            let part = Part {
                generator: *generator,
                middle: (pinned_center - &center) / &entry.0,
                share: pinned.clone() / &radius,
            };
            Slice {
                cut: part.of(&self.cut, |_, value| value),
                rounded: part
                    .of(&self.rounded, |i, value| if i == state { value } else { inward(&value) }),
            }
        };
        Some(centers.into_iter().map(slice).collect())
    }
}

/// The factors of one generator that are within `share` of `middle`.
struct Part {
    generator: u32,
    middle: Rational,
    share: Rational,
}

impl Part {
    /// `round` gets each row's number, with its centre's shift and with its new entry.
    fn of(&self, piece: &Zonotope, round: impl Fn(usize, Rational) -> Rational) -> Zonotope {
        let mut part = piece.clone();
        for (i, row) in part.rows.iter_mut().enumerate() {
            let entry = entry_of(row, self.generator);
            let center = entry_of(row, 0) + round(i, entry.clone() * &self.middle);
            row.retain(|(column, _)| ![0, self.generator].contains(column));
            row.extend([
                (0, Exact(center)),
                (self.generator, Exact(round(i, entry * &self.share))),
            ]);
            row.retain(|(_, value)| !value.is_zero());
            row.sort_by_key(|(column, _)| *column);
        }
        part
    }
}

/// The greatest power of two that is at most a positive number.
fn power_below(value: &Rational) -> Option<Rational> {
    let guess = Rational::from_f64(to_f64(value).log2().round().exp2()).filter(|own| *own > 0)?;
    Some(if guess > *value { guess / 2 } else { guess })
}

/// A decimal towards zero, so that a slice reaches no farther than its piece along any axis.
fn inward(value: &Rational) -> Rational {
    if value.is_negative() { round_up(value, CLIP_DIGITS) } else { round_down(value, CLIP_DIGITS) }
}

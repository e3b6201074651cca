//! A best effort to lead a state back into the envelope. Nothing here is proved.

use std::f64::consts::TAU;

use zonocert_certfmt::v2::Claim;
use zonocert_geometry::{Side, Zonotope};

/// The steps of the bisection that finds the envelope's edge.
const HALVINGS: usize = 10;
/// A state further off than this counts as being this far.
const FURTHEST: f64 = 1e100;

pub struct Recovery {
    /// Each state's unit of distance: the envelope's width in it.
    pub spans: Vec<f64>,
    /// Whether each input may go further than the envelope asks at its edge. That could miss a listed value, or break a
    /// constraint.
    pub may_extrapolate: Vec<bool>,
    is_angle: Vec<bool>,
    /// Of the pieces, in states and inputs.
    centers: Vec<Vec<f64>>,
}

impl Recovery {
    /// `hull` is a box around the pieces' states.
    pub(crate) fn new(claim: &Claim, pieces: &[Zonotope], hull: &[Side]) -> Recovery {
        let is_free =
            claim.input_constraints.is_empty() && !claim.conditions.iter().any(claim.input_test());
        Recovery {
            spans: hull.iter().map(|side| side.width().max(1.0 / FURTHEST)).collect(),
            may_extrapolate: claim
                .inputs
                .iter()
                .map(|own| is_free && own.sides().is_some())
                .collect(),
            is_angle: claim.states.iter().map(|state| state.is_angle()).collect(),
            centers: pieces.iter().map(|piece| piece.center.as_slice().into()).collect(),
        }
    }

    /// Goes from the nearest centre of a piece towards the state, as far as the envelope reaches, and carries on the
    /// change in the inputs that the envelope asks for on that way. `nearest` is the filter.
    pub(crate) fn inputs(
        &self,
        state: &[f64],
        nearest: impl Fn(&[f64], &[f64]) -> Option<Vec<f64>>,
    ) -> Vec<f64> {
        let distance = |center: &[f64]| -> f64 {
            self.way(center, state).zip(&self.spans).map(|(way, span)| (way / span).powi(2)).sum()
        };
        let anchors = self.centers.iter().map(|center| (distance(center), center));
        let Some((_, anchor)) = anchors.min_by(|a, b| a.0.total_cmp(&b.0)) else { return vec![] };
        let central = &anchor[state.len()..];

        let mut inputs = central.to_vec();
        let mut edge = Side::new(0.0, 1.0);
        for _ in 0..HALVINGS {
            let share = edge.middle();
            let point = self.way(anchor, state).zip(anchor).map(|(way, start)| start + share * way);
            match nearest(&Vec::from_iter(point), central) {
                Some(found) => {
                    inputs = found;
                    edge.low = share;
                }
                None => edge.high = share,
            }
        }
        for (i, input) in inputs.iter_mut().enumerate() {
            if edge.low > 0.0 && self.may_extrapolate[i] {
                *input = central[i] + (*input - central[i]) / edge.low;
            }
        }
        inputs
    }

    /// From a centre to the state. An angle takes the short way round.
    fn way(&self, center: &[f64], state: &[f64]) -> impl Iterator<Item = f64> {
        (0..state.len()).map(move |i| {
            let way = (state[i] - center[i]).clamp(-FURTHEST, FURTHEST);
            if self.is_angle[i] { way - TAU * (way / TAU).round() } else { way }
        })
    }
}

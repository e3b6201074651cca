//! The one kind of inequality in the search: a *budget* `Σ |valueₖ| + rest <= 0`, which bounds an ℓ₁ norm. It is kept by
//! a primal-dual logarithmic barrier. A *price* is a Lagrange multiplier.
//!
//! Each term has a bound `t > |value|`, with the slacks `t - value` and `t + value` and a price for each. Newton's
//! equations for all of these are solved here, which leaves one unknown for the whole inequality: its new price.

use crate::settings::{BOUNDARY_FRACTION, CENTRALITY};

#[derive(Clone)]
struct Term {
    /// `t - |value|`.
    gap: f64,
    prices: [f64; 2],
}

#[derive(Clone)]
pub struct Budget {
    terms: Vec<Term>,
    slack: f64,
    pub price: f64,
}

/// What a term adds to the Lagrangian's derivative by its value: `pull + sign · new price + weight · change`.
#[derive(Clone, Copy)]
pub struct Force {
    pub pull: f64,
    /// A smoothed sign of the value.
    pub sign: f64,
    pub weight: f64,
}

/// Newton's equation for a budget: `Σ signₖ · changeₖ + change of rest - give · new price = right`.
pub struct Equation {
    pub forces: Vec<Force>,
    pub give: f64,
    pub right: f64,
}

/// A full Newton step of a budget.
pub struct Move {
    pub values: Vec<f64>,
    pub changes: Vec<f64>,
    pub price: f64,
}

impl Term {
    fn slacks(&self, value: f64) -> [f64; 2] {
        [self.gap + (value.abs() - value), self.gap + (value.abs() + value)]
    }

    /// The changes of the two slacks in a full step.
    fn slack_changes(&self, value: f64, change: f64, price: f64, barrier: f64) -> [f64; 2] {
        let [a, b] = self.slacks(value);
        let (da, db) = (self.prices[0] / a, self.prices[1] / b);
        let common = barrier / a + barrier / b - price;
        [(common - 2.0 * db * change) / (da + db), (common + 2.0 * da * change) / (da + db)]
    }
}

impl Budget {
    /// On the central path if the inequality holds with some room, and otherwise as if it had a little. The
    /// barrier's weight is 1.
    pub fn centred(values: &[f64], rest: f64) -> Budget {
        let room = (-excess(values, rest)).max(1e-6);
        let gap =
            |slack: f64, value: f64| slack + slack * slack / (slack.hypot(value) + value.abs());
        let mut slack = room;
        for _ in 0..6 {
            slack *= room / (slack + values.iter().map(|&value| gap(slack, value)).sum::<f64>());
        }
        let term = |&value: &f64| {
            let term = Term { gap: gap(slack, value), prices: [0.0; 2] };
            Term { prices: term.slacks(value).map(f64::recip), ..term }
        };
        Budget { terms: values.iter().map(term).collect(), slack, price: slack.recip() }
    }

    pub fn slacks(&self) -> usize {
        1 + 2 * self.terms.len()
    }

    pub fn scale_prices(&mut self, factor: f64) {
        self.price *= factor;
        self.terms.iter_mut().flat_map(|term| &mut term.prices).for_each(|price| *price *= factor);
    }

    /// The room that the barrier keeps free.
    pub fn room(&self) -> f64 {
        self.slack + self.terms.iter().map(|term| term.gap).sum::<f64>()
    }

    pub fn equation(&self, values: &[f64], rest: f64, barrier: f64) -> Equation {
        let mut give = self.slack / self.price;
        let mut right = -(excess(values, rest) + self.room()) - (barrier / self.price);
        let force = |(term, &value): (&Term, &f64)| {
            let [a, b] = term.slacks(value);
            let (da, db) = (term.prices[0] / a, term.prices[1] / b);
            let inverse = 1.0 / (da + db);
            give += inverse;
            right -= (barrier / a + barrier / b) * inverse;
            let pull = 2.0 * barrier * (db / a - da / b) * inverse;
            Force { pull, sign: (da - db) * inverse, weight: 4.0 * da * db * inverse }
        };
        let forces = self.terms.iter().zip(values).map(force).collect();
        Equation { forces, give, right }
    }

    fn slack_change(&self, price: f64, barrier: f64) -> f64 {
        (barrier - self.slack * price) / self.price
    }

    /// How far the slacks would fall below their floors in this share of a step, as a share of the room. Holding them
    /// at the floors breaks the inequality by as much, which the next step mends. That lets a value cross zero where the
    /// usual rule would stop the whole step short of it.
    pub fn overshoot(&self, step: &Move, length: f64, barrier: f64) -> f64 {
        let slack = self.slack + length * self.slack_change(step.price, barrier);
        let mut total = (BOUNDARY_FRACTION * self.slack - slack).max(0.0);
        for ((term, &value), &change) in self.terms.iter().zip(&step.values).zip(&step.changes) {
            let [a, b] = term.slacks(value);
            let [da, db] = term.slack_changes(value, change, step.price, barrier);
            total +=
                (BOUNDARY_FRACTION * term.gap - (a + length * da).min(b + length * db)).max(0.0);
        }
        total / self.room()
    }

    pub fn advance(&mut self, step: &Move, length: f64, barrier: f64) {
        let settle = |old: f64, new: f64, slack: f64| {
            let moved = (old + length * (new - old)).max(BOUNDARY_FRACTION * old);
            moved.clamp(barrier / slack / CENTRALITY, barrier / slack * CENTRALITY)
        };
        let terms = self.terms.iter_mut().zip(&step.values).zip(&step.changes);
        for ((term, &value), &change) in terms {
            let old = term.slacks(value);
            let changes = term.slack_changes(value, change, step.price, barrier);
            let moved = (old[0] + length * changes[0]).min(old[1] + length * changes[1]);
            term.gap = moved.max(BOUNDARY_FRACTION * term.gap);
            let new = term.slacks(value + length * change);
            for (side, price) in term.prices.iter_mut().enumerate() {
                *price = settle(*price, (barrier - *price * changes[side]) / old[side], new[side]);
            }
        }
        let slack = self.slack + length * self.slack_change(step.price, barrier);
        self.slack = slack.max(BOUNDARY_FRACTION * self.slack);
        self.price = settle(self.price, step.price, self.slack);
    }
}

/// The left side of the inequality.
pub fn excess(values: &[f64], rest: f64) -> f64 {
    values.iter().map(|value| value.abs()).sum::<f64>() + rest
}

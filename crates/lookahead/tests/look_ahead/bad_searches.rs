//! Whatever the search does after a run's first answer, the run stays safe and has answers.

use std::time::Duration;

use zonocert_lookahead::{LookAhead, Planning, Search, Tally};
use zonocert_planner::{Arrival, NoPlan, Tube, Wanted};
use zonocert_prover::Prover;
use zonocert_watch::{Monitor, Unwatched};

use crate::{mass, pairs};

const START: [f64; 2] = [1.2, 0.8];
const PERIODS: usize = 70;

/// It is honest for some calls, and then has the honest tube spoilt.
struct Turncoat {
    planning: Planning,
    honest_calls: usize,
    spoil: fn(Tube) -> Result<Tube, NoPlan>,
}

impl Search for Turncoat {
    fn tube(
        &mut self,
        prover: &Prover,
        state: &[f64],
        wanted: Wanted,
        _: &dyn Monitor,
    ) -> Result<Tube, NoPlan> {
        // It ignores both the deadline and the fallback, so that it nearly always has a tube to spoil.
        let tube =
            self.planning.tube(prover, state, Wanted { fallback: None, ..wanted }, &Unwatched)?;
        match self.honest_calls.checked_sub(1) {
            Some(left) => {
                self.honest_calls = left;
                Ok(tube)
            }
            None => (self.spoil)(tube),
        }
    }
}

fn filter(
    honest_calls: usize,
    deadline: Option<Duration>,
    spoil: fn(Tube) -> Result<Tube, NoPlan>,
) -> LookAhead {
    let search = Turncoat { planning: Planning::new(&mass(), 60), honest_calls, spoil };
    LookAhead::with_search(&mass(), Box::new(search), deadline).unwrap()
}

/// Only the first tube is proved, and it leads into the stored envelope.
fn falls_back(spoil: fn(Tube) -> Result<Tube, NoPlan>) -> Tally {
    let mut filter = filter(1, None, spoil);
    let pairs = pairs(&mass(), &mut filter, &START, PERIODS);
    assert_eq!(filter.stored().contains(&pairs[PERIODS - 1][..2]), Ok(true));
    assert_eq!(filter.tally().proved, 1);
    filter.tally()
}

#[test]
fn a_search_that_fails_or_panics() {
    assert_eq!(falls_back(|_| Err(NoPlan::Unsafe)).not_found, PERIODS - 1);
    assert_eq!(falls_back(|_| panic!("on purpose")).not_found, PERIODS - 1);
}

#[test]
fn a_search_that_returns_nonsense() {
    let spoilers: [fn(Tube) -> Result<Tube, NoPlan>; 5] = [
        // The first piece offers inputs past their bounds.
        |mut tube| {
            tube.pieces[0].set.generators.row_mut(2).fill(2.0);
            Ok(tube)
        },
        // The last piece is far from where the one before it lands, or from the state.
        |mut tube| {
            tube.pieces.last_mut().unwrap().set.center[0] += 0.9;
            Ok(tube)
        },
        // It lands in a piece that the certificate does not have.
        |mut tube| {
            if let Arrival::Inside(fit) = &mut tube.arrival {
                fit.key = 1;
            }
            Ok(tube)
        },
        |mut tube| {
            tube.pieces[0].set.center.fill(f64::NAN);
            Ok(tube)
        },
        // It is sound, but starts a period later, and so does not hold the state.
        |mut tube| {
            tube.pieces.remove(0);
            tube.witnesses.drain(..tube.witnesses.len().min(1));
            Ok(tube)
        },
    ];
    for spoil in spoilers {
        let tally = falls_back(spoil);
        assert!(tally.refused > PERIODS / 2, "{tally:?}");
    }
}

#[test]
fn a_sound_tube_that_could_not_be_fallen_back_on() {
    let tally = falls_back(|mut tube| {
        // The last generator of a piece is its input's width. Without that, hardly any state has a double for an answer.
        let set = &mut tube.pieces.last_mut().unwrap().set;
        set.generators.column_mut(set.generators.ncols() - 1).fill(0.0);
        Ok(tube)
    });
    assert!(tally.refused > PERIODS / 2, "{tally:?}");
}

#[test]
fn a_search_that_never_returns() {
    let never = |_| loop {
        std::thread::park();
    };
    // The first tube comes from another filter, so that no call here has to be in time.
    let mut first = LookAhead::new(&mass(), 60, None).unwrap();
    first.nearest(&START, &[0.0]).unwrap().unwrap();
    let mut filter = filter(0, Some(Duration::from_millis(5)), never);
    filter.take_over(&first.kept().unwrap()).unwrap();
    pairs(&mass(), &mut filter, &START, PERIODS);
    assert_eq!(filter.tally(), Tally { late: PERIODS, ..Tally::default() });
}

#[test]
fn a_search_in_a_thread_gives_the_same_answers_if_it_has_time() {
    let run =
        |deadline| pairs(&mass(), &mut LookAhead::new(&mass(), 60, deadline).unwrap(), &START, 30);
    assert_eq!(run(Some(Duration::MAX)), run(None));
}

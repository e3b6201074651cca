//! Which proved pair a call answers with.

use std::sync::Arc;
use std::time::{Duration, Instant};

use zonocert_certfmt::payload;
use zonocert_checker::Verified;
use zonocert_filter::{Answer, Filter};

use crate::error::Error;
use crate::examiner::{Examiner, Job, Outcome};
use crate::proved::{Proved, Source};
use crate::question::{Question, Reply};
use crate::record::{Record, Sink, alone};
use crate::search::{Planning, Search};
use crate::worker::Worker;

/// The longest tube that may be asked for.
pub const MOST_PERIODS: usize = 10_000;
/// Inputs this many widths from the best that the bounds allow are not worth a search.
const NEAR_ENOUGH: f64 = 1e-6;

const UNRECORDED: &str = "another filter's, and cannot be recorded";

/// The filter of one run. It keeps the tube that its last answer may need.
pub struct LookAhead {
    verified: Arc<Verified>,
    stored: Filter,
    tube: Option<Proved>,
    worker: Worker,
    record: Option<Record>,
    tally: Tally,
}

/// What became of the calls that asked for a tube.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub proved: usize,
    pub not_found: usize,
    /// The checker rejected the tube, or the tube held no answer.
    pub refused: usize,
    pub late: usize,
}

impl LookAhead {
    /// With tubes of at most this many periods. Without a deadline the effort is counted, and answers repeat exactly.
    pub fn new(
        verified: &Verified,
        periods: usize,
        deadline: Option<Duration>,
    ) -> Result<Self, Error> {
        let periods = periods.clamp(1, MOST_PERIODS);
        LookAhead::with_search(verified, Box::new(Planning::new(verified, periods)), deadline)
    }

    pub fn with_search(
        verified: &Verified,
        search: Box<dyn Search>,
        deadline: Option<Duration>,
    ) -> Result<LookAhead, Error> {
        let (stored, verified) = (Filter::new(verified)?, Arc::new(verified.clone()));
        let worker = Worker::new(Examiner::new(Arc::clone(&verified), search), deadline)?;
        Ok(LookAhead {
            verified,
            stored,
            tube: None,
            worker,
            record: None,
            tally: Tally::default(),
        })
    }

    /// Hands the certificate to the sink at once, and from then on others that hold the kept tube and the new ones. Close the
    /// record after the last question.
    pub fn record(&mut self, sink: Sink) -> Result<Record, Error> {
        let record = Record::open(Arc::clone(&self.verified), sink)?;
        match self.tube.as_ref().map(|tube| &tube.source) {
            Some(Source::Planned(tube)) => record.add(Arc::clone(tube), 0)?,
            Some(Source::TakenOver(_)) => {
                return Err(Error::Kept(UNRECORDED.into()));
            }
            None => {}
        }
        Ok(self.record.insert(record).clone())
    }

    /// The proof of the kept tube, for another filter of the same certificate to [take over](Self::take_over).
    pub fn kept(&self) -> Option<Vec<u8>> {
        Some(match &self.tube.as_ref()?.source {
            Source::Planned(tube) => payload(&alone(&self.verified, [&**tube])),
            Source::TakenOver(bytes) => bytes.clone(),
        })
    }

    /// Checks that proof, and keeps its tube. A filter that records cannot.
    pub fn take_over(&mut self, kept: &[u8]) -> Result<(), Error> {
        if self.record.is_some() {
            return Err(Error::Kept(UNRECORDED.into()));
        }
        let pieces = Verified::clone(&self.verified).extend(kept);
        let pieces = pieces.map_err(|cause| Error::Kept(cause.to_string()))?;
        let tube = Proved::new(&self.verified, &pieces, Source::TakenOver(kept.into()));
        self.tube = Some(tube.ok_or(Error::Kept("too thin to fall back on".into()))?);
        Ok(())
    }

    /// The plain filter of the stored envelope.
    pub fn stored(&self) -> &Filter {
        &self.stored
    }

    pub fn tally(&self) -> Tally {
        self.tally
    }

    /// As [`Filter::nearest`]. `None` means that no tube was found, or that the claim has ended.
    pub fn nearest(&mut self, state: &[f64], wanted: &[f64]) -> Result<Option<Answer>, Error> {
        let called = Instant::now();
        Ok(self.reply(Question::of_doubles(state, wanted), called)?.map(|reply| reply.answer))
    }

    /// The same from the stored envelope and the kept tube alone.
    pub fn nearest_proved(&self, state: &[f64], wanted: &[f64]) -> Result<Option<Answer>, Error> {
        Ok(self.known(&Question::of_doubles(state, wanted))?.map(|reply| reply.answer))
    }

    /// As [`Filter::nearest_line`].
    pub fn nearest_line(&mut self, line: &str) -> Result<Option<String>, Error> {
        let called = Instant::now();
        Ok(self.reply(Question::of_line(&self.stored, line)?, called)?.map(|reply| reply.line))
    }

    fn reply(&mut self, question: Question, called: Instant) -> Result<Option<Reply>, Error> {
        let known = self.known(&question);
        let fallback = match &known {
            Ok(known) => known.as_ref(),
            Err(zonocert_filter::Error::Undecided) => None,
            Err(error) => return Err(error.clone().into()),
        };
        let target = self.stored.nearest_in_range(&question.wanted);
        let is_best = |reply: &Reply| {
            let Answer { inputs, changed, rounded, .. } = &reply.answer;
            !rounded && (!changed || self.stored.remoteness(inputs, &target).sqrt() < NEAR_ENOUGH)
        };
        if fallback.is_some_and(is_best) || question.has_ended(&self.stored) == Ok(true) {
            return Ok(known?);
        }
        let job = Job {
            question: question.clone(),
            target,
            fallback: fallback
                .filter(|own| !own.answer.rounded)
                .map(|own| own.answer.inputs.clone()),
            deadline: None,
            record: self.record.clone(),
        };
        match self.worker.run(job, called)? {
            Some(Outcome::Proved(tube, reply)) => {
                self.tally.proved += 1;
                // The old tube may go only if the answer does not come from it.
                if fallback
                    .is_none_or(|own| self.rank(&reply, &question) < self.rank(own, &question))
                {
                    self.tube = Some(*tube);
                    return Ok(Some(reply));
                }
            }
            Some(Outcome::NoTube) => self.tally.not_found += 1,
            Some(Outcome::Refused) => self.tally.refused += 1,
            None => self.tally.late += 1,
        }
        Ok(known?)
    }

    /// The best reply of the stored envelope and the kept tube.
    fn known(&self, question: &Question) -> Result<Option<Reply>, zonocert_filter::Error> {
        let stored = question.put_to(&self.stored);
        let is_open = match &stored {
            Ok(reply) => reply.as_ref().is_none_or(|own| own.answer.changed || own.answer.rounded),
            Err(error) => *error == zonocert_filter::Error::Undecided,
        };
        let Some(tube) = self.tube.as_ref().filter(|_| is_open) else { return stored };
        match (stored, question.put_to(&tube.filter)) {
            (Ok(Some(stored)), Ok(Some(own))) => {
                let is_better = self.rank(&own, question) < self.rank(&stored, question);
                Ok(Some(if is_better { own } else { stored }))
            }
            (Ok(Some(reply)), _) | (_, Ok(Some(reply))) => Ok(Some(reply)),
            (stored, own) => stored.and(own),
        }
    }

    /// The better reply has the lower rank.
    fn rank(&self, Reply { answer, .. }: &Reply, question: &Question) -> (bool, bool, f64) {
        (answer.rounded, answer.changed, self.stored.remoteness(&answer.inputs, &question.wanted))
    }
}

//! Asks the search for a tube, and puts it before the checker.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Instant;

use zonocert_certfmt::{limits, payload};
use zonocert_checker::Verified;
use zonocert_planner::{Tube, Wanted};
use zonocert_plant::Plant;
use zonocert_prover::{Draft, Earlier, Prover};
use zonocert_watch::{Timed, Unwatched};

use crate::error::Error;
use crate::proved::{Proved, Source};
use crate::question::{Question, Reply};
use crate::record::Record;
use crate::search::{Search, plant};

/// The checker starts afresh once the models that it has kept have this many entries.
const KEPT_ENTRIES: usize = limits::MAP_ENTRIES / 10;

pub struct Examiner {
    verified: Arc<Verified>,
    plant: Plant,
    search: Box<dyn Search>,
    /// A copy of the certificate that has been extended, and the models that it has kept from that.
    extended: Verified,
    earlier: Earlier,
}

/// One call's request for a tube.
pub struct Job {
    pub question: Question,
    /// The wanted inputs, moved to within their bounds.
    pub target: Vec<f64>,
    pub fallback: Option<Vec<f64>>,
    pub deadline: Option<Instant>,
    pub record: Option<Record>,
}

pub enum Outcome {
    /// The tube has been recorded, and the reply lies in it.
    Proved(Box<Proved>, Reply),
    NoTube,
    /// The checker rejected the tube, or the tube holds no answer now or later.
    Refused,
}

impl Examiner {
    pub fn new(verified: Arc<Verified>, search: Box<dyn Search>) -> Examiner {
        let certificate = verified.certificate();
        let landings = certificate.envelope.len() + certificate.proof.targets.len();
        Examiner {
            plant: plant(&verified),
            search,
            extended: Verified::clone(&verified),
            earlier: Earlier { landings, models: vec![] },
            verified,
        }
    }

    pub fn run(&mut self, job: &Job) -> Result<Outcome, Error> {
        if let Some(record) = &job.record {
            record.make_room()?;
        }
        self.forget_models_if_many();
        let kept = self.earlier.models.len();
        let proposed = catch_unwind(AssertUnwindSafe(|| self.propose(job)));
        let Ok(Some((tube, bytes))) = proposed else {
            self.earlier.models.truncate(kept);
            return Ok(Outcome::NoTube);
        };
        let Ok(pieces) = self.extended.extend(&bytes) else {
            self.earlier.models.truncate(kept);
            return Ok(Outcome::Refused);
        };
        let source = Source::Planned(Arc::clone(&tube));
        let Some(proved) = Proved::new(&self.verified, &pieces, source) else {
            return Ok(Outcome::Refused);
        };
        let reply = job.question.put_to(&proved.filter).ok().flatten();
        let Some(reply) = reply.filter(|reply| !reply.answer.rounded) else {
            return Ok(Outcome::Refused);
        };
        if let Some(record) = &job.record {
            record.add(tube, bytes.len())?;
        }
        Ok(Outcome::Proved(Box::new(proved), reply))
    }

    /// A tube, and the bytes of its extension.
    fn propose(&mut self, job: &Job) -> Option<(Arc<Tube>, Vec<u8>)> {
        let left = job.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
        let prover = Prover { claim: self.verified.claim(), plant: self.plant.clone() };
        let wanted = Wanted { inputs: &job.target, fallback: job.fallback.as_deref() };
        let monitor = Timed::new(&Unwatched, left);
        let tube = self.search.tube(&prover, &job.question.state, wanted, &monitor).ok()?;
        let mut draft = Draft::default();
        tube.add_to(&prover, &mut draft, self.earlier.landings);
        Some((Arc::new(tube), payload(&draft.extension(&self.plant, &mut self.earlier))))
    }

    fn forget_models_if_many(&mut self) {
        let maps = self.earlier.models.iter().flat_map(|model| &model.flow.maps);
        if maps.map(|map| map.size()).sum::<usize>() > KEPT_ENTRIES {
            self.extended = Verified::clone(&self.verified);
            self.earlier.models.clear();
        }
    }
}

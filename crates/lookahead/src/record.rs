//! Gathers the tubes that answers came from into ordinary certificates.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use zonocert_certfmt::{Extension, encode};
use zonocert_checker::{Verified, check};
use zonocert_planner::Tube;
use zonocert_prover::{Draft, Earlier, Prover};

use crate::error::Error;
use crate::join::join;
use crate::search::plant;

/// Tubes are written once they have about this many bytes. That is far enough below the format's limits.
const BATCH_BYTES: usize = 2 << 20;

/// Stores a certificate, or says why it cannot.
pub type Sink = Box<dyn FnMut(&Verified) -> Result<(), String> + Send>;

/// Its clones are the same record, so that another thread can close it.
#[derive(Clone)]
pub struct Record(Arc<Mutex<Pending>>);

struct Pending {
    verified: Arc<Verified>,
    sink: Sink,
    tubes: Vec<Arc<Tube>>,
    bytes: usize,
    is_closed: bool,
}

impl Record {
    pub(crate) fn open(verified: Arc<Verified>, mut sink: Sink) -> Result<Record, Error> {
        sink(&verified).map_err(Error::Record)?;
        let pending = Pending { verified, sink, tubes: vec![], bytes: 0, is_closed: false };
        Ok(Record(Arc::new(Mutex::new(pending))))
    }

    /// Writes the tubes that wait. After that it takes no more, so no answer can come from a tube that it lacks.
    pub fn close(&self) -> Result<(), Error> {
        let mut pending = self.lock();
        pending.is_closed = true;
        pending.write()
    }

    /// Writes the tubes that wait, if they are many.
    pub(crate) fn make_room(&self) -> Result<(), Error> {
        let mut pending = self.lock();
        if pending.bytes >= BATCH_BYTES { pending.write() } else { Ok(()) }
    }

    pub(crate) fn add(&self, tube: Arc<Tube>, bytes: usize) -> Result<(), Error> {
        let mut pending = self.lock();
        if pending.is_closed {
            return Err(Error::Closed);
        }
        pending.tubes.push(tube);
        pending.bytes += bytes;
        Ok(())
    }

    fn lock(&self) -> MutexGuard<'_, Pending> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Pending {
    /// What the sink does not take stays, for another try.
    fn write(&mut self) -> Result<(), Error> {
        let (mut count, mut outcome) = (self.tubes.len(), Ok(()));
        while count > 0 {
            match check(&self.certificate(count)) {
                Ok(certificate) => {
                    (self.sink)(&certificate).map_err(Error::Record)?;
                    self.tubes.drain(..count);
                    count = count.min(self.tubes.len());
                }
                // Each tube was accepted alone, so together they are past a limit.
                Err(_) if count > 1 => count /= 2,
                // It is past one with the pieces that it needs, and must not hold up the others.
                Err(cause) => {
                    outcome =
                        Err(Error::Record(format!("one tube fits in no certificate: {cause}")));
                    self.tubes.remove(0);
                    count = self.tubes.len();
                }
            }
        }
        self.bytes = 0;
        outcome
    }

    /// With the first few tubes.
    fn certificate(&self, count: usize) -> Vec<u8> {
        let tubes = self.tubes[..count].iter().map(Arc::as_ref);
        encode(&join(self.verified.certificate(), &alone(&self.verified, tubes)))
    }
}

/// Some tubes as one extension that has all its own models.
pub(crate) fn alone<'a>(
    verified: &Verified,
    tubes: impl IntoIterator<Item = &'a Tube>,
) -> Extension {
    let stored = verified.certificate();
    let prover = Prover { claim: &stored.claim, plant: plant(verified) };
    let landings = stored.envelope.len() + stored.proof.targets.len();
    let mut draft = Draft::default();
    for tube in tubes {
        let first = draft.next_key().max(landings);
        tube.add_to(&prover, &mut draft, first);
    }
    draft.extension(&prover.plant, &mut Earlier { landings, models: vec![] })
}

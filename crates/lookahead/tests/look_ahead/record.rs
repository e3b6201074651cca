//! The certificates that a run leaves behind.

use std::sync::{Arc, Mutex};

use zonocert_checker::{Verified, check};
use zonocert_filter::Filter;
use zonocert_lookahead::{Error, LookAhead, Sink};

use crate::{mass, pairs};

#[derive(Clone, Default)]
pub struct Files(Arc<Mutex<Vec<Vec<u8>>>>);

impl Files {
    pub fn sink(&self) -> Sink {
        let files = self.clone();
        Box::new(move |certificate| {
            files.0.lock().unwrap().push(certificate.bytes().into());
            Ok(())
        })
    }

    fn count(&self) -> usize {
        self.0.lock().unwrap().len()
    }

    /// Each is proved and has the same claim, and each pair passes the plain filter of one of them.
    pub fn hold(&self, stored: &Verified, pairs: &[Vec<f64>]) {
        let certificates: Vec<_> =
            self.0.lock().unwrap().iter().map(|bytes| check(bytes).unwrap()).collect();
        assert!(certificates.iter().all(|own| own.claim() == stored.claim()));
        let filters: Vec<_> = certificates.iter().map(|own| Filter::new(own).unwrap()).collect();
        for pair in pairs {
            let (state, inputs) = pair.split_at(stored.claim().states.len());
            let passes = |filter: &Filter| {
                filter.nearest(state, inputs).unwrap().is_some_and(|own| !own.changed)
            };
            assert!(filters.iter().any(passes), "{pair:?}");
        }
    }
}

#[test]
fn a_long_run_is_written_as_it_goes() {
    let (verified, files) = (mass(), Files::default());
    let mut filter = LookAhead::new(&verified, 60, None).unwrap();
    let record = filter.record(files.sink()).unwrap();
    let pairs = pairs(&verified, &mut filter, &[1.2, 0.8], 250);
    assert!(files.count() > 2);
    record.close().unwrap();
    files.hold(&verified, &pairs);
    assert_eq!(filter.nearest(&[-1.0, 0.0], &[0.0]), Err(Error::Closed));
}

#[test]
fn a_file_has_what_it_needs_of_a_certificate_with_targets_and_an_initial_box() {
    for name in ["pair", "found-pendulum", "found-dc-bus-grown"] {
        let path = format!("{}/../../fixtures/accept/{name}.zcert", env!("CARGO_MANIFEST_DIR"));
        let (verified, files) = (check(&std::fs::read(path).unwrap()).unwrap(), Files::default());
        let mut filter = LookAhead::new(&verified, 20, None).unwrap();
        let record = filter.record(files.sink()).unwrap();
        let home = filter.stored().home().to_vec();
        let pairs = pairs(&verified, &mut filter, &home, 20);
        record.close().unwrap();
        assert_eq!(files.count(), 2, "{name}");
        files.hold(&verified, &pairs);
    }
}

#[test]
fn a_record_that_starts_late_has_the_kept_tube() {
    let (verified, files) = (mass(), Files::default());
    let mut filter = LookAhead::new(&verified, 60, None).unwrap();
    filter.nearest(&[1.0, 0.0], &[0.3]).unwrap().unwrap();
    filter.record(files.sink()).unwrap().close().unwrap();
    files.hold(&verified, &[vec![1.0, 0.0, 0.3]]);
}

#[test]
fn a_full_disk_is_an_error_and_loses_no_tube() {
    let (verified, files) = (mass(), Files::default());
    let room = Arc::new(Mutex::new(1));
    let (left, mut sink) = (Arc::clone(&room), files.sink());
    let small = move |certificate: &Verified| match &mut *left.lock().unwrap() {
        0 => Err("the disk is full".into()),
        left => {
            *left -= 1;
            sink(certificate)
        }
    };
    let mut filter = LookAhead::new(&verified, 60, None).unwrap();
    let record = filter.record(Box::new(small)).unwrap();
    let pairs = pairs(&verified, &mut filter, &[1.2, 0.8], 5);
    assert_eq!(record.close(), Err(Error::Record("the disk is full".into())));
    *room.lock().unwrap() = 1;
    record.close().unwrap();
    files.hold(&verified, &pairs);
}

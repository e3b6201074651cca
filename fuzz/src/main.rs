//! Hands libFuzzer's inputs to the reader that `ZONOCERT_READER` names.

#![no_main]

use std::sync::LazyLock;

use zonocert_stress::readers;

static READER: LazyLock<fn(&[u8]) -> bool> =
    LazyLock::new(|| match std::env::var("ZONOCERT_READER").as_deref() {
        Ok("certificate") => readers::certificate,
        Ok("problem") => readers::problem,
        Ok("envelope") => readers::envelope,
        Ok("log") => readers::log,
        _ => panic!("ZONOCERT_READER is certificate, problem, envelope or log"),
    });

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    READER(bytes);
});

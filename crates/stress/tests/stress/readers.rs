//! The fuzzer's tests, on the stored files and on copies with a few bytes changed. `cargo xtask fuzz` searches further.

use fastrand::Rng;
use zonocert_stress::readers;

use crate::fixtures;

fn survives(reader: fn(&[u8]) -> bool, files: Vec<(String, Vec<u8>)>) {
    let (rng, mut taken) = (&mut Rng::with_seed(0), [0, 0]);
    for (_, file) in files.iter().filter(|(_, file)| (1..5000).contains(&file.len())) {
        for changes in (0..40).map(|case| case % 4) {
            let mut bytes = file.clone();
            for _ in 0..changes {
                let (at, from) = (rng.usize(..bytes.len()), rng.usize(..bytes.len()));
                match rng.u8(..3) {
                    0 => bytes[at] = rng.u8(..),
                    1 => bytes[at] = bytes[from],
                    _ => bytes.insert(at, bytes[from]),
                }
            }
            taken[usize::from(reader(&bytes))] += 1;
        }
    }
    assert!(taken[0] > 0 && taken[1] > 0, "{taken:?}");
}

#[test]
fn certificates() {
    let input =
        |(name, bytes): (_, Vec<u8>)| (name, [&bytes[8..9], &bytes[20..bytes.len() - 32]].concat());
    for (folder, format) in [("release-1", 1), ("accept", 2)] {
        let mut inputs: Vec<_> = fixtures(folder, ".zcert").into_iter().map(input).collect();
        inputs.retain(|(_, input)| input[0] == format);
        survives(readers::certificate, inputs);
    }
}

#[test]
fn problems() {
    for folder in ["problems", "recipes", "cases/format-2"] {
        survives(readers::problem, fixtures(folder, ".toml"));
    }
}

#[test]
fn envelopes() {
    survives(readers::envelope, fixtures("envelopes", ""));
}

#[test]
fn logs() {
    survives(readers::log, fixtures("", ".log.csv"));
}

//! The exported filter in a process on this machine.

use std::io::{Read, Write};
use std::process::{Child, Stdio};

use crate::{Export, STRICT, run, source};

pub const OPTIMISED: &[&str] = &["-O2"];
/// Stops at any undefined behaviour, such as an index past an array.
pub const GUARDED: &[&str] =
    &["-O0", "-fsanitize=undefined,float-cast-overflow", "-fsanitize-undefined-trap-on-error"];

#[derive(Clone, Copy)]
pub enum Call {
    Filter,
    Recover,
    /// `Filter`, with the least time of three tries.
    Time,
}

#[derive(Debug)]
pub struct Reply {
    pub status: u8,
    /// Zeros, if the call wrote none.
    pub inputs: Vec<f64>,
    pub nanoseconds: f64,
}

pub struct Host(Child);

impl Host {
    pub fn new(export: &Export, options: &[&str]) -> Host {
        let mut compiler = export.command("cc");
        compiler.args(STRICT).args(options).args(["-std=c99", "-I.", "-o", "host"]);
        run(compiler.arg(source("tests/embedded/host.c")).arg("-lm"));
        let mut host = export.command(export.folder.path().join("host").to_str().unwrap());
        Host(host.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap())
    }

    pub fn ask(&mut self, call: Call, state: &[f64], wanted: &[f64]) -> Reply {
        let query = [&[f64::from(call as u8)], state, wanted].concat();
        let bytes = Vec::from_iter(query.iter().flat_map(|value| value.to_ne_bytes()));
        self.0.stdin.as_mut().unwrap().write_all(&bytes).unwrap();
        let mut words = vec![[0; 8]; wanted.len() + 2];
        self.0.stdout.as_mut().unwrap().read_exact(words.as_flattened_mut()).unwrap();
        let mut inputs = Vec::from_iter(words.into_iter().map(f64::from_ne_bytes));
        let status = inputs.remove(0) as u8;
        let nanoseconds = inputs.pop().unwrap();
        Reply { status, inputs, nanoseconds }
    }
}

/// Waiting closes its input, which ends it.
impl Drop for Host {
    fn drop(&mut self) {
        let _ = self.0.wait();
    }
}

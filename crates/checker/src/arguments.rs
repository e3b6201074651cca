//! The command line of `zonocert-check`. It is too small to be worth trusting a parsing library for.

use std::ffi::OsString;
use std::path::PathBuf;

use zonocert_checker::WORK_LIMIT;

pub const USAGE: &str = "\
Usage: zonocert-check CERT [--problem PROBLEM.toml] [--json] [--work-limit UNITS]

Checks a certificate and prints the claim that it proves.

  --problem FILE      Also require that the claim is exactly this problem's
  --json              Print the verdict as one line of JSON
  --work-limit UNITS  Give up after this much arithmetic (default 1000000000, about a minute)

Exit code: 0 proved; 1 not proved, or about another problem; 2 bad usage, a damaged or oversized file,
or output that cannot be written. If the reader of a pipe closes it early, the code is still the verdict's.";

pub struct Arguments {
    pub certificate: PathBuf,
    pub problem: Option<PathBuf>,
    pub work_limit: u64,
}

impl Arguments {
    pub fn parse(words: &[OsString]) -> Result<Arguments, String> {
        let (mut certificate, mut problem, mut limit) = (None, None, None);
        let mut words = words.iter().cloned();
        while let Some(word) = words.next() {
            let text = word.to_string_lossy().into_owned();
            let (flag, attached) =
                text.split_once('=').map_or((&*text, None), |(flag, v)| (flag, Some(v.into())));
            let (slot, value) = match flag {
                "--json" if attached.is_none() => continue,
                "--problem" => (&mut problem, attached.or_else(|| words.next())),
                "--work-limit" => (&mut limit, attached.or_else(|| words.next())),
                _ if flag.starts_with('-') => return Err(format!("unknown option {text}")),
                _ => (&mut certificate, Some(word)),
            };
            if slot.replace(value.ok_or(format!("{flag} needs a value"))?).is_some() {
                return Err(format!("{text} is one argument too many"));
            }
        }
        let work_limit = limit.map_or(Some(WORK_LIMIT), |limit| limit.to_str()?.parse().ok());
        Ok(Arguments {
            certificate: certificate.ok_or("no certificate was given")?.into(),
            problem: problem.map(PathBuf::from),
            work_limit: work_limit.ok_or("--work-limit needs a whole number")?,
        })
    }
}

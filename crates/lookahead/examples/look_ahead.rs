//! Measures the look-ahead filter, and prints one line of JSON.
//!
//! `look_ahead CERT STATES.json PERIODS [DEADLINE_MS]`
//!
//! The file gives the `periods` to look ahead, and under `tube` some states that can be saved. Each of those is put to a new
//! filter. Hostile runs then start from those that lie outside the stored envelope, for `PERIODS` periods in all. A violation
//! or a missing answer in a run is an error. Shorter runs from the envelope's home compare the filter with the plain one.

use std::error::Error;
use std::time::{Duration, Instant};

use cpu_time::ThreadTime;
use fastrand::Rng;
use serde_json::{Value, json};
use zonocert_checker::Verified;
use zonocert_filter::{Answer, Filter};
use zonocert_lookahead::LookAhead;
use zonocert_stress::HostileRun;

/// The periods of one hostile run from outside.
const RUN: usize = 200;
/// The runs that compare the filters have this share of the periods.
const COMPARED: usize = 10;

type Outcome<T> = Result<T, Box<dyn Error>>;

struct Bench {
    verified: Verified,
    stored: Filter,
    horizon: usize,
}

fn main() -> Outcome<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [certificate, states, periods, deadline @ ..] = &arguments[..] else {
        return Err("usage: look_ahead CERT STATES.json PERIODS [DEADLINE_MS]".into());
    };
    let periods: usize = periods.parse()?;
    let deadline =
        deadline.first().map(|own| own.parse().map(Duration::from_millis)).transpose()?;
    let file: Value = serde_json::from_slice(&std::fs::read(states)?)?;
    let states: Vec<Vec<f64>> = serde_json::from_value(file["tube"].clone())?;
    let verified = zonocert_checker::check(&std::fs::read(certificate)?)?;
    let horizon = serde_json::from_value(file["periods"].clone())?;
    let bench = Bench { stored: Filter::new(&verified)?, verified, horizon };

    let mut outside = states.clone();
    outside.retain(|state| bench.stored.contains(state) != Ok(true));
    let (saved, mut first_calls) = bench.saved(&outside)?;
    let stored = states.len() - outside.len();
    let mut report = json!({
        "states": states.len(), "stored": stored, "answered": stored + saved.len(),
        "first_call": percentile(&mut first_calls, 50),
        "runs": bench.runs(&saved, periods, deadline)?,
    });
    if deadline.is_none() {
        report["hostile"] = bench.compare(periods / COMPARED, false)?;
        report["random"] = bench.compare(periods / COMPARED, true)?;
    }
    println!("{report}");
    Ok(())
}

impl Bench {
    fn filter(&self, deadline: Option<Duration>) -> Outcome<LookAhead> {
        Ok(LookAhead::new(&self.verified, self.horizon, deadline)?)
    }

    fn middle(&self) -> Vec<f64> {
        self.stored.inputs().iter().map(|input| input.limits.middle()).collect()
    }

    /// The states that get an answer, and the processor time of each call.
    fn saved(&self, states: &[Vec<f64>]) -> Outcome<(Vec<Vec<f64>>, Vec<f64>)> {
        let (mut saved, mut times) = (Vec::new(), Vec::new());
        for state in states {
            let (mut filter, started) = (self.filter(None)?, ThreadTime::now());
            let answer = filter.nearest(state, &self.middle())?;
            times.push(started.elapsed().as_secs_f64());
            saved.extend(answer.map(|_| state.clone()));
        }
        Ok((saved, times))
    }

    /// Hostile runs from these starts. One that gets no first answer is passed over.
    fn runs(
        &self,
        starts: &[Vec<f64>],
        periods: usize,
        deadline: Option<Duration>,
    ) -> Outcome<Value> {
        let mut filter = self.filter(deadline)?;
        let (mut planning, mut calls, mut in_time, mut done) = (Vec::new(), 0, 0, 0);
        for (seed, start) in (0..periods as u64).zip(starts.iter().cycle()) {
            let mut run = HostileRun::new(self.verified.claim(), start, seed);
            for period in 0..RUN.min(periods - done) {
                let (wanted, before) = (run.wanted(), filter.tally());
                let (clock, processor) = (Instant::now(), ThreadTime::now());
                let answer = filter.nearest(&run.state, &wanted)?;
                in_time += usize::from(deadline.is_some_and(|limit| clock.elapsed() <= limit));
                planning
                    .extend((filter.tally() != before).then(|| processor.elapsed().as_secs_f64()));
                calls += 1;
                match answer {
                    Some(answer) => run.apply(&answer.inputs)?,
                    None if period == 0 => break,
                    None => return Err(format!("{:?} is outside", run.state).into()),
                }
                done += 1;
            }
        }
        let tally = filter.tally();
        let mut report = json!({
            "periods": done, "proved": tally.proved, "not_found": tally.not_found, "refused": tally.refused,
        });
        if deadline.is_some() {
            report["late"] = json!(tally.late);
            report["in_time"] = json!(in_time as f64 / f64::from(calls));
        } else {
            report["median"] = json!(percentile(&mut planning, 50));
            report["high"] = json!(percentile(&mut planning, 99));
        }
        Ok(report)
    }

    /// The same controller behind each filter.
    fn compare(&self, periods: usize, is_random: bool) -> Outcome<Value> {
        let mut filter = self.filter(None)?;
        let plain = self.changes(periods, is_random, |state, wanted| {
            Ok(self.stored.nearest(state, wanted)?)
        })?;
        let ahead =
            self.changes(periods, is_random, |state, wanted| Ok(filter.nearest(state, wanted)?))?;
        Ok(json!({ "plain": plain, "ahead": ahead }))
    }

    /// The share of the wanted inputs that are changed, and their mean change in widths of the bounds.
    fn changes(
        &self,
        periods: usize,
        is_random: bool,
        mut filter: impl FnMut(&[f64], &[f64]) -> Outcome<Option<Answer>>,
    ) -> Outcome<Value> {
        let mut run = HostileRun::new(self.verified.claim(), self.stored.home(), 0);
        let mut random = Rng::with_seed(0);
        let (mut changed, mut distance) = (0, 0.0);
        for _ in 0..periods {
            let mut wanted = run.wanted();
            if is_random {
                wanted = self
                    .stored
                    .inputs()
                    .iter()
                    .map(|input| input.limits.at(random.f64()))
                    .collect();
            }
            let answer = filter(&run.state, &wanted)?.ok_or("a run from home is outside")?;
            changed += u32::from(answer.changed);
            distance += self.stored.remoteness(&answer.inputs, &wanted).sqrt();
            run.apply(&answer.inputs)?;
        }
        Ok(
            json!({ "changed": f64::from(changed) / periods as f64, "distance": distance / periods as f64 }),
        )
    }
}

fn percentile(times: &mut [f64], percent: usize) -> Option<f64> {
    times.sort_by(f64::total_cmp);
    times.get(times.len().checked_sub(1)? * percent / 100).copied()
}

//! `zonocert simulate`: the closed loop as CSV.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use zonocert::internal::verified;
use zonocert::{Certificate, LookAhead, Variable};
use zonocert_filter::{Filter, spell};
use zonocert_plant::Plant;
use zonocert_simulation::{Behaviour, Sample, Settings, Simulation, Status};

use crate::failure::Failure;
use crate::look_ahead;
use crate::output::{Output, note, unwritable};

#[derive(clap::Args)]
#[command(after_help = "\
Each row is one period: its time, states, wanted inputs, applied inputs, disturbances and status.
A run stops at the first state that is unsafe, is outside the envelope or meets `until`. A summary goes to standard error.

Examples:
  zonocert simulate pendulum.zcert --periods 100000 > run.csv
  zonocert simulate pendulum.zcert --unfiltered")]
pub struct Args {
    /// The certificate; it is checked first
    #[arg(value_name = "CERT")]
    certificate: PathBuf,
    /// The number of periods to run
    #[arg(long, value_name = "N", default_value_t = 1000, value_parser = clap::value_parser!(u64).range(1..))]
    periods: u64,
    /// How the wanted inputs are chosen
    #[arg(long, value_name = "KIND", default_value = "hostile")]
    controller: Kind,
    /// How the disturbances are chosen
    #[arg(long, value_name = "KIND", default_value = "hostile")]
    disturbances: Kind,
    /// Apply the wanted inputs as they are
    #[arg(long)]
    unfiltered: bool,
    /// Let the filter prove new ways back into the envelope, of at most this many periods
    #[arg(long, value_name = "PERIODS", value_parser = look_ahead::periods, conflicts_with = "unfiltered")]
    look_ahead: Option<usize>,
    /// The same seed gives the same run
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The first state, separated by commas [default: the centre of the initial box, or of the largest piece]
    #[arg(long, value_name = "STATE", value_delimiter = ',', allow_hyphen_values = true, value_parser = number)]
    start: Option<Vec<f64>>,
    /// Write the CSV to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    /// Push towards one face of the safe set after another
    Hostile,
    /// Uniform within the bounds, drawn each period
    Random,
    /// The middle of the bounds
    Calm,
}

impl From<Kind> for Behaviour {
    fn from(kind: Kind) -> Behaviour {
        match kind {
            Kind::Hostile => Behaviour::Hostile,
            Kind::Random => Behaviour::Random,
            Kind::Calm => Behaviour::Calm,
        }
    }
}

fn number(text: &str) -> Result<f64, zonocert_problem::decimal::Error> {
    zonocert_problem::decimal::parse(text).map(|value| zonocert_geometry::to_f64(&value))
}

pub fn run(args: Args) -> Result<(), Failure> {
    let output = Output::choose(args.output, &[&args.certificate])?;
    let certificate = Certificate::read(&args.certificate)?;
    let filter = Filter::new(verified(&certificate))?;
    let mut settings = Settings::default();
    settings.controller = args.controller.into();
    settings.disturbances = args.disturbances.into();
    // A run that looks ahead may start outside the envelope, and brings a filter of its own.
    settings.filtered = !args.unfiltered && args.look_ahead.is_none();
    settings.seed = args.seed;
    settings.start = args.start;
    let plant = Plant::new(verified(&certificate).claim());
    let mut run = Simulation::new(&plant, &filter, settings)
        .map_err(|error| Failure::Input(format!("--start: {error}")))?;
    let ahead = args.look_ahead.map(|periods| LookAhead::new(&certificate, periods));
    let mut ahead = ahead.transpose()?;
    let run = std::iter::from_fn(|| match &mut ahead {
        Some(filter) => run.next_behind(|state, wanted| {
            Some(filter.nearest(state, wanted).ok()?.inputs()?.into())
        }),
        None => run.next(),
    });
    let run = run.take(args.periods.try_into().unwrap_or(usize::MAX));

    let mut kept = Vec::new();
    let written = match output {
        Output::File(_) => write_csv(&mut kept, &certificate, run),
        Output::Standard => write_csv(&mut BufWriter::new(io::stdout().lock()), &certificate, run),
    };
    let Tally { periods, changed, last } = match written {
        Ok(tally) => tally,
        Err(error) => return unwritable(error),
    };
    if let Output::File(_) = output {
        output.write(&kept)?;
    }

    let ending = match &last {
        None if args.unfiltered => "no violation".into(),
        None if args.look_ahead.is_some() => "no violation, and no state without an answer".into(),
        None => "no violation, and no state outside the envelope".into(),
        Some(Sample { status: Status::Ended, time, .. }) => {
            format!("no violation, and `until` holds at time {}", clock(*time))
        }
        Some(Sample { status: Status::Outside, time, state, .. }) => {
            let time = clock(*time);
            match filter.contains(state).and(filter.has_ended(state)) {
                Err(cause) => format!("no answer at time {time}: {cause}"),
                Ok(_) if args.look_ahead.is_some() => {
                    format!("no way back into the envelope was found at time {time}")
                }
                Ok(_) => format!("outside the envelope at time {time}"),
            }
        }
        Some(Sample { time, .. }) => format!("left the safe set by time {}", clock(*time)),
    };
    let summary = if args.unfiltered {
        format!("{periods} unfiltered periods: {ending}")
    } else {
        format!("{periods} filtered periods, {changed} with changed inputs: {ending}")
    };
    if last.is_some_and(|sample| sample.status != Status::Ended) && !args.unfiltered {
        return Err(Failure::No(summary));
    }
    note(summary);
    Ok(())
}

#[derive(Default)]
struct Tally {
    periods: u64,
    changed: u64,
    /// The sample at which the run stopped by itself.
    last: Option<Sample>,
}

fn write_csv(
    output: &mut dyn Write,
    certificate: &Certificate,
    run: impl Iterator<Item = Sample>,
) -> io::Result<Tally> {
    let header = header(certificate);
    writeln!(output, "{}", header.join(","))?;
    let mut tally = Tally::default();
    for sample in run {
        let mut row = vec![clock(sample.time)];
        let values = [&sample.state, &sample.wanted, &sample.inputs, &sample.disturbances];
        row.extend(values.into_iter().flatten().map(|value| spell(*value)));
        row.resize(header.len() - 1, String::new());
        writeln!(output, "{},{}", row.join(","), sample.status)?;
        match sample.status {
            Status::Passed | Status::Changed => {
                tally.periods += 1;
                tally.changed += u64::from(sample.status == Status::Changed);
            }
            _ => tally.last = Some(sample),
        }
    }
    output.flush()?;
    Ok(tally)
}

/// Variables' names are words, so they need no quotes. The other columns give way to them.
fn header(certificate: &Certificate) -> Vec<String> {
    let names = |variables: Vec<Variable>| -> Vec<String> {
        variables.iter().map(|variable| variable.name().to_owned()).collect()
    };
    let states = names(certificate.states());
    let inputs = names(certificate.inputs());
    let disturbances = names(certificate.disturbances());
    let unused = |mut name: String| {
        while [&states, &inputs, &disturbances].iter().any(|names| names.contains(&name)) {
            name.insert(0, '_');
        }
        name
    };
    let wanted: Vec<String> =
        inputs.iter().map(|input| unused(format!("wanted_{input}"))).collect();
    let [time, status] = ["time", "status"].map(|name| vec![unused(name.into())]);
    [time, states, wanted, inputs, disturbances, status].concat()
}

/// A multiple of the period, without the noise of its product in doubles.
fn clock(time: f64) -> String {
    spell(format!("{time:.13e}").parse().unwrap_or(time))
}

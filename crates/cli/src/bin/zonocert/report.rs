//! `zonocert report`: a web page or a picture of a certificate.

use std::path::PathBuf;

use zonocert::Certificate;
use zonocert::internal::verified;
use zonocert_report::Report;

use crate::failure::Failure;
use crate::output::{Output, named_after, note};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  zonocert report pendulum.zcert
  zonocert report quadrotor.zcert --axes x,vx -o envelope.svg")]
pub struct Args {
    /// The certificate; it is checked first
    #[arg(value_name = "CERT")]
    certificate: PathBuf,
    /// The page to write, or with the ending .svg its main picture alone; - is standard output [default: CERT's stem with .html]
    #[arg(short, long, value_name = "PAGE.html")]
    output: Option<PathBuf>,
    /// The two states or inputs of the main picture [default: the first state, and the one that drives it most]
    #[arg(long, value_name = "ACROSS,UP", value_parser = two_names)]
    axes: Option<(String, String)>,
}

fn two_names(text: &str) -> Result<(String, String), &'static str> {
    let (across, up) =
        text.split_once(',').ok_or("expected two names with a comma between them")?;
    Ok((across.trim().into(), up.trim().into()))
}

pub fn run(args: Args) -> Result<(), Failure> {
    let path = args.output.unwrap_or_else(|| named_after(&args.certificate, "html"));
    let is_picture = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("svg"));
    let output = Output::choose(Some(path), &[&args.certificate])?;
    let certificate = Certificate::read(&args.certificate)?;
    let axes = args.axes.as_ref().map(|(across, up)| [across.as_str(), up.as_str()]);
    let report = Report::new(verified(&certificate), axes)
        .map_err(|error| Failure::Input(error.to_string()))?;
    let text = if is_picture { report.picture() } else { report.page() };
    output.write(text.as_bytes())?;
    note(format!("wrote {output}"));
    Ok(())
}

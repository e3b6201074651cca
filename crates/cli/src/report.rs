//! `zonocert report`: a web page or a picture of a certificate.

use std::io::{self, Write};
use std::path::PathBuf;

use zonocert_problem::text::printable;
use zonocert_report::Report;

use crate::error::Error;
use crate::files;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  zonocert report pendulum.zcert
  zonocert report quadrotor.zcert --axes x,vx -o envelope.svg")]
pub struct Args {
    /// The certificate; it is checked first
    #[arg(value_name = "CERT")]
    certificate: PathBuf,
    /// The page to write, or with the ending .svg its main picture alone [default: CERT's stem with .html]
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

pub fn run(args: Args) -> Result<(), Error> {
    let output = args.output.unwrap_or_else(|| {
        let mut name = args.certificate.file_stem().unwrap_or("report".as_ref()).to_owned();
        name.push(".html");
        name.into()
    });
    files::check_output(&output, &[&args.certificate])?;
    let verified = files::read_certificate(&args.certificate)?;
    let axes = args.axes.as_ref().map(|(across, up)| [across.as_str(), up.as_str()]);
    let report = Report::new(&verified, axes).map_err(|error| Error::Input(error.to_string()))?;
    let is_picture = output.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("svg"));
    let text = if is_picture { report.picture() } else { report.page() };
    files::write_output(Some(&output), text.as_bytes())?;
    let _ = writeln!(io::stderr(), "wrote {}", printable(&output.to_string_lossy()));
    Ok(())
}

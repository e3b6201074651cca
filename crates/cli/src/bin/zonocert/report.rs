//! `zonocert report`: a web page or a picture of a certificate.

use std::path::{Path, PathBuf};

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
    /// The page to write, or with the ending .svg or .png its main picture alone; - is standard output [default: CERT's stem with .html]
    #[arg(short, long, value_name = "PAGE.html")]
    output: Option<PathBuf>,
    /// The two states or inputs of the main picture [default: the first two states of an obstacle, or else the first state and the one that drives it most]
    #[arg(long, value_name = "ACROSS,UP", value_parser = two_names)]
    axes: Option<(String, String)>,
}

fn two_names(text: &str) -> Result<(String, String), &'static str> {
    let (across, up) =
        text.split_once(',').ok_or("expected two names with a comma between them")?;
    Ok((across.trim().into(), up.trim().into()))
}

enum Kind {
    Page,
    Svg,
    Png,
}

impl Kind {
    /// A name with no ending, such as `-`, gets the page.
    fn of(path: &Path) -> Result<Kind, Failure> {
        match path.extension().map(|ending| ending.to_string_lossy().to_lowercase()).as_deref() {
            None | Some("html" | "htm") => Ok(Kind::Page),
            Some("svg") => Ok(Kind::Svg),
            Some("png") => Ok(Kind::Png),
            Some(other) => Err(Failure::Input(format!(
                "a report cannot be a .{} file; end its name in .html for the page, or in .svg or .png for the picture",
                other.escape_debug()
            ))),
        }
    }
}

pub fn run(args: Args) -> Result<(), Failure> {
    let path = args.output.unwrap_or_else(|| named_after(&args.certificate, "html"));
    let kind = Kind::of(&path)?;
    let output = Output::choose(Some(path), &[&args.certificate])?;
    let certificate = Certificate::read(&args.certificate)?;
    let axes = args.axes.as_ref().map(|(across, up)| [across.as_str(), up.as_str()]);
    let contents = Report::new(verified(&certificate), axes).and_then(|report| match kind {
        Kind::Page => Ok(report.page().into_bytes()),
        Kind::Svg => Ok(report.picture().into_bytes()),
        Kind::Png => report.png(),
    });
    output.write(&contents.map_err(|error| Failure::Input(error.to_string()))?)?;
    note(format!("wrote {output}"));
    Ok(())
}

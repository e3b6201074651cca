//! `zonocert export`.

use std::path::PathBuf;

use zonocert::Certificate;

use crate::failure::Failure;
use crate::output::Output;

#[derive(clap::Args)]
pub struct Args {
    /// The certificate, which is checked first
    #[arg(value_name = "CERT")]
    certificate: PathBuf,
    /// What to write
    #[arg(long)]
    format: Format,
    /// Where to write it [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// The envelope, with its exact numbers
    Json,
    /// The envelope as MATLAB matrices c and G, for CORA
    Mat,
    /// The problem file that the certificate is about
    Problem,
    /// The claim as a theorem for KeYmaera X
    Kyx,
    /// The proof's obligations as SMT-LIB queries
    Smt2,
}

impl From<Format> for zonocert::Format {
    fn from(format: Format) -> zonocert::Format {
        match format {
            Format::Json => zonocert::Format::Json,
            Format::Mat => zonocert::Format::Mat,
            Format::Problem => zonocert::Format::Problem,
            Format::Kyx => zonocert::Format::Kyx,
            Format::Smt2 => zonocert::Format::Smt2,
        }
    }
}

pub fn run(args: Args) -> Result<(), Failure> {
    let output = Output::choose(args.output, &[&args.certificate])?;
    let certificate = Certificate::read(&args.certificate)?;
    output.write(&certificate.export(args.format.into())?)
}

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
    /// With --format c, what the names of the functions start with [default: zonocert]
    #[arg(long, value_name = "NAME")]
    prefix: Option<String>,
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
    /// The safety filter as one C file
    C,
}

impl From<Format> for zonocert::Format {
    fn from(format: Format) -> zonocert::Format {
        match format {
            Format::Json => zonocert::Format::Json,
            Format::Mat => zonocert::Format::Mat,
            Format::Problem => zonocert::Format::Problem,
            Format::Kyx => zonocert::Format::Kyx,
            Format::Smt2 => zonocert::Format::Smt2,
            Format::C => zonocert::Format::C,
        }
    }
}

pub fn run(args: Args) -> Result<(), Failure> {
    if args.prefix.is_some() && !matches!(args.format, Format::C) {
        return Err(Failure::Input("--prefix is only for --format c".into()));
    }
    let output = Output::choose(args.output, &[&args.certificate])?;
    let certificate = Certificate::read(&args.certificate)?;
    output.write(&match args.prefix {
        Some(prefix) => certificate.export_c(&prefix)?.into_bytes(),
        None => certificate.export(args.format.into())?,
    })
}

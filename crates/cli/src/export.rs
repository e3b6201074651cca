//! `zonocert export`.

use std::path::PathBuf;

use crate::error::Error;
use crate::files;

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

pub fn run(args: Args) -> Result<(), Error> {
    if let Some(output) = &args.output {
        files::check_output(output, &[&args.certificate])?;
    }
    let verified = files::read_certificate(&args.certificate)?;
    let certificate = verified.certificate();
    let bytes = match args.format {
        Format::Json => zonocert_exchange::json(&verified).map(String::into_bytes),
        Format::Mat => zonocert_exchange::mat(&verified),
        Format::Problem => {
            Ok(zonocert_problem::write(&certificate.name, &certificate.claim).into())
        }
        Format::Kyx => zonocert_exchange::kyx(&verified).map(String::into_bytes),
        Format::Smt2 => zonocert_exchange::smt2(certificate).map(String::into_bytes),
    };
    let bytes = bytes.map_err(|cause| Error::Input(cause.to_string()))?;
    files::write_output(args.output.as_deref(), &bytes)
}

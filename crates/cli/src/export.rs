//! Certificates in other tools' formats.

use std::str::FromStr;

use zonocert_embedded::DEFAULT_PREFIX;
use zonocert_problem::text::printable;

use crate::certificate::Certificate;
use crate::error::Error;

/// What [`Certificate::export`] writes. `docs/exports.md` describes each.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// The envelope as JSON, with its exact numbers.
    Json,
    /// The envelope as the MATLAB matrices `c` and `G`, for CORA.
    Mat,
    /// The problem file that the certificate is about.
    Problem,
    /// The claim as a theorem for KeYmaera X.
    Kyx,
    /// The proof's obligations as SMT-LIB queries.
    Smt2,
    /// The safety filter as one C file. [`Certificate::export_c`] can give its functions other names.
    C,
}

/// From the name that `zonocert export --format` takes.
impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Format, Error> {
        match name {
            "json" => Ok(Format::Json),
            "mat" => Ok(Format::Mat),
            "problem" => Ok(Format::Problem),
            "kyx" => Ok(Format::Kyx),
            "smt2" => Ok(Format::Smt2),
            "c" => Ok(Format::C),
            _ => Err(Error::input(format!(
                "there is no format `{}`; expected json, mat, problem, kyx, smt2 or c",
                printable(name)
            ))),
        }
    }
}

impl Certificate {
    /// The contents of a file in this format. It fails if the format cannot say what the certificate says.
    ///
    /// ```
    /// use zonocert::{Certificate, Format, Problem};
    ///
    /// # std::env::set_current_dir("../../fixtures/release-1").unwrap();
    /// let certificate = Certificate::read("cruise.zcert")?;
    /// let problem = Problem::parse(certificate.export(Format::Problem)?, "cruise.toml")?;
    /// assert!(certificate.is_about(&problem));
    /// assert!(!certificate.is_about(&Problem::read("jet-engine.toml")?));
    /// # Ok::<(), zonocert::Error>(())
    /// ```
    pub fn export(&self, format: Format) -> Result<Vec<u8>, Error> {
        let verified = &self.0;
        let contents = match format {
            Format::Json => zonocert_exchange::json(verified).map(String::into_bytes),
            Format::Mat => zonocert_exchange::mat(verified),
            Format::Problem => Ok(zonocert_problem::write(self.name(), verified.claim()).into()),
            Format::Kyx => zonocert_exchange::kyx(verified).map(String::into_bytes),
            Format::Smt2 => zonocert_exchange::smt2(verified.certificate()).map(String::into_bytes),
            Format::C => return self.export_c(DEFAULT_PREFIX).map(String::into_bytes),
        };
        contents.map_err(Error::input)
    }

    /// The safety filter as one C file, which defines `PREFIX_filter` and `PREFIX_recover`. `docs/embedded.md` describes it.
    pub fn export_c(&self, prefix: &str) -> Result<String, Error> {
        zonocert_embedded::c_file(&self.0, prefix).map_err(Error::input)
    }
}

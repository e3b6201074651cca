//! Certifying a given envelope.

pub fn certify(
    _: &zonocert_problem::Problem,
    _: &std::path::Path,
    _: bool,
) -> Result<zonocert_certfmt::Certificate, crate::error::Error> {
    Err(crate::error::Error::Input("--envelope is not built yet".into()))
}

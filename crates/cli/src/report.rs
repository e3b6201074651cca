use crate::error::Error;

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: Args) -> Result<(), Error> {
    Err(Error::Input("this command is not built yet".into()))
}

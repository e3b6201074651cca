//! Times the checker on a certificate, from its bytes to the verdict: `time_check CERT`.

mod timing;

use std::error::Error;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    let bytes = fs::read(env::args_os().nth(1).ok_or("usage: time_check CERT")?)?;
    zonocert_checker::check(&bytes)?;
    let check = timing::seconds(|| zonocert_checker::check(&bytes));
    println!("{}", serde_json::json!({ "check": check }));
    Ok(())
}

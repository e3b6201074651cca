//! Runs the one-piece search on problem files, checks each certificate and prints sizes and times.
//!
//!     cargo run --release -p zonocert-producer --example one_piece -- [-o FOLDER] PROBLEM.toml...

use std::error::Error;
use std::path::Path;
use std::time::Instant;

use zonocert_producer::{Unwatched, single};
use zonocert_prover::Prover;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (folder, files) = match &arguments[..] {
        [flag, folder, files @ ..] if flag == "-o" => (Some(Path::new(folder)), files),
        files => (None, files),
    };
    for file in files {
        let problem = zonocert_problem::read(&std::fs::read(file)?, file)?;
        let (name, claim, start) = (&problem.name, &problem.claim, Instant::now());
        let found = single::search(&Prover::new(claim), &problem.operating_point, &Unwatched);
        let seconds = start.elapsed().as_secs_f64();
        let found = match found {
            Ok(found) => found,
            Err(cause) => {
                println!("{name:20} {seconds:6.2} s  {cause}");
                continue;
            }
        };
        let mut certificate = found.certificate(claim, name);
        if found.initial_share < 1.0 {
            certificate.claim.initial = None;
        }
        let (bytes, start) = (zonocert_certfmt::encode(&certificate), Instant::now());
        let verdict = match zonocert_checker::check(&bytes) {
            Ok(_) => format!("checked in {:.1?}", start.elapsed()),
            Err(rejection) => format!("REJECTED: {rejection}"),
        };
        let volume: f64 = Prover::new(claim)
            .plant
            .states
            .iter()
            .map(|(low, high)| (high - low) * found.size)
            .product();
        let (size, share, length) = (found.size, found.initial_share, bytes.len());
        println!(
            "{name:20} {seconds:6.2} s  size {size:.4}  volume {volume:.4e}  initial {share:.3}  {length} bytes  {verdict}"
        );
        if let Some(folder) = folder {
            std::fs::write(folder.join(format!("{name}.zcert")), bytes)?;
        }
    }
    Ok(())
}

//! Bytes in and out.

use bincode::config::standard;
use bincode::error::DecodeError;
use serde::Deserialize;
use sha2::{Digest, Sha256};

use crate::limits::{CLAIM_WEIGHT, FILE_BYTES, PROOF_WEIGHT};
use crate::malformed::{Malformed, Result, require};
use crate::{Certificate, Claim};

const MAGIC: &[u8; 8] = b"ZONOCERT";
const VERSION: u32 = 1;

pub fn encode(certificate: &Certificate) -> Vec<u8> {
    seal(&payload(certificate))
}

fn payload(certificate: &Certificate) -> Vec<u8> {
    bincode::serde::encode_to_vec(certificate, standard()).expect("memory takes any plain data")
}

/// Puts the header before a payload and the hash after it.
pub fn seal(payload: &[u8]) -> Vec<u8> {
    let length = payload.len() as u64;
    let mut bytes = [&MAGIC[..], &VERSION.to_le_bytes(), &length.to_le_bytes(), payload].concat();
    bytes.extend(Sha256::digest(&bytes));
    bytes
}

pub fn decode(bytes: &[u8]) -> Result<Certificate> {
    let given = unseal(bytes)?;
    let (claim, length) = read::<Claim, CLAIM_WEIGHT>("claim", given)?;
    claim.validate()?;
    let ((name, envelope, proof), _) = read::<_, PROOF_WEIGHT>("proof", &given[length..])?;
    let certificate = Certificate { claim, name, envelope, proof };
    certificate.validate()?;
    require!(payload(&certificate) == given, "the payload is not in its one canonical encoding");
    Ok(certificate)
}

/// A value and its length. The weight bounds the memory that it takes, whatever lengths the bytes declare.
fn read<'a, T: Deserialize<'a>, const WEIGHT: usize>(
    part: &str,
    bytes: &'a [u8],
) -> Result<(T, usize)> {
    let explain = |cause| match cause {
        DecodeError::LimitExceeded => format!("the {part}'s weight is past the limit of {WEIGHT}"),
        DecodeError::UnexpectedEnd { .. } => format!("the payload ends within the {part}"),
        DecodeError::OtherString(cause) => format!("the {part} cannot be read: {cause}"),
        _ => format!("the {part} has a malformed flag, integer or text"),
    };
    let layout = standard().with_limit::<WEIGHT>();
    bincode::serde::borrow_decode_from_slice(bytes, layout).map_err(explain).map_err(Malformed)
}

fn unseal(bytes: &[u8]) -> Result<&[u8]> {
    require!(bytes.starts_with(MAGIC), "the file does not start with ZONOCERT");
    require!(bytes.len() <= FILE_BYTES, "the file is past the limit of {FILE_BYTES} bytes");
    let short = || Malformed("the file is cut short".into());
    let (sealed, hash) = bytes.split_last_chunk::<32>().ok_or_else(short)?;
    let rest = sealed.strip_prefix(MAGIC).ok_or_else(short)?;
    let (version, rest) = rest.split_first_chunk().ok_or_else(short)?;
    let (length, payload) = rest.split_first_chunk().ok_or_else(short)?;
    let version = u32::from_le_bytes(*version);
    require!(version == VERSION, "the file has format {version}, and this program reads {VERSION}");
    let (length, found) = (u64::from_le_bytes(*length), payload.len() as u64);
    require!(length == found, "the header declares {length} bytes, and {found} follow");
    require!(Sha256::digest(sealed)[..] == *hash, "the hash does not match: the file is damaged");
    Ok(payload)
}

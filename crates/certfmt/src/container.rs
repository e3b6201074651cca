//! Bytes in and out.

use std::fmt;

use bincode::config::{Configuration, standard};
use sha2::{Digest, Sha256};

use crate::limits;
use crate::proof::Certificate;

const MAGIC: &[u8; 8] = b"ZONOCERT";
const VERSION: u32 = 1;
const LAYOUT: Configuration = standard();

/// Why some bytes are not a well-formed certificate.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Malformed(pub(crate) String);

impl fmt::Display for Malformed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Malformed {}

/// Fails with the message unless the condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err(Malformed(format!($($message)+)));
        }
    };
}
pub(crate) use require;

pub fn encode(certificate: &Certificate) -> Vec<u8> {
    seal(&payload(certificate))
}

fn payload(certificate: &Certificate) -> Vec<u8> {
    bincode::serde::encode_to_vec(certificate, LAYOUT).expect("plain data can be written to memory")
}

/// Puts the header before a payload and the hash after it.
pub fn seal(payload: &[u8]) -> Vec<u8> {
    let length = payload.len() as u64;
    let mut bytes = [&MAGIC[..], &VERSION.to_le_bytes(), &length.to_le_bytes(), payload].concat();
    bytes.extend(Sha256::digest(&bytes));
    bytes
}

pub fn decode(bytes: &[u8]) -> Result<Certificate, Malformed> {
    let given = unseal(bytes)?;
    let (certificate, _): (Certificate, usize) =
        bincode::serde::borrow_decode_from_slice(given, LAYOUT)
            .map_err(|cause| Malformed(format!("the payload cannot be read: {cause}")))?;
    require!(payload(&certificate) == given, "the payload is not in its one canonical encoding");
    certificate.validate()?;
    Ok(certificate)
}

fn unseal(bytes: &[u8]) -> Result<&[u8], Malformed> {
    let short = || Malformed("the file is cut short".into());
    let rest = bytes
        .strip_prefix(MAGIC)
        .ok_or(Malformed("the file does not start with ZONOCERT".into()))?;
    require!(
        bytes.len() <= limits::FILE_BYTES,
        "the file is past the limit of {} bytes",
        limits::FILE_BYTES
    );
    let (version, rest) = rest.split_first_chunk().ok_or_else(short)?;
    let (length, rest) = rest.split_first_chunk().ok_or_else(short)?;
    let (payload, hash) = rest.split_last_chunk::<32>().ok_or_else(short)?;
    let (version, length) = (u32::from_le_bytes(*version), u64::from_le_bytes(*length));
    require!(
        version == VERSION,
        "the file has format version {version}, and this program reads {VERSION}"
    );
    require!(
        length == payload.len() as u64,
        "the header declares {length} bytes, and {} follow",
        payload.len()
    );
    let sealed = &bytes[..bytes.len() - hash.len()];
    require!(
        Sha256::digest(sealed)[..] == hash[..],
        "the hash does not match: the file is damaged"
    );
    Ok(payload)
}

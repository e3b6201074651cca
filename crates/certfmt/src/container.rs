//! Bytes in and out.

use bincode::config::standard;
use bincode::error::DecodeError;
use serde::Serialize;
use serde::de::DeserializeOwned;
use sha2::{Digest, Sha256};

use crate::limits::{CLAIM_WEIGHT, FILE_BYTES, PROOF_WEIGHT};
use crate::malformed::{Malformed, Result, require};
use crate::proof::{Certificate, Proof, Zonotope};
use crate::{v1, v2};

const MAGIC: &[u8; 8] = b"ZONOCERT";
/// The format that [`encode`] writes. [`decode`] reads every one up to it.
pub const FORMAT: u32 = 2;

pub fn encode(certificate: &Certificate) -> Vec<u8> {
    seal(FORMAT, &payload(certificate))
}

fn payload(data: &impl Serialize) -> Vec<u8> {
    bincode::serde::encode_to_vec(data, standard()).expect("memory takes any plain data")
}

/// Puts the header before a payload and the hash after it.
pub fn seal(format: u32, payload: &[u8]) -> Vec<u8> {
    let length = payload.len() as u64;
    let mut bytes = [&MAGIC[..], &format.to_le_bytes(), &length.to_le_bytes(), payload].concat();
    bytes.extend(Sha256::digest(&bytes));
    bytes
}

pub fn decode(bytes: &[u8]) -> Result<Certificate> {
    match unseal(bytes)? {
        (1, given) => decode_as::<v1::Claim, v1::Proof>(given),
        (_, given) => decode_as::<v2::Claim, Proof>(given),
    }
}

/// Reads a payload whose claim has the layout `C`, and whose proof has the layout `P`.
fn decode_as<C, P>(given: &[u8]) -> Result<Certificate>
where
    C: Serialize + DeserializeOwned + Into<v2::Claim>,
    P: Serialize + DeserializeOwned + Into<Proof>,
{
    let (claim, length) = read::<C, CLAIM_WEIGHT>("claim", given)?;
    let mut canonical = payload(&claim);
    let claim: v2::Claim = claim.into();
    claim.validate()?;
    let (rest, _) = read::<(String, Vec<Zonotope>, P), PROOF_WEIGHT>("proof", &given[length..])?;
    canonical.extend(payload(&rest));
    let (name, envelope, proof) = rest;
    let certificate = Certificate { claim, name, envelope, proof: proof.into() };
    certificate.validate()?;
    require!(canonical == given, "the payload is not in its one canonical encoding");
    Ok(certificate)
}

/// A value and its length. The weight bounds the memory that it takes, whatever lengths the bytes declare.
fn read<T: DeserializeOwned, const WEIGHT: usize>(part: &str, bytes: &[u8]) -> Result<(T, usize)> {
    let explain = |cause| match cause {
        DecodeError::LimitExceeded => format!("the {part}'s weight is past the limit of {WEIGHT}"),
        DecodeError::UnexpectedEnd { .. } => format!("the payload ends within the {part}"),
        DecodeError::OtherString(cause) => format!("the {part} cannot be read: {cause}"),
        _ => format!("the {part} has a malformed flag, integer or text"),
    };
    let layout = standard().with_limit::<WEIGHT>();
    bincode::serde::borrow_decode_from_slice(bytes, layout).map_err(explain).map_err(Malformed)
}

/// The format and the payload.
fn unseal(bytes: &[u8]) -> Result<(u32, &[u8])> {
    require!(bytes.starts_with(MAGIC), "the file does not start with ZONOCERT");
    require!(bytes.len() <= FILE_BYTES, "the file is past the limit of {FILE_BYTES} bytes");
    let short = || Malformed("the file is cut short".into());
    let (sealed, hash) = bytes.split_last_chunk::<32>().ok_or_else(short)?;
    let rest = sealed.strip_prefix(MAGIC).ok_or_else(short)?;
    let (version, rest) = rest.split_first_chunk().ok_or_else(short)?;
    let (length, payload) = rest.split_first_chunk().ok_or_else(short)?;
    let version = u32::from_le_bytes(*version);
    let is_known = (1..=FORMAT).contains(&version);
    require!(is_known, "the file has format {version}, and this program reads 1 to {FORMAT}");
    let (length, found) = (u64::from_le_bytes(*length), payload.len() as u64);
    require!(length == found, "the header declares {length} bytes, and {found} follow");
    require!(Sha256::digest(sealed)[..] == *hash, "the hash does not match: the file is damaged");
    Ok((version, payload))
}

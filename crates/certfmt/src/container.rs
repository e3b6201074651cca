//! Bytes in and out.

use bincode::config::standard;
use bincode::error::DecodeError;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::limits::{CLAIM_WEIGHT, FILE_BYTES, FORMAT_1_WEIGHT, NAME_BYTES, PROOF_WEIGHT};
use crate::malformed::{Malformed, Result, require, within};
use crate::proof::{Certificate, Extension};
use crate::valid_proof::{landings, valid_proof};
use crate::{v1, v2};

const MAGIC: &[u8; 8] = b"ZONOCERT";
/// The format that [`encode`] writes. [`decode`] reads every one up to it.
pub const FORMAT: u32 = 2;
const NOT_CANONICAL: &str = "the payload is not in its one canonical encoding";

pub fn encode(certificate: &Certificate) -> Vec<u8> {
    seal(FORMAT, &payload(certificate))
}

/// An [`Extension`] is never stored, so this is all of its bytes.
pub fn payload(data: &impl Serialize) -> Vec<u8> {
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
    let (format, mut rest) = unseal(bytes)?;
    let claim: v2::Claim = match format {
        1 => (&read::<v1::Claim, CLAIM_WEIGHT>("claim", &mut rest)?).into(),
        _ => read::<_, CLAIM_WEIGHT>("claim", &mut rest)?,
    };
    claim.validate()?;
    let (name, envelope, proof) = match format {
        1 => v1::convert(read::<_, FORMAT_1_WEIGHT>("proof", &mut rest)?),
        _ => read::<_, PROOF_WEIGHT>("proof", &mut rest)?,
    };
    require!(rest.is_empty(), "{NOT_CANONICAL}");
    within("the length of the name", name.len(), NAME_BYTES)?;
    valid_proof(&claim, &envelope, &proof, (vec![], 0))?;
    Ok(Certificate { claim, name, envelope, proof })
}

/// An extension of a well-formed certificate, for a checker that has kept this many models.
pub fn decode_extension(mut bytes: &[u8], of: &Certificate, models: usize) -> Result<Extension> {
    let Extension { envelope, proof } = read::<_, PROOF_WEIGHT>("extension", &mut bytes)?;
    require!(bytes.is_empty(), "{NOT_CANONICAL}");
    require!(proof.initial.is_none(), "an extension treats the initial box");
    valid_proof(&of.claim, &envelope, &proof, (landings(&of.envelope, &of.proof), models))?;
    Ok(Extension { envelope, proof })
}

/// Takes a value from the front of the bytes. The weight bounds its memory, whatever lengths the bytes declare.
fn read<'a, T: Serialize + Deserialize<'a>, const WEIGHT: usize>(
    part: &str,
    bytes: &mut &'a [u8],
) -> Result<T> {
    let explain = |cause| match cause {
        DecodeError::LimitExceeded => format!("the {part}'s weight is past the limit of {WEIGHT}"),
        DecodeError::UnexpectedEnd { .. } => format!("the payload ends within the {part}"),
        DecodeError::OtherString(cause) => format!("the {part} cannot be read: {cause}"),
        _ => format!("the {part} has a malformed flag, integer or text"),
    };
    let layout = standard().with_limit::<WEIGHT>();
    let found = bincode::serde::borrow_decode_from_slice(bytes, layout);
    let (value, length) = found.map_err(explain).map_err(Malformed)?;
    require!(bytes.split_off(..length) == Some(&payload(&value)), "{NOT_CANONICAL}");
    Ok(value)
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

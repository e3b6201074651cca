use std::fs;

use zonocert_certfmt::{FORMAT, decode, encode, seal};

use crate::{accepted, path, refused};

/// The tank is of format 1.
fn payload(name: &str) -> Vec<u8> {
    let bytes = fs::read(path("accept", name)).unwrap();
    bytes[20..bytes.len() - 32].to_vec()
}

/// The tank, with the first occurrence of some bytes spelt in another way.
fn respelt(old: &[u8], new: &[u8]) -> Vec<u8> {
    let mut payload = payload("tank");
    let at = payload.windows(old.len()).position(|window| window == old).unwrap();
    payload.splice(at..at + old.len(), new.iter().copied());
    seal(1, &payload)
}

#[test]
fn the_container() {
    let whole = seal(1, &payload("tank"));
    let flipped = |at: usize| [&whole[..at], &[whole[at] ^ 2], &whole[at + 1..]].concat();
    refused("empty", &[], "does not start with ZONOCERT");
    refused("magic", &flipped(7), "does not start with ZONOCERT");
    refused("version", &flipped(8), "has format 3, and this program reads 1 to 2");
    refused("version-zero", &seal(0, &payload("tank")), "has format 0");
    refused("other-format", &seal(FORMAT, &payload("tank")), "the claim");
    refused("length", &flipped(19), "the header declares 144115188075");
    refused("cut-short", &whole[..51], "cut short");
    refused("hash", &flipped(30), "the hash does not match");
    assert!(
        (0..whole.len()).all(|at| decode(&flipped(at)).is_err() && decode(&whole[..at]).is_err())
    );
    assert!(decode(&[&whole[..], &[0]].concat()).is_err());
}

#[test]
fn a_payload_that_cannot_be_read() {
    let tank = payload("tank");
    refused("payload-ends", &seal(1, &tank[..tank.len() - 1]), "ends within the proof");
    refused("flag", &respelt(&[0, 1, 1, 1, 1], &[2, 1, 1, 1, 1]), "malformed flag");
    refused("text", &respelt(b"tank", b"tan\xff"), "malformed flag, integer or text");
    refused("variant", &respelt(&[4, 0, 0, 1], &[8, 0, 0, 1]), "variant index");
    refused("zero-denominator", &respelt(&[0, 1, 1, 1, 1], &[0, 1, 1, 0]), "the denominator 0");
    let huge = [&[253][..], &u64::MAX.to_le_bytes(), b"tank"].concat();
    refused("huge-text", &respelt(b"\x04tank", &huge), "weight is past the limit");
}

#[test]
fn other_spellings_of_the_same_certificate() {
    let (period, canonical) = (&[0, 1, 1, 1, 1], "one canonical encoding");
    refused("trailing-byte", &seal(1, &[payload("tank"), vec![0]].concat()), canonical);
    refused("long-integer", &respelt(b"\x04tank", b"\xfb\x04\x00tank"), canonical);
    refused("unreduced-fraction", &respelt(period, &[0, 1, 2, 1, 2]), canonical);
    refused("leading-zero", &respelt(period, &[0, 2, 1, 0, 1, 1]), canonical);
    // The model has two sides, of which the first is (0, 1·2^1).
    let side = &[2, 0, 0, 2, 2];
    refused("even-mantissa", &respelt(side, &[2, 0, 0, 4, 0]), canonical);
    refused("zero-with-exponent", &respelt(side, &[2, 0, 2, 2, 2]), canonical);
    let wide = [&[2, 0, 0, 253][..], &((1u64 << 63) + 2).to_le_bytes(), &[0]].concat();
    refused("wide-mantissa", &respelt(side, &wide), canonical);
    refused("negative-zero", &respelt(&[1, 1, 2, 1, 1], &[1, 0, 1, 1]), canonical);
}

#[test]
fn no_other_payload_nearby_decodes_to_the_same_certificate() {
    for (name, format) in [("tank", 1), ("leap", FORMAT), ("whole-turn", FORMAT)] {
        let (original, certificate) = (payload(name), accepted(name));
        let mut decoded = 0;
        for (at, &old) in original.iter().enumerate() {
            for new in [&[][..], &[0], &[1], &[2], &[0, 0], &[251, old, 0], &[old, 0]] {
                let bytes = seal(format, &[&original[..at], new, &original[at + 1..]].concat());
                let Ok(other) = decode(&bytes) else { continue };
                assert_eq!(encode(&other) == bytes, format == FORMAT);
                assert_eq!(decode(&encode(&other)).as_ref(), Ok(&other));
                assert_eq!(other == certificate, new == [old]);
                decoded += 1;
            }
        }
        assert!(decoded > original.len());
    }
}

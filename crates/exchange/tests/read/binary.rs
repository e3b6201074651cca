//! MATLAB's and NumPy's files: as SciPy saves them, as MATLAB does, and damaged.

use std::io::{Cursor, Write};

use crate::{claim, fixture, fixtures, python, read, refused};
use flate2::Compression;
use flate2::write::ZlibEncoder;
use rug::Rational;
use zonocert_geometry::to_f64;

#[test]
fn a_binary_number_is_its_exact_double() {
    let mut expected = read(fixture("envelopes/jet-engine.sound.json")).unwrap();
    for (_, value) in expected[0].rows.iter_mut().flatten() {
        value.0 = Rational::from_f64(to_f64(value)).unwrap();
    }
    for ending in ["Z.mat", "cG.mat", "npz"] {
        assert_eq!(
            read(fixture(&format!("envelopes/jet-engine.sound.{ending}"))).unwrap(),
            expected
        );
    }
}

const SAVE: &str = r#"
import numpy as np, scipy.sparse
from scipy.io import savemat
c, G = np.array([0.5, 0, -3]), np.array([[1, 0], [2, -4], [0, 5]])
Z, order = np.c_[c, G], [2, 0, 1]
savemat("one-row.mat", dict(c=c, G=G * 1.0))
savemat("one-compressed.mat", dict(c=c[:, None], G=G.astype("i1"), t=np.ones((9, 9)), s={"a": 1}), do_compression=True)
savemat("one-sparse.mat", dict(c=c.astype("f4"), G=scipy.sparse.csc_matrix(G * 1.0)))
savemat("one-all.mat", dict(c=c, G=G, Z=Z))
savemat("one-cells.mat", dict(Z=Z[order], states=np.array(["u", "x1"], object), inputs="x2"))
savemat("one-chars.mat", dict(Z=Z[order], states=["u", "x1", "x2"]))
savemat("two.mat", dict(c=np.c_[c, 2 * c], G=np.dstack([G, G * [1, 0]])))
np.savez("one-c.npz", c=c, G=G, other=np.array([{}]))
np.savez_compressed("one-fortran.npz", c=c[None].astype(">f4"), G=np.asfortranarray(G * 1.0))
np.savez("one-named.npz", Z=Z[order], states=["u", "x1"], inputs=["x2"])
np.save("one.npy", Z)
np.savez("two.npz", c=[c, 2 * c], G=[G, G * [1, 0]])
savemat("turned.mat", dict(c=c, G=G.T))
savemat("complex.mat", dict(c=c, G=G * 1j))
savemat("differs.mat", dict(c=c, G=G, Z=2 * Z))
savemat("one-struct.mat", dict(Z=dict(c=c, G=G)))
savemat("one-struct-named.mat", dict(c=3e8, RCI=dict(note="a", Z=Z[order], states=["u", "x1", "x2"])), do_compression=True)
savemat("one-beside-struct.mat", dict(c=c, G=G, old=dict(c="a", G=2 * G)))
savemat("two-structs.mat", dict(E=np.array([(c, G), (2 * c, G[:, :1])], dtype=[("c", object), ("G", object)])))
savemat("rivals.mat", dict(A=dict(c=c, G=G), B=dict(Z=Z)))
savemat("other-fields.mat", dict(Z=dict(middle=c, G=G)))
savemat("turned-field.mat", dict(E=dict(c=c, G=G.T)))
np.savez("unnamed.npz", c, G)
np.savez("nan.npz", c=c * np.nan, G=G)
np.savez("pickled.npz", c=c.astype(object), G=G)
"#;

#[test]
fn files_saved_by_scipy_and_numpy() {
    let folder = tempfile::tempdir().unwrap();
    let Some(_) = python(folder.path(), SAVE) else { return };
    let one = read("0.5,1,0\n0,2,-4\n-3,0,5").unwrap();
    let two = [one.clone(), read("1,1\n0,2\n-6,0").unwrap()].concat();
    let files: Vec<_> =
        std::fs::read_dir(folder.path()).unwrap().map(|entry| entry.unwrap()).collect();
    assert_eq!(files.len(), 25);
    for file in files {
        let (name, bytes) =
            (file.file_name().into_string().unwrap(), std::fs::read(file.path()).unwrap());
        match &*name {
            "two.mat" | "two-structs.mat" | "two.npz" => {
                assert_eq!(read(&bytes).as_ref(), Ok(&two), "{name}")
            }
            "turned.mat" => refused(&bytes, "`G` is 2 x 3; expected 3 rows"),
            "complex.mat" => refused(&bytes, "complex"),
            "differs.mat" => refused(&bytes, "a `Z` that differs"),
            "rivals.mat" => refused(&bytes, "the structs `A`, `B` each hold an envelope"),
            "other-fields.mat" => refused(&bytes, "`Z` is a struct with the fields `middle`, `G`"),
            "turned-field.mat" => refused(&bytes, "`E`: `G` is 2 x 3; expected 3 rows"),
            "unnamed.npz" => refused(&bytes, "holds `arr_0`, `arr_1`"),
            "nan.npz" => refused(&bytes, "`c`: entry 1: NaN is not a finite number"),
            "pickled.npz" => refused(&bytes, "dtype"),
            _ => assert_eq!(read(&bytes).as_ref(), Ok(&one), "{name}"),
        }
        damage(&bytes, 500);
    }
}

/// Big-endian, which SciPy does not write.
fn element(kind: u32, data: &[u8]) -> Vec<u8> {
    let mut bytes = [&kind.to_be_bytes(), &(data.len() as u32).to_be_bytes(), data].concat();
    if kind != 15 {
        bytes.resize(bytes.len().next_multiple_of(8), 0);
    }
    bytes
}

fn variable(class: u32, parts: &[Vec<u8>]) -> Vec<u8> {
    let flags = element(6, &[class.to_be_bytes(), [0; 4]].concat());
    element(14, &[flags, parts.concat()].concat())
}

fn matrix(name: &[u8], shape: [u32; 2], data: Vec<u8>) -> Vec<u8> {
    variable(6, &[element(5, &shape.map(u32::to_be_bytes).concat()), element(1, name), data])
}

fn mat_file(variables: &[Vec<u8>]) -> Vec<u8> {
    [format!("{:124}\x01\0MI", "MATLAB 5.0 MAT-file").into_bytes(), variables.concat()].concat()
}

#[test]
fn objects_and_newer_files_get_the_line_that_saves_matrices() {
    let object = variable(17, &[element(1, b"RCI"), element(1, b"MCOS"), element(1, b"zonotope")]);
    let insides = matrix(b"", [1, 1], element(2, &[0]));
    refused(
        mat_file(&[object.clone(), insides.clone()]),
        "c = center(RCI); G = generators(RCI); save('envelope.mat', 'c', 'G', '-v7')",
    );
    refused(
        format!("{:124}\0\x02IM", "MATLAB 7.3 MAT-file"),
        "v7.3 (HDF5) file, which is not read; save",
    );

    // Beside its matrices an object does no harm. MATLAB stores these doubles as 16-bit integers.
    let numbers = element(3, &[1, 2, -300].map(i16::to_be_bytes).concat());
    let workspace = mat_file(&[object, matrix(b"Z", [3, 1], numbers), insides]);
    assert_eq!(read(workspace).unwrap(), read("1\n2\n-300").unwrap());
}

#[test]
fn an_hdf5_file_is_told_by_its_version_word_whatever_its_text_says() {
    for text in ["MATLAB 7.0 MAT-file", "MATLAB 5.0 MAT-file", "# Written by another tool", ""] {
        for word in ["\0\x02IM", "\x02\0MI"] {
            refused(format!("{text:124}{word}"), "v7.3 (HDF5) file, which is not read; save");
        }
    }
}

#[test]
fn the_nearest_double_stands_for_a_listed_value_in_a_binary_file_only() {
    let claim = claim(b"states.x = [-1, 1]\ninputs.u.values = [0, 0.1]\nupdate.x = 'u'");
    let input =
        |bytes: &[u8]| zonocert_exchange::read(bytes, &claim).unwrap()[0].rows[1][0].1.0.clone();
    let saved = |u: f64| {
        let numbers = element(9, &[0.1, u].map(f64::to_be_bytes).concat());
        mat_file(&[matrix(b"Z", [2, 1], numbers)])
    };
    assert_eq!(input(&saved(0.1)), Rational::from((1, 10)));
    assert_eq!(input(&saved(0.1f64.next_up())), 0.1f64.next_up());
    assert_eq!(input(format!("0.1\n{:.55}", 0.1).as_bytes()), 0.1);
}

fn npy(header: &str) -> Vec<u8> {
    [b"\x93NUMPY\x02\0", &(header.len() as u32).to_le_bytes()[..], header.as_bytes()].concat()
}

#[test]
fn declared_sizes_and_decompression_are_limited() {
    refused(mat_file(&[matrix(b"Z", [u32::MAX; 2], element(9, &[]))]), "past the limit");
    refused(mat_file(&[matrix(b"Z", [0, u32::MAX], element(9, &[]))]), "past the limit");
    refused(mat_file(&[matrix(b"Z", [3, 1000], element(9, &[0; 8]))]), "damaged");
    let shaped =
        |shape| npy(&format!("{{'descr': '<f8', 'fortran_order': False, 'shape': {shape}}}"));
    refused(shaped("(3, 1000000000)"), "past the limit");
    refused(shaped("(18446744073709551615, 18446744073709551615)"), "past the limit");
    refused(shaped("(3, 1000)"), "damaged");
    refused(shaped(&"(".repeat(900)), "plain array");
    refused(b"\x93NUMPY\x02\0\xff\xff\xff\xff{", "header");

    let zeros = vec![0; 65 << 20];
    let mut deflated = ZlibEncoder::new(Vec::new(), Compression::fast());
    deflated.write_all(&zeros).unwrap();
    refused(mat_file(&[element(15, &deflated.finish().unwrap())]), "past the limit of 64 MiB");
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let options = zip::write::SimpleFileOptions::default().compression_level(Some(1));
    archive.start_file("G.npy", options).unwrap();
    archive.write_all(&zeros).unwrap();
    refused(archive.finish().unwrap().into_inner(), "past the limit of 64 MiB");
}

/// Reads damaged copies of a file. Each gives a well-formed envelope or a printable message.
fn damage(original: &[u8], rounds: usize) {
    const INSERTS: [&[u8]; 10] = [
        b"\xff\xff\xff\x7f",
        b"\0\0\0\0",
        b"e999",
        b"[",
        b"]",
        b"\"",
        b",",
        b"\n",
        b";",
        b"\xe2\x88\x92",
    ];
    let rounds =
        std::env::var("ZONOCERT_FUZZ_ROUNDS").map_or(rounds, |count| count.parse().unwrap());
    let mut random = fastrand::Rng::with_seed(original.len() as u64);
    for _ in 0..rounds {
        let mut bytes = original.to_vec();
        for _ in 0..random.usize(1..4) {
            let start = random.usize(..=bytes.len());
            let (insert, byte) = (INSERTS[random.usize(..INSERTS.len())], [random.u8(..)]);
            let (removed, added) = match random.u8(..8) {
                0 => (bytes.len(), &[][..]),
                1 => (random.usize(1..20), &[][..]),
                2 => (0, insert),
                3 | 4 => (insert.len(), insert),
                5 => (1, &[byte[0] % 20][..]),
                _ => (1, &byte[..]),
            };
            bytes.splice(start..bytes.len().min(start + removed), added.iter().copied());
        }
        match read(&bytes) {
            Ok(pieces) => assert!(pieces.iter().all(|piece| {
                piece.rows.len() == 3
                    && piece.rows.iter().flatten().all(|(k, _)| *k <= piece.generators)
            })),
            Err(message) => {
                assert!(!message.replace("\n    ", "").contains(char::is_control), "{message:?}")
            }
        }
    }
}

#[test]
fn damaged_files_never_panic() {
    for entry in std::fs::read_dir(fixtures().join("envelopes")).unwrap() {
        damage(&std::fs::read(entry.unwrap().path()).unwrap(), 3000);
    }
}

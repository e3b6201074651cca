//! NumPy's files.

use std::io::{self, Cursor};

use npyz::{DType, Deserialize, NpyFile, Order, TypeChar};
use rug::Rational;
use zip::ZipArchive;
use zonocert_certfmt::limits;

use super::array::Array;
use super::budget::Budget;
use super::sheet::Sheet;
use super::variables::{LABELS, MATRICES, Stacking, Variables};
use crate::error::{Error, fail, quote};

pub const MAGIC: &[u8] = b"\x93NUMPY";
const ADVICE: &str = "save them with\n    numpy.savez('envelope.npz', c=c, G=G)";
const HEADER_BYTES: usize = 1024;

pub fn read_archive(bytes: &[u8], names: &[&str], budget: &mut Budget) -> Result<Sheet, Error> {
    // The archive's reader keeps a record for every entry of the directory before it says how many there are.
    if bytes.windows(4).filter(|window| window == b"PK\x01\x02").count() > limits::VARIABLES {
        fail!("the file is past the limit of {} variables", limits::VARIABLES);
    }
    let damaged = |cause: zip::result::ZipError| {
        Error(format!("the .npz file is damaged: {}", cause.to_string().escape_debug()))
    };
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut variables = Variables::default();
    for index in 0..archive.len() {
        let member = archive.by_index(index).map_err(damaged)?;
        let file_name = String::from_utf8_lossy(member.name_raw()).into_owned();
        if file_name == "xl/workbook.xml" {
            fail!("this is an Excel workbook; save its sheet as CSV");
        }
        let name = file_name.strip_suffix(".npy").unwrap_or(&file_name);
        variables.meet(name)?;
        let inside = |Error(cause)| Error(format!("{}: {cause}", quote(name)));
        if MATRICES.contains(&name) {
            let bytes = budget.inflate(member)?;
            variables.matrices.insert(name.into(), matrix(&bytes, budget).map_err(inside)?);
        } else if LABELS.contains(&name)
            && let Some(labels) = labels(&budget.inflate(member)?).map_err(inside)?
        {
            variables.labels.insert(name.into(), labels);
        }
    }
    variables.into_sheet(Stacking::First, names, ADVICE)
}

/// A lone array is `[c G]`.
pub fn read_single(bytes: &[u8], names: &[&str], budget: &mut Budget) -> Result<Sheet, Error> {
    let mut variables = Variables::default();
    variables.matrices.insert("Z".into(), matrix(bytes, budget)?);
    variables.into_sheet(Stacking::First, names, ADVICE)
}

fn damaged(cause: io::Error) -> Error {
    Error(format!("the array is damaged: {}", quote(&cause.to_string())))
}

/// Returns the array with the kind and the size of its entries.
///
/// The header's parser trusts the declared length, recurses on brackets and multiplies the sides unchecked, so it gets
/// only headers that are short and flat, with sides whose product fits.
fn open(bytes: &[u8]) -> Result<(NpyFile<&[u8]>, TypeChar, u64), Error> {
    let header = match bytes.strip_prefix(MAGIC) {
        Some(&[1, _, a, b, ref rest @ ..]) => rest.get(..u16::from_le_bytes([a, b]).into()),
        Some(&[_, _, a, b, c, d, ref rest @ ..]) => {
            rest.get(..u32::from_le_bytes([a, b, c, d]) as usize)
        }
        _ => None,
    };
    let Some(header) = header.filter(|header| header.len() <= HEADER_BYTES) else {
        fail!("the array's header is damaged, or past the limit of {HEADER_BYTES} bytes");
    };
    let plain = |byte: &u8| byte.is_ascii_alphanumeric() || b"{}()'\":,<>|=_ \n".contains(byte);
    let brackets = header.iter().filter(|byte| b"({".contains(byte)).count();
    let text = String::from_utf8_lossy(header);
    let sides = text.split(['(', ')']).nth(1).unwrap_or_default().split(',').map(str::trim);
    let count = sides
        .filter(|side| !side.is_empty())
        .try_fold(1, |count: u32, side| count.checked_mul(side.parse::<u32>().ok()?.max(1)));
    if brackets > 2 || !header.iter().all(plain) {
        fail!("expected a plain array of numbers; {ADVICE}");
    }
    if count.is_none() {
        fail!(
            "the array's shape is damaged, or past the limit of {} entries",
            super::budget::ENTRIES
        );
    }
    let file = NpyFile::new(bytes).map_err(damaged)?;
    match file.dtype() {
        DType::Plain(entry) => Ok((file, entry.type_char(), entry.size_field())),
        _ => fail!("expected a plain array of numbers; {ADVICE}"),
    }
}

fn matrix(bytes: &[u8], budget: &mut Budget) -> Result<Array, Error> {
    let (file, kind, size) = open(bytes)?;
    let shape: Vec<usize> = file.shape().iter().map(|&side| side as usize).collect();
    let order = file.order();
    budget.reserve(&shape)?;
    let values = match (kind, size) {
        (TypeChar::Float, 8) => doubles::<f64>(file, budget),
        (TypeChar::Float, 4) => doubles::<f32>(file, budget),
        (TypeChar::Int, 8) => integers::<i64>(file),
        (TypeChar::Int, 4) => integers::<i32>(file),
        (TypeChar::Int, 2) => integers::<i16>(file),
        (TypeChar::Int, 1) => integers::<i8>(file),
        (TypeChar::Uint, 8) => integers::<u64>(file),
        (TypeChar::Uint, 4) => integers::<u32>(file),
        (TypeChar::Uint, 2) => integers::<u16>(file),
        (TypeChar::Uint, 1) => integers::<u8>(file),
        _ => fail!(
            "its dtype is {}; expected real numbers, as from numpy.asarray(…, dtype=float)",
            file.dtype().descr()
        ),
    }?;
    Ok(if order == Order::Fortran {
        Array::from_columns(shape, values)
    } else {
        Array { shape, values }
    })
}

fn doubles<T: Deserialize + Into<f64>>(
    file: NpyFile<&[u8]>,
    budget: &mut Budget,
) -> Result<Vec<Rational>, Error> {
    let exact = |(index, value): (usize, T)| {
        budget.double(value.into()).map_err(|cause| Error(format!("entry {}: {cause}", index + 1)))
    };
    file.into_vec().map_err(damaged)?.into_iter().enumerate().map(exact).collect()
}

fn integers<T: Deserialize + Into<Rational>>(file: NpyFile<&[u8]>) -> Result<Vec<Rational>, Error> {
    Ok(file.into_vec::<T>().map_err(damaged)?.into_iter().map(Into::into).collect())
}

/// The strings of an array, or `None` if it holds something else, such as a simulation's states.
fn labels(bytes: &[u8]) -> Result<Option<Vec<String>>, Error> {
    let (file, kind, size) = open(bytes)?;
    if kind == TypeChar::Object {
        fail!("it is pickled; expected names, as from numpy.asarray(…, dtype=str)");
    }
    if !matches!(kind, TypeChar::UnicodeStr | TypeChar::ByteStr) {
        return Ok(None);
    }
    if file.len() > limits::VARIABLES as u64 || size > limits::NAME_BYTES as u64 {
        fail!("past the limit of {} names of {} bytes", limits::VARIABLES, limits::NAME_BYTES);
    }
    file.into_vec().map(Some).map_err(damaged)
}

//! MATLAB's files. The elements are walked here because the crates for this format decompress without a limit, and
//! panic or stop at the objects that a saved workspace holds beside its matrices.

use flate2::read::ZlibDecoder;
use rug::Rational;
use zonocert_certfmt::limits;

use super::array::Array;
use super::budget::Budget;
use super::sheet::Sheet;
use super::variables::{LABELS, MATRICES, Stacking, Variables, name_an_envelope};
use crate::error::{Error, fail, list, quote};
use crate::matlab::{HEADER_BYTES, class, kind};

const HDF5: &[u8] = b"\x89HDF\r\n\x1a\n";
const COMPLEX: u32 = 0x800;

/// The MATLAB line that saves the CORA zonotope of this name as plain matrices.
fn advice(zonotope: &str) -> String {
    format!(
        "save plain matrices in MATLAB with\n    \
         c = center({zonotope}); G = generators({zonotope}); save('envelope.mat', 'c', 'G', '-v7')"
    )
}

pub fn recognises(bytes: &[u8]) -> bool {
    // The header's text is free. Its version word is 0x0100, or 0x0200 in front of HDF5.
    let marked = matches!(
        bytes.get(124..HEADER_BYTES),
        Some([0, 1 | 2, b'I', b'M'] | [1 | 2, 0, b'M', b'I'])
    );
    let starts: [&[u8]; 4] = [b"MATLAB 5.0", b"MATLAB 7.3", HDF5, b"# Created by Octave"];
    marked || starts.iter().any(|start| bytes.starts_with(start))
}

pub fn read(bytes: &[u8], names: &[&str], budget: &mut Budget) -> Result<Sheet, Error> {
    let big_endian = match bytes.get(124..HEADER_BYTES) {
        Some(b"\0\x01IM") => false,
        Some(b"\x01\0MI") => true,
        Some(b"\0\x02IM" | b"\x02\0MI") => return Err(hdf5()),
        _ if bytes.starts_with(b"MATLAB 5.0") => return Err(damaged()),
        _ if bytes.starts_with(b"#") => fail!("this is Octave's text format; {}", advice("E")),
        _ => return Err(hdf5()),
    };
    let mut file = Elements { bytes: &bytes[HEADER_BYTES..], big_endian };
    let (mut variables, mut object) = (Variables::default(), None);
    let mut structs = Vec::new();
    while !file.bytes.is_empty() {
        let mut element = file.next()?;
        let inflated;
        if element.kind == kind::COMPRESSED {
            inflated = budget.inflate(ZlibDecoder::new(element.bytes))?;
            element = Elements { bytes: &inflated, big_endian }.next()?;
        }
        let mut variable = Variable::open(element)?;
        let name = variable.name.clone();
        // MATLAB keeps the insides of objects in one more variable with no name.
        if name.is_empty() {
            continue;
        }
        variables.meet(&name)?;
        match variable.class {
            class::OBJECT | class::OPAQUE => object = object.or(Some(name)),
            class::STRUCT => {
                let fields = variable.field_names()?;
                if name_an_envelope(|name| fields.iter().any(|field| field == name)) {
                    structs.push(Struct { name, elements: variable.elements(&fields, budget) });
                } else if MATRICES.contains(&&*name) {
                    fail!(
                        "`{name}` is a struct with the fields {}; expected a matrix, or the fields `c` and `G`",
                        list(&fields)
                    );
                }
            }
            _ => variable.add_to(&mut variables, &name, budget)?,
        }
    }
    if !structs.is_empty() && !variables.has_envelope() {
        return from_struct(structs, variables, names);
    }
    if let Some(name) = object.filter(|_| variables.matrices.is_empty()) {
        let plain = name.len() < 64 && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        let advice = advice(if plain { &name } else { "E" });
        fail!(
            "{} is an object, such as a CORA zonotope, which only MATLAB reads; {advice}",
            quote(&name)
        );
    }
    variables.into_sheet(Stacking::Last, names, &advice("E"))
}

/// The envelope in the one struct that holds any. Each element of a struct array adds its pieces.
fn from_struct(mut structs: Vec<Struct>, file: Variables, names: &[&str]) -> Result<Sheet, Error> {
    if structs.len() > 1 {
        let found = list(&Vec::from_iter(structs.iter().map(|own| &own.name)));
        fail!("the structs {found} each hold an envelope; save only one of them");
    }
    let Struct { name, elements } = structs.remove(0);
    let inside = |Error(cause)| Error(format!("{}: {cause}", quote(&name)));
    let mut sheet = Sheet { names: None, pieces: Vec::new() };
    for mut fields in elements.map_err(inside)? {
        if fields.labels.is_empty() {
            fields.labels.clone_from(&file.labels);
        }
        let own = fields.into_sheet(Stacking::Last, names, "remove one of them").map_err(inside)?;
        if !sheet.pieces.is_empty() && sheet.names != own.names {
            fail!("the elements of {} name their rows differently", quote(&name));
        }
        sheet.names = own.names;
        sheet.pieces.extend(own.pieces);
        if sheet.pieces.len() > limits::PIECES {
            fail!("the file is past the limit of {} pieces", limits::PIECES);
        }
    }
    Ok(sheet)
}

/// A struct with the fields `c` and `G`, or `Z`. A fault in it counts only if it is the envelope.
struct Struct {
    name: String,
    elements: Result<Vec<Variables>, Error>,
}

fn hdf5() -> Error {
    Error(format!("this is a MATLAB v7.3 (HDF5) file, which is not read; {}", advice("E")))
}

fn damaged() -> Error {
    Error("the MATLAB file is damaged or cut short".into())
}

/// A run of elements, each a tag and its data.
struct Elements<'a> {
    bytes: &'a [u8],
    big_endian: bool,
}

struct Element<'a> {
    kind: u32,
    bytes: &'a [u8],
    big_endian: bool,
}

impl<'a> Elements<'a> {
    fn next(&mut self) -> Result<Element<'a>, Error> {
        let (tag, rest) = self.bytes.split_at_checked(8).ok_or_else(damaged)?;
        let [first, second] = [&tag[..4], &tag[4..]].map(|half| word(half, self.big_endian) as u32);
        // Up to four bytes of data share the tag with their length.
        let (kind, bytes, skipped) = if first >> 16 > 0 {
            (first & 0xffff, tag[4..].get(..first as usize >> 16), 0)
        } else {
            let length = second as usize;
            let padded =
                if first == kind::COMPRESSED { length } else { length.next_multiple_of(8) };
            (first, rest.get(..length), padded)
        };
        self.bytes = rest.get(skipped..).unwrap_or_default();
        Ok(Element { kind, bytes: bytes.ok_or_else(damaged)?, big_endian: self.big_endian })
    }
}

fn word(bytes: &[u8], big_endian: bool) -> u64 {
    let push = |word: u64, byte: &u8| word << 8 | u64::from(*byte);
    if big_endian { bytes.iter().fold(0, push) } else { bytes.iter().rev().fold(0, push) }
}

impl Element<'_> {
    fn words(&self) -> Result<impl ExactSizeIterator<Item = u64>, Error> {
        let width = match self.kind {
            kind::INT8 | kind::UINT8 | kind::UTF8 => 1,
            kind::INT16 | kind::UINT16 | kind::UTF16 => 2,
            kind::INT32 | kind::UINT32 | kind::UTF32 | kind::SINGLE => 4,
            kind::INT64 | kind::UINT64 | kind::DOUBLE => 8,
            _ => return Err(damaged()),
        };
        Ok(self.bytes.chunks_exact(width).map(|bytes| word(bytes, self.big_endian)))
    }

    /// The first `count` numbers. MATLAB stores doubles that are whole in the smallest type that holds them.
    fn numbers(&self, count: usize, budget: &mut Budget) -> Result<Vec<Rational>, Error> {
        let words = self.words()?;
        if words.len() < count {
            return Err(damaged());
        }
        let number = |(index, word): (usize, u64)| {
            let value = match self.kind {
                kind::DOUBLE => budget.double(f64::from_bits(word)),
                kind::SINGLE => budget.double(f32::from_bits(word as u32).into()),
                kind::INT8 => Ok((word as i8).into()),
                kind::INT16 => Ok((word as i16).into()),
                kind::INT32 => Ok((word as i32).into()),
                kind::INT64 => Ok((word as i64).into()),
                _ => Ok(word.into()),
            };
            value.map_err(|Error(cause)| Error(format!("entry {}: {cause}", index + 1)))
        };
        words.take(count).enumerate().map(number).collect()
    }

    /// At most `limit` sizes or indices.
    fn indices(&self, limit: usize) -> Result<Vec<usize>, Error> {
        Ok(self.words()?.take(limit).map(|word| word as usize).collect())
    }
}

struct Variable<'a> {
    class: u32,
    complex: bool,
    shape: Vec<usize>,
    name: String,
    contents: Elements<'a>,
}

impl<'a> Variable<'a> {
    fn open(element: Element<'a>) -> Result<Variable<'a>, Error> {
        if element.kind != kind::MATRIX {
            return Err(damaged());
        }
        let mut contents = Elements { bytes: element.bytes, big_endian: element.big_endian };
        let flags = contents.next()?.words()?.next().ok_or_else(damaged)? as u32;
        let class = flags & 0xff;
        let shape = if class == class::OPAQUE { vec![] } else { contents.next()?.indices(32)? };
        let name = contents.next()?.bytes;
        let name = String::from_utf8_lossy(&name[..name.len().min(limits::NAME_BYTES)]).into();
        Ok(Variable { class, complex: flags & COMPLEX != 0, shape, name, contents })
    }

    /// Keeps it under this name, if that is one that is read.
    fn add_to(
        self,
        variables: &mut Variables,
        name: &str,
        budget: &mut Budget,
    ) -> Result<(), Error> {
        let inside = |Error(cause)| Error(format!("{}: {cause}", quote(name)));
        if MATRICES.contains(&name) {
            variables.matrices.insert(name.into(), self.matrix(budget).map_err(inside)?);
        } else if LABELS.contains(&name) && matches!(self.class, class::CELL | class::CHAR) {
            variables.labels.insert(name.into(), self.labels().map_err(inside)?);
        }
        Ok(())
    }

    /// The names of a struct's fields, which come before their values.
    fn field_names(&mut self) -> Result<Vec<String>, Error> {
        let width = *self.contents.next()?.indices(1)?.first().ok_or_else(damaged)?;
        let padded = self.contents.next()?.bytes.chunks(width.max(1));
        if padded.len() > limits::VARIABLES {
            fail!("a struct is past the limit of {} fields", limits::VARIABLES);
        }
        let name = |padded: &[u8]| {
            let letters = padded.iter().take(limits::NAME_BYTES).take_while(|&&byte| byte != 0);
            letters.map(|&byte| char::from(byte)).collect()
        };
        Ok(padded.map(name).collect())
    }

    /// The fields of each element of a struct array.
    fn elements(mut self, fields: &[String], budget: &mut Budget) -> Result<Vec<Variables>, Error> {
        let mut elements = Vec::new();
        while !self.contents.bytes.is_empty() {
            if elements.len() == limits::PIECES {
                fail!("past the limit of {} pieces", limits::PIECES);
            }
            let mut variables = Variables::default();
            for field in fields {
                let value = self.contents.next()?;
                if !MATRICES.contains(&&**field) && !LABELS.contains(&&**field) {
                    continue;
                }
                variables.meet(field)?;
                // MATLAB writes a field that was never set as an element with no bytes.
                if !value.bytes.is_empty() {
                    Variable::open(value)?.add_to(&mut variables, field, budget)?;
                } else if MATRICES.contains(&&**field) {
                    variables
                        .matrices
                        .insert(field.clone(), Array::from_columns(vec![0, 0], vec![]));
                }
            }
            elements.push(variables);
        }
        let declared = self.shape.iter().try_fold(1usize, |count, side| count.checked_mul(*side));
        if declared == Some(elements.len()) { Ok(elements) } else { Err(damaged()) }
    }

    fn matrix(mut self, budget: &mut Budget) -> Result<Array, Error> {
        if self.complex {
            fail!("its numbers are complex; expected real ones");
        }
        let count = budget.reserve(&self.shape)?;
        let values = match self.class {
            class::SPARSE => self.sparse(count, budget)?,
            class::DOUBLE..=class::UINT64 => {
                let data = self.contents.next()?;
                if data.words()?.len() != count {
                    return Err(damaged());
                }
                data.numbers(count, budget)?
            }
            _ => fail!("expected a matrix of numbers; {}", advice("E")),
        };
        Ok(Array::from_columns(self.shape, values))
    }

    /// The entries of a matrix in compressed columns.
    fn sparse(&mut self, count: usize, budget: &mut Budget) -> Result<Vec<Rational>, Error> {
        let [height, width] = self.shape[..] else { return Err(damaged()) };
        let rows = self.contents.next()?.indices(count)?;
        let starts = self.contents.next()?.indices(width + 1)?;
        let stored = *starts.get(width).filter(|&&end| end <= rows.len()).ok_or_else(damaged)?;
        if starts[0] != 0 || !starts.is_sorted() || rows[..stored].iter().any(|&i| i >= height) {
            return Err(damaged());
        }
        let mut values = vec![Rational::new(); count];
        for (index, value) in self.contents.next()?.numbers(stored, budget)?.into_iter().enumerate()
        {
            let column = starts.partition_point(|&start| start <= index) - 1;
            values[column * height + rows[index]] += value;
        }
        Ok(values)
    }

    /// The names in a cell array of strings, or in the rows of a character matrix.
    fn labels(mut self) -> Result<Vec<String>, Error> {
        if self.class == class::CHAR {
            return self.text_rows();
        }
        let mut labels = Vec::new();
        while !self.contents.bytes.is_empty() {
            labels.extend(Variable::open(self.contents.next()?)?.text_rows()?);
            if labels.len() > limits::VARIABLES {
                fail!("past the limit of {} names", limits::VARIABLES);
            }
        }
        Ok(labels)
    }

    fn text_rows(mut self) -> Result<Vec<String>, Error> {
        let (class::CHAR, &[height, ..]) = (self.class, &self.shape[..]) else {
            fail!("expected names, as a cell array of character vectors");
        };
        let data = self.contents.next()?;
        if height > limits::VARIABLES || data.bytes.len() > 4 * height * limits::NAME_BYTES {
            fail!("past the limit of {} names of {} bytes", limits::VARIABLES, limits::NAME_BYTES);
        }
        let letters: Vec<char> = match data.kind {
            kind::UTF8 => String::from_utf8_lossy(data.bytes).chars().collect(),
            kind::UTF32 => data.words()?.filter_map(|word| char::from_u32(word as u32)).collect(),
            _ => char::decode_utf16(data.words()?.map(|word| word as u16)).flatten().collect(),
        };
        let row = |i| letters.iter().skip(i).step_by(height).collect::<String>().trim_end().into();
        Ok((0..height).map(row).collect())
    }
}

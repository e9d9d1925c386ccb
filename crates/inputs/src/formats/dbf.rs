//! The dBASE table that holds a Shapefile's attributes.

use catchment_model::{Kind, Notice, notice};

use super::bytes::Bytes;
use super::charset::Charset;
use super::text;
use crate::error::{Attempt, Unplaced, quote};
use crate::options::Request;
use crate::records::Cell;

struct DbfField<'a> {
    name: &'a [u8],
    kind: u8,
    range: std::ops::Range<usize>,
}

pub(super) struct Dbf<'a> {
    fields: Vec<DbfField<'a>>,
    /// Each starts with a byte that says whether it is deleted.
    pub rows: Vec<&'a [u8]>,
    language: u8,
    encoding: Charset,
}

impl<'a> Dbf<'a> {
    /// `code_page` is the content of the .cpg file.
    pub fn open(
        bytes: &'a [u8],
        code_page: Option<&str>,
        request: Request,
        warnings: &mut Vec<Notice>,
    ) -> Attempt<Self> {
        let mut table =
            Self::parse(bytes).ok_or_else(|| Unplaced::damaged("Shapefile", "its .dbf"))?;
        let texts = || {
            let cells = table.rows.iter().flat_map(|row| {
                let texts = table.fields.iter().filter(|field| field.kind == b'C');
                texts.map(|field| unpadded(&row[field.range.clone()]))
            });
            cells.chain(table.fields.iter().map(|field| field.name))
        };
        // A full field may end in the middle of a letter.
        let is_utf8 = || {
            texts().all(|text| {
                str::from_utf8(text).err().is_none_or(|it| {
                    it.error_len().is_none() && !text[..it.valid_up_to()].is_ascii()
                })
            })
        };
        let declared = code_page.and_then(Charset::by_label).filter(|&it| it != Charset::UTF_8);
        table.encoding = match text::stated(request)?.or(declared) {
            Some(encoding) => encoding,
            None if is_utf8() => Charset::UTF_8,
            None => by_language(table.language).unwrap_or_else(|| {
                let (encoding, warning) =
                    text::detect(&texts().collect::<Vec<_>>().join(&b'\n'), request);
                warnings.extend(warning);
                encoding
            }),
        };
        let is_broken = |text: &&[u8]| table.encoding.decode(text).2;
        if let Some(broken) = texts().filter(|text| !text.is_ascii()).find(is_broken) {
            let (text, name) = (quote(&table.decode(broken)), table.encoding.name());
            warnings.push(notice!(Kind::Guess, "{text} is cut short or is not {name}", text, name));
        }
        Ok(table)
    }

    fn parse(bytes: &'a [u8]) -> Option<Self> {
        let mut header = Bytes::new(bytes.get(4..)?);
        let (count, start, width) = (header.u32()?, header.u16()?, usize::from(header.u16()?));
        let (head, body) = bytes.split_at_checked(start.into())?;
        let mut end = 1;
        let descriptors = head.get(32..)?.chunks_exact(32).take_while(|it| it[0] != b'\r');
        let fields = descriptors.map(|descriptor| {
            let (name, kind) = (unpadded(&descriptor[..11]), descriptor[11]);
            let start = end;
            end += usize::from(descriptor[16]);
            DbfField { name, kind, range: start..end }
        });
        let fields = fields.collect();
        let body = body.get(..(count as usize).checked_mul(width)?).filter(|_| end <= width)?;
        Some(Self {
            fields,
            rows: body.chunks(width).collect(),
            language: head[29],
            encoding: Charset::UTF_8,
        })
    }

    fn decode(&self, bytes: &'a [u8]) -> std::borrow::Cow<'a, str> {
        self.encoding.decode(bytes).0
    }

    pub fn names(&self) -> impl Iterator<Item = std::borrow::Cow<'a, str>> {
        self.fields.iter().map(|field| self.decode(field.name))
    }

    pub fn cells(&self, row: &'a [u8]) -> impl Iterator<Item = Cell<'a>> {
        self.fields.iter().map(move |field| {
            let raw = &row[field.range.clone()];
            let text = unpadded(raw);
            match (field.kind, str::from_utf8(text)) {
                (b'I', _) if raw.len() == 4 => {
                    Cell::number(i32::from_le_bytes([raw[0], raw[1], raw[2], raw[3]]))
                }
                (b'N' | b'F', _) if text.starts_with(b"*") => Cell::default(),
                // A stored number has no thousands, so a comma in it is its decimal mark.
                (b'N' | b'F', Ok(text)) if text.contains(',') => {
                    Cell::number(text.replace(',', "."))
                }
                (b'N' | b'F', Ok(text)) => Cell::digits(text),
                (b'D', Ok("00000000")) => Cell::default(),
                (b'D', Ok(text)) if text.len() == 8 && text.is_ascii() => {
                    Cell::text(format!("{}-{}-{}", &text[..4], &text[4..6], &text[6..]))
                }
                _ => Cell::text(self.decode(text)),
            }
        })
    }
}

fn unpadded(bytes: &[u8]) -> &[u8] {
    bytes[..memchr::memchr(0, bytes).unwrap_or(bytes.len())].trim_ascii()
}

/// The code page of a language driver. 0x57 is left out: it means the writer's own, whichever.
fn by_language(driver: u8) -> Option<Charset> {
    Charset::by_code_page(match driver {
        0x01 | 0x0b | 0x0d | 0x0f | 0x11 | 0x15 | 0x18 | 0x19 | 0x1b => 437,
        0x02 | 0x0a | 0x0e | 0x10 | 0x12 | 0x14 | 0x16 | 0x1a | 0x1d | 0x25 | 0x37 => 850,
        0x1f | 0x22 | 0x23 | 0x40 | 0x64 | 0x87 => 852,
        0x08 | 0x17 | 0x66 => 865,
        0x1c | 0x6c => 863,
        0x24 => 860,
        0x67 => 861,
        0x6a | 0x86 => 737,
        0x6b | 0x88 => 857,
        0x04 => 10_000,
        0x96 => 10_007,
        0x03 | 0x58 | 0x59 => 1252,
        0x13 | 0x7b => 932,
        0x26 | 0x65 => 866,
        0x4d | 0x7a => 936,
        0x4e | 0x79 => 949,
        0x4f | 0x78 => 950,
        0x50 | 0x7c => 874,
        0xc8 => 1250,
        0xc9 => 1251,
        0xca => 1254,
        0xcb => 1253,
        0xcc => 1257,
        _ => return None,
    })
}

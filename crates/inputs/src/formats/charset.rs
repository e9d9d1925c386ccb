//! The encodings of text, by their many names.

use std::borrow::Cow;

use encoding_rs::Encoding;
use oem_cp::code_table::DECODING_TABLE_CP_MAP;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Charset {
    Web(&'static Encoding),
    /// A DOS code page that browsers never knew.
    Dos(u16),
}

impl Charset {
    pub const UTF_8: Self = Self::Web(encoding_rs::UTF_8);

    /// From a label such as `utf-8`, `cp1251`, `ANSI 1252` or `OEM 850`.
    pub fn by_label(label: &str) -> Option<Self> {
        let label = label.trim_matches(|letter: char| !letter.is_ascii_alphanumeric());
        let number = label.trim_start_matches(|letter: char| !letter.is_ascii_digit());
        let iso =
            || Some(format!("iso-8859-{}", number.strip_prefix("8859")?.trim_matches(['-', '_'])));
        let named = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
        (named(label).or_else(|| named(&label.replace(['-', '_', ' '], ""))))
            .or_else(|| named(&iso()?))
            .map(Self::Web)
            .or_else(|| Self::by_code_page(number.parse().ok()?))
    }

    pub fn by_code_page(number: u16) -> Option<Self> {
        let dos = DECODING_TABLE_CP_MAP.contains_key(&number).then_some(Self::Dos(number));
        codepage::to_encoding_no_replacement(number).map(Self::Web).or(dos)
    }

    pub fn name(self) -> String {
        match self {
            Self::Web(encoding) => encoding.name().to_owned(),
            Self::Dos(number) => format!("code page {number}"),
        }
    }

    /// The text, the encoding after any byte-order mark, and whether any bytes made no letter.
    pub fn decode(self, bytes: &[u8]) -> (Cow<'_, str>, Self, bool) {
        match self {
            Self::Web(encoding) => {
                let (text, used, has_errors) = encoding.decode(bytes);
                (text, Self::Web(used), has_errors)
            }
            Self::Dos(number) => {
                let text = DECODING_TABLE_CP_MAP[&number].decode_string_lossy(bytes);
                let has_errors = text.contains(char::REPLACEMENT_CHARACTER);
                (text.into(), self, has_errors)
            }
        }
    }
}

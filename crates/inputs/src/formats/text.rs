//! Turns bytes into text.

use catchment_model::{Kind, Notice, Place, notice};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};

use super::charset::Charset;
use super::refusal::KINDS;
use crate::error::{Attempt, Unplaced, quote};
use crate::options::Request;

/// The encoding that the user states.
pub(super) fn stated(request: Request) -> Attempt<Option<Charset>> {
    let Some(label) = &request.options.encoding else { return Ok(None) };
    let known = "utf-8, utf-16, windows-1252, windows-1251, cp850, macintosh or shift_jis";
    let unknown = || notice!(Kind::Options, "{encoding} {label} is not known; use one such as {known}", label = quote(label), known; encoding);
    Ok(Some(Charset::by_label(label).ok_or_else(unknown)?))
}

/// The encoding that a browser would take `bytes` for, and a warning if that is not Unicode.
pub(super) fn detect(bytes: &[u8], request: Request) -> (Charset, Option<Notice>) {
    /// The detector reads only 10 MB a second, and learns nothing from ASCII.
    const MOST_LINES: usize = 10_000;
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let lines = bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r'));
    for line in lines.filter(|line| !line.is_ascii()).take(MOST_LINES) {
        detector.feed(line, false);
    }
    let encoding = detector.guess(None, Utf8Detection::Allow);
    let warning = notice!(
        Kind::Guess,
        "is not UTF-8, so read as {name}; if names look wrong, add {setting}",
        name = encoding.name(),
        setting = request.setting("encoding", "NAME")
    );
    (Charset::Web(encoding), Some(warning).filter(|_| encoding != encoding_rs::UTF_8))
}

/// A text file, decoded.
pub(super) struct Decoded {
    pub text: String,
    pub encoding: Charset,
    pub warning: Option<Notice>,
}

/// A byte-order mark counts before what the user states, and that before what the file has `declared`.
pub(super) fn decode(
    bytes: &[u8],
    declared: Option<Charset>,
    request: Request,
) -> Attempt<Decoded> {
    let stated = stated(request)?.or(declared);
    let (asked, warning) = stated.map_or_else(|| detect(bytes, request), |stated| (stated, None));
    let (text, encoding, has_errors) = asked.decode(bytes);
    let setting = request.setting("encoding", "NAME");
    if text.trim_end_matches('\0').bytes().take(4096).any(|byte| byte == 0) {
        return Err(notice!(
            Kind::BadInput,
            "holds zero bytes, so it is damaged or of a kind that cannot be read; {kinds}. If it is text, name its encoding with {setting}",
            kinds = KINDS,
            setting
        )
        .into());
    }
    if has_errors {
        let before = text.split(char::REPLACEMENT_CHARACTER).next().unwrap_or_default();
        let cause = notice!(
            Kind::BadInput,
            "is not valid {name}; save the file as UTF-8, or add {setting}",
            name = encoding.name(),
            setting
        );
        return Err(Unplaced::at(Place::Line(1 + line_ends(before)), cause));
    }
    Ok(Decoded {
        text: text.into_owned(),
        encoding,
        warning: warning.filter(|_| encoding == asked),
    })
}

/// Counts LF, CR LF and CR alike.
pub(super) fn line_ends(text: &str) -> u32 {
    let bytes = text.as_bytes();
    let is_last_byte = |&at: &usize| bytes[at] == b'\n' || bytes.get(at + 1) != Some(&b'\n');
    memchr::memchr2_iter(b'\r', b'\n', bytes).filter(is_last_byte).count() as u32
}

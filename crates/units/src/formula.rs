//! Keeps a spreadsheet from running text in a CSV file as a formula.

/// Whether `text` gets an apostrophe before it. Apostrophes of its own are skipped, which is what
/// lets [`restore_text`] tell them from ours.
#[inline]
pub fn needs_defusing(text: &str) -> bool {
    if text.as_bytes().first().is_none_or(u8::is_ascii_alphanumeric) {
        return false;
    }
    let text = text.trim_start_matches('\'');
    let is_negative_number = text.strip_prefix('-').is_some_and(|rest| {
        rest.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.')
            && rest.parse::<f64>().is_ok()
    });
    text.starts_with(['\t', '\r', '\n'])
        || text.trim_start().starts_with(['=', '+', '-', '@']) && !is_negative_number
}

/// The original of a text cell of a CSV output. Text that a spreadsheet would run as a formula is
/// written with an apostrophe before it, and this takes that off again.
///
/// ```
/// use catchment_units::restore_text;
///
/// assert_eq!(restore_text("'=SUM(A1)"), "=SUM(A1)");
/// assert_eq!(restore_text("'s-Hertogenbosch"), "'s-Hertogenbosch");
/// ```
#[inline]
pub fn restore_text(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|text| needs_defusing(text)).unwrap_or(cell)
}

//! What XML needs beyond the escaping that HTML does.

use maud::Markup;

/// A QGIS file. XML has no way to write most control characters, so those are replaced.
pub fn document(root: Markup) -> String {
    let is_unwritable = |it| matches!(it, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}');
    let text = root.into_string().replace(is_unwritable, "\u{fffd}");
    // Templates add no white space, and a parser would turn that of an attribute into spaces.
    let text = text.replace('\t', "&#9;").replace('\n', "&#10;").replace('\r', "&#13;");
    format!("<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>\n{text}\n")
}

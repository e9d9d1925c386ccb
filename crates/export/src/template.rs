//! Fills the templates in `assets/`, and keeps users' text as text in HTML and XML.

/// Replaces each `{{name}}` by its value, and keeps `{{#name}}…{{/name}}` only if that value is
/// not empty. Values are markup, and are not searched for further slots. A missing one is empty.
pub fn fill(template: &str, values: &[(&str, &str)]) -> String {
    let value = |name: &str| values.iter().find(|slot| slot.0 == name).map_or("", |slot| slot.1);
    let (mut filled, mut rest) = (String::new(), template);
    while let Some((before, slot)) = rest.split_once("{{")
        && let Some((name, after)) = slot.split_once("}}")
    {
        filled.push_str(before);
        rest = after;
        match name.strip_prefix('#') {
            Some(name) if value(name).is_empty() => {
                rest = after.split_once(&format!("{{{{/{name}}}}}")).map_or("", |parts| parts.1);
            }
            Some(_) => {}
            None => filled.push_str(value(name)),
        }
    }
    filled + rest
}

/// `text` as the content of an element or of an attribute in double quotes.
pub fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\t' | '\n' | '\r' => escaped.push_str(&format!("&#{};", u32::from(character))),
            // XML has no way to write these.
            '\0'..='\x1f' | '\u{fffe}' | '\u{ffff}' => escaped.push(char::REPLACEMENT_CHARACTER),
            _ => escaped.push(character),
        }
    }
    escaped
}

//! The parser's complaints as notices, which name settings in place of flags.

use std::error::Error as _;

use catchment_model::{Kind, Notice, Setting, notice};
use clap::error::{ContextKind, ContextValue, ErrorKind};

use super::catalog::Keyword;

const KIND: Kind = Kind::Options;

pub(super) fn unknown(name: &str, keywords: &[Keyword]) -> Notice {
    let likeness = |keyword: &Keyword| (strsim::jaro_winkler(name, keyword.name), keyword.name);
    let closest = keywords.iter().map(likeness).max_by(|one, other| one.0.total_cmp(&other.0));
    match closest.filter(|closest| closest.0 > 0.85) {
        Some((_, meant)) => {
            let meant = Setting::new(meant);
            notice!(KIND, "there is no option {name}; did you mean {meant}?", name, meant)
        }
        None => notice!(KIND, "there is no option {name}", name),
    }
}

pub(super) fn of(error: &clap::Error, keywords: &[Keyword]) -> Notice {
    let context = |kind| match error.get(kind) {
        Some(ContextValue::String(one)) => vec![one.clone()],
        Some(ContextValue::Strings(several)) => several.clone(),
        _ => Vec::new(),
    };
    let faulty = context(ContextKind::InvalidArg);
    let named = faulty.first().map(|usage| named_in(usage, keywords)).unwrap_or_default();
    let Some(setting) = named.first().cloned() else {
        return Notice::plain(KIND, error.kind().to_string());
    };
    let value = context(ContextKind::InvalidValue).concat();
    let others = named_in(&context(ContextKind::PriorArg).join(" "), keywords);
    let choices = context(ContextKind::ValidValue).join(", ");
    match error.kind() {
        ErrorKind::MissingRequiredArgument => {
            notice!(KIND, "the call needs {settings}", settings = either(named))
        }
        ErrorKind::ArgumentConflict if others.is_empty() || others == named => {
            notice!(KIND, "{setting} takes only one value", setting)
        }
        ErrorKind::ArgumentConflict => {
            notice!(KIND, "{setting} does not go with {others}", setting, others = either(others))
        }
        _ if !choices.is_empty() => {
            notice!(KIND, "{setting} is none of {choices}", setting = setting.to(value), choices)
        }
        _ if value.is_empty() => notice!(KIND, "{setting} is empty", setting),
        other => {
            let cause = error.source().map_or(other.to_string(), ToString::to_string);
            notice!(KIND, "{setting}: {cause}", setting = setting.to(value), cause)
        }
    }
}

/// The settings in a piece of usage, such as `<--centers <FILE>|--centers-tag <KEY=VALUE>>`.
fn named_in(usage: &str, keywords: &[Keyword]) -> Vec<Setting> {
    let keyword = |word: &str| {
        let name = word.strip_prefix("--").map(|name| name.replace('-', "_"));
        keywords.iter().find(|keyword| match keyword.is_positional {
            true => keyword.form.as_deref() == Some(word),
            false => name.as_deref() == Some(keyword.name),
        })
    };
    let words = usage.split(['<', '>', '[', ']', '|', ' ']);
    words.filter_map(keyword).map(|keyword| Setting::new(keyword.name)).collect()
}

/// "a, b or c".
fn either(mut settings: Vec<Setting>) -> Notice {
    let first = settings.remove(0);
    match settings.len() {
        0 => notice!(KIND, "{first}", first),
        1 => notice!(KIND, "{first} or {rest}", first, rest = either(settings)),
        _ => notice!(KIND, "{first}, {rest}", first, rest = either(settings)),
    }
}

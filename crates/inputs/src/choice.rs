//! Picks one of a file's sheets or layers.

use catchment_model::{Kind, notice};

use crate::error::{Attempt, quote, quote_all};
use crate::options::Request;

/// The one that the user names, or else the only one that `is_likely`. `kind` is also the name of
/// the setting.
pub(crate) fn choose(
    kind: &'static str,
    names: &[String],
    wanted: Option<&str>,
    request: Request,
    mut is_likely: impl FnMut(usize) -> bool,
) -> Attempt<usize> {
    if let Some(wanted) = wanted {
        let is_alike = |name: &String| name.trim().to_lowercase() == wanted.trim().to_lowercase();
        let found = names
            .iter()
            .position(|name| name == wanted)
            .or_else(|| names.iter().position(is_alike));
        let (wanted, names) = (quote(wanted), quote_all(names));
        return found.ok_or_else(|| format!("has no {kind} {wanted}; it has {names}").into());
    }
    if names.len() < 2 {
        return names.first().map(|_| 0).ok_or_else(|| format!("has no {kind} with data").into());
    }
    match (0..names.len()).filter(|&index| is_likely(index)).collect::<Vec<_>>()[..] {
        [only] => Ok(only),
        _ => Err(notice!(
            Kind::Ambiguous,
            "has the {kind}s {names}; choose one with {setting}",
            kind,
            names = quote_all(names),
            setting = request.setting(kind, "NAME")
        )
        .into()),
    }
}

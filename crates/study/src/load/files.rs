//! What reading any of a study's files has in common.

use catchment_model::{Kind, Notice, notice};

use crate::notes::Notes;
use crate::{Error, InputFile};

/// Refuses `file` for a `doubt` about it, or if that check is waived, warns.
pub(super) fn heed(
    file: &InputFile,
    doubt: Option<Notice>,
    notes: &mut Notes,
) -> Result<(), Error> {
    file.read.settle(&doubt).map_err(|cause| Error::about(&file.path, cause))?;
    if let Some(cause) = doubt {
        notes.warn(notice!(cause.kind(), "{path}: {cause}", path = file.name(), cause));
    }
    Ok(())
}

/// What goes before the `ids` that a what-if adds from `file`. Mere row numbers would clash
/// with those of the study, so they get the file's name.
pub(super) fn id_prefix(
    file: &InputFile,
    ids: impl Iterator<Item = impl AsRef<str>> + Clone,
    is_numbered: bool,
    is_taken: impl Fn(&str) -> bool,
    notes: &mut Notes,
) -> String {
    let prefix = format!("{}/", file.path.file_stem().unwrap_or_default().display());
    let count_up = ids.clone().zip(1u64..).all(|(id, number)| id.as_ref() == number.to_string());
    if is_numbered || (count_up && file.ids_are_row_numbers) {
        return prefix;
    }
    if !(count_up && ids.into_iter().any(|id| is_taken(id.as_ref()))) {
        return String::new();
    }
    notes.warn(notice!(
            Kind::TakenId,
            "{path}: its ids count up from 1, and the study has such ids already, so they become {prefix}1 and so on.",
            path = file.name(),
            prefix = &prefix
        ));
    prefix
}

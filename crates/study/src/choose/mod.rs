//! Choosing sites, which comes between connecting and solving if that is the question.

mod field;
mod search;
mod wording;

pub(crate) use field::Field;
pub(crate) use search::Found;

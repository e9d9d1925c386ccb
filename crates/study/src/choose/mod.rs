//! Choosing sites, which comes between connecting and solving if that is the question.

mod field;
mod search;
mod wording;

pub use field::Field;
pub use search::Found;

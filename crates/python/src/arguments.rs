//! Keywords, from Python and described to it.

use catchment_settings::{Keywords, Value, catalog};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyList};

use crate::values::TableArgument;

/// `keywords` holds only what `_keywords.py` makes: switches, text, values, lists and dictionaries.
pub fn read(keywords: &Bound<'_, PyDict>) -> PyResult<Keywords> {
    keywords.iter().map(|(name, given)| Ok((name.extract()?, value(&given)?))).collect()
}

fn value(given: &Bound<'_, PyAny>) -> PyResult<Value> {
    Ok(if let Ok(switch) = given.cast::<PyBool>() {
        Value::Switch(switch.is_true())
    } else if let Ok(values) = given.cast::<TableArgument>() {
        Value::Held(Box::new(values.get().0.clone()))
    } else if let Ok(items) = given.cast::<PyList>() {
        Value::List(items.iter().map(|item| value(&item)).collect::<PyResult<_>>()?)
    } else if let Ok(pairs) = given.cast::<PyDict>() {
        Value::Pairs(read(pairs)?)
    } else {
        Value::Text(given.extract()?)
    })
}

#[derive(IntoPyObject)]
pub struct Keyword {
    name: &'static str,
    help: String,
    heading: Option<&'static str>,
    form: Option<String>,
    choices: Vec<String>,
    default: Option<String>,
    is_path: bool,
    is_required: bool,
    is_positional: bool,
    repeats: bool,
    may_be_bare: bool,
}

#[pyfunction]
pub fn keywords_of(command: &str) -> Vec<Keyword> {
    let described = |keyword: catalog::Keyword| Keyword {
        name: keyword.name,
        help: keyword.help,
        heading: keyword.heading,
        form: keyword.form,
        choices: keyword.choices,
        default: keyword.default,
        is_path: keyword.is_path,
        is_required: keyword.is_required,
        is_positional: keyword.is_positional,
        repeats: keyword.repeats,
        may_be_bare: keyword.may_be_bare,
    };
    catalog::of(command).into_iter().chain([catalog::threads()]).map(described).collect()
}

//! Errors and warnings as plain data, which `_notices.py` words.

use std::cell::RefCell;
use std::path::PathBuf;

use catchment_model::Place;
use catchment_study::{Error, Fact, Notice, Setting};
use pyo3::exceptions::PyException;
use pyo3::prelude::*;

pyo3::create_exception!(_native, Failure, PyException, "Carries a notice to `_notices.py`.");

pub fn failure(error: Error) -> PyErr {
    Failure::new_err((Plain::of(&error.notice()),))
}

/// A setting's name, key and value.
type PlainSetting = (&'static str, Option<String>, Option<String>);

#[derive(IntoPyObject)]
pub struct Plain {
    kind: String,
    /// The words around the settings.
    texts: Vec<String>,
    settings: Vec<PlainSetting>,
    facts: Vec<(&'static str, PlainFact)>,
}

#[derive(IntoPyObject)]
enum PlainFact {
    Text(String),
    Count(usize),
    Number(f64),
    Path(PathBuf),
    Texts(Vec<String>),
    Lines(Vec<Plain>),
}

impl Plain {
    pub fn all(notices: &[Notice]) -> Vec<Self> {
        notices.iter().map(Self::of).collect()
    }

    fn of(notice: &Notice) -> Self {
        // No file or name holds these, since two of them are no characters.
        const GAP: &str = "\u{fdd0}\0\u{fdd1}";
        let settings = RefCell::new(Vec::new());
        let text = notice.worded(&|setting: &Setting| {
            settings.borrow_mut().push((setting.name, setting.key.clone(), setting.value.clone()));
            GAP.to_owned()
        });
        let facts = notice.facts().into_iter().filter_map(|(name, fact)| plain(name, fact));
        Self {
            kind: format!("{:?}", notice.kind()),
            texts: text.split(GAP).map(str::to_owned).collect(),
            settings: settings.into_inner(),
            facts: facts.collect(),
        }
    }
}

fn plain(name: &'static str, fact: &Fact) -> Option<(&'static str, PlainFact)> {
    let number = |number: &u32| PlainFact::Count(*number as usize);
    let fact = match fact {
        Fact::Text(text) => PlainFact::Text(text.clone()),
        Fact::Count(count) => PlainFact::Count(count.number),
        Fact::People(people) => PlainFact::Number(people.0.to_f64()),
        Fact::Amount(amount) => PlainFact::Number(amount.to_f64()),
        Fact::Cost(cost) => PlainFact::Number(cost.to_f64()),
        Fact::Path(path) => PlainFact::Path(path.clone()),
        Fact::Place(Place::Line(line)) if name == "place" => return Some(("line", number(line))),
        Fact::Place(Place::Row(row) | Place::Feature(row)) if name == "place" => {
            return Some(("row", number(row)));
        }
        Fact::Place(place) => PlainFact::Text(place.to_string()),
        Fact::Listing(listing) => PlainFact::Texts(listing.first.clone()),
        Fact::Setting(setting) => PlainFact::Text(setting.name.to_owned()),
        Fact::Lines(lines) => PlainFact::Lines(Plain::all(lines)),
        // The facts of a part are listed with those of the whole.
        _ => return None,
    };
    Some((name, fact))
}

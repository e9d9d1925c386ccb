//! What a face is given for a setting, before it has the setting's type.

use std::ffi::OsString;

use catchment_inputs::Values;
use catchment_model::{CostUnit, Kind, Notice, Setting, notice};

use crate::catalog::Keyword;
use crate::quantity::{self, wrong_value};

/// Each setting's name and value.
pub type Keywords = Vec<(String, Value)>;

/// What a flag, a keyword or a dialog gives for one setting.
#[derive(Clone, Debug)]
pub enum Value {
    /// On or off.
    Switch(bool),
    /// A word, a number or a path.
    Text(OsString),
    /// Values that stand in for a file.
    Held(Box<Values>),
    /// The values of a repeated setting, a position, or the ends of a range.
    List(Vec<Value>),
    /// Values by id, or by input.
    Pairs(Vec<(String, Value)>),
}

impl Keyword {
    pub(crate) fn takes_no(&self, value: &Value) -> Notice {
        let what = match value {
            Value::Text(_) => "such text",
            Value::Switch(_) => "true or false",
            Value::Held(_) => "table",
            Value::List(_) => "list",
            Value::Pairs(_) => "dictionary",
        };
        notice!(Kind::Options, "{setting} takes no {what}", setting = Setting::new(self.name), what)
    }

    /// Each time that it is given.
    pub(crate) fn each(&self, value: Value) -> Vec<Value> {
        match value {
            Value::List(items) if self.repeats => {
                items.into_iter().flat_map(|it| self.each(it)).collect()
            }
            single => vec![single],
        }
    }

    pub(crate) fn text(&self, value: &Value) -> Result<String, Notice> {
        let Value::Text(text) = value else { return Err(self.takes_no(value)) };
        Ok(text.to_str().ok_or_else(|| self.takes_no(value))?.to_owned())
    }

    /// `value` as `study.toml` would have it, for a study whose costs are in `unit`. `None` if it is
    /// turned off.
    pub(crate) fn stored(
        &self,
        value: Value,
        unit: &CostUnit,
    ) -> Result<Option<toml::Value>, Notice> {
        let form = self.form.as_deref().unwrap_or_default();
        let is_switch = form.is_empty() || self.choices.iter().any(|it| it == "true");
        Ok(Some(match value {
            Value::Switch(is_on) if is_switch => is_on.into(),
            Value::Text(word)
                if is_switch
                    && self.form.is_some()
                    && self.choices.iter().any(|it| word == **it) =>
            {
                (word == "true").into()
            }
            _ if is_switch => {
                return Err(notice!(
                    Kind::Options,
                    "{setting} is either true or false",
                    setting = Setting::new(self.name)
                ));
            }
            Value::Switch(is_on) if self.may_be_bare => {
                return Ok(is_on.then(|| toml::Value::Array(Vec::new())));
            }
            _ if let Some(("ID" | "GROUP", each)) = form.split_once('=') => {
                self.by_id(value, each, unit)?.into()
            }
            _ if self.repeats => self.list(value, form, unit)?.into(),
            Value::List(ends) if ends.len() == 2 && form.contains("..") => {
                format!("{}..{}", self.text(&ends[0])?, self.text(&ends[1])?).into()
            }
            _ => self.read(&self.text(&value)?, form, unit)?,
        }))
    }

    fn list(&self, value: Value, form: &str, unit: &CostUnit) -> Result<Vec<toml::Value>, Notice> {
        let mut items = Vec::new();
        for value in self.each(value) {
            match (value, form.split_once(',')) {
                (Value::Switch(true), _) if self.may_be_bare => {}
                (Value::Pairs(pairs), _) if form.contains('=') => {
                    for (key, value) in pairs {
                        items.push(format!("{key}={}", self.text(&value)?).into());
                    }
                }
                (value, Some((each, _))) => {
                    for text in self.text(&value)?.split(',') {
                        items.push(self.read(text, each, unit)?);
                    }
                }
                (value, None) => items.push(self.read(&self.text(&value)?, form, unit)?),
            }
        }
        Ok(items)
    }

    /// An id that is given several values has a list of them.
    fn by_id(&self, value: Value, form: &str, unit: &CostUnit) -> Result<toml::Table, Notice> {
        let mut pairs = Vec::new();
        for value in self.each(value) {
            if let Value::Pairs(given) = value {
                pairs.extend(given);
                continue;
            }
            let text = self.text(&value)?;
            let cause =
                format!("needs an id and a value, as {}", self.form.as_deref().unwrap_or(form));
            let (id, value) =
                text.rsplit_once('=').ok_or_else(|| wrong_value(self.name, &text, cause))?;
            pairs.push((id.to_owned(), Value::Text(value.into())));
        }
        let mut values = std::collections::BTreeMap::<_, Vec<_>>::new();
        for (id, value) in pairs {
            let texts: Vec<_> =
                self.each(value).iter().map(|it| self.text(it)).collect::<Result<_, _>>()?;
            let texts = if form.contains(',') { vec![texts.join(",")] } else { texts };
            for text in texts {
                values.entry(id.clone()).or_default().push(self.read(&text, form, unit)?);
            }
        }
        let entry = |(id, mut all): (String, Vec<toml::Value>)| {
            all.dedup();
            (id, if all.len() == 1 { all.remove(0) } else { all.into() })
        };
        Ok(values.into_iter().map(entry).collect())
    }

    /// One value of `form`. What needs no converting is left for its own type to read.
    fn read(&self, text: &str, form: &str, unit: &CostUnit) -> Result<toml::Value, Notice> {
        let name = self.name;
        if !self.choices.is_empty() && self.choices.iter().all(|choice| choice != text) {
            let setting = Setting::new(name).to(text);
            return Err(notice!(
                Kind::Options,
                "{setting} is none of {choices}",
                setting,
                choices = self.choices.join(", ")
            ));
        }
        Ok(match form {
            "C|none" if text == "none" => text.into(),
            "C" | "C|none" | "S" => quantity::cost(name, text, unit)?.to_f64().into(),
            "DISTANCE" => quantity::cost(name, text, &CostUnit::Meters)?.to_f64().into(),
            "P" => format!("{:#}", quantity::penalty(name, text, unit)?).into(),
            "SHARE" => quantity::share(name, text)?.into(),
            "LON,LAT" => {
                let degrees: Result<Vec<f64>, _> =
                    text.split(',').map(|it| it.trim().parse()).collect();
                let cause = "needs a longitude and a latitude, such as -1.29,50.70";
                degrees
                    .ok()
                    .filter(|it| it.len() == 2)
                    .ok_or_else(|| wrong_value(name, text, cause))?
                    .into()
            }
            _ => text.into(),
        })
    }
}

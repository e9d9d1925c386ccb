//! From keywords to parsed arguments.

use std::ffi::OsString;

use catchment_model::{Kind, Notice, Setting, notice};
use catchment_study::{Error, InputFile, Values};
use clap::Parser;

use super::catalog::{self, FOLDERS, Keyword};
use super::refusal;
use crate::args::Args;

/// Each keyword's name and value.
pub type Keywords = Vec<(String, Value)>;

/// What a keyword is given.
#[derive(Clone, Debug)]
pub enum Value {
    Switch(bool),
    /// A word, a number or a path, as it would be typed.
    Text(OsString),
    /// Values that stand in for a file.
    Held(Box<Values>),
    /// The values of a repeated flag, a position, or the ends of a range.
    List(Vec<Value>),
    /// What a flag takes as `KEY=VALUE`.
    Pairs(Vec<(String, Value)>),
}

pub(super) struct Call {
    pub args: Args,
    pub held: Held,
}

/// The values in memory of one call. Among the arguments, each has a path that no file can have.
#[derive(Default)]
pub(super) struct Held(Vec<(&'static str, Option<Values>)>);

impl Held {
    fn stand_in(index: usize) -> OsString {
        format!("\0{index}.values").into()
    }

    fn add(&mut self, keyword: &Keyword, values: Values) -> OsString {
        self.0.push((keyword.name, Some(values)));
        Self::stand_in(self.0.len() - 1)
    }

    /// Gives each of `files` that is a stand-in its values.
    pub fn put_in<'a>(
        mut self,
        files: impl Iterator<Item = &'a mut InputFile>,
    ) -> Result<(), Error> {
        for file in files {
            let index = (0..self.0.len()).find(|&index| file.path == Self::stand_in(index));
            if let Some((name, values)) = index.map(|index| &mut self.0[index])
                && let Some(values) = values.take()
            {
                let read = std::mem::take(&mut file.read);
                *file = InputFile::from_values(name, values);
                file.read = read;
            }
        }
        match self.0.iter().find(|held| held.1.is_some()) {
            Some(&(name, _)) => Err(takes_no(name, "table").into()),
            None => Ok(()),
        }
    }
}

fn takes_no(name: &'static str, what: &str) -> Notice {
    notice!(Kind::Options, "{setting} takes no {what}", setting = Setting::new(name), what)
}

impl Call {
    pub fn parse(command: &str, keywords: Keywords) -> Result<Self, Error> {
        let flags = catalog::flags_of(command);
        let (folders, flags): (Vec<_>, Vec<_>) =
            flags.into_iter().partition(|flag| FOLDERS.contains(&flag.name));
        let mut held = Held::default();
        let mut given = Vec::new();
        for (name, value) in keywords {
            let flag = flags.iter().find(|flag| flag.name == name);
            let flag = flag.ok_or_else(|| refusal::unknown(&name, &flags))?;
            given.extend(spell(flag, value, &mut held)?.into_iter().map(|text| (flag, text)));
        }
        given.extend(folders.iter().map(|folder| (folder, Some(".".into()))));

        let mut arguments: Vec<OsString> = vec!["catchment".into(), command.into()];
        let mut positional = vec!["--".into()];
        for (flag, text) in given {
            if flag.is_positional {
                positional.extend(text);
                continue;
            }
            let mut argument = OsString::from(Setting::new(flag.name).as_flag());
            argument.extend(text.into_iter().flat_map(|text| ["=".into(), text]));
            arguments.push(argument);
        }
        let args = Args::try_parse_from(arguments.into_iter().chain(positional));
        Ok(Self { args: args.map_err(|error| refusal::of(&error, &flags))?, held })
    }
}

/// What follows the flag, each time that it is given.
fn spell(flag: &Keyword, value: Value, held: &mut Held) -> Result<Vec<Option<OsString>>, Notice> {
    Ok(match value {
        Value::Switch(true) if flag.may_be_bare => vec![None],
        Value::Switch(false)
            if flag.form.is_some() && flag.choices.iter().any(|it| it == "false") =>
        {
            vec![Some("false".into())]
        }
        Value::Switch(false) if flag.may_be_bare => Vec::new(),
        _ if flag.form.is_none() => {
            let setting = Setting::new(flag.name);
            return Err(notice!(Kind::Options, "{setting} is either true or false", setting));
        }
        Value::Held(values) if flag.is_path => vec![Some(held.add(flag, *values))],
        Value::List(items) if flag.repeats => {
            let spelled = items.into_iter().map(|item| spell(flag, item, held));
            spelled.collect::<Result<Vec<_>, _>>()?.concat()
        }
        Value::List(ends) if ends.len() == 2 && flag.form_has("..") => {
            vec![Some(joined(flag, ends, "..")?)]
        }
        Value::Pairs(pairs) if flag.form_has("=") => {
            let mut spelled = Vec::new();
            for (key, value) in pairs {
                let texts = match value {
                    Value::List(parts) if flag.form_has(",") => vec![joined(flag, parts, ",")?],
                    Value::List(items) => texts(flag, items)?,
                    single => vec![text(flag, single)?],
                };
                let pair = |text| Some(OsString::from_iter([format!("{key}=").into(), text]));
                spelled.extend(texts.into_iter().map(pair));
            }
            spelled
        }
        single => vec![Some(text(flag, single)?)],
    })
}

fn text(flag: &Keyword, value: Value) -> Result<OsString, Notice> {
    let what = match value {
        Value::Text(text) => return Ok(text),
        Value::Switch(_) => "true or false",
        Value::Held(_) => "table",
        Value::List(_) => "list",
        Value::Pairs(_) => "dictionary",
    };
    Err(takes_no(flag.name, what))
}

fn texts(flag: &Keyword, values: Vec<Value>) -> Result<Vec<OsString>, Notice> {
    values.into_iter().map(|value| text(flag, value)).collect()
}

fn joined(flag: &Keyword, values: Vec<Value>, between: &str) -> Result<OsString, Notice> {
    Ok(texts(flag, values)?.join(between.as_ref() as &std::ffi::OsStr))
}

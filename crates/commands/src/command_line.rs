//! The command line: its commands, and a flag for each of their settings.

use std::ffi::OsString;
use std::path::PathBuf;

use catchment_settings::catalog::{self, Keyword};
use catchment_settings::{Keywords, Value};
use clap::builder::{PossibleValuesParser, ValueParser};
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Command, ValueHint, value_parser};

use crate::examples;

pub(crate) const MOST_THREADS: u16 = 1024;

/// A command line that has been understood.
pub struct Call {
    pub(crate) command: String,
    pub(crate) given: ArgMatches,
}

/// What a command prints, and how it ends.
#[derive(Default)]
pub struct Reply {
    /// For standard output.
    pub text: String,
    /// Warnings, or the error.
    pub complaints: String,
    /// 0 for a result, 1 for bad data or a failed check, and 2 for a wrong call.
    pub status: u8,
}

impl Call {
    /// `arguments` start with the program's name.
    ///
    /// # Errors
    /// The reply to a wrong call, or to one that only asks for help.
    pub fn parse(arguments: impl IntoIterator<Item = OsString>) -> Result<Self, Reply> {
        let mut all = definition().try_get_matches_from(arguments).map_err(|error| {
            let words = error.render().to_string();
            match error.use_stderr() {
                true => Reply { complaints: words, status: 2, ..Reply::default() },
                false => Reply { text: words, ..Reply::default() },
            }
        })?;
        let (command, given) = all.remove_subcommand().expect("a command is required");
        Ok(Self { command, given })
    }

    /// How many threads it asks for, if it says.
    pub fn thread_count(&self) -> Option<u16> {
        self.given.get_one("threads").copied()
    }

    pub(crate) fn path(&self, name: &str) -> Option<&PathBuf> {
        self.given.get_one(name)
    }

    pub(crate) fn keywords(&self) -> Keywords {
        let given = |keyword: Keyword| {
            (self.given.value_source(keyword.name)? == ValueSource::CommandLine).then_some(())?;
            let texts = self.given.get_raw(keyword.name).into_iter().flatten();
            let mut values: Vec<_> = texts.map(|text| Value::Text(text.to_owned())).collect();
            let value = match keyword.repeats && !values.is_empty() {
                true => Value::List(values),
                false => {
                    values.pop().filter(|_| keyword.form.is_some()).unwrap_or(Value::Switch(true))
                }
            };
            Some((keyword.name.to_owned(), value))
        };
        catalog::of(&self.command).into_iter().filter_map(given).collect()
    }
}

fn flag(keyword: Keyword) -> Arg {
    let mut flag = Arg::new(keyword.name)
        .help(keyword.help)
        .help_heading(keyword.heading)
        .required(keyword.is_required);
    if !keyword.is_positional {
        flag = flag.long(keyword.name.replace('_', "-"));
    }
    let Some(form) = keyword.form else { return flag.action(ArgAction::SetTrue) };
    let is_switch = keyword.choices.iter().any(|choice| choice == "true");
    flag.value_name(form)
        .action(if keyword.repeats { ArgAction::Append } else { ArgAction::Set })
        .num_args(usize::from(!keyword.may_be_bare)..=1)
        .require_equals(is_switch)
        .allow_negative_numbers(true)
        .default_values(keyword.default)
        .value_hint(if keyword.is_path { ValueHint::AnyPath } else { ValueHint::Other })
        .value_parser(match keyword.choices.is_empty() {
            true => ValueParser::os_string(),
            false => PossibleValuesParser::new(keyword.choices).into(),
        })
}

fn path(name: &'static str, form: &'static str, help: &'static str) -> Arg {
    Arg::new(name).value_name(form).help(help).required(true).value_parser(value_parser!(PathBuf))
}

pub(crate) fn definition() -> Command {
    let out = || path("out", "DIR", "The folder to write").long("out");
    let run_dir = || path("run_dir", "RUN_DIR", "The folder that a run wrote");
    let command = |name: &'static str, about: &'static str, examples: &'static str| {
        Command::new(name)
            .about(about)
            .after_help(examples)
            .args(catalog::of(name).into_iter().map(flag))
    };
    let threads = flag(catalog::threads())
        .global(true)
        .value_parser(value_parser!(u16).range(1..=i64::from(MOST_THREADS)));
    let paper = |runs: &'static str| {
        let title =
            Arg::new("title").long("title").value_name("TEXT").help("The heading of the page");
        [path("runs", "RUN_DIR", runs).num_args(1..), title, out()]
    };
    let shell = Arg::new("shell")
        .value_name("SHELL")
        .help("The shell that you type in")
        .required(true)
        .value_parser(value_parser!(clap_complete::Shell));
    Command::new("catchment")
        .bin_name("catchment")
        .version(catchment_settings::VERSION)
        .about("Draws school and clinic catchment zones that are proven optimal, from an OpenStreetMap extract")
        .after_help(examples::ALL)
        .max_term_width(100)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .arg(threads)
        .subcommands([
            command("zones", "Draw optimal zones on a map", examples::ZONES).arg(out()),
            command("solve", "Allot demand to centers from a cost matrix, with no map", examples::SOLVE).arg(out()),
            command("sites", "Choose where to build and what to close, with a proven gap", examples::SITES).arg(out()),
            command("access", "Count the people within reach of a center, and map the travel times", examples::ACCESS).arg(out()),
            command("what-if", "Change a finished run, and see who moves", examples::WHAT_IF).args([run_dir(), out()]),
            command("compare", "Set runs side by side and beside today, for a board", examples::COMPARE).args(paper("The folders of the options")),
            command("publish", "Write a web page on which anyone can look up an address", examples::PUBLISH).args(paper("The folder of the plan, or one for each option or level")),
            command("verify", "Check a run, its proof and all its files against its inputs", examples::VERIFY).arg(run_dir()),
            command("case-study", "Compare nearest-center zoning, soft capacity and hard capacity", examples::CASE_STUDY)
                .arg(path("study", "STUDY.toml", "The study.toml of any run (default: the built-in Isle of Wight)").required(false))
                .arg(out().required(false).default_value("case-study")),
            command("run", "Repeat a run from its study.toml", examples::RUN)
                .args([path("study", "STUDY.toml", "The study.toml of any run, or one of your own"), out()]),
            command("completions", "Print a script that makes the Tab key complete commands and flags", examples::COMPLETIONS).arg(shell),
            Command::new("flags").about("Print every flag of every command, as Markdown"),
        ])
}

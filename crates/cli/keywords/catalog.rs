//! The keywords of each command, read from its flags.

use std::any::TypeId;
use std::path::PathBuf;
use std::sync::LazyLock;

use clap::{Arg, ArgAction, CommandFactory};

use crate::args::Args;

/// A face writes and reads run folders itself, so these are no keywords.
pub(super) const FOLDERS: [&str; 2] = ["out", "run_dir"];

static DEFINITION: LazyLock<clap::Command> = LazyLock::new(|| {
    let mut definition = Args::command();
    definition.build();
    definition
});

/// A flag, as a face needs to know it.
#[derive(Clone, Debug)]
pub struct Keyword {
    pub name: &'static str,
    /// As `--help` has it, with other flags as flags.
    pub help: String,
    /// The part of `--help` that lists it.
    pub heading: Option<&'static str>,
    /// The form of its value, such as `FILE` or `ID=N`. A switch has none.
    pub form: Option<String>,
    /// The words that it takes, if it takes only those.
    pub choices: Vec<String>,
    pub default: Option<String>,
    pub is_path: bool,
    pub is_required: bool,
    pub is_positional: bool,
    pub repeats: bool,
    /// Whether it may be given with no value.
    pub may_be_bare: bool,
}

impl Keyword {
    fn new(arg: &'static Arg) -> Self {
        let takes_value = arg.get_action().takes_values();
        let names = arg.get_value_names().unwrap_or_default();
        let choices = arg.get_possible_values();
        let default = arg.get_default_values().first().filter(|_| takes_value);
        Self {
            name: arg.get_id().as_str(),
            help: arg.get_help().map(ToString::to_string).unwrap_or_default(),
            heading: arg.get_help_heading(),
            form: takes_value.then(|| names.join(" ")),
            choices: choices.iter().map(|choice| choice.get_name().to_owned()).collect(),
            default: default.map(|value| value.to_string_lossy().into_owned()),
            is_path: arg.get_value_parser().type_id() == TypeId::of::<PathBuf>(),
            is_required: arg.is_required_set(),
            is_positional: arg.is_positional(),
            repeats: matches!(arg.get_action(), ArgAction::Append),
            may_be_bare: arg.get_num_args().is_some_and(|range| range.min_values() == 0),
        }
    }

    pub(super) fn form_has(&self, text: &str) -> bool {
        self.form.as_ref().is_some_and(|form| form.contains(text))
    }
}

/// The flags of `command`, folders included.
pub(super) fn flags_of(command: &str) -> Vec<Keyword> {
    let arguments =
        DEFINITION.find_subcommand(command).into_iter().flat_map(|it| it.get_arguments());
    arguments.filter(|arg| arg.get_id() != "help").map(Keyword::new).collect()
}

/// The keywords of `command`, in the order of its `--help`.
pub fn of(command: &str) -> Vec<Keyword> {
    let mut keywords = flags_of(command);
    keywords.retain(|keyword| !FOLDERS.contains(&keyword.name));
    keywords
}

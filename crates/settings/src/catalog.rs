//! The settings of each command, as a face needs to know them.

use std::any::TypeId;
use std::sync::LazyLock;

use clap::{Arg, ArgAction, Args, Command};

use crate::reading::Reading;
use crate::tags::{CHANGEABLE, SOLVER, TRANSIT, TRAVEL, WITH_MAP};
use crate::{AccessQuestion, Change, InputFile, SiteQuestion, Study};

/// One setting of a command. It is a flag, a Python keyword and a QGIS parameter.
#[derive(Clone, Debug)]
pub struct Keyword {
    /// With underscores.
    pub name: &'static str,
    /// It names other settings as flags.
    pub help: String,
    /// The part of `--help` that lists it.
    pub heading: Option<&'static str>,
    /// The form of its value, such as `FILE` or `ID=N`. A switch has none.
    pub form: Option<String>,
    /// The words that it takes, if it takes only those.
    pub choices: Vec<String>,
    /// One of those.
    pub default: Option<String>,
    /// Whether it takes a file, or values in place of one.
    pub is_path: bool,
    /// Whether the command cannot do without it.
    pub is_required: bool,
    /// Whether it is given without its name.
    pub is_positional: bool,
    /// Whether it takes several values.
    pub repeats: bool,
    /// Whether it may be given with no value.
    pub may_be_bare: bool,
    pub(crate) part: Part,
    tags: Vec<&'static str>,
}

/// What declares a setting.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    Study,
    Question,
    Access,
    Change,
    Reading,
}

static DECLARED: LazyLock<[(Part, Command); 5]> = LazyLock::new(|| {
    fn built<T: Args>() -> Command {
        let mut command = T::augment_args(Command::new("catchment").disable_help_flag(true));
        command.build();
        command
    }
    [
        (Part::Question, built::<SiteQuestion>()),
        (Part::Access, built::<AccessQuestion>()),
        (Part::Change, built::<Change>()),
        (Part::Study, built::<Study>()),
        (Part::Reading, built::<Reading>()),
    ]
});

impl Keyword {
    fn new(part: Part, command: &'static Command, arg: &'static Arg) -> Self {
        let takes_value = arg.get_action().takes_values();
        let choices = arg.get_possible_values();
        let default = arg.get_default_values().first().filter(|_| takes_value);
        let groups =
            command.get_groups().filter(|group| group.get_args().any(|id| id == arg.get_id()));
        Self {
            name: arg.get_id().as_str(),
            help: arg.get_help().map(ToString::to_string).unwrap_or_default(),
            heading: arg.get_help_heading(),
            form: takes_value.then(|| arg.get_value_names().unwrap_or_default().join(" ")),
            choices: choices.iter().map(|choice| choice.get_name().to_owned()).collect(),
            default: default.map(|value| value.to_string_lossy().into_owned()),
            is_path: arg.get_value_parser().type_id() == TypeId::of::<InputFile>(),
            is_required: false,
            is_positional: arg.is_positional(),
            repeats: matches!(arg.get_action(), ArgAction::Append),
            may_be_bare: arg.get_num_args().is_some_and(|range| range.min_values() == 0),
            part,
            tags: groups.map(|group| group.get_id().as_str()).collect(),
        }
    }

    /// A what-if can also turn a switch off.
    fn into_a_change(mut self) -> Self {
        if self.form.is_none() {
            self.form = Some(self.name.to_uppercase());
            self.choices = vec!["true".to_owned(), "false".to_owned()];
            self.help += ", or with =false no longer";
        }
        Self { heading: Some("Changed rules"), default: None, ..self }
    }
}

fn declared() -> impl Iterator<Item = Keyword> {
    DECLARED.iter().flat_map(|(part, command)| {
        command.get_arguments().map(|arg| Keyword::new(*part, command, arg))
    })
}

/// Every command takes this too. It is no part of a study, since it changes no result.
pub fn threads() -> Keyword {
    static THREADS: LazyLock<Command> = LazyLock::new(|| {
        let help = "How many threads to use (default: one per core)";
        let arg = Arg::new("threads").long("threads").value_name("N").help(help);
        Command::new("catchment").arg(arg.help_heading(SOLVER))
    });
    let arg = THREADS.get_arguments().next().expect("it has one");
    Keyword::new(Part::Reading, &THREADS, arg)
}

/// The keys that a what-if's rules may have.
pub(crate) fn changeable() -> Vec<&'static str> {
    let flags = declared().filter(|keyword| keyword.tags.contains(&CHANGEABLE));
    flags.map(|keyword| keyword.name).chain(["capacity_rule"]).collect()
}

/// What `access` takes of a study, besides how people travel.
const OF_ACCESS: [&str; 10] = [
    "map",
    "centers",
    "centers_tag",
    "demand",
    "population",
    "boundary",
    "title",
    "center_noun",
    "person_noun",
    "illustrative",
];

/// The settings of `zones`, `solve`, `sites`, `access` or `what-if`, in the order of its `--help`.
pub fn of(command: &str) -> Vec<Keyword> {
    let taken = |keyword: Keyword| {
        let needs_map = keyword.tags.contains(&WITH_MAP);
        let is_taken = match (command, keyword.part) {
            ("zones" | "sites", Part::Study | Part::Reading) | ("sites", Part::Question) => true,
            ("solve", Part::Study | Part::Reading) | ("what-if", Part::Reading) => !needs_map,
            ("what-if", Part::Change) | ("access", Part::Access) => true,
            ("access", Part::Study) => {
                let is_about_travel = matches!(keyword.heading, Some(TRAVEL | TRANSIT))
                    && !keyword.name.starts_with("cost");
                is_about_travel || OF_ACCESS.contains(&keyword.name)
            }
            ("access", Part::Reading) => !["current_column", "no_route"].contains(&keyword.name),
            ("what-if", Part::Study) if keyword.tags.contains(&CHANGEABLE) => {
                return Some(keyword.into_a_change());
            }
            ("what-if", Part::Study) => keyword.name == "write_costs",
            _ => false,
        };
        let is_required = matches!(
            (command, keyword.name),
            ("zones" | "access", "map") | ("solve", "costs" | "centers")
        );
        is_taken.then_some(Keyword { is_required, ..keyword })
    };
    declared().filter_map(taken).collect()
}

//! The command line described by itself: shell completions, and the manual's page of flags.

use clap::{Arg, Command};
use clap_complete::Shell;

use crate::command_line::definition;

const OPENING: &str = "\
# Commands and flags

`catchment flags` prints this page, and `catchment COMMAND --help` a part of it. Costs and penalties are in minutes or meters, or carry a unit: `s`, `min`, `h`, `m`, `km` or `mi`.
";

pub fn completions(shell: Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut definition(), "catchment", &mut script);
    String::from_utf8_lossy(&script).into_owned()
}

/// Markdown. A flag that several commands share is described under the first.
pub fn flags() -> String {
    let mut program = definition();
    program.build();
    let (mut page, mut described) = (OPENING.to_owned(), Vec::<(String, &str)>::new());
    for command in program.get_subcommands().filter(|it| it.get_name() != "help") {
        let (name, about) = (command.get_name(), command.get_about().unwrap_or_default());
        page += &format!("\n## {name}\n\n{about}.\n");
        let mut shared: Vec<(&str, Vec<String>)> = Vec::new();
        for (heading, flags) in by_heading(command) {
            let mut rows = String::new();
            for flag in flags {
                let row = row(flag);
                match described.iter().find(|it| it.0 == row) {
                    Some((_, first)) => add(&mut shared, first, format!("`{}`", spelling(flag))),
                    None => {
                        rows += &row;
                        described.push((row, name));
                    }
                }
            }
            if !rows.is_empty() {
                page += &heading.map(|heading| format!("\n### {heading}\n")).unwrap_or_default();
                page += &format!("\n| Flag | Meaning |\n|---|---|\n{rows}");
            }
        }
        for (first, flags) in shared {
            page += &format!("\nAs in [{first}](#{first}): {}.\n", flags.join(", "));
        }
    }
    page
}

/// Puts `item` in the group of `key`. Groups stay in the order in which they began.
fn add<K: PartialEq, T>(groups: &mut Vec<(K, Vec<T>)>, key: K, item: T) {
    match groups.iter_mut().find(|group| group.0 == key) {
        Some(group) => group.1.push(item),
        None => groups.push((key, vec![item])),
    }
}

fn by_heading(command: &Command) -> Vec<(Option<&str>, Vec<&Arg>)> {
    let mut groups = vec![(None, Vec::new())];
    for flag in command.get_arguments().filter(|flag| flag.get_id() != "help") {
        add(&mut groups, flag.get_help_heading(), flag);
    }
    groups
}

fn value_name(flag: &Arg) -> String {
    let choices = flag.get_possible_values();
    if choices.is_empty() {
        return flag.get_value_names().unwrap_or_default().join(" ");
    }
    choices.iter().map(|choice| choice.get_name()).collect::<Vec<_>>().join("|")
}

fn spelling(flag: &Arg) -> String {
    flag.get_long().map_or_else(|| value_name(flag), |long| format!("--{long}"))
}

fn row(flag: &Arg) -> String {
    let mut usage = spelling(flag);
    let mut help = flag.get_help().unwrap_or_default().to_string().replace('<', "&lt;");
    if flag.get_long().is_some() && flag.get_action().takes_values() {
        usage += if flag.is_require_equals_set() { "=" } else { " " };
        usage += &value_name(flag);
        help.extend(
            flag.get_default_values().iter().map(|it| format!(" (default: {})", it.display())),
        );
    }
    format!("| `{}` | {} |\n", usage.replace('|', "\\|"), help.replace('|', "\\|"))
}

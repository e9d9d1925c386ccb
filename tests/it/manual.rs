//! The manual's pages, run as they are written.

use crate::support::{Desk, SCHOOLS, in_repository};

fn page(name: &str) -> String {
    std::fs::read_to_string(in_repository("docs").join(name)).unwrap().replace("\r\n", "\n")
}

/// The words of a command, where double quotes hold one together.
fn words(command: &str) -> Vec<&str> {
    let parts = command.split('"').enumerate();
    parts
        .flat_map(
            |(at, part)| if at % 2 == 1 { vec![part] } else { part.split_whitespace().collect() },
        )
        .collect()
}

/// `sh` blocks are run, `csv` blocks are saved under the name after the language, and the lines of
/// `text` blocks must be among those that the last command printed.
fn follow(name: &str, desk: &Desk) {
    let mut printed = String::new();
    for block in page(name).split("```").skip(1).step_by(2) {
        let (kind, body) = block.split_once('\n').unwrap();
        match kind.split_once(' ').unwrap_or((kind, "")) {
            ("sh", _) => {
                for command in body.replace("\\\n", "").lines() {
                    let (status, text) =
                        desk.call_with(words(command.strip_prefix("catchment ").unwrap()));
                    printed = text;
                    assert_eq!(status, Some(0), "{name}: {command}\n{printed}");
                }
            }
            ("csv", file) => desk.write(file, body),
            _ => body
                .lines()
                .for_each(|line| assert!(printed.contains(line), "{name}: {line}\n{printed}")),
        }
    }
    assert!(!printed.is_empty(), "{name} has no command");
}

fn with_a_map() -> Desk {
    let desk = Desk::new();
    std::fs::copy(in_repository("data/isle-of-wight.osm.pbf"), desk.path("town.osm.pbf")).unwrap();
    desk
}

#[test]
fn the_commands_of_the_readme_run() {
    let (desk, readme) = (with_a_map(), page("../README.md"));
    desk.write("schools.csv", &SCHOOLS.replace("04,", "12,"));
    let commands: Vec<_> =
        readme.lines().filter_map(|line| line.strip_prefix("catchment ")).collect();
    assert_eq!(commands.len(), 5);
    commands.into_iter().for_each(|command| _ = desk.run(command));
    assert_eq!(
        [desk.table("zones/centers.csv").len(), desk.table("closed/centers.csv").len()],
        [4, 3]
    );
}

#[test]
fn the_tasks_about_schools_follow_from_each_other() {
    let desk = with_a_map();
    let stops = [[-1.184, 50.723], [-1.162, 50.722], [-1.148, 50.723]];
    crate::transit::write_feed(&desk, "timetable", &stops, 10);
    crate::transit::write_feed(&desk, "new-timetable", &stops, 30);
    let first = ["your-town", "real-data", "few-moves", "review", "forecast"];
    for task in first.into_iter().chain(["where-to-build", "public-transport"]) {
        follow(&format!("tasks/{task}.md"), &desk);
    }
}

#[test]
fn new_clinics_reach_more_of_a_raster() {
    let desk = with_a_map();
    // Made up: 100 people in each of 20 by 8 cells, across the middle of the island.
    std::fs::copy(in_repository("tests/it/files/population.tif"), desk.path("population.tif"))
        .unwrap();
    follow("tasks/clinics.md", &desk);
    assert!(desk.figure("new", "served") > desk.figure("today", "served"));
}

#[test]
fn the_small_example_has_the_figures_that_are_worked_by_hand() {
    let desk = Desk::new();
    follow("ideas.md", &desk);
    assert_eq!(
        [desk.figure("plan", "objective"), desk.figure("whole", "objective")],
        [630.0, 670.0]
    );
    let west = &desk.table("plan/centers.csv")[0];
    assert_eq!([&west["load"], &west["price"], &west["saving"]], ["50.000", "4.000", "4.000"]);
    desk.run("what-if plan --penalty 3 --out low");
    assert_eq!(desk.figure("low", "objective"), 610.0);
}

#[test]
fn the_page_of_flags_is_what_the_program_prints() {
    let is_current = Desk::new().run("flags") == page("flags.md");
    assert!(is_current, "run `catchment flags > docs/flags.md`");
}

#[test]
fn each_shell_completes_the_flags() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(Desk::new().run(&format!("completions {shell}")).contains("candidate-area"));
    }
}

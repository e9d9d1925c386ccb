//! The walk-through, run as it is written.

use crate::support::{Desk, in_repository};

/// `sh` blocks are run, `csv` blocks are saved under the name after the language, and the lines of
/// `text` blocks must be among those that the last command printed.
#[test]
fn the_walk_through_does_what_it_says() {
    let page = std::fs::read_to_string(in_repository("docs/walk-through.md")).unwrap();
    let (desk, mut printed, mut commands) = (Desk::new(), String::new(), 0);
    for block in page.replace("\r\n", "\n").split("```").skip(1).step_by(2) {
        let (kind, body) = block.split_once('\n').unwrap();
        match kind.split_once(' ').unwrap_or((kind, "")) {
            ("sh", _) => {
                for command in body.replace("\\\n", "").lines() {
                    printed = desk.run(command.strip_prefix("catchment ").unwrap());
                    commands += 1;
                }
            }
            ("csv", name) => desk.write(name, body),
            _ => body.lines().for_each(|line| assert!(printed.contains(line), "{line}\n{printed}")),
        }
    }
    assert!(commands >= 5);
}

use std::fs;
use std::path::Path;

use catchment_export::{Error, Folder};

use crate::town::contents;

fn staged(dir: &Path, names: &[&str], text: &str) -> Folder {
    let mut folder = Folder::begin(dir).unwrap();
    names.iter().for_each(|name| folder.write_file(name, text.as_bytes()).unwrap());
    folder
}

fn visible(dir: &Path) -> Vec<String> {
    let files = contents(dir).into_iter().filter(|file| file.0 != ".catchment-files");
    files.map(|(name, bytes)| format!("{name}={}", String::from_utf8(bytes).unwrap())).collect()
}

#[test]
fn stale_files_go_and_other_peoples_stay() {
    let dir = tempfile::tempdir().unwrap();
    staged(dir.path(), &["a.csv", "costs.csv", "inputs/b.csv", "old/c.csv"], "old")
        .commit()
        .unwrap();
    fs::write(dir.path().join("inputs/mine.txt"), "mine").unwrap();
    staged(dir.path(), &["a.csv"], "new").commit().unwrap();
    assert_eq!(visible(dir.path()), ["a.csv=new", "inputs/=", "inputs/mine.txt=mine"]);
}

#[test]
fn a_file_that_catchment_did_not_write_is_never_replaced() {
    let dir = tempfile::tempdir().unwrap();
    fs::write(dir.path().join("centers.csv"), "mine").unwrap();
    let mut folder = staged(dir.path(), &["a.csv", "late.csv"], "new");
    let error = folder.write_file("centers.csv", b"new").unwrap_err();
    assert!(error.to_string().contains("centers.csv was not written by catchment"));
    fs::write(dir.path().join("late.csv"), "mine").unwrap();
    assert!(matches!(folder.commit(), Err(Error::InTheWay { .. })));
    assert_eq!(visible(dir.path()), ["centers.csv=mine", "late.csv=mine"]);
}

#[test]
fn an_edited_output_is_kept() {
    let dir = tempfile::tempdir().unwrap();
    staged(dir.path(), &["zones.qml"], "old").commit().unwrap();
    for edit in ["one", "two"] {
        fs::write(dir.path().join("zones.qml"), edit).unwrap();
        let kept = staged(dir.path(), &["zones.qml"], "new").commit().unwrap();
        assert_eq!(fs::read_to_string(&kept[0].kept_as).unwrap(), edit);
    }
    assert_eq!(
        visible(dir.path()),
        ["zones.edited-2.qml=two", "zones.edited.qml=one", "zones.qml=new"]
    );
}

#[test]
fn a_run_that_stops_or_fails_leaves_the_earlier_result() {
    let dir = tempfile::tempdir().unwrap();
    staged(dir.path(), &["a.csv", "stale.csv"], "old").commit().unwrap();
    // A file where a subfolder must go makes a rename fail after others have been made.
    fs::write(dir.path().join("inputs"), "mine").unwrap();
    let before = contents(dir.path());
    drop(staged(dir.path(), &["a.csv"], "new"));
    assert_eq!(contents(dir.path()), before);
    assert!(matches!(
        staged(dir.path(), &["a.csv", "inputs/b.csv"], "new").commit(),
        Err(Error::Io { .. })
    ));
    assert_eq!(contents(dir.path()), before);

    // This is what a kill leaves behind.
    fs::create_dir(dir.path().join(".catchment-new")).unwrap();
    fs::write(dir.path().join(".catchment-new/a.csv"), "ha").unwrap();
    Folder::recover(dir.path()).unwrap();
    drop(Folder::begin(dir.path()).unwrap());
    assert_eq!(contents(dir.path()), before);

    drop(staged(&dir.path().join("fresh"), &["a.csv"], "new"));
    assert_eq!(contents(dir.path()), before);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_named_and_a_second_run_is_kept_out() {
    let dir = tempfile::tempdir().unwrap();
    let mut folder = Folder::begin(dir.path()).unwrap();
    assert!(matches!(Folder::begin(dir.path()), Err(Error::Busy { .. })));
    std::os::unix::fs::symlink("/dev/full", dir.path().join(".catchment-new/a.csv")).unwrap();
    let message = folder.write_file("a.csv", b"new").unwrap_err().to_string();
    assert!(message.contains("a.csv") && message.contains("free some space"), "{message}");
}

#[test]
fn names_cannot_leave_the_folder() {
    let parent = tempfile::tempdir().unwrap();
    let dir = parent.path().join("run");
    staged(&dir, &["a.csv"], "old").commit().unwrap();
    fs::write(parent.path().join("timings.json"), "mine").unwrap();
    fs::write(dir.join(".catchment-files"), "0 4 ../timings.json\n").unwrap();
    let mut folder = Folder::begin(&dir).unwrap();
    for name in ["../b.csv", "", ".catchment-files"] {
        assert!(matches!(folder.write_file(name, b""), Err(Error::Inconsistent(_))));
    }
    assert_eq!(folder.commit().unwrap(), []);
    assert!(parent.path().join("timings.json").exists());
}

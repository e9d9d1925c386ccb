//! Paths as a `study.toml` holds them: the same on every system, and free of the maker's name.

use std::path::{Component, Path, PathBuf};

/// The way from `folder` to `file`, with forward slashes. Both are absolute and free of links.
///
/// A way that would pass through `home` from outside starts at `~` instead. Between two drives there
/// is no way, and the path stays absolute.
pub(crate) fn to_record(file: &Path, folder: &Path, home: Option<&Path>) -> String {
    let words = |path: &Path| -> Vec<String> {
        path.components().map(|part| part.as_os_str().to_string_lossy().into_owned()).collect()
    };
    let passed = home.filter(|home| !folder.starts_with(home));
    if let Some(within) = passed.and_then(|home| file.strip_prefix(home).ok()) {
        return format!("~/{}", words(within).join("/"));
    }
    let (to, from) = (words(file), words(folder));
    let shared = to.iter().zip(&from).take_while(|(one, other)| one == other).count();
    if shared == 0 {
        return file.to_string_lossy().trim_start_matches(r"\\?\").replace('\\', "/");
    }
    let way = "../".repeat(from.len() - shared) + &to[shared..].join("/");
    if way.starts_with("~/") { format!("./{way}") } else { way }
}

/// Where `recorded` leads from `folder`, whichever kind of slash it has.
pub(crate) fn from_record(recorded: &Path, folder: &Path, home: Option<&Path>) -> PathBuf {
    let as_written = joined(folder, recorded);
    if as_written.exists() {
        return as_written;
    }
    let text = recorded.to_string_lossy().trim_start_matches(r"\\?\").replace('\\', "/");
    match text.strip_prefix("~/").zip(home) {
        Some((within, home)) => home.join(within),
        None => joined(folder, Path::new(&text)),
    }
}

/// Takes the first steps up by dropping folders, since Windows reads no `..` in a canonical path.
fn joined(folder: &Path, way: &Path) -> PathBuf {
    let mut path = folder.to_owned();
    let mut steps = way.components().peekable();
    while steps.next_if_eq(&Component::ParentDir).is_some() {
        path.pop();
    }
    path.extend(steps);
    path
}

/// Where a file that is gone from `path` would be if the run, or its whole project, had been moved:
/// each ending of the path, in and above `folder` and the current folder.
pub(crate) fn places_near(path: &Path, folder: &Path) -> Vec<PathBuf> {
    let names: Vec<_> =
        path.components().filter(|part| matches!(part, Component::Normal(_))).collect();
    let here = std::env::current_dir().unwrap_or_default();
    let mut places = Vec::new();
    for start in (0..names.len()).rev() {
        let ending: PathBuf = names[start..].iter().collect();
        places.extend(folder.ancestors().chain(here.ancestors()).map(|above| above.join(&ending)));
    }
    places
}

/// The user's home folder, unless it is so near the root that it tells nothing.
pub(crate) fn home() -> Option<PathBuf> {
    std::env::home_dir()?.canonicalize().ok().filter(|home| home.parent().is_some())
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_recorded_path_leads_back_and_never_names_the_home_folder() {
        let home = Some(Path::new("/home/planner"));
        for (file, folder, recorded) in [
            ("/home/planner/town/a.csv", "/home/planner/town/run", "../a.csv"),
            ("/home/planner/town/a.csv", "/tmp/run", "~/town/a.csv"),
            ("/maps/a.pbf", "/home/planner/run", "../../../maps/a.pbf"),
            ("/srv/run/~/a.csv", "/srv/run", "./~/a.csv"),
        ] {
            let (file, folder) = (Path::new(file), Path::new(folder));
            assert_eq!(to_record(file, folder, home), recorded);
            assert_eq!(from_record(Path::new(recorded), folder, home), file);
        }
        let backwards = from_record(Path::new(r"..\inputs\a.csv"), Path::new("/srv/run"), home);
        assert_eq!(backwards, Path::new("/srv/inputs/a.csv"));
    }
}

//! From the settings that a command is given, by any face, to a study or a change.

use std::path::Path;

use catchment_inputs::Input;
use catchment_model::{CostUnit, Kind, Notice, Setting, notice};
use serde::de::DeserializeOwned;

use crate::catalog::{self, Keyword, Part};
use crate::reading::Reading;
use crate::{AccessQuestion, Change, InputFile, Keywords, SiteQuestion, Study, Value};

const KIND: Kind = Kind::Options;
/// Each of these settings needs one of some others, where the command has any of them.
const NEEDS: [(&str, &[&str]); 4] = [
    ("elevation_unit", &["elevation"]),
    ("cost_unit", &["costs"]),
    ("current_column", &["current_zones"]),
    ("demand_column", &["add_demand"]),
];
const CLASHES: [[&str; 2]; 3] =
    [["centers", "centers_tag"], ["costs", "cost"], ["costs", "max_snap"]];

/// The study of the command `zones`, `solve`, `sites` or `access`.
///
/// # Errors
/// If a setting is unknown, missing or wrong, or does not go with another.
pub fn study(command: &str, keywords: Keywords) -> Result<Study, Notice> {
    let call = GivenSettings::new(command, keywords)?;
    call.needs_one_of(&["map", "costs"])?;
    if command != "sites" {
        call.needs_one_of(&["centers", "centers_tag"])?;
    }
    let has_people = call.has("demand") || !call.has("map");
    if call.has("demand_column") && !has_people {
        return Err(
            notice!(KIND, "{demand_column} names a column of the {demand} file; give one"; demand_column, demand),
        );
    }

    // The unit is needed to read the costs among the settings.
    let sets_unit = |keyword: &Keyword| ["cost", "cost_unit"].contains(&keyword.name);
    let mut of_unit: Study = call.read(sets_unit, &CostUnit::Minutes)?;
    of_unit.costs = call.has("costs").then(InputFile::default);
    let mut study: Study = call.read(|keyword| keyword.part == Part::Study, &of_unit.unit())?;
    study.map = call.files("map")?.pop();
    study.centers = call.files("centers")?.pop();
    let mut demand = call.files("demand")?.into_iter();
    study.demand = demand.next();
    study.more_demand = demand.collect();
    study.land_cover = call.files("land_cover")?.pop();
    study.friction = call.files("friction")?.pop();
    study.costs = call.files("costs")?.pop();
    study.boundary = call.files("boundary")?.pop();
    study.profile = call.files("profile")?.pop();
    study.current_zones = call.files("current_zones")?.pop();
    study.pin = call.files("pin")?.pop();
    study.bar = call.files("bar")?.pop();
    study.feeders = call.files("feeders")?.pop();
    study.splits = call.files("splits")?.pop();
    study.bus_profile = call.files("bus_profile")?.pop();
    study.find_zones_of_runs();
    study.avoid = call.files("avoid")?;
    study.gtfs = call.files("gtfs")?;
    study.elevation = call.files("elevation")?;
    let named = study.boundary.take_if(|file| !file.is_in_memory() && is_area_name(&file.path));
    study.boundary_name = named.map(|name| name.path.to_string_lossy().into_owned());
    study.sites = (command == "sites").then(|| call.question()).transpose()?;
    study.access = (command == "access").then(|| call.access()).transpose()?;
    Ok(study)
}

/// The change of the command `what-if`, for a study whose costs are in `unit`.
///
/// # Errors
/// As [`study`].
pub fn change(keywords: Keywords, unit: &CostUnit) -> Result<Change, Notice> {
    let call = GivenSettings::of_a_change(keywords)?;
    let mut change: Change = call.read(|keyword| keyword.part == Part::Change, unit)?;
    change.open = call.files("open")?;
    change.add_demand = call.files("add_demand")?;
    change.pin = call.files("pin")?;
    change.bar = call.files("bar")?;
    change.avoid = call.files("avoid")?;
    change.gtfs = call.files("gtfs")?;
    change.profile = call.files("profile")?.pop();
    change.rules = call
        .table::<Study>(is_rule, unit)?
        .try_into()
        .map_err(|cause| Notice::plain(KIND, cause.message()))?;
    Ok(change)
}

/// Refuses a what-if that changes nothing, which can be told before its run is read.
///
/// # Errors
/// As [`study`].
pub fn require_a_change(keywords: Keywords) -> Result<(), Notice> {
    GivenSettings::of_a_change(keywords).map(drop)
}

fn is_rule(keyword: &Keyword) -> bool {
    keyword.part == Part::Study && keyword.name != "write_costs"
}

/// The change that asks an open study what `sites` would. It takes the settings of the question,
/// and those about reading files.
///
/// # Errors
/// As [`study`].
pub fn question(keywords: Keywords) -> Result<Change, Notice> {
    let call = GivenSettings::new("sites", keywords)?;
    let is_fixed =
        |keyword: &Keyword| keyword.part == Part::Study || keyword.name.ends_with("_column");
    if let Some((keyword, _)) = call.given.iter().find(|given| is_fixed(&given.0)) {
        let setting = Setting::new(keyword.name);
        return Err(notice!(
            KIND,
            "{setting} belongs to the study, and not to a question about sites",
            setting
        ));
    }
    Ok(Change { sites: Some(call.question()?), ..Change::default() })
}

/// The settings that a command has, and those that it was given.
struct GivenSettings {
    known: Vec<Keyword>,
    given: Vec<(Keyword, Value)>,
}

impl GivenSettings {
    fn new(command: &str, keywords: Keywords) -> Result<Self, Notice> {
        let mut call = Self { known: catalog::of(command), given: Vec::new() };
        for (name, value) in keywords {
            let keyword = call.known.iter().find(|keyword| keyword.name == name);
            let keyword = keyword.ok_or_else(|| unknown(&name, &call.known))?;
            let is_off = matches!(value, Value::Switch(false)) && keyword.form.is_none();
            let is_empty =
                matches!(&value, Value::List(items) if items.is_empty() && keyword.repeats);
            if !is_off && !is_empty {
                call.given.push((keyword.clone(), value));
            }
        }
        for keyword in call.known.iter().filter(|keyword| keyword.is_required) {
            call.needs_one_of(&[keyword.name])?;
        }
        for (_, others) in NEEDS.iter().filter(|needs| call.has(needs.0)) {
            call.needs_one_of(others)?;
        }
        match CLASHES.iter().find(|pair| pair.iter().all(|name| call.has(name))) {
            Some(&[one, other]) => Err(notice!(
                KIND,
                "{one} does not go with {other}",
                one = Setting::new(one),
                other = Setting::new(other)
            )),
            None => Ok(call),
        }
    }

    fn of_a_change(keywords: Keywords) -> Result<Self, Notice> {
        let call = Self::new("what-if", keywords)?;
        let changes =
            call.known.iter().filter(|keyword| keyword.part == Part::Change || is_rule(keyword));
        call.needs_one_of(&changes.map(|keyword| keyword.name).collect::<Vec<_>>())?;
        Ok(call)
    }

    fn has(&self, name: &str) -> bool {
        self.given.iter().any(|given| given.0.name == name)
    }

    /// Names that the command lacks do not count.
    fn needs_one_of(&self, names: &[&str]) -> Result<(), Notice> {
        let known =
            self.known.iter().map(|keyword| keyword.name).filter(|name| names.contains(name));
        let settings: Vec<_> = known.map(Setting::new).collect();
        if settings.is_empty() || names.iter().any(|name| self.has(name)) {
            return Ok(());
        }
        Err(notice!(KIND, "the call needs {settings}", settings = either(&settings)))
    }

    /// The `wanted` settings that are no files, as `study.toml` has them. Each is tried on a `T`.
    fn table<T: DeserializeOwned>(
        &self,
        wanted: impl Fn(&Keyword) -> bool,
        unit: &CostUnit,
    ) -> Result<toml::Table, Notice> {
        let defaults = self.known.iter().filter(|keyword| wanted(keyword));
        let mut table: toml::Table = defaults
            .filter_map(|it| Some((it.name.to_owned(), it.default.clone()?.into())))
            .collect();
        for (keyword, value) in
            self.given.iter().filter(|given| wanted(&given.0) && !given.0.is_path)
        {
            let entry =
                keyword.stored(value.clone(), unit)?.map(|value| (keyword.name.to_owned(), value));
            toml::Table::from_iter(entry.clone()).try_into::<T>().map_err(|cause| {
                notice!(
                    KIND,
                    "{setting}: {cause}",
                    setting = Setting::new(keyword.name),
                    cause = cause.message()
                )
            })?;
            table.extend(entry);
        }
        Ok(table)
    }

    fn read<T: DeserializeOwned>(
        &self,
        wanted: impl Fn(&Keyword) -> bool,
        unit: &CostUnit,
    ) -> Result<T, Notice> {
        self.table::<T>(wanted, unit)?
            .try_into()
            .map_err(|cause| Notice::plain(KIND, cause.message()))
    }

    /// The files of the setting `name`, each with the settings about reading that are meant for it.
    fn files(&self, name: &str) -> Result<Vec<InputFile>, Notice> {
        let Some((keyword, value)) = self.given.iter().find(|given| given.0.name == name) else {
            return Ok(Vec::new());
        };
        let reading: Reading =
            self.read(|keyword| keyword.part == Part::Reading, &CostUnit::Minutes)?;
        let costs_have_people = self.has("costs") && !self.has("demand");
        let read =
            reading.options(name, if costs_have_people { Input::Costs } else { Input::Demand })?;
        let file = |value: Value| {
            let mut file = match value {
                Value::Held(values) => InputFile::from_values(name, *values),
                Value::Text(path) if !path.is_empty() => InputFile::new(path),
                Value::Text(_) => {
                    return Err(notice!(
                        KIND,
                        "{setting} is empty",
                        setting = Setting::new(keyword.name)
                    ));
                }
                other => return Err(keyword.takes_no(&other)),
            };
            file.read.clone_from(&read);
            Ok(file)
        };
        keyword.each(value.clone()).into_iter().map(file).collect()
    }

    fn access(&self) -> Result<AccessQuestion, Notice> {
        let mut question: AccessQuestion =
            self.read(|keyword| keyword.part == Part::Access, &CostUnit::Minutes)?;
        let areas = self.files("areas")?.pop();
        question.admin_level = areas.as_ref().and_then(|file| file.path.to_str()?.parse().ok());
        question.areas = areas.filter(|_| question.admin_level.is_none());
        Ok(question)
    }

    fn question(&self) -> Result<SiteQuestion, Notice> {
        let mut question: SiteQuestion =
            self.read(|keyword| keyword.part == Part::Question, &CostUnit::Minutes)?;
        question.candidates = self.files("candidates")?.pop();
        question.candidate_area = self.files("candidate_area")?.pop();
        question.street_candidates =
            question.candidates.take_if(|it| it.path == Path::new("streets")).is_some();
        Ok(question)
    }
}

/// A mistyped file name must not be searched for in the map, but "St. Helens" must.
fn is_area_name(boundary: &Path) -> bool {
    let is_extension = |text: &str| {
        (2..=7).contains(&text.len()) && text.chars().all(|letter| letter.is_ascii_lowercase())
    };
    !boundary.is_file()
        && !boundary.extension().and_then(|text| text.to_str()).is_some_and(is_extension)
}

fn unknown(name: &str, keywords: &[Keyword]) -> Notice {
    let likeness = |keyword: &Keyword| (strsim::jaro_winkler(name, keyword.name), keyword.name);
    let closest = keywords.iter().map(likeness).max_by(|one, other| one.0.total_cmp(&other.0));
    match closest.filter(|closest| closest.0 > 0.85) {
        Some((_, meant)) => {
            let meant = Setting::new(meant);
            notice!(KIND, "there is no option {name}; did you mean {meant}?", name, meant)
        }
        None => notice!(KIND, "there is no option {name}", name),
    }
}

/// "a, b or c".
fn either(settings: &[Setting]) -> Notice {
    let first = settings[0].clone();
    match &settings[1..] {
        [] => notice!(KIND, "{first}", first),
        rest @ [_] => notice!(KIND, "{first} or {rest}", first, rest = either(rest)),
        rest => notice!(KIND, "{first}, {rest}", first, rest = either(rest)),
    }
}

//! From arguments to a study.

use std::path::{Path, PathBuf};

use catchment_model::{Kind, Setting, notice};
use catchment_study::{
    Algorithm, Change, CostForm, CostUnit, Error, Input, InputFile, LayerFormat, LonLat, MaxCost,
    Meters, Metric, Mode, RuleChange, SiteQuestion, Study,
};

use crate::args::{self, Command, Reading};
use crate::quantity::{self, wrong_value};

/// The study of a command that makes one from its flags.
pub fn study(command: &Command) -> Result<Study, Error> {
    match command {
        Command::Zones(args) => zones(args),
        Command::Solve(args) => solve(args),
        Command::Sites(args) => sites(args),
        _ => Err(notice!(Kind::Internal, "this command makes no study from flags").into()),
    }
}

pub fn no_threads(cause: rayon::ThreadPoolBuildError) -> Error {
    let cause = cause.to_string();
    notice!(Kind::Options, "cannot start the threads ({cause}); lower {threads}", cause; threads)
        .into()
}

pub fn zones(args: &args::Zones) -> Result<Study, Error> {
    let (mut study, travel) = (Study::default(), &args.travel);
    let file = |path: &Option<PathBuf>, input| {
        path.as_ref().map(|path| args.reading.file(path, input)).transpose()
    };
    study.map = args.map.as_ref().map(InputFile::new);
    (study.centers, study.centers_tag) =
        (file(&args.centers, Input::Centers)?, args.centers_tag.clone());
    match args.boundary.as_deref().filter(|boundary| is_area_name(boundary)) {
        Some(name) => study.boundary_name = Some(name.to_string_lossy().into_owned()),
        None => study.boundary = file(&args.boundary, Input::Boundary)?,
    }
    study.current_zones = with_column(
        file(&args.current_zones, Input::Current)?,
        "center_id",
        args.current_column.as_ref(),
    );
    (study.pin, study.bar) = (file(&args.pin, Input::Pin)?, file(&args.bar, Input::Bar)?);
    study.costs = file(&args.costs, Input::Costs)?;
    study.cost_unit.clone_from(&args.cost_unit);
    study.contiguous = args.contiguous;
    study.cut_water = args.cut_water;
    study.layers = match args.format {
        args::Format::Auto => LayerFormat::Auto,
        args::Format::Geojson => LayerFormat::GeoJson,
        args::Format::Gpkg => LayerFormat::Gpkg,
    };

    study.mode = match travel.mode {
        args::Mode::Walk => Mode::Walk,
        args::Mode::Bike => Mode::Bike,
        args::Mode::Drive => Mode::Drive,
    };
    study.cost = match travel.cost {
        args::Metric::Time => Metric::Time,
        args::Metric::Distance => Metric::Distance,
    };
    study.cost_source = match travel.cost_source {
        args::CostSource::Auto => CostForm::Auto,
        args::CostSource::Matrix => CostForm::Matrix,
        args::CostSource::Network => CostForm::Network,
    };
    (study.profile, study.no_ferries) =
        (travel.profile.as_ref().map(InputFile::new), travel.no_ferries);
    study.avoid = args.reading.files(&travel.avoid, Input::Avoid)?;
    let distance = |flag, text: &Option<String>| {
        let length = text.as_ref().map(|text| quantity::cost(flag, text, &CostUnit::Meters));
        Ok::<_, Error>(length.transpose()?.map(|length| Meters(length.to_f64())))
    };
    study.max_snap = distance("max_snap", &travel.max_snap)?;
    study.max_overland = distance("max_overland", &travel.max_overland)?;
    study.map_margin = distance("map_margin", &travel.map_margin)?;
    study.whole_map = travel.whole_map;
    study.no_fords = travel.no_fords;
    study.elevation = travel.elevation.iter().map(InputFile::new).collect();
    study.elevation.iter_mut().for_each(|file| file.read.trust.extend(&args.reading.trust));
    let people = args.model.demand_column.as_ref().filter(|_| args.model.demand.is_none());
    if args.map.is_none() {
        study.costs = with_column(study.costs, "population", people);
    } else if people.is_some() {
        return Err(notice!(Kind::Options, "{demand_column} names a column of the {demand} file; give one"; demand_column, demand).into());
    }
    with_model(study, &args.model, &args.reading)
}

pub fn solve(args: &args::Solve) -> Result<Study, Error> {
    let mut study = Study::default();
    let people = args.model.demand_column.as_ref().filter(|_| args.model.demand.is_none());
    study.costs =
        with_column(Some(args.reading.file(&args.costs, Input::Costs)?), "population", people);
    study.centers = Some(args.reading.file(&args.centers, Input::Centers)?);
    study.cost_unit.clone_from(&args.cost_unit);
    with_model(study, &args.model, &args.reading)
}

pub fn sites(args::Sites { choosing, zones: args }: &args::Sites) -> Result<Study, Error> {
    let (mut study, mut question) = (zones(args)?, SiteQuestion::default());
    let file =
        |path: Option<&PathBuf>, input| path.map(|path| args.reading.file(path, input)).transpose();
    let share = |name, text: &Option<String>| {
        text.as_ref().map(|text| quantity::share(name, text)).transpose()
    };
    question.street_candidates = choosing.candidates.as_deref() == Some(Path::new("streets"));
    question.candidates = file(
        choosing.candidates.as_ref().filter(|_| !question.street_candidates),
        Input::Candidates,
    )?;
    question.candidate_area = file(choosing.candidate_area.as_ref(), Input::CandidateArea)?;
    question.candidate_capacity = choosing.candidate_capacity;
    question.candidate_count = choosing.candidate_count;
    question.candidate_fixed_cost = choosing.candidate_fixed_cost;
    question.open = choosing.open;
    question.close = choosing.close;
    question.budget = choosing.budget;
    question.serve = share("serve", &choosing.serve)?;
    question.minimax = choosing.minimax;
    question.gap = share("gap", &choosing.gap)?;
    question.effort = choosing.effort;
    study.sites = Some(question);
    Ok(study)
}

pub fn change(args: &args::WhatIf, unit: &CostUnit) -> Result<Change, Error> {
    let mut change = Change::default();
    (change.close, change.remove_demand) = (args.close.clone(), args.remove_demand.clone());
    change.open = args.reading.files(&args.open, Input::Centers)?;
    let added = args.reading.files(&args.add_demand, Input::Demand)?.into_iter();
    change.add_demand = added
        .filter_map(|file| with_column(Some(file), "population", args.demand_column.as_ref()))
        .collect();
    for setting in &args.set_capacity {
        let (id, places) = id_and_value("set_capacity", setting, "12=450")?;
        let places = places
            .parse()
            .map_err(|cause| wrong_value("set_capacity", setting, format!("{places} {cause}")))?;
        change.set_capacity.insert(id, places);
    }
    for setting in &args.set_penalty {
        let (id, penalty) = id_and_value("set_penalty", setting, "12=hard")?;
        change.set_penalty.insert(id, quantity::penalty("set_penalty", penalty, unit)?);
    }
    for setting in &args.set_position {
        let (id, position) = id_and_value("set_position", setting, "12=-1.29,50.70")?;
        let degrees = position
            .split_once(',')
            .and_then(|(lon, lat)| lon.trim().parse().ok().zip(lat.trim().parse().ok()));
        let (lon, lat) = degrees.ok_or_else(|| {
            lacks("set_position", setting, "a longitude and a latitude", "12=-1.29,50.70")
        })?;
        change.set_position.insert(id, LonLat { lon, lat });
    }
    for setting in &args.pin_demand {
        let (demand, center) = id_and_value("pin_demand", setting, "h7=12")?;
        change.pin_demand.insert(demand, center.to_owned());
    }
    for setting in &args.bar_demand {
        let (demand, center) = id_and_value("bar_demand", setting, "h7=12")?;
        change.bar_demand.entry(demand).or_default().push(center.to_owned());
    }
    change.pin = args.reading.files(&args.pin, Input::Pin)?;
    change.bar = args.reading.files(&args.bar, Input::Bar)?;
    change.rules = rule_change(&args.rules, unit)?;
    Ok(change)
}

fn rule_change(args: &args::ChangedRules, unit: &CostUnit) -> Result<RuleChange, Error> {
    let cost = |flag, text: &Option<String>| {
        text.as_ref().map(|text| quantity::cost(flag, text, unit)).transpose()
    };
    let mut rules = RuleChange::default();
    rules.capacity = args.capacity;
    rules.penalty =
        args.penalty.as_ref().map(|text| quantity::penalty("penalty", text, unit)).transpose()?;
    rules.penalty_step = cost("penalty_step", &args.penalty_step)?;
    rules.max_cost = match args.max_cost.as_deref() {
        Some("none") => Some(MaxCost::Unlimited),
        _ => cost("max_cost", &args.max_cost)?.map(MaxCost::AtMost),
    };
    rules.move_cost = cost("move_cost", &args.move_cost)?;
    rules.whole = args.whole;
    rules.contiguous = args.contiguous;
    Ok(rules)
}

fn id_and_value<'a>(
    flag: &'static str,
    setting: &'a str,
    example: &str,
) -> Result<(String, &'a str), Error> {
    let parts = setting.rsplit_once('=').map(|(id, value)| (id.to_owned(), value));
    parts.ok_or_else(|| lacks(flag, setting, "an id and a value", example))
}

fn lacks(name: &'static str, value: &str, parts: &str, example: &str) -> Error {
    let [setting, example] = [value, example].map(|value| Setting::new(name).to(value));
    notice!(Kind::Options, "{setting} needs {parts}, as in {example}", setting, parts, example)
        .into()
}

fn with_model(mut study: Study, model: &args::Model, reading: &Reading) -> Result<Study, Error> {
    let unit = study.unit();
    let cost = |flag, text: &Option<String>| {
        text.as_ref().map(|text| quantity::cost(flag, text, &unit)).transpose()
    };
    let demand = model.demand.as_ref().map(|path| reading.file(path, Input::Demand)).transpose()?;
    study.demand = with_column(demand, "population", model.demand_column.as_ref());
    (study.title, study.groups) = (model.title.clone(), model.group.clone());
    study.illustrative =
        model.illustrative.then(|| "Capacities and numbers of people are illustrative.".to_owned());
    (study.population, study.capacity) = (model.population, model.capacity);
    study.penalty =
        model.penalty.as_ref().map(|text| quantity::penalty("penalty", text, &unit)).transpose()?;
    study.penalty_step = cost("penalty_step", &model.penalty_step)?;
    (study.max_cost, study.move_cost) =
        (cost("max_cost", &model.max_cost)?, cost("move_cost", &model.move_cost)?);
    let charges = model
        .trade_off
        .as_ref()
        .map(|list| list.iter().map(|text| quantity::cost("trade_off", text, &unit)).collect());
    study.trade_off = charges.transpose()?;
    (study.whole, study.write_costs) = (model.whole, model.write_costs);
    study.algorithm = match model.algorithm {
        args::Algorithm::Priced => Algorithm::Priced,
        args::Algorithm::Paper => Algorithm::Paper,
    };
    Ok(study)
}

fn with_column(
    mut file: Option<InputFile>,
    field: &str,
    header: Option<&String>,
) -> Option<InputFile> {
    if let Some((file, header)) = file.as_mut().zip(header) {
        file.read.columns.insert(field.to_owned(), header.clone());
    }
    file
}

/// A mistyped file name must not be searched for in the map, but "St. Helens" must.
fn is_area_name(boundary: &Path) -> bool {
    let is_extension = |text: &str| {
        (2..=7).contains(&text.len()) && text.chars().all(|letter| letter.is_ascii_lowercase())
    };
    !boundary.is_file()
        && !boundary.extension().and_then(|text| text.to_str()).is_some_and(is_extension)
}

/// The last of a flag's values that names `input`, or else the last that names none.
fn meant_for(input: Input, flag: &'static str, values: &[String]) -> Result<Option<String>, Error> {
    let (mut own, mut general) = (None, None);
    for value in values {
        // A PROJ string has equals signs too.
        let is_word = |name: &str| name.chars().all(char::is_alphabetic);
        let Some((name, rest)) = value.split_once('=').filter(|parts| is_word(parts.0)) else {
            general = Some(value.clone());
            continue;
        };
        let named: Input = name.parse().map_err(|cause| wrong_value(flag, value, cause))?;
        if named == input {
            own = Some(rest.to_owned());
        }
    }
    Ok(own.or(general))
}

impl Reading {
    fn files(&self, paths: &[PathBuf], input: Input) -> Result<Vec<InputFile>, Error> {
        paths.iter().map(|path| self.file(path, input)).collect()
    }

    /// The file at `path`, with the flags that are meant for it.
    fn file(&self, path: &Path, input: Input) -> Result<InputFile, Error> {
        let mut file = InputFile::new(path);
        let read = &mut file.read;
        read.crs = meant_for(input, "crs", &self.crs)?;
        read.sheet = meant_for(input, "sheet", &self.sheet)?;
        read.layer = meant_for(input, "layer", &self.layer)?;
        read.encoding = meant_for(input, "encoding", &self.encoding)?;
        let decimal = meant_for(input, "decimal", &self.decimal)?;
        read.decimal = decimal
            .map(|mark| mark.parse().map_err(|cause| wrong_value("decimal", &mark, cause)))
            .transpose()?;
        read.suppressed = self.suppressed.filter(|_| matches!(input, Input::Demand | Input::Costs));
        read.density = self.density.filter(|_| input == Input::Demand);
        read.no_route = self.no_route.clone().filter(|_| input == Input::Costs);
        read.skip_faulty = self.skip_faulty;
        read.trust.extend(&self.trust);

        for column in &self.column {
            let wrong = |cause: String| wrong_value("column", column, cause);
            let (key, header) = column.split_once('=').ok_or_else(|| {
                lacks("column", column, "a field and a header", "centers.capacity=Places")
            })?;
            let (inputs, field) = match key.split_once('.') {
                Some((name, field)) => (vec![name.parse().map_err(wrong)?], field),
                None => (Input::ALL.to_vec(), key),
            };
            let has_field = |input: &Input| input.fields().any(|known| known == field);
            if !inputs.iter().any(has_field) {
                let known: std::collections::BTreeSet<_> =
                    inputs.iter().flat_map(|input| input.fields()).collect();
                return Err(wrong(format!(
                    "{field} is not a field; use one of {}",
                    Vec::from_iter(known).join(", ")
                )));
            }
            if inputs.contains(&input) && has_field(&input) {
                read.columns.insert(field.to_owned(), header.to_owned());
            }
        }
        Ok(file)
    }
}

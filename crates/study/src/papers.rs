//! Papers that are made of finished runs: a comparison for a board, and pages for the public.

use std::path::Path;

use catchment_export::{Comparison, Publication};
use catchment_model::{EarlierKind, Kind, Notice, People, Run, notice};
use catchment_units::LonLat;

use crate::destination::Destination;
use crate::stored::read_summary;
use crate::{Error, Outcome, Progress, Study, Workbench};

/// More would not fit a page, or a screen.
const MOST_RUNS: usize = 12;
/// In meters. Runs that have no center in common, and none this near each other, are of two areas.
const NEAR: f64 = 20_000.0;

/// A stored run, with all of it drawn.
struct OpenedRun<'a> {
    folder: &'a Path,
    /// Its title if that tells it from the others, or else the name of its folder.
    name: String,
    outcome: Outcome,
    /// Whether its inputs say where people go today.
    has_current_plan: bool,
}

fn open(folder: &Path, progress: &dyn Progress) -> Result<Workbench, Error> {
    let study = Study::load(folder.join(""))?;
    if study.stored_in().is_none() {
        return Err(Error::in_file(
            folder,
            "holds no finished run, or its study.toml was edited; repeat the run first",
        ));
    }
    let mut bench = Workbench::open(&study, progress)?;
    bench.zones(progress)?;
    Ok(bench)
}

/// The runs, and the folder `out`, which is refused if it holds one.
fn begin<'a>(
    folders: &'a [impl AsRef<Path>],
    (out, page): (&Path, &str),
    progress: &dyn Progress,
) -> Result<(Vec<OpenedRun<'a>>, Destination), Error> {
    if !(1..=MOST_RUNS).contains(&folders.len()) {
        return Err(notice!(Kind::Options, "give from 1 to {most} runs", most = MOST_RUNS).into());
    }
    let destination = Destination::begin(out, &Study::default(), &[page])?;
    if out.join("study.toml").exists() {
        return Err(notice!(Kind::Options, "{path} holds a run; choose another folder for {out}", path = out; out).into());
    }
    let mut runs = Vec::new();
    for folder in folders.iter().map(AsRef::as_ref) {
        let whole = folder.canonicalize().map_err(|cause| Error::unreadable(folder, &cause))?;
        let name = whole.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let bench = open(folder, progress)?;
        let has_current_plan = bench.has_current_plan();
        runs.push(OpenedRun { folder, name, outcome: bench.into_outcome(), has_current_plan });
    }
    let titles: Vec<String> = runs.iter().map(|it| it.outcome.run.title.clone()).collect();
    for (run, title) in runs.iter_mut().zip(&titles) {
        if title != Run::UNTITLED && titles.iter().filter(|other| *other == title).count() == 1 {
            run.name.clone_from(title);
        }
    }
    let positions = |run: &OpenedRun| -> Vec<LonLat> {
        run.outcome.run.centers.iter().filter_map(|it| it.position).collect()
    };
    for other in &runs[1..] {
        let [own, theirs] = [&runs[0], other].map(positions);
        let is_near =
            own.iter().any(|one| theirs.iter().any(|other| one.distance(*other).0 < NEAR));
        let shares_ids =
            catchment_model::match_by_id(&runs[0].outcome.run.centers, &other.outcome.run.centers)
                .iter()
                .any(Option::is_some);
        if !is_near && !(shares_ids && (own.is_empty() || theirs.is_empty())) {
            return Err(notice!(
                Kind::BadInput,
                "{one} and {other} are not runs of one area",
                one = runs[0].folder,
                other = other.folder
            )
            .into());
        }
    }
    Ok((runs, destination))
}

/// The heading of a paper on several runs.
fn heading(run: &Run) -> String {
    let mut plain = Run::default();
    plain.nouns = run.nouns.clone();
    plain.place.clone_from(&run.place);
    plain.heading()
}

/// Sets the runs in `folders` side by side, and beside today's zones if one has them. Writes
/// `report.html` and `options.csv` to `out`, and returns the warnings.
///
/// # Errors
/// If a folder holds no run that can be opened, or the runs differ in their area or their unit of cost.
pub fn compare(
    folders: &[impl AsRef<Path>],
    out: impl AsRef<Path>,
    title: Option<&str>,
    progress: &dyn Progress,
) -> Result<Vec<Notice>, Error> {
    let (runs, mut destination) = begin(folders, (out.as_ref(), "report.html"), progress)?;
    let first = &runs[0].outcome;
    let mut warnings = Vec::new();
    for OpenedRun { folder, name, outcome, .. } in &runs[1..] {
        if outcome.run.unit != first.run.unit {
            return Err(notice!(
                Kind::BadInput,
                "{one} measures trips in {own} and {other} in {theirs}, so they cannot be compared; repeat one with the {cost} of the other",
                one = runs[0].folder, own = first.run.unit.symbol(), other = *folder, theirs = outcome.run.unit.symbol(); cost
            )
            .into());
        }
        let [own, theirs] = [first, outcome].map(|it| &it.run.demand);
        if (&own.ids, &own.amounts) != (&theirs.ids, &theirs.amounts) {
            let [own, theirs] =
                [first, outcome].map(|it| People(it.figures.chosen.totals.demand_total));
            warnings.push(notice!(
                Kind::Guess,
                "“{name}” is not for the same people as “{first}” ({theirs} against {own}), so its figures differ for that reason too.",
                name, first = &runs[0].name, theirs, own
            ));
        }
        if outcome.run.travel != first.run.travel {
            warnings.push(notice!(
                Kind::Guess,
                "“{name}” measures trips in another way than “{first}”.",
                name,
                first = &runs[0].name
            ));
        }
    }

    let mut comparison = Comparison::new(title.map_or_else(|| heading(&first.run), str::to_owned));
    comparison.caveats = warnings.iter().map(ToString::to_string).collect();
    if let Some(today) = runs.iter().find_map(|run| today(run, progress).transpose()).transpose()? {
        comparison.add_today(&today.0, &today.1);
    }
    let mut summaries = Vec::new();
    for OpenedRun { folder, name, outcome, .. } in &runs {
        comparison.add(name, "", &outcome.run, &outcome.figures);
        summaries.push((folder.display().to_string(), read_summary(folder)?));
    }
    destination.folder.write_comparison(&comparison)?;
    destination.folder.write_options(&summaries)?;
    warnings.extend(destination.commit()?);
    Ok(warnings)
}

/// A run whose earlier plan is that of today, if this one knows of one.
fn today(
    OpenedRun { outcome, has_current_plan, .. }: &OpenedRun,
    progress: &dyn Progress,
) -> Result<Option<(Run, catchment_model::Figures)>, Error> {
    let is_of_today =
        |run: &Run| run.earlier.as_ref().is_some_and(|it| it.kind == EarlierKind::Current);
    if is_of_today(&outcome.run) {
        return Ok(Some((outcome.run.clone(), outcome.figures.clone())));
    }
    let mut study = outcome.study.clone();
    let has_centers = study.centers.is_some() || study.centers_tag.is_some();
    if outcome.run.earlier.is_none() || !has_centers || !has_current_plan {
        return Ok(None);
    }
    // Today's plan is the same whatever is searched for, so nothing is.
    study.what_if.clear();
    study.balance.clear();
    study.sites = None;
    study.border_cost = None;
    study.feeders = None;
    study.trade_off = None;
    study.blocks = false;
    study.contiguous = false;
    study.whole = false;
    match Workbench::run_once(&study, progress) {
        Err(error) if error.notice().kind() == Kind::Shortfall => Ok(None),
        base => base.map(|base| is_of_today(&base.run).then_some((base.run, base.figures))),
    }
}

/// Writes pages to `out` on which anyone can look up an address, with an answer for each of the runs in
/// `folders`. They hold no people. Returns the warnings.
///
/// # Errors
/// If a folder holds no run with zones, or those were drawn round single homes.
pub fn publish(
    folders: &[impl AsRef<Path>],
    out: impl AsRef<Path>,
    title: Option<&str>,
    progress: &dyn Progress,
) -> Result<Vec<Notice>, Error> {
    let (runs, mut destination) = begin(folders, (out.as_ref(), "index.html"), progress)?;
    let first = &runs[0].outcome.run;
    let own = || {
        if runs.len() == 1 && first.title != Run::UNTITLED {
            first.title.clone()
        } else {
            heading(first)
        }
    };
    let mut publication = Publication::new(title.map_or_else(own, str::to_owned));
    for OpenedRun { folder, name, outcome, .. } in &runs {
        if outcome.run.chosen.zones.iter().len() == 0 {
            return Err(Error::in_file(folder, "has no zones to publish; make the run on a map"));
        }
        refuse_single_homes(folder, outcome, progress)?;
        let name = if runs.len() == 1 { "Zones" } else { name };
        publication.add(name, &outcome.run, &outcome.figures);
    }
    destination.folder.write_publication(&publication)?;
    destination.commit()
}

/// Zones also keep the borders of those that they start from, so the runs of those count too.
fn refuse_single_homes(
    folder: &Path,
    outcome: &Outcome,
    progress: &dyn Progress,
) -> Result<(), Error> {
    let study = &outcome.study;
    if outcome.run.is_personal && !study.blocks {
        let cause = notice!(
            Kind::BadInput,
            "has zones that were drawn round a file of points, so their borders could give single homes away; make the run with {blocks}, and publish that";
            blocks
        );
        return Err(Error::about(folder, cause));
    }
    let sources = [&study.feeders, &study.current_zones].into_iter().flatten();
    for source in
        sources.filter(|it| ["zones.geojson", "catchment.gpkg"].contains(&it.name().as_str()))
    {
        let Some(folder) = source.path.parent().filter(|it| it.join("allotment.csv").exists())
        else {
            continue;
        };
        refuse_single_homes(folder, open(folder, progress)?.outcome(), progress)?;
    }
    Ok(())
}

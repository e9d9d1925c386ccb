//! `report.html`: one offline page, which reads in full without its script.

mod charts;
mod comparison;
mod map;
mod prose;
mod tables;
mod words;

use std::borrow::Cow;

use catchment_units::{Cost, LonLat};
pub use comparison::Comparison;

use crate::moves::match_by_id;
use crate::template::{escape, fill};
use crate::write::Source;
use crate::{Center, CostUnit, EarlierKind, Plan, PlanFigures, Run, Streets, Zones};

const NEAREST: &str = "Nearest center";
const CLOSED_COLOR: &str = "#b8b8b8";

/// One plan, as the page shows it.
#[derive(Clone, Debug)]
struct View<'a> {
    name: String,
    /// The subfolder that has its own report.
    folder: Option<String>,
    centers: Vec<Center>,
    colors: Vec<String>,
    figures: PlanFigures,
    zones: Cow<'a, Zones>,
    /// Trip lengths, each with the percentage of people who travel no further.
    curve: Vec<[f64; 2]>,
    unserved: Vec<LonLat>,
    moved: Vec<LonLat>,
    /// Whether the prices of its centers belong to this plan.
    priced: bool,
}

impl<'a> View<'a> {
    fn new(
        name: &str,
        run: &Run,
        plan: &'a Plan,
        centers: &[Center],
        figures: &PlanFigures,
    ) -> Self {
        let unserved = plan.shares.iter().filter(|share| share.center.is_err());
        Self {
            name: name.to_owned(),
            folder: None,
            centers: centers.to_vec(),
            colors: Vec::new(),
            figures: figures.clone(),
            zones: Cow::Borrowed(&plan.zones),
            curve: charts::cumulative_trips(&plan.shares, &figures.totals),
            unserved: unserved
                .filter_map(|s| run.demand.positions.get(s.demand.index()).copied())
                .collect(),
            moved: Vec::new(),
            priced: false,
        }
    }

    fn chosen(name: &str, Source { run, figures, colors }: Source<'a>) -> Self {
        let moved =
            figures.moves.iter().filter_map(|step| run.demand.positions.get(step.demand.index()));
        let view = Self::new(name, run, &run.chosen, &run.centers, &figures.chosen);
        Self { colors: colors.to_vec(), moved: moved.copied().collect(), priced: true, ..view }
    }
}

/// What the report of one run and the comparison of several have in common.
struct Page<'a> {
    title: &'a str,
    illustrative: Option<&'a str>,
    unit: &'a CostUnit,
    thresholds: &'a [Cost],
    /// At least one. The last is shown first.
    views: &'a [View<'a>],
    streets: &'a Streets,
    warnings: &'a [String],
    assumptions: &'a [String],
}

impl Page<'_> {
    /// The whole page, with the sections that `own` fills.
    fn html(&self, own: &[(&str, &str)]) -> String {
        let list = |items: &[String]| prose::list(items.iter().map(|item| escape(item)));
        let map = map::draw(self);
        let shared = [
            ("title", &*escape(if self.title.is_empty() { "Catchment zones" } else { self.title })),
            ("illustrative", &escape(self.illustrative.unwrap_or_default())),
            ("style", include_str!("../../assets/report/style.css")),
            ("script", include_str!("../../assets/report/script.js")),
            ("switch", &map.switch),
            ("map", &map.svg),
            ("map_key", &map.key),
            ("data", &map.data),
            ("plans", &tables::plans(self)),
            ("key", &charts::key(self)),
            ("loads", &charts::loads(self)),
            ("trip_curve", &charts::trip_curve(self)),
            ("within", &tables::within(self)),
            ("centers", &tables::centers(self)),
            ("warnings", &list(self.warnings)),
            ("assumptions", &list(self.assumptions)),
            ("version", env!("CARGO_PKG_VERSION")),
        ];
        fill(include_str!("../../assets/report/page.html"), &[own, &shared].concat())
    }
}

pub fn of_run(source: Source<'_>) -> String {
    let Source { run, figures, colors } = source;
    let nearest = View::new(NEAREST, run, &run.nearest, &run.centers, &figures.nearest);
    let mut views = vec![View { colors: colors.to_vec(), ..nearest }];
    if let (Some(earlier), Some(was)) = (&run.earlier, &figures.earlier) {
        let name = match earlier.kind {
            EarlierKind::Current => "Current",
            EarlierKind::BeforeChange => "Before",
        };
        let now = match_by_id(&earlier.centers, &run.centers).into_iter();
        let colors = now
            .map(|now| now.map_or(CLOSED_COLOR, |now| &colors[now.index()]).to_owned())
            .collect();
        views.push(View { colors, ..View::new(name, run, &earlier.plan, &earlier.centers, was) });
    }
    views.push(View::chosen(if run.optimal { "Optimal" } else { "Proposed" }, source));
    let page = Page {
        title: &run.title,
        illustrative: run.illustrative.as_deref(),
        unit: &run.unit,
        thresholds: &figures.thresholds,
        views: &views,
        streets: &run.streets,
        warnings: &run.warnings,
        assumptions: &run.assumptions,
    };
    page.html(&[
        ("finding", &prose::finding(run, figures)),
        ("context", &prose::context(run, figures)),
        ("scenarios", &tables::scenarios(&run.unit, &run.scenarios)),
        ("trade_off", &charts::trade_off(run)),
        ("trade_off_table", &tables::trade_off(run)),
        ("places", &prose::places(run, figures)),
        ("groups", &tables::groups(&page, &run.demand.groups)),
        ("unserved", &prose::unserved(&figures.chosen)),
        ("proof", &prose::proof(run, figures)),
        ("command", &escape(&run.command)),
    ])
}

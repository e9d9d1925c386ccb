//! Puts the sections together.

use catchment_model::{EarlierKind, SiteChoice, match_by_id};

use super::view::{Page, View, shared_notes};
use super::{charts, gains, map, prose, sites, tables};
use crate::source::Source;
use crate::template::{escape, fill};

const SCRIPT: &str = concat!(
    include_str!("../../assets/report/common.js"),
    include_str!("../../assets/report/labels.js"),
    include_str!("../../assets/report/map.js"),
    include_str!("../../assets/report/search.js"),
    include_str!("../../assets/report/print.js"),
    include_str!("../../assets/report/start.js"),
);
const NEAREST: &str = "Nearest center";
const CLOSED_COLOR: &str = "#b8b8b8";

impl Page<'_> {
    /// The whole page, with the sections that `own` fills.
    pub fn html(&self, own: &[(&str, &str)]) -> String {
        let list = |items: &[String]| prose::list(items.iter().map(|item| escape(item)));
        let map = map::draw(self);
        let shared = [
            ("title", &*escape(if self.title.is_empty() { "Catchment zones" } else { self.title })),
            ("illustrative", &escape(self.illustrative.unwrap_or_default())),
            ("style", include_str!("../../assets/report/style.css")),
            ("script", SCRIPT),
            ("sketch", &escape(self.sketch.unwrap_or_default())),
            ("switch", &map.switch),
            ("map", &map.svg),
            ("map_key", &map.key),
            ("one_more_map", &map.one_more),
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
            _ => "Before",
        };
        let now = match_by_id(&earlier.centers, &run.centers).into_iter();
        let colors = now
            .map(|now| now.map_or(CLOSED_COLOR, |now| &colors[now.index()]).to_owned())
            .collect();
        views.push(View { colors, ..View::new(name, run, &earlier.plan, &earlier.centers, was) });
    }
    views.push(View::chosen(run.plan_name(), source));
    let page = Page {
        title: &run.heading(),
        illustrative: run.illustrative.as_deref(),
        unit: &run.unit,
        thresholds: &figures.thresholds,
        views: &views,
        streets: &run.streets,
        street_list: &run.street_list,
        scenery: &run.scenery,
        sketch: run.sketch.as_deref(),
        sites: run.sites.as_ref(),
        warnings: &shared_notes(run, &run.warnings),
        assumptions: &shared_notes(run, &run.assumptions),
    };
    let of_choice = |section: &dyn Fn(&SiteChoice) -> String| run.sites.as_ref().map(section);
    page.html(&[
        (
            "finding",
            &of_choice(&|choice| sites::finding(run, figures, choice))
                .unwrap_or_else(|| prose::finding(run, figures)),
        ),
        ("sites", &of_choice(&|choice| sites::choice(run, figures, choice)).unwrap_or_default()),
        ("gains", &gains::section(run)),
        ("lead", &prose::moved_from_today(run, figures)),
        ("flows", &tables::flows(run, figures)),
        ("site_curve", &of_choice(&|choice| sites::curve(run, choice)).unwrap_or_default()),
        ("runners_up", &of_choice(&sites::runners_up).unwrap_or_default()),
        ("one_more", &of_choice(&sites::one_more).unwrap_or_default()),
        ("context", &prose::context(run, figures)),
        (
            "scenarios",
            &tables::scenarios(&run.unit, if run.sites.is_some() { &[] } else { &run.scenarios }),
        ),
        ("trade_off", &charts::trade_off(run)),
        ("trade_off_table", &tables::trade_off(run)),
        ("places", &prose::places(run, figures)),
        ("groups", &tables::groups(&page, run)),
        ("unserved", &prose::unserved(run, &figures.chosen)),
        ("proof", &prose::proof(run, figures)),
        ("command", &escape(&run.command)),
    ])
}

//! What a planner reads when a command ends.

use std::path::Path;

use catchment_export::TO_FILL_IN;
use catchment_model::{EarlierKind, SiteChoice, SiteStatus, some_of};
use catchment_study::{Amount, CaseStudy, Cost, CostUnit, LayerFormat, Outcome, Total, Totals};
use catchment_verify::Verdict;

/// Names come from files, and must not steer the terminal.
pub fn printable(text: &str) -> String {
    text.replace(|letter: char| letter.is_control() && letter != '\n', " ")
}

/// A whole number with thousands separators.
fn rounded(value: f64) -> String {
    let digits = format!("{:.0}", value.abs());
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    if value <= -0.5 { "-" } else { "" }.to_owned() + &groups.join(",")
}

fn people(amount: Amount) -> String {
    if amount > Amount::ZERO && amount.milli() < 500 {
        "<1".to_owned()
    } else {
        rounded(amount.to_f64())
    }
}

fn trip(cost: Cost, unit: &CostUnit) -> String {
    match unit {
        CostUnit::Minutes => format!("{:.1} min", cost.to_f64()),
        CostUnit::Meters => format!("{} m", rounded(cost.to_f64())),
        _ => format!("{cost:#}"),
    }
}

/// Aligns the first column left and the others right.
fn table(rows: &[Vec<String>]) -> String {
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let line = |row: &Vec<String>| {
        let cells = row.iter().enumerate().map(|(column, cell)| match column {
            0 => format!("  {cell:<0$}", width(0)),
            _ => format!("   {cell:>0$}", width(column)),
        });
        cells.chain(["\n".to_owned()]).collect::<String>()
    };
    rows.iter().map(line).collect()
}

fn side_by_side(plans: &[(&str, &Totals)], unit: &CostUnit) -> String {
    let row = |name: &str, cell: &dyn Fn(&Totals) -> String| {
        [name.to_owned()].into_iter().chain(plans.iter().map(|plan| cell(plan.1))).collect()
    };
    let percent =
        |share: Option<f64>| share.map_or("-".to_owned(), |it| format!("{}%", rounded(100.0 * it)));
    let if_served = |plan: &Totals, cost| {
        if plan.served > Amount::ZERO { trip(cost, unit) } else { "-".to_owned() }
    };
    let mut rows: Vec<Vec<String>> = vec![
        [""].into_iter().chain(plans.iter().map(|plan| plan.0)).map(str::to_owned).collect(),
        row("Mean trip", &|plan| if_served(plan, plan.mean_cost)),
        row("90th-percentile trip", &|plan| if_served(plan, plan.p90_cost)),
        row("People over capacity", &|plan| people(plan.overload)),
        row("Fullest center", &|plan| percent(plan.max_utilization)),
    ];
    if plans.iter().any(|plan| plan.1.unserved > Amount::ZERO) {
        rows.push(row("People unserved", &|plan| people(plan.unserved)));
    }
    if plans.iter().any(|plan| plan.1.bused.is_some()) {
        rows.push(row("People on a bus", &|plan| plan.bused.map_or("-".to_owned(), people)));
    }
    if plans.iter().any(|plan| plan.1.riders.is_some()) {
        rows.push(row("People who ride", &|plan| percent(plan.share_riding())));
    }
    if plans.iter().any(|plan| plan.1.moved.is_some()) {
        rows.push(row("People moved", &|plan| plan.moved.map_or("-".to_owned(), people)));
    }
    if plans.iter().any(|plan| plan.1.moved_from_today.is_some_and(|it| Some(it) != plan.1.moved)) {
        let moved = |plan: &Totals| plan.moved_from_today.map_or("-".to_owned(), people);
        rows.push(row("People moved from today", &moved));
    }
    table(&rows)
}

fn opening(outcome: &Outcome) -> String {
    let (run, totals) = (outcome.run(), &outcome.figures().chosen.totals);
    let assumptions: String = run.assumptions.iter().map(|line| format!("{line}\n")).collect();
    let label = run.illustrative.as_ref().map(|label| format!("{label}\n")).unwrap_or_default();
    let (demand, centers, places) =
        (people(totals.demand_total), rounded(run.centers.len() as f64), people(totals.capacity));
    format!("{assumptions}\nPeople: {demand}. Centers: {centers}, with {places} places.\n{label}\n")
}

/// The assumptions, the plans side by side, and what is proven.
pub fn findings(outcome: &Outcome) -> String {
    let (run, figures) = (outcome.run(), outcome.figures());
    let chosen = &figures.chosen.totals;
    let earlier = run.earlier.as_ref().zip(figures.earlier.as_ref());
    let mut plans = vec![("Nearest center", &figures.nearest.totals)];
    plans.extend(earlier.map(|(earlier, figures)| {
        (if earlier.kind == EarlierKind::Current { "Today" } else { "Before" }, &figures.totals)
    }));
    plans.push((run.plan_name(), chosen));
    let mut text = opening(outcome) + &side_by_side(&plans, &run.unit) + "\n";

    if !run.trade_off.is_empty() {
        let mut rows = vec![
            ["Move cost", "People moved", "Mean trip", "Over capacity"].map(str::to_owned).to_vec(),
        ];
        for point in &run.trade_off {
            let mean = Cost::from_f64(point.travel_cost.to_f64() / chosen.served.to_f64())
                .unwrap_or_default();
            rows.push(vec![
                trip(point.move_cost, &run.unit),
                people(point.moved),
                trip(mean, &run.unit),
                people(point.overload),
            ]);
        }
        text += &(table(&rows) + "\n");
    }
    if let Some(name) = &chosen.fullest_center {
        text += &format!("The fullest center is {name}.\n");
    }
    let today = earlier.filter(|(earlier, _)| earlier.kind == EarlierKind::Current);
    if let Some(excess) = today.and_then(|(_, today)| today.totals.excess_over(chosen)) {
        let (way, caveat) = match excess < 0.0 {
            true => ("less", " It may break a rule that this one keeps."),
            false => ("more", ""),
        };
        text += &format!(
            "Today's plan costs {:.1}% {way} than this one, counting {}.{caveat}\n",
            100.0 * excess.abs(),
            if chosen.move_cost > Total::ZERO {
                "travel, penalties and moves"
            } else {
                "travel and penalties"
            }
        );
    }
    let plan = if run.sites.is_some() { "The plan for the chosen sites" } else { "This plan" };
    text += &match figures.gap.filter(|_| !run.optimal) {
        _ if run.optimal && run.sketch.is_some() => {
            format!("{plan} is proven optimal, but only for the capacities that were made up.\n")
        }
        _ if run.optimal => format!("{plan} is proven optimal.\n"),
        _ if run.might_serve_more > Amount::ZERO => {
            format!(
                "{plan} is not proven optimal: another might serve up to {:#} more people.\n",
                run.might_serve_more.rounded_up()
            )
        }
        Some(gap) => format!(
            "{plan} is proven to be within {:.2}% of the best.\n",
            (gap * 1e4).ceil() / 100.0
        ),
        None => format!("{plan} is the best found, and is not proven optimal.\n"),
    };
    match &run.sites {
        Some(choice) => text + &of_sites(choice, &run.unit),
        None => text,
    }
}

fn of_sites(choice: &SiteChoice, unit: &CostUnit) -> String {
    let mut text = format!("\n{}\n", choice.question);
    if !choice.curve.is_empty() {
        let mut rows = vec![
            ["Opened", "Closed", "People served", "Cost", "The last one"]
                .map(str::to_owned)
                .to_vec(),
        ];
        rows[0].extend(choice.longest_trip.map(|_| "Longest trip".to_owned()));
        for step in &choice.curve {
            let gain = step.gain.map_or("-".to_owned(), |gain| {
                match (gain.more_served.milli(), gain.saving.to_f64()) {
                    (1.., _) => format!("serves {} more", people(gain.more_served)),
                    (..0, _) => format!("serves {} fewer", people(-gain.more_served)),
                    (0, saving @ ..0.0) => format!("adds {}", rounded(-saving)),
                    (0, saving) => format!("saves {}", rounded(saving)),
                }
            });
            let cells = [
                step.opened.len().to_string(),
                step.closed.len().to_string(),
                people(step.served),
                rounded(step.objective.to_f64()),
                gain,
            ];
            rows.push(
                cells.into_iter().chain(step.longest_trip.map(|cost| trip(cost, unit))).collect(),
            );
        }
        text += &format!("\n{}\n", table(&rows));
    }
    let mut changes = String::new();
    for (verb, status) in [("Open", SiteStatus::Opened), ("Close", SiteStatus::Closed)] {
        let mut names =
            some_of(choice.with_status(status).map(|(_, site)| site.center.name_and_id()));
        let more =
            (names.more > 0).then(|| format!("and {} more, which sites.csv lists", names.more));
        names.first.extend(more);
        changes.extend(
            (!names.is_empty()).then(|| format!("{verb}:\n  {}\n", names.first.join("\n  "))),
        );
    }
    text += if changes.is_empty() { "Nothing opens or closes.\n" } else { &changes };
    text + &choice.proof.join("\n") + "\n"
}

pub fn of_run(outcome: &Outcome, out: &Path) -> String {
    let (run, study) = (outcome.run(), outcome.study());
    let mut text = findings(outcome);
    let file = |name: &str| out.join(name).display().to_string();
    if run.sketch.is_some() {
        text += &format!(
            "It is a sketch. For a plan, enter real capacities in {}, and give that as --centers.\n",
            file(TO_FILL_IN)
        );
    }
    if run.is_personal {
        text += "The demand is a file of points: share only report.html and streets.csv, since the other files can show single homes.\n";
    }
    text + &match (&study.map, study.layers) {
        (None, _) => format!(
            "\nOpen {} for who goes where, and {} for loads and prices.\n",
            file("allotment.csv"),
            file("centers.csv")
        ),
        (_, LayerFormat::GeoJson) => format!(
            "\nOpen {} in a browser, or {} in QGIS.\nThe zones alone are in {}.\n",
            file("report.html"),
            file("catchment.qgs"),
            file("zones.geojson")
        ),
        _ => format!(
            "\nOpen {} in a browser, or {} in QGIS.\n",
            file("report.html"),
            file("catchment.qgs")
        ),
    }
}

pub fn of_case_study(compared: &CaseStudy, out: &Path) -> String {
    let Some((_, first)) = compared.runs.first() else { return String::new() };
    let (_, soft) =
        compared.runs.iter().find(|run| run.0 == "soft").map_or(("", first), |run| (run.0, &run.1));
    let plans: Vec<_> = soft
        .run()
        .scenarios
        .iter()
        .map(|scenario| (scenario.name.as_str(), &scenario.totals))
        .collect();
    let choice = compared.sites.as_ref().and_then(|outcome| outcome.run().sites.as_ref());
    let folders = compared.runs.iter().map(|run| run.0).chain(choice.map(|_| "sites"));
    let review = ["review/today", "review/closure"].into_iter().filter(|_| compared.has_review);
    let folders = folders.chain(review);
    let folders: Vec<_> = folders.map(|name| out.join(name).display().to_string()).collect();
    format!(
        "{}{}{}\nOpen {} in a browser, or catchment.qgs in one of the run folders:\n{}\n",
        opening(soft),
        side_by_side(&plans, &soft.run().unit),
        choice.map(|choice| of_sites(choice, &soft.run().unit)).unwrap_or_default(),
        out.join("report.html").display(),
        folders.join(", ")
    )
}

/// A line for each thing that was checked, and the result.
pub fn of_verdict(verdict: &Verdict) -> String {
    let confirmed = verdict.confirmed.iter().map(|line| format!("ok    {line}\n"));
    let unchecked = verdict.unchecked.iter().map(|line| format!("note  {line}\n"));
    let mark = if verdict.is_outdated { "old " } else { "FAIL" };
    let faults =
        verdict.faults.iter().map(|line| format!("{mark}  {}\n", line.replace('\n', "\n      ")));
    let last = match verdict.faults.is_empty() {
        true => "The run is verified.\n",
        false if verdict.is_outdated => {
            "This version cannot verify a run of an earlier version that it has corrected.\n"
        }
        false => "The run is not verified.\n",
    };
    confirmed.chain(unchecked).chain(faults).collect::<String>() + last
}

/// What `access` prints.
pub fn of_access(access: &catchment_model::Access, out: &Path) -> String {
    let all = &access.areas[access.areas.len() - 1];
    let mut lines = access.run.assumptions.clone();
    lines.push(String::new());
    lines.push(format!(
        "People: {}. Centers: {}.",
        catchment_model::People(all.people).figure(),
        access.run.centers.len()
    ));
    for (limit, &people) in access.limits.iter().zip(&all.within) {
        let share = 100.0 * people.to_f64() / all.people.to_f64();
        lines.push(format!("  Within {limit:#} min: {share:.1}%"));
    }
    lines.extend(
        access.riders().map(|(_, share)| format!("  People who ride: {:.0}%", 100.0 * share)),
    );
    let [report, table] =
        ["report.html", "access.csv"].map(|name| out.join(name).display().to_string());
    lines.push(format!("\nOpen {report} in a browser. The figures are in {table}.\n"));
    lines.join("\n")
}

//! Choosing sites: on the island's homes, among a million points, and beside HiGHS.

use std::fmt::Write;

use catchment_lbdd::{Amount, Center, CenterId, Cost, CostSource, DemandId, Penalty, Rules};
use catchment_sites::{Answer, Control, Role, SiteOption, Sites, SitingQuestion};

use crate::instances::{Island, Siting};
use crate::measure::{answer_of, header, in_work_folder, median_of, python, ratio, row, shown};
use crate::{Outcome, jobs};

fn percent(share: f64) -> String {
    format!("{:.2}%", 100.0 * share)
}

/// The whole command, beside the whole `zones` job.
pub fn on_the_island() -> Outcome {
    let (zones, _) = jobs::on_the_island(|map, options| jobs::zones(5, map, options))?;
    let (time, memory) = jobs::on_the_island(|map, options| {
        jobs::run("sites", 3, map, &[options, &["--open", "5"]].concat())
    })?;
    let gap = jobs::result("summary.json")?["sites"]["gap"].as_f64().ok_or("no gap")?;
    header(&["sites --open 5", "Peak memory", "Gap", "zones", "Ratio"]);
    row(&[shown(time), format!("{memory:.0} MB"), percent(gap), shown(zones), ratio(time, zones)]);
    Ok(())
}

/// Options with equal terms, of which the first `existing` exist.
fn options(terms: &Center, count: usize, existing: usize) -> Vec<SiteOption> {
    let option = |column: CenterId| {
        let exists = column.index() < existing;
        let role = if exists { Role::Existing { keep: false } } else { Role::New };
        SiteOption::new(column, terms.clone(), role)
    };
    CenterId::all(count).map(option).collect()
}

/// Terms with which `centers` have places for `percent` of the people.
fn terms(amounts: &[Amount], centers: usize, percent: i64) -> Center {
    let people: Amount = amounts.iter().copied().sum();
    let capacity = Amount::whole(people.milli() / 1000 * percent / 100 / centers as i64);
    Center::new(capacity, Penalty::constant(Cost::whole(30)))
}

fn question(open: usize, close: usize) -> SitingQuestion {
    let mut question = SitingQuestion::default();
    question.open = Some(open..=open);
    question.close = Some(close..=close);
    question
}

/// The most memory that this process has had, in megabytes.
fn peak_memory() -> Outcome<f64> {
    let status = std::fs::read_to_string("/proc/self/status")?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
    let kilobytes: f64 = line.ok_or("no VmHWM")?.trim_end_matches("kB").trim().parse()?;
    Ok(kilobytes * 1024.0 / 1e6)
}

/// Run it alone, since its memory is that of the whole process.
pub fn among_a_million() -> Outcome {
    const OPEN: usize = 100;
    let island = Island::read()?;
    header(&["Points", "Sites", "Places to people", "Choice", "Gap", "Check", "Peak memory"]);
    for (points, candidates, places) in [(1_000_000, 20_000, 150), (1_000_000, 20_000, 110)] {
        let town = island.town(points, candidates, Siting::Scattered);
        let options = options(&terms(&town.amounts, OPEN, places), candidates, 0);
        let (rules, question) = (Rules::default(), question(OPEN, 0));
        let trips = town.trips();
        let sites = Sites::new(&town.amounts, &trips, &rules, options)?;
        let (answer, time) = median_of(1, || sites.choose(&question, Control::NONE));
        let Answer { choice, certificate, certified, .. } = answer?;
        let check = || sites.check(&question, &choice.open, choice.served, None, &certificate);
        let (checked, check_time) = median_of(1, check);
        if checked?.bounds != certified {
            return Err("the certificate proves other bounds".into());
        }
        row(&[
            points.to_string(),
            format!("{OPEN} of {candidates}"),
            format!("{places}%"),
            shown(time),
            percent(choice.gap),
            shown(check_time),
            format!("{:.0} MB", peak_memory()?),
        ]);
    }
    Ok(())
}

/// Areas or homes of the island, with 30 centers that are a fifth short, and 120 candidates of various prices.
pub fn under_a_budget() -> Outcome {
    let (island, existing, columns) = (Island::read()?, 30, 150);
    header(&["Points", "Budget, in mean prices", "Opened", "Choice", "Gap"]);
    for points in [400, 40_000] {
        let town = island.town(points, columns, Siting::AmongHomes);
        let mut options = options(&terms(&town.amounts, existing, 80), columns, existing);
        let mut random = fastrand::Rng::with_seed(1);
        options.iter_mut().for_each(|option| option.build_cost = Cost::whole(random.i64(50..150)));
        let (costs, rules) = (town.trips().matrix()?, Rules::default());
        for prices in [2, 4, 8] {
            let mut question = SitingQuestion::default();
            question.budget = Some(Cost::whole(100 * prices));
            let sites = Sites::new(&town.amounts, &costs, &rules, options.clone())?;
            let (answer, time) = median_of(1, || sites.choose(&question, Control::NONE));
            let choice = answer?.choice;
            let counts = [points, prices as usize, choice.opened.len()].map(|it| it.to_string());
            row(&[&counts[..], &[shown(time), percent(choice.gap)]].concat());
        }
    }
    Ok(())
}

pub fn beside_highs() -> Outcome {
    let (points, existing, columns) = (400, 30, 150);
    let mut town = Island::read()?.town(points, columns, Siting::AmongHomes);
    town.amounts.iter_mut().for_each(|amount| *amount = Amount::from_milli(10 * amount.milli()));
    let (costs, terms) = (town.trips().matrix()?, terms(&town.amounts, existing, 110));
    let mut table = String::new();
    for (point, amount) in DemandId::all(points).zip(&town.amounts) {
        write!(table, "{amount}")?;
        for offer in costs.look_up(point).unwrap_or_default() {
            write!(table, " {}", offer.cost())?;
        }
        writeln!(table)?;
    }
    let file = in_work_folder("sites.txt");
    std::fs::write(&file, table)?;

    header(&["Open", "Close", "Choice", "Gap", "Above HiGHS", "HiGHS", "Lead"]);
    for (open, close) in [(3, 0), (10, 0), (0, 5), (4, 6)] {
        let (answer, time) = median_of(5, || {
            Sites::new(
                &town.amounts,
                &costs,
                &Rules::default(),
                options(&terms, columns, existing),
            )?
            .choose(&question(open, close), Control::NONE)
        });
        let choice = answer?.choice;
        let mut highs = python("highs_sites.py");
        highs.arg(&file).args([terms.capacity.to_string(), terms.penalty.to_string()]);
        let (best, peer) = answer_of(highs.args([existing, open, close].map(|it| it.to_string())))?;
        if choice.bounds.objective.micro() as f64 > best as f64 * (1.0 + 1e-6) {
            return Err("the bound is above the plan of HiGHS".into());
        }
        row(&[
            open.to_string(),
            close.to_string(),
            shown(time),
            percent(choice.gap),
            percent(choice.objective.micro() as f64 / best as f64 - 1.0),
            shown(peer),
            ratio(peer, time),
        ]);
    }
    Ok(())
}

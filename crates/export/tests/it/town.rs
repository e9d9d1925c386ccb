//! A made-up run that uses every part of the model.

use std::path::Path;

use catchment_export::*;
use catchment_model::*;
use catchment_units::{Amount, CenterId, Cost, DemandId, LonLat, Meters, Penalty, Total};
use catchment_zones::{Footprint, Mesh, Seed, SiteKind};

pub fn at(lon: f64, lat: f64) -> LonLat {
    LonLat { lon: if lon > 180.0 { lon - 360.0 } else { lon }, lat }
}

pub const NAMES: [&str; 6] =
    ["=SUM(A1)", "</script><b>x", "Школа №5", "St \"Mary\", {{title}};\nannex", "'=x\u{1}", ""];

/// Homes on a 60 × 60 lattice. Center 0 is shunned, and the last row of homes has no route.
pub fn town() -> Run {
    let mut run = Run::default();
    run.title = "<i>Town</i> & country".into();
    run.unit = CostUnit::Meters;
    run.optimal = true;
    run.illustrative = Some("All counts are made up.".into());
    run.command = "catchment zones <town>".into();
    run.warnings.push("A <warning>.".into());
    run.assumptions.push("An <assumption>.".into());
    for (index, name) in NAMES.into_iter().enumerate() {
        let mut center = Center::new(
            format!("00{index}"),
            Amount::whole(700),
            Penalty::constant(Cost::whole(900)),
        );
        center.name = name.into();
        center.position = Some(at(
            -1.0 + 0.0103 + 0.02 * (index % 3) as f64,
            50.0153 + 0.03 * (index / 3) as f64,
        ));
        run.centers.push(center);
    }
    run.pricing = vec![Default::default(); run.centers.len()];
    run.pricing[0].price = Cost::whole(400);
    run.pricing[0].saving = Cost::whole(400);
    run.center_columns =
        ["LOAD", "fid", "a\"b"].map(|name| Column::new(name, NAMES.into_iter().collect())).to_vec();
    for index in 0..3600 {
        run.demand.ids.push(&format!("-{index}"));
        run.demand
            .positions
            .push(at(-1.0 + (index % 60) as f64 / 1e3, 50.0 + (index / 60) as f64 / 1e3));
        run.demand.amounts.push(Amount::from_milli(500 + index % 7 * 250));
    }
    run.demand
        .columns
        .push(Column::new("@street", (0..3600).map(|index| NAMES[index % 6]).collect()));
    run.demand.groups.push(Group::new("<young>", vec![Amount::from_milli(250); 3600]));

    let sites: Vec<_> =
        run.demand.positions.iter().map(|&home| Seed::new(home, SiteKind::Inhabited)).collect();
    let mesh = Mesh::new(&sites, Footprint::Around(Meters(120.0)));
    let mut before = run.centers.clone();
    before.reverse();
    before[0].id = "closed".into();
    let plan = |centers: &[Center], priced: bool| {
        let shares = DemandId::all(3600).map(|point| {
            let (home, amount) =
                (run.demand.positions[point.index()], run.demand.amounts[point.index()]);
            let cost = |c: CenterId| {
                Cost::from_f64(home.distance(centers[c.index()].position.unwrap()).0).unwrap()
            };
            let best = CenterId::all(6).min_by_key(|&c| {
                cost(c) + if priced { run.pricing[c.index()].price } else { Cost::ZERO }
            });
            match best.filter(|_| point.index() < 3540) {
                Some(center) => Share::served(point, center, amount, cost(center)),
                None => Share::unserved(point, Unserved::NoRoute, amount),
            }
        });
        let mut plan = Plan::new(shares.collect());
        plan.zones =
            mesh.zones(&plan.shares.iter().map(|share| share.center.ok()).collect::<Vec<_>>());
        plan
    };
    let earlier = Earlier::new(EarlierKind::BeforeChange, before.clone(), plan(&before, false));
    run.chosen = plan(&run.centers, true);
    run.nearest = plan(&run.centers, false);
    run.earlier = Some(earlier);
    for (share, ends) in run
        .chosen
        .shares
        .iter()
        .zip(run.demand.positions.windows(2))
        .filter(|s| s.0.demand.index() % 60 < 59)
    {
        run.streets.push(share.center.ok(), ends.iter().copied());
    }
    run.scenarios.push(Scenario::new("<first>", Totals::default()));
    let point = |n: i64| {
        TradeOff::new(
            Cost::whole(n),
            Amount::whole(90 / n),
            Total::from_micro(n.into()),
            Amount::whole(n),
        )
    };
    run.trade_off = [1, 2, 9].map(point).to_vec();
    run
}

pub fn write(run: &Run, format: Format, dir: &Path) {
    let mut folder = Folder::begin(dir).unwrap();
    folder.write_run(run, &Figures::of(run).unwrap(), format).unwrap();
    assert_eq!(folder.commit().unwrap(), []);
}

/// Every file below `dir` with its bytes, by name.
pub fn contents(dir: &Path) -> std::collections::BTreeMap<String, Vec<u8>> {
    let entries = std::fs::read_dir(dir).unwrap().map(Result::unwrap).flat_map(|entry| {
        let name = entry.file_name().into_string().unwrap();
        if entry.path().is_dir() {
            let inner = contents(&entry.path())
                .into_iter()
                .map(|(file, bytes)| (format!("{name}/{file}"), bytes));
            inner.chain([(format!("{name}/"), Vec::new())]).collect()
        } else {
            vec![(name, std::fs::read(entry.path()).unwrap())]
        }
    });
    entries.collect()
}

//! Candidates along the map's streets, for a planner who has no list.

use catchment_model::Demand;
use catchment_spatial::Regions;
use catchment_units::LonLat;
use rustc_hash::FxHashMap;

use super::{Extract, StudyArea};

/// In meters: how near two candidates may be, and the same in an area with room for only a few.
const SPACINGS: [f64; 2] = [150.0, 50.0];
const FEW: usize = 100;
/// What a stretch of street with nobody near counts for, where one with the usual people has 1.
const EMPTY: f64 = 0.1;

/// The place on a street that stands for one square of a grid.
struct Plot {
    position: LonLat,
    at: [f64; 2],
    weight: f64,
}

/// At most `count` places on ordinary streets in the study area, and in `area` if there is one. They
/// are closer together where more people live, but by less than the people are.
pub(super) fn spread(
    extract: &Extract,
    study_area: &StudyArea,
    area: Option<&Regions>,
    demand: &Demand,
    count: usize,
) -> Vec<LonLat> {
    let is_allowed =
        |at: &LonLat| extract.holds(*at) && area.is_none_or(|area| area.at(*at).is_some());
    let streets: Vec<LonLat> =
        extract.map.street_points().iter().map(|it| it.position).filter(is_allowed).collect();
    let mut plots = plots(&streets, study_area, demand, SPACINGS[0]);
    if plots.len() < FEW.min(count) {
        plots = self::plots(&streets, study_area, demand, SPACINGS[1]);
    }
    let mut chosen = Vec::new();
    thin(&mut plots, count, &mut chosen);
    // A street may be closed to the mode, or cut off from the rest.
    chosen.retain(|&position| {
        study_area.network.spot(position).is_some_and(|spot| spot.leg().0 < SPACINGS[1])
    });
    chosen
}

fn plots(streets: &[LonLat], study_area: &StudyArea, demand: &Demand, spacing: f64) -> Vec<Plot> {
    let square = |at: [f64; 2]| at.map(|meters| (meters / spacing).floor() as i32);
    let mut people: FxHashMap<[i32; 2], f64> = FxHashMap::default();
    for (&position, amount) in demand.positions.iter().zip(&demand.amounts) {
        *people.entry(square(study_area.gazetteer.flat.meters(position))).or_default() +=
            amount.to_f64();
    }
    let off_middle = |at: [f64; 2]| {
        at.iter().map(|meters| ((meters / spacing).rem_euclid(1.0) - 0.5).abs()).sum::<f64>()
    };
    let mut plots: Vec<Plot> = streets
        .iter()
        .map(|&position| Plot {
            position,
            at: study_area.gazetteer.flat.meters(position),
            weight: 0.0,
        })
        .collect();
    plots.sort_by(|a, b| {
        square(a.at).cmp(&square(b.at)).then(off_middle(a.at).total_cmp(&off_middle(b.at)))
    });
    plots.dedup_by_key(|plot| square(plot.at));
    for plot in &mut plots {
        let [x, y] = square(plot.at);
        let around = (-1..=1).flat_map(|east| (-1..=1).map(move |north| [x + east, y + north]));
        plot.weight = around.filter_map(|square| people.get(&square)).sum::<f64>().sqrt();
    }
    let usual = (plots.iter().map(|plot| plot.weight).sum::<f64>() / plots.len() as f64).max(1e-9);
    plots.iter_mut().for_each(|plot| plot.weight = EMPTY + plot.weight / usual);
    plots
}

/// Halves `plots` by weight across their longer side, until each part has one candidate to give.
fn thin(plots: &mut [Plot], count: usize, chosen: &mut Vec<LonLat>) {
    if plots.len() <= count {
        return chosen.extend(plots.iter().map(|plot| plot.position));
    }
    let weight: f64 = plots.iter().map(|plot| plot.weight).sum();
    if count == 1 {
        let middle = [0, 1]
            .map(|axis| plots.iter().map(|plot| plot.weight * plot.at[axis]).sum::<f64>() / weight);
        let away =
            |plot: &Plot| (plot.at[0] - middle[0]).powi(2) + (plot.at[1] - middle[1]).powi(2);
        return chosen.extend(
            plots.iter().min_by(|a, b| away(a).total_cmp(&away(b))).map(|plot| plot.position),
        );
    }
    let span = |axis: usize| {
        let meters = || plots.iter().map(|plot| plot.at[axis]);
        meters().fold(f64::MIN, f64::max) - meters().fold(f64::MAX, f64::min)
    };
    let axis = usize::from(span(1) > span(0));
    plots.sort_by(|a, b| a.at[axis].total_cmp(&b.at[axis]));
    let (first_count, mut so_far) = (count / 2, 0.0);
    let within_half = plots.iter().take_while(|plot| {
        so_far += plot.weight;
        so_far <= weight * first_count as f64 / count as f64
    });
    let middle = within_half.count().clamp(first_count, plots.len() - (count - first_count));
    let (first, second) = plots.split_at_mut(middle);
    thin(first, first_count, chosen);
    thin(second, count - first_count, chosen);
}

//! A color per center, different from its neighbours'.

use std::collections::BTreeSet;

use catchment_units::CenterId;

use catchment_model::{Run, Zones, match_by_id};

/// Paul Tol's "light" scheme for color-blind readers, with lilac for its cyan, which looks like
/// water. Its last two colors are held in reserve, and so are three of his "muted" scheme.
const PALETTE: [&str; 12] = [
    "#77aadd", "#ee8866", "#eedd88", "#44bb99", "#ffaabb", "#ccbbee", "#bbcc33", "#aaaa00",
    "#dddddd", "#aa4499", "#117733", "#882255",
];
const EVERYDAY_COLORS: usize = 7;
/// The pairs of those that look most alike to some readers, and so meet only where they must.
const ALIKE: [(usize, usize); 6] = [(0, 5), (4, 5), (1, 4), (1, 6), (2, 6), (0, 3)];

/// The color of each center on every map of `run`, as `#rrggbb`.
pub fn colors_of(run: &Run) -> Vec<String> {
    let zones = &run.chosen.zones;
    let mut also = [&zones.neighbours[..], &zones.facing, &run.nearest.zones.neighbours].concat();
    if let Some(earlier) = &run.earlier {
        let now = match_by_id(&earlier.centers, &run.centers);
        let pairs = earlier.plan.zones.neighbours.iter();
        also.extend(pairs.filter_map(|(a, b)| now[a.index()].zip(now[b.index()])));
    }
    let wishes: Vec<_> =
        (0..run.centers.len()).map(|center| run.kept_colors.get(center)?.as_deref()).collect();
    choose(&wishes, zones, &also)
}

/// Colors for the `count` centers of `zones`, which also differ between neighbours in `others` where
/// they can. Each of those comes with the place of each of its centers among the `count`.
pub(crate) fn colors_beside<'a>(
    zones: &Zones,
    count: usize,
    others: impl Iterator<Item = (&'a Zones, Vec<usize>)>,
) -> Vec<String> {
    let mut also = Vec::new();
    for (zones, places) in others {
        let here = |center: CenterId| CenterId::new(places[center.index()]);
        also.extend(zones.neighbours.iter().chain(&zones.facing).map(|&(a, b)| (here(a), here(b))));
    }
    choose(&vec![None; count], zones, &also)
}

/// `#rrggbb` for each center. Neighbours in `zones` always differ, and the pairs in
/// `also` differ where possible: those across an estuary, or side by side in another plan. Each
/// center has its color in `wishes`, unless a neighbour has it.
fn choose(wishes: &[Option<&str>], zones: &Zones, also: &[(CenterId, CenterId)]) -> Vec<String> {
    let count = wishes.len();
    let adjacency = |pairs: &[(CenterId, CenterId)]| {
        let mut lists = vec![Vec::new(); count];
        for (a, b) in pairs.iter().map(|(a, b)| (a.index(), b.index())) {
            lists[a].push(b);
            lists[b].push(a);
        }
        lists
    };
    let beside = adjacency(&zones.neighbours);
    let elsewhere = adjacency(also);
    let mut colors = vec![None; count];
    let mut uses = [0usize; EVERYDAY_COLORS];
    for (center, wish) in wishes.iter().enumerate() {
        let wish = PALETTE[..EVERYDAY_COLORS].iter().position(|color| Some(*color) == *wish);
        colors[center] = wish.filter(|_| beside[center].iter().all(|&other| colors[other] != wish));
    }
    let mut order = hardest_first(&beside);
    order.retain(|&center| colors[center].is_none());
    for center in order {
        let around =
            |list: &[usize]| list.iter().filter_map(|&other| colors[other]).collect::<Vec<usize>>();
        let (taken, taken_elsewhere) = (around(&beside[center]), around(&elsewhere[center]));
        let drawback = |&color: &usize| {
            let alike = taken
                .iter()
                .filter(|&&other| ALIKE.contains(&(color.min(other), color.max(other))));
            (taken_elsewhere.contains(&color), alike.count(), uses[color])
        };
        let free = |color: &usize| !taken.contains(color);
        let everyday = (0..EVERYDAY_COLORS).filter(free).min_by_key(drawback);
        everyday.inspect(|&color| uses[color] += 1);
        colors[center] = everyday.or_else(|| (EVERYDAY_COLORS..).find(free));
    }
    // Only zones in very many scattered parts can run out of the palette.
    let spare = |color: usize| format!("#{:06x}", color.wrapping_mul(0x9e_3779) & 0xff_ffff);
    let text =
        |color: usize| PALETTE.get(color).map_or_else(|| spare(color), |&text| text.to_owned());
    colors.into_iter().flatten().map(text).collect()
}

/// Smallest-last order, in which a map of one-piece zones needs at most six colors.
fn hardest_first(beside: &[Vec<usize>]) -> Vec<usize> {
    let mut degrees: Vec<usize> = beside.iter().map(Vec::len).collect();
    let mut left: BTreeSet<_> = degrees.iter().copied().zip(0..beside.len()).collect();
    let mut order = Vec::new();
    while let Some((_, center)) = left.pop_first() {
        order.push(center);
        for &other in &beside[center] {
            if left.remove(&(degrees[other], other)) {
                degrees[other] -= 1;
                left.insert((degrees[other], other));
            }
        }
    }
    order.reverse();
    order
}

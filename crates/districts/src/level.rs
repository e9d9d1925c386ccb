//! The problem at one grain: sites, or groups of touching sites that move as one.

use catchment_lbdd::CenterId;

use crate::choices::Choices;
use crate::graph::AdjacencyGraph;

/// How many sites a group has at most, and the people of how many average sites.
const GROUP: usize = 3;
const HEAVIEST: f32 = 4.5;

type SiteGroup = smallvec::SmallVec<[u32; GROUP]>;

/// A zone for each site of a level, and whether its people are served there.
#[derive(Clone)]
pub(crate) struct Draft {
    pub zones: Vec<CenterId>,
    pub served: Vec<bool>,
}

impl Draft {
    /// The draft in which site `i` is as site `sites[i]` is here.
    pub fn select(&self, sites: &[u32]) -> Self {
        Self {
            zones: sites.iter().map(|&site| self.zones[site as usize]).collect(),
            served: sites.iter().map(|&site| self.served[site as usize]).collect(),
        }
    }
}

pub(crate) struct Level {
    pub graph: AdjacencyGraph,
    pub people: Vec<f32>,
    /// The people and then each measure, by site.
    counts: Vec<f32>,
    columns: usize,
    /// Whether the optimum serves nobody at a site, which may then lie in any zone.
    pub is_optional: Vec<bool>,
    /// What all the people of site `i` cost at each of its centers is `fares[starts[i]..starts[i + 1]]`.
    starts: Vec<usize>,
    fares: Vec<(CenterId, f32)>,
}

/// A coarser level, and how it came from a finer one.
pub(crate) struct Coarsening {
    pub level: Level,
    /// The group of each finer site.
    pub groups: Vec<u32>,
}

impl Level {
    pub fn new(choices: &Choices, graph: AdjacencyGraph) -> Self {
        let mut level = Self::empty(graph, 1 + choices.measures.len());
        for site in 0..level.graph.len() {
            let people = choices.people(site).to_f64();
            if people > 0.0 {
                let offers = choices.lists.get(site).iter();
                level
                    .fares
                    .extend(offers.map(|it| (it.center(), (people * it.cost().to_f64()) as f32)));
            }
            level.counts.extend(choices.columns(site).map(|count| count as f32));
            level.finish_site(people as f32, people == 0.0 || choices.favourites[site].is_none());
        }
        level
    }

    fn empty(graph: AdjacencyGraph, columns: usize) -> Self {
        Self {
            graph,
            counts: Vec::new(),
            columns,
            people: Vec::new(),
            is_optional: Vec::new(),
            starts: vec![0],
            fares: Vec::new(),
        }
    }

    fn finish_site(&mut self, people: f32, is_optional: bool) {
        self.people.push(people);
        self.is_optional.push(is_optional);
        self.starts.push(self.fares.len());
    }

    pub fn len(&self) -> usize {
        self.people.len()
    }

    pub fn inhabited(&self) -> usize {
        self.people.iter().filter(|&&people| people > 0.0).count()
    }

    /// The people of an average inhabited site.
    pub fn grain(&self) -> f64 {
        let people: f64 = self.people.iter().copied().map(f64::from).sum();
        if people > 0.0 { people / self.inhabited() as f64 } else { 1.0 }
    }

    /// The size of an average inhabited site's count in each column.
    pub fn grains(&self) -> Vec<f64> {
        let grain = |column: usize| {
            let counts = self.counts.iter().skip(column).step_by(self.columns);
            let sum: f64 = counts.map(|count| f64::from(count.abs())).sum();
            if sum > 0.0 { sum / self.inhabited() as f64 } else { 1.0 }
        };
        (0..self.columns).map(grain).collect()
    }

    #[inline]
    pub fn counts(&self, site: usize) -> &[f32] {
        &self.counts[site * self.columns..][..self.columns]
    }

    #[inline]
    pub fn fares(&self, site: usize) -> &[(CenterId, f32)] {
        &self.fares[self.starts[site]..self.starts[site + 1]]
    }

    /// What the people of `site` cost at `center`. It is infinite if they cannot go there.
    #[inline]
    pub fn fare(&self, site: usize, center: CenterId) -> f32 {
        if self.people[site] == 0.0 {
            return 0.0;
        }
        self.fares(site).iter().find(|fare| fare.0 == center).map_or(f32::INFINITY, |fare| fare.1)
    }

    /// Groups touching sites that `draft` treats alike, so that it is a draft of the groups too.
    /// Unless it `merges_people`, only empty sites are grouped.
    pub fn coarsen(
        &self,
        draft: &Draft,
        merges_people: bool,
        random: &mut fastrand::Rng,
    ) -> (Coarsening, Draft) {
        let heaviest = if merges_people { HEAVIEST * self.grain() as f32 } else { 0.0 };
        let members = self.group(draft, heaviest, random);
        let mut groups = vec![0; self.len()];
        for (group, sites) in (0..).zip(&members) {
            sites.iter().for_each(|&site| groups[site as usize] = group);
        }
        let mut level = Self::empty(self.graph.merged(&groups, members.len()), self.columns);
        let mut speakers = Vec::with_capacity(members.len());
        for sites in &members {
            let all = || sites.iter().map(|&site| site as usize);
            let speaker = all().find(|&site| self.people[site] > 0.0).unwrap_or(sites[0] as usize);
            for &(center, fare) in self.fares(speaker) {
                let others = all().filter(|&site| site != speaker);
                let sum = fare + others.map(|site| self.fare(site, center)).sum::<f32>();
                level.fares.extend(sum.is_finite().then_some((center, sum)));
            }
            let people = all().map(|site| self.people[site]).sum();
            let sum = |column: usize| all().map(|site| self.counts(site)[column]).sum::<f32>();
            level.counts.extend((0..self.columns).map(sum));
            level.finish_site(people, all().all(|site| self.is_optional[site]));
            speakers.push(speaker as u32);
        }
        (Coarsening { level, groups }, draft.select(&speakers))
    }

    /// Each site takes in the free neighbours whose costs are most like its own. A center's site
    /// stays alone, so that other zones can pass close by.
    fn group(&self, draft: &Draft, heaviest: f32, random: &mut fastrand::Rng) -> Vec<SiteGroup> {
        // Sites with no people or no fare are all alike.
        let per_person = |site: usize| self.fare(site, draft.zones[site]) / self.people[site];
        let each: Vec<f32> = (0..self.len()).map(|site| per_person(site).min(f32::MAX)).collect();
        let mut order: Vec<usize> = (0..self.len()).collect();
        // Shuffling in runs keeps neighbours close in memory.
        order.chunks_mut(256).for_each(|run| random.shuffle(run));
        let mut is_taken = vec![false; self.len()];
        let mut groups = Vec::new();
        let mut around = Vec::new();
        for site in order {
            if std::mem::replace(&mut is_taken[site], true) {
                continue;
            }
            let is_empty = |site: usize| self.people[site] == 0.0;
            around.extend(self.graph.neighbours(site).filter(|&next| {
                !is_taken[next]
                    && draft.zones[next] == draft.zones[site]
                    && is_empty(next) == is_empty(site)
                    && (is_empty(site) || draft.served[next] == draft.served[site])
                    && self.graph.center_in(site).or(self.graph.center_in(next)).is_none()
            }));
            let difference = |next: usize| (each[next] - each[site]).abs();
            around.sort_by(|&one, &other| difference(one).total_cmp(&difference(other)));
            let mut group = SiteGroup::from_elem(site as u32, 1);
            let mut people = self.people[site];
            for next in around.drain(..) {
                if group.len() < GROUP && people + self.people[next] <= heaviest {
                    is_taken[next] = true;
                    people += self.people[next];
                    group.push(next as u32);
                }
            }
            groups.push(group);
        }
        groups
    }
}

//! The cheapest way to divide a graph in two, by Dinic's maximum flow.

const UNREACHED: u32 = u32::MAX;

struct Arc {
    to: u32,
    back: u32,
    room: i64,
}

struct Flow {
    /// What each node still has to send, or if negative to take.
    pulls: Vec<i64>,
    /// Where the arcs of each node begin.
    starts: Vec<usize>,
    arcs: Vec<Arc>,
}

/// Whether each node is on the first side. A node on the second side pays its pull if that is
/// positive, and one on the first pays a negative pull. A link between the sides pays its toll. Of
/// the cheapest divisions, this has the smallest first side.
pub(crate) fn first_side(pulls: Vec<i64>, links: &[([usize; 2], i64)]) -> Vec<bool> {
    let mut flow = Flow::new(pulls, links);
    loop {
        let (levels, reaches_a_taker) = flow.levels();
        if !reaches_a_taker {
            return levels.iter().map(|&level| level != UNREACHED).collect();
        }
        flow.send_along(&levels);
    }
}

impl Flow {
    fn new(pulls: Vec<i64>, links: &[([usize; 2], i64)]) -> Self {
        let mut starts = vec![0; pulls.len() + 1];
        links.iter().flat_map(|link| link.0).for_each(|node| starts[node] += 1);
        (1..starts.len()).for_each(|node| starts[node] += starts[node - 1]);
        let mut arcs: Vec<Arc> =
            (0..2 * links.len()).map(|_| Arc { to: 0, back: 0, room: 0 }).collect();
        for &(ends, room) in links {
            let places = ends.map(|node| {
                starts[node] -= 1;
                starts[node]
            });
            for (own, other) in [(0, 1), (1, 0)] {
                arcs[places[own]] =
                    Arc { to: ends[other] as u32, back: places[other] as u32, room };
            }
        }
        Self { pulls, starts, arcs }
    }

    /// The steps from any sender to each node, over arcs with room.
    fn levels(&self) -> (Vec<u32>, bool) {
        let mut levels = vec![UNREACHED; self.pulls.len()];
        let mut queue: Vec<usize> =
            (0..levels.len()).filter(|&node| self.pulls[node] > 0).collect();
        queue.iter().for_each(|&node| levels[node] = 0);
        let (mut done, mut reaches_a_taker) = (0, false);
        while let Some(&node) = queue.get(done) {
            done += 1;
            reaches_a_taker |= self.pulls[node] < 0;
            for arc in &self.arcs[self.starts[node]..self.starts[node + 1]] {
                if arc.room > 0 && levels[arc.to as usize] == UNREACHED {
                    levels[arc.to as usize] = levels[node] + 1;
                    queue.push(arc.to as usize);
                }
            }
        }
        (levels, reaches_a_taker)
    }

    /// Sends all that can go to takers at any level, by paths that rise a level with each step.
    fn send_along(&mut self, levels: &[u32]) {
        let (mut untried, mut path) = (self.starts.clone(), Vec::<usize>::new());
        for sender in 0..levels.len() {
            path.clear();
            while self.pulls[sender] > 0 {
                let node = path.last().map_or(sender, |&arc| self.arcs[arc].to as usize);
                if self.pulls[node] < 0 {
                    let rooms = path.iter().map(|&arc| self.arcs[arc].room);
                    let sent = rooms.fold(self.pulls[sender].min(-self.pulls[node]), i64::min);
                    self.pulls[sender] -= sent;
                    self.pulls[node] += sent;
                    for &arc in &path {
                        let back = self.arcs[arc].back as usize;
                        self.arcs[arc].room -= sent;
                        self.arcs[back].room += sent;
                    }
                    path.truncate(path.iter().take_while(|&&arc| self.arcs[arc].room > 0).count());
                    continue;
                }
                let end = self.starts[node + 1];
                let is_onward =
                    |arc: &Arc| arc.room > 0 && levels[arc.to as usize] == levels[node] + 1;
                untried[node] =
                    (untried[node]..end).find(|&arc| is_onward(&self.arcs[arc])).unwrap_or(end);
                if untried[node] < end {
                    path.push(untried[node]);
                } else if let Some(arc) = path.pop() {
                    untried[self.arcs[self.arcs[arc].back as usize].to as usize] += 1;
                } else {
                    break;
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cut_is_the_smallest_of_the_cheapest() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let nodes = random.usize(1..=9);
            let pulls: Vec<i64> = (0..nodes).map(|_| random.i64(-9..=9)).collect();
            let pairs = (0..nodes).flat_map(|one| (0..one).map(move |other| [one, other]));
            let links: Vec<_> =
                pairs.map(|ends| (ends, random.i64(-8..6))).filter(|it| it.1 >= 0).collect();
            let sides = |set: u32| (0..nodes).map(|node| set >> node & 1 == 1).collect::<Vec<_>>();
            let cost = |&set: &u32| {
                let first = sides(set);
                let pulled = pulls
                    .iter()
                    .zip(&first)
                    .map(|(&pull, &first)| if first { -pull } else { pull }.max(0));
                let cut = links.iter().filter(|([one, other], _)| first[*one] != first[*other]);
                (pulled.chain(cut.map(|link| link.1)).sum::<i64>(), set.count_ones())
            };
            let best = (0..1 << nodes).min_by_key(cost).unwrap();
            assert_eq!(first_side(pulls.clone(), &links), sides(best), "{pulls:?} {links:?}");
        }
    }
}

//! Answers the solver's questions by searching the roads.

use std::collections::HashMap;

use catchment_lbdd::{CenterId, Cost, CostSource, DemandId, Question, Shortlists, Visit};
use catchment_units::Cancelled;

use crate::{OriginCosts, labels, pairs, ranking, within};

impl CostSource for OriginCosts {
    fn demand_count(&self) -> usize {
        self.origins.len()
    }

    fn center_count(&self) -> usize {
        self.roads.center_count()
    }

    fn costs(&self, pairs: &[(DemandId, CenterId)]) -> Vec<Option<Cost>> {
        pairs::costs(self, pairs)
    }

    fn within(&self, centers: &[CenterId], reach: &[Cost], visit: Visit) -> Result<(), Cancelled> {
        within::within(self, centers, &|_| 0, reach, visit)
    }

    fn twins(&self) -> Vec<CenterId> {
        let mut firsts = HashMap::new();
        let twin = |center: CenterId| {
            let links = self.roads.leading_to(self.roads.center_node(center.index()));
            let ways_in: Vec<_> = links.map(|link| (link.node, link.cost)).collect();
            *firsts.entry(ways_in).or_insert(center)
        };
        CenterId::all(self.center_count()).map(twin).collect()
    }

    fn cheapest(&self, question: &Question, points: &[DemandId]) -> Shortlists {
        ranking::cheapest(self, question, points)
            .or_else(|| within::under_ceilings(self, question, points))
            .unwrap_or_else(|| labels::cheapest(self, question, points))
    }

    fn nearest_as_stored(&self) -> Shortlists {
        let question = Question::new(&vec![Cost::ZERO; self.center_count()], 1);
        labels::cheapest(self, &question, &DemandId::all(self.demand_count()).collect::<Vec<_>>())
    }
}

//! Finds the cheapest priced centers in the rows of a matrix, in 32-bit vector arithmetic.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod portable;

pub(crate) use portable::LONGEST;
use portable::Sieve;

use crate::{DemandId, Offer, Picker, Question, Shortlists};

/// `cells` has a row for each point, with a cell for each of the question's prices.
pub(crate) fn cheapest(cells: &[u32], question: &Question, points: &[DemandId]) -> Shortlists {
    let (sieve, centers) = (Sieve::new(question), question.prices.len());
    let from_row = |list: usize| &cells[points[list].index() * centers..];
    let sift = |picker: &mut Picker, list: usize, offers: &mut Vec<Offer>| {
        sieve.sift(points[list], &from_row(list)[..centers], picker);
        picker.hand_over(offers);
    };
    #[cfg(target_arch = "x86_64")]
    if let Some(ranker) = avx2::Ranker::new(&sieve, question) {
        let scratch = || (ranker.keys(), Picker::new(question));
        return Shortlists::build(
            centers,
            points.len(),
            scratch,
            |(keys, picker), list, offers| {
                let later_row = &from_row((list + 3).min(points.len() - 1))[..centers];
                if !ranker.rank(points[list], [from_row(list), later_row], keys, offers) {
                    sift(picker, list, offers);
                }
            },
        );
    }
    Shortlists::build(centers, points.len(), || Picker::new(question), sift)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{CenterId, Cost};

    #[test]
    fn every_scan_keeps_what_a_picker_keeps_of_the_whole_row() {
        let mut random = fastrand::Rng::with_seed(1);
        for round in 0..600 {
            let (centers, spread) = (random.usize(1..150), [3, 1000, u32::MAX][round % 3]);
            let cells: Vec<u32> = (0..20 * centers).map(|_| random.u32(..spread)).collect();
            let dearest = [1, 5, 1 << 33, 1 << 56][round % 4];
            let mut question = Question::new(&[], random.usize(1..20));
            let mut price =
                || (random.u8(..10) > 0).then(|| Cost::from_milli(random.i64(0..dearest)));
            question.prices = (0..centers).map(|_| price()).collect();
            question.max_cost = (round % 5 == 0).then(|| Cost::from_milli((spread / 2).into()));
            if round % 7 < 2 {
                question.ties_only = true;
                question.width = [2, centers][round % 7];
            }
            let points: Vec<DemandId> = DemandId::all(20).collect();
            let row = |point: usize| &cells[point * centers..][..centers];
            let whole = Shortlists::pick(&question, 20, |point, picker| {
                let allowed = CenterId::all(centers).zip(row(point)).filter(|it| *it.1 <= LONGEST);
                allowed.for_each(|(center, &cell)| {
                    picker.offer(Offer::new(center, Cost::from_milli(cell.into())))
                });
            });
            let sieve = Sieve::new(&question);
            let portable = Shortlists::pick(&question, 20, |point, picker| {
                sieve.sift(points[point], row(point), picker)
            });
            let found = cheapest(&cells, &question, &points);
            let priced = |list: &[Offer]| -> Vec<Cost> {
                list.iter()
                    .map(|it| it.cost() + question.prices[it.center().index()].unwrap())
                    .collect()
            };
            for point in 0..20 {
                assert_eq!(priced(found.get(point)), priced(whole.get(point)), "round {round}");
                assert_eq!(priced(portable.get(point)), priced(whole.get(point)), "round {round}");
                if !question.ties_only {
                    assert_eq!(
                        found.get(point),
                        portable.get(point),
                        "ties fall alike in round {round}"
                    );
                }
            }
        }
    }
}

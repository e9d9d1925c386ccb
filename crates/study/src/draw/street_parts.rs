//! Divides a street among its centers, by house number where the map has those.

use catchment_model::{Homes, Side, StreetId, StreetPart};
use catchment_units::{Amount, CenterId};

/// People at one place on a street who have one center, or none.
#[derive(Clone, Copy)]
pub(super) struct Household<'a> {
    pub street: StreetId,
    pub number: Option<u32>,
    /// As the map has it.
    pub house_number: &'a str,
    pub center: Option<CenterId>,
    pub people: Amount,
    /// Meters east and north.
    pub at: [f64; 2],
}

/// `households` are those of one street, by number and then by center.
pub(super) fn divide(households: &[Household]) -> Vec<StreetPart> {
    let Household { street, center, .. } = households[0];
    if households.iter().all(|it| it.center == center) {
        return vec![StreetPart::new(
            street,
            Homes::All,
            center,
            households.iter().map(|it| it.people).sum(),
        )];
    }
    let (unnumbered, numbered) =
        households.split_at(households.partition_point(|it| it.number.is_none()));
    let side = |parity: u32| {
        numbered
            .iter()
            .copied()
            .filter(|it| it.number.is_some_and(|number| number % 2 == parity))
            .collect::<Vec<_>>()
    };
    let (together, apart) = (ranges(numbered), [ranges(&side(1)), ranges(&side(0))].concat());
    let mut parts = if apart.len() < together.len() { apart } else { together };
    for own in unnumbered.chunk_by(|one, next| one.center == next.center) {
        let others = households.iter().filter(|it| it.center != own[0].center);
        let homes = Homes::Unnumbered(direction(own.iter(), others));
        parts.push(StreetPart::new(
            street,
            homes,
            own[0].center,
            own.iter().map(|it| it.people).sum(),
        ));
    }
    parts
}

/// The longest runs of numbers with one center. A number with several has a part for each.
fn ranges(households: &[Household]) -> Vec<StreetPart> {
    let mut parts: Vec<StreetPart> = Vec::new();
    let mut is_open = false;
    for house in households.chunk_by(|one, next| one.number == next.number) {
        let number = house[0].number.unwrap_or_default();
        let side = Side::of(number);
        let is_undivided = house[0].center == house[house.len() - 1].center;
        for own in house.chunk_by(|one, next| one.center == next.center) {
            let (center, people) = (own[0].center, own.iter().map(|it| it.people).sum());
            if let Some(last) =
                parts.last_mut().filter(|last| is_open && is_undivided && last.center == center)
                && let Homes::Numbered(numbers, sides) = &mut last.homes
            {
                *numbers = *numbers.start()..=number;
                *sides = if *sides == side { side } else { Side::Both };
                last.people += people;
            } else {
                let mut letters: Vec<&str> = own.iter().map(|it| it.house_number).collect();
                letters.sort_unstable();
                letters.dedup();
                let homes = if is_undivided {
                    Homes::Numbered(number..=number, side)
                } else {
                    Homes::Lettered(number, letters.join(", "))
                };
                parts.push(StreetPart::new(own[0].street, homes, center, people));
            }
        }
        is_open = is_undivided;
    }
    parts
}

/// Where `own` lie on the street, if most of them are beyond most of the `others`.
fn direction<'a>(
    own: impl Iterator<Item = &'a Household<'a>> + Clone,
    others: impl Iterator<Item = &'a Household<'a>> + Clone,
) -> Option<&'static str> {
    let spread = |households: &mut dyn Iterator<Item = &Household>, axis: usize| {
        let mut meters: Vec<f64> = households.map(|it| it.at[axis]).collect();
        meters.sort_unstable_by(f64::total_cmp);
        [meters[meters.len() / 10], meters[meters.len() - 1 - meters.len() / 10]]
    };
    let gaps = [(0, ["east", "west"]), (1, ["north", "south"])].into_iter().flat_map(
        |(axis, [up, down])| {
            let ([low, high], [other_low, other_high]) =
                (spread(&mut own.clone(), axis), spread(&mut others.clone(), axis));
            [(low - other_high, up), (other_low - high, down)]
        },
    );
    gaps.filter(|gap| gap.0 > 0.0).max_by(|a, b| a.0.total_cmp(&b.0)).map(|gap| gap.1)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn describe(houses: &[(u32, usize)]) -> Vec<String> {
        let household = |&(number, center): &(u32, usize)| Household {
            street: StreetId(0),
            number: (number > 0).then_some(number),
            house_number: ["3a", "3b"][center],
            center: Some(CenterId::new(center)),
            people: Amount::ONE,
            at: [0.0, center as f64],
        };
        let parts = divide(&houses.iter().map(household).collect::<Vec<_>>());
        parts.iter().map(|part| format!("{}: {:#}", part.homes, part.people)).collect()
    }

    #[test]
    fn a_street_is_divided_into_the_fewer_parts() {
        assert_eq!(describe(&[(0, 0), (1, 0), (2, 0)]), ["all: 3"]);
        assert_eq!(
            describe(&[(1, 0), (2, 0), (3, 1), (5, 1)]),
            ["numbers 1 to 2: 2", "odd numbers 3 to 5: 2"]
        );
        assert_eq!(
            describe(&[(1, 0), (2, 1), (3, 0), (4, 1)]),
            ["odd numbers 1 to 3: 2", "even numbers 2 to 4: 2"]
        );
        assert_eq!(describe(&[(0, 1), (1, 0), (3, 0)]), ["odd numbers 1 to 3: 2", "north part: 1"]);
        assert_eq!(
            describe(&[(1, 0), (3, 0), (3, 1)]),
            ["number 1: 1", "number 3a: 1", "number 3b: 1"]
        );
    }
}

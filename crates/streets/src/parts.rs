//! Divides a street among its centers, by house number where the map has those.

use std::collections::BTreeMap;

use catchment_model::{Homes, Side, StreetPart, Texts};
use catchment_units::{Amount, CenterId};

use crate::household::Household;

/// `households` are those of one street, by number and then by center. `describe` says in words
/// where those of a center are that it is given, if it can.
pub(super) fn divide(
    households: &[Household],
    house_numbers: &Texts,
    describe: impl Fn(Option<CenterId>, &[Household]) -> Option<String>,
) -> Vec<StreetPart> {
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
    let ranges = |households: &[Household]| ranges(households, house_numbers);
    let (together, apart) = (ranges(numbered), [ranges(&side(1)), ranges(&side(0))].concat());
    let mut parts = if apart.len() < together.len() { apart } else { together };
    // A number that has two centers cannot name either, so its homes go by their letters or their place.
    let mut rest = BTreeMap::<_, (Vec<Household>, Vec<&str>, Amount)>::new();
    for home in unnumbered {
        let own = rest.entry(home.center).or_default();
        own.0.push(*home);
        own.2 += home.people;
    }
    for house in
        numbered.chunk_by(|one, next| one.number == next.number).filter(|it| has_rival_homes(it))
    {
        let letters = |home: &Household| &house_numbers[home.door as usize];
        for home in house {
            let own = rest.entry(home.center).or_default();
            match house
                .iter()
                .any(|other| other.center != home.center && letters(other) == letters(home))
            {
                true => own.0.push(*home),
                false => own.1.push(letters(home)),
            }
            own.2 += home.people;
        }
    }
    for (center, (placed, mut letters, people)) in rest {
        letters.sort_unstable();
        letters.dedup();
        let mut words: Vec<String> =
            letters.iter().map(|letters| format!("number {letters}")).collect();
        let homes = match (!placed.is_empty()).then(|| describe(center, &placed)) {
            Some(None) => {
                let others = households.iter().filter(|it| it.center != center).count();
                Homes::Unnumbered(direction(
                    &placed,
                    &[0, 1].map(|axis| along(households, axis)),
                    others,
                ))
            }
            place => {
                words.extend(place.flatten());
                Homes::Described(words.join("; "))
            }
        };
        parts.push(StreetPart::new(street, homes, center, people));
    }
    parts
}

/// Whether the households of one number have several centers, other than by a split of one home.
fn has_rival_homes(house: &[Household]) -> bool {
    house.iter().any(|it| it.center != house[0].center)
        && house.iter().any(|it| it.at != house[0].at)
}

/// The longest runs of numbers with one center. A home that is split has a part for each.
fn ranges(households: &[Household], house_numbers: &Texts) -> Vec<StreetPart> {
    let mut parts: Vec<StreetPart> = Vec::new();
    let mut is_open = false;
    for house in households.chunk_by(|one, next| one.number == next.number) {
        let number = house[0].number.unwrap_or_default();
        let side = Side::of(number);
        let is_undivided = house[0].center == house[house.len() - 1].center;
        for own in house
            .chunk_by(|one, next| one.center == next.center)
            .filter(|_| !has_rival_homes(house))
        {
            let (center, people) = (own[0].center, own.iter().map(|it| it.people).sum());
            if let Some(last) =
                parts.last_mut().filter(|last| is_open && is_undivided && last.center == center)
                && let Homes::Numbered(numbers, sides) = &mut last.homes
            {
                *numbers = *numbers.start()..=number;
                *sides = if *sides == side { side } else { Side::Both };
                last.people += people;
            } else {
                let homes = if is_undivided {
                    Homes::Numbered(number..=number, side)
                } else {
                    let mut letters: Vec<&str> =
                        own.iter().map(|it| &house_numbers[it.door as usize]).collect();
                    letters.sort_unstable();
                    letters.dedup();
                    Homes::Lettered(number, letters.join(", "))
                };
                parts.push(StreetPart::new(own[0].street, homes, center, people));
            }
        }
        is_open = is_undivided;
    }
    parts
}

/// Meters along one axis, in order, each with its household's center.
type Chainage = Vec<(f32, Option<CenterId>)>;

fn along(households: &[Household], axis: usize) -> Chainage {
    let mut places: Chainage = households.iter().map(|it| (it.at[axis], it.center)).collect();
    places.sort_unstable_by(|one, other| one.0.total_cmp(&other.0));
    places
}

/// Where `own` lie on the street, if most of them are beyond most of the so many `others`, who have
/// other centers.
fn direction(own: &[Household], axes: &[Chainage; 2], others: usize) -> Option<&'static str> {
    let mut widest = (0.0, None);
    for (axis, [up, down]) in [["east", "west"], ["north", "south"]].into_iter().enumerate() {
        let places = along(own, axis);
        let (low, high) = (places[own.len() / 10].0, places[own.len() - 1 - own.len() / 10].0);
        let of_others = || axes[axis].iter().filter(|place| place.1 != own[0].center);
        let (other_low, other_high) =
            (of_others().nth(others / 10)?.0, of_others().nth_back(others / 10)?.0);
        for (gap, direction) in [(low - other_high, up), (other_low - high, down)] {
            if gap > widest.0 {
                widest = (gap, Some(direction));
            }
        }
    }
    widest.1
}

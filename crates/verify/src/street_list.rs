//! Whether `streets.csv` lists the plan.

use catchment_model::{Center, leading_number};
use catchment_study::Error;
use catchment_study::steps::StoredTable;
use catchment_units::Amount;
use rustc_hash::FxHashMap;

/// A row of the list, and the people of the allotment who fall in it.
struct ListedRow<'a> {
    numbers: Option<(u32, u32)>,
    side: &'a str,
    stated: Amount,
    found: Amount,
}

impl ListedRow<'_> {
    fn has(&self, number: u32) -> bool {
        let side = if number % 2 == 1 { "odd" } else { "even" };
        self.numbers.is_some_and(|(first, last)| (first..=last).contains(&number))
            && [side, "both"].contains(&self.side)
    }
}

/// Each way in which the two differ. Where the demand `is_personal`, the list goes by the zones,
/// need not have every home, and must leave small counts blank.
pub(crate) fn differences(
    list: &StoredTable,
    allotment: &StoredTable,
    centers: &[Center],
    is_personal: bool,
) -> Result<Vec<String>, Error> {
    let [street, locality, center, name, people] =
        ["street", "locality", "center_id", "name", "people"].map(|it| list.column(it));
    let [first, last, side] = ["from_number", "to_number", "side"].map(|it| list.column(it));
    let (key_columns, name, people, ends, side) =
        ([street?, locality?, center?], name?, people?, [first?, last?], side?);
    let names: FxHashMap<&str, &str> =
        centers.iter().map(|it| (it.id.as_str(), it.name.trim())).collect();
    let (mut found, mut parts) = (Vec::new(), FxHashMap::<[&str; 3], Vec<ListedRow>>::default());
    for (row, stated) in list.rows(|row| list.milli(row, people))?.into_iter().enumerate() {
        let [street, locality, center] = key_columns.map(|column| list.text(row, column));
        if !center.is_empty() && names.get(center) != Some(&list.text(row, name)) {
            found.push(format!("the center of {street}, {locality} has another id or name"));
        }
        let [first, last] = ends.map(|column| leading_number(list.text(row, column)));
        let (stated, side) = (Amount::from_milli(stated), list.text(row, side));
        let row = ListedRow { numbers: first.zip(last), side, stated, found: Amount::ZERO };
        parts.entry([street, locality, center]).or_default().push(row);
    }
    let [id, center, amount] = ["demand_id", "center_id", "amount"].map(|it| allotment.column(it));
    let (id, center, amount) = (id?, center?, amount?);
    let address = ["map_street", "map_locality", "map_number"].map(|it| allotment.column(it).ok());
    for (row, people) in allotment.rows(|row| allotment.milli(row, amount))?.into_iter().enumerate()
    {
        let [street, locality, number] =
            address.map(|column| column.map_or("", |column| allotment.text(row, column)));
        let own =
            parts.get_mut(&[street, locality, allotment.text(row, center)]).and_then(|rows| {
                let numbered = leading_number(number)
                    .and_then(|number| rows.iter().position(|it| it.has(number)));
                let place = numbered.or_else(|| rows.iter().position(|it| it.numbers.is_none()))?;
                Some(&mut rows[place])
            });
        match own {
            Some(own) => own.found += Amount::from_milli(people),
            None if is_personal => {}
            None => found.push(format!(
                "{} of allotment.csv is in no row of its center",
                allotment.text(row, id)
            )),
        }
    }
    let rows = parts.iter().flat_map(|(key, rows)| rows.iter().map(move |row| (key, row)));
    let shown = |people: Amount| {
        if is_personal && people < Amount::whole(5) { Amount::ZERO } else { people }
    };
    let mut wrong: Vec<String> = (rows.filter(|(_, row)| row.stated != shown(row.found)))
        .map(|([street, locality, center], row)| {
            format!(
                "{street}, {locality} has {:#} for {center} in allotment.csv, not {:#}",
                row.found, row.stated
            )
        })
        .collect();
    wrong.sort_unstable();
    Ok([found, wrong].concat())
}

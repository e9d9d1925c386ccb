//! From a dataset to a reader's result, if need be without the faulty records.

use std::collections::BTreeSet;

use catchment_model::{Kind, Notice, count, notice};

use crate::dataset::Dataset;
use crate::error::{Attempt, Error, Fault, Unplaced, fault_lines, quote, quote_all};
use crate::loaded::Loaded;
use crate::options::{Input, Request};
use crate::reader::Reader;
use crate::records::Records;
use crate::values::Values;
use crate::{formats, own_tables, totals};

impl Dataset<'_> {
    /// Has `interpret` find its fields among the records.
    pub(crate) fn read<T>(
        self,
        input: Input,
        interpret: impl Fn(Reader) -> Attempt<Loaded<T>>,
    ) -> Result<Loaded<T>, Error> {
        let request = Request { input: Some(input), options: self.options };
        let interpret = |records| interpret(Reader::new(records, input, self.options));
        // A matrix in memory has its numbers apart from its records.
        let can_skip = self.values.is_none_or(|values| values.matrix.is_none());
        let records = self.records(input, request).map_err(|problem| problem.in_file(self.path))?;
        if can_skip && self.options.skip_faulty {
            let (mut loaded, skipped) =
                without_faulty(records, interpret).map_err(|problem| problem.in_file(self.path))?;
            if !skipped.is_empty() {
                loaded.warn(self.path, &skipped_warning(&skipped));
            }
            return Ok(loaded);
        }
        let rows = records.len();
        interpret(records).map_err(|mut problem| {
            if let Unplaced::Records(faults) = &mut problem {
                faults.offers_skipping =
                    can_skip && faults.can_be_skipped() && faults.records() < rows;
            }
            problem.in_file(self.path)
        })
    }

    fn records(self, input: Input, request: Request) -> Attempt<Records> {
        let known = |name: &&String| input.fields().any(|field| field == *name);
        if let Some(unknown) = self.options.columns.keys().find(|name| !known(name)) {
            return Err(notice!(
                Kind::Options,
                "{input} has no field {field}; {column} takes {fields}",
                input = input.to_string(),
                field = quote(unknown),
                fields = quote_all(input.fields());
                column
            )
            .into());
        }
        let mut records =
            self.values.map_or_else(|| formats::read(self.path, request), Values::records)?;
        if records.is_sheet {
            totals::drop_footer(&mut records, request);
        }
        if input == Input::Demand && !own_tables::headers(&records, input).is_empty() {
            own_tables::join_shares(&mut records, request);
        }
        if records.len() > 0 {
            return Ok(records);
        }
        records.faults.check()?;
        Err(match records.is_sheet {
            true => format!("has a header ({}) but no rows under it", quote_all(records.headers()))
                .into(),
            false => "has no features".into(),
        })
    }
}

/// Reads again and again, since one kind of fault can hide another.
fn without_faulty<T>(
    mut records: Records,
    interpret: impl Fn(Records) -> Attempt<T>,
) -> Attempt<(T, Vec<Fault>)> {
    let mut skipped = Vec::new();
    loop {
        let faults = match interpret(records.clone()) {
            Ok(value) => {
                skipped.sort_by_key(|fault: &Fault| fault.place);
                return Ok((value, skipped));
            }
            Err(Unplaced::Records(faults)) if faults.can_be_skipped() => faults,
            Err(problem) => return Err(problem),
        };
        let places: BTreeSet<_> = faults.all().iter().map(|fault| fault.place).collect();
        let is_kept: Vec<bool> =
            (0..records.len()).map(|row| !places.contains(&records.places.get(row))).collect();
        let had_own_faults = records.faults.check().is_err();
        if !is_kept.contains(&true) || !(had_own_faults || is_kept.contains(&false)) {
            return Err(Unplaced::Records(faults));
        }
        records.retain(&is_kept);
        skipped.extend_from_slice(faults.all());
    }
}

fn skipped_warning(skipped: &[Fault]) -> Notice {
    let records =
        count(skipped.chunk_by(|one, next| one.place == next.place).count(), "faulty record");
    let faults = fault_lines(skipped, skipped.len());
    notice!(Kind::LeftOut, "skipped {records}:{faults}", records, faults)
        .with_fact("skipped", skipped.iter().map(Fault::line).collect::<Vec<_>>())
}

//! The settings that settle what a file leaves open. A study stores them with each file.

use catchment_inputs::{AreaUnit, Check, Input, ReadOptions};
use catchment_model::Notice;
use catchment_units::Amount;
use serde::Deserialize;

use crate::quantity::wrong_value;
use crate::tags::{DEMAND, RULES, WITH_MAP};
use crate::text;

#[derive(Default, Deserialize, clap::Args)]
#[command(
    next_help_heading = "Reading files (INPUT is centers, demand, costs, boundary, current, pin, bar, avoid, candidates, area or areas)"
)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Reading {
    /// The column of the demand that holds the people
    #[arg(long, value_name = "NAME", help_heading = DEMAND)]
    pub demand_column: Option<String>,
    /// The column of --current-zones that holds the center id
    #[arg(long, value_name = "NAME", help_heading = RULES, group = WITH_MAP)]
    pub current_column: Option<String>,
    /// The column that holds a field, such as centers.capacity=Places
    #[arg(long, value_name = "[INPUT.]FIELD=NAME")]
    pub column: Vec<String>,
    /// The coordinate system of files that state none, such as EPSG:27700
    #[arg(long, value_name = "[INPUT=]EPSG:N")]
    pub crs: Vec<String>,
    /// The sheet of a workbook
    #[arg(long, value_name = "[INPUT=]NAME")]
    pub sheet: Vec<String>,
    /// The layer of a GeoPackage, the file in a zip archive, or the band of a raster
    #[arg(long, value_name = "[INPUT=]NAME")]
    pub layer: Vec<String>,
    /// The text encoding, such as windows-1251
    #[arg(long, value_name = "[INPUT=]NAME")]
    pub encoding: Vec<String>,
    /// The decimal mark
    #[arg(long, value_name = "[INPUT=]comma|point")]
    pub decimal: Vec<String>,
    /// Take each suppressed count of people, such as <5 or *, as this many
    #[arg(long, value_name = "N")]
    #[serde(with = "text")]
    pub suppressed: Option<Amount>,
    /// The demand raster holds people per square kilometer or hectare, not per cell
    #[arg(long, value_name = "km2|ha")]
    #[serde(with = "text")]
    pub density: Option<AreaUnit>,
    /// What the cost file has where there is no route, such as 9999
    #[arg(long, value_name = "VALUE")]
    pub no_route: Option<String>,
    /// Leave out faulty rows and features, and list them in skipped.csv
    #[arg(long)]
    pub skip_faulty: bool,
    /// Take the files as they stand where this check doubts them: counts, columns, costs, crs,
    /// coverage, ids or rows
    #[arg(long, value_name = "CHECK")]
    #[serde(with = "text")]
    pub trust: Vec<Check>,
}

/// The last of a flag's values that names `input`, or else the last that names none.
fn meant_for(
    input: Input,
    flag: &'static str,
    values: &[String],
) -> Result<Option<String>, Notice> {
    let mut own = None;
    let mut general = None;
    for value in values {
        // A PROJ string has equals signs too.
        let is_word = |name: &str| name.chars().all(char::is_alphabetic);
        let Some((name, rest)) = value.split_once('=').filter(|parts| is_word(parts.0)) else {
            general = Some(value.clone());
            continue;
        };
        let named: Input = name.parse().map_err(|cause| wrong_value(flag, value, cause))?;
        if named == input {
            own = Some(rest.to_owned());
        }
    }
    Ok(own.or(general))
}

impl Reading {
    /// Those that are meant for the file of the setting `name`. `people` is the input that counts them.
    pub fn options(&self, name: &str, people: Input) -> Result<ReadOptions, Notice> {
        let mut read = ReadOptions::default();
        let input = match name {
            "map" | "gtfs" | "profile" | "bus_profile" => return Ok(read),
            "open" => Some(Input::Centers),
            "add_demand" => Some(Input::Demand),
            "current_zones" | "feeders" | "splits" => Some(Input::Current),
            "candidate_area" => Some(Input::CandidateArea),
            _ => name.parse().ok(),
        };
        read.trust.extend(&self.trust);
        let Some(input) = input else { return Ok(read) };
        read.crs = meant_for(input, "crs", &self.crs)?;
        read.sheet = meant_for(input, "sheet", &self.sheet)?;
        read.layer = meant_for(input, "layer", &self.layer)?;
        read.encoding = meant_for(input, "encoding", &self.encoding)?;
        let decimal = meant_for(input, "decimal", &self.decimal)?;
        read.decimal = decimal
            .map(|mark| mark.parse().map_err(|cause| wrong_value("decimal", &mark, cause)))
            .transpose()?;
        read.suppressed = self.suppressed.filter(|_| matches!(input, Input::Demand | Input::Costs));
        read.density = self.density.filter(|_| input == Input::Demand);
        read.no_route = self.no_route.clone().filter(|_| input == Input::Costs);
        read.skip_faulty = self.skip_faulty;

        for column in &self.column {
            let wrong = |cause: String| wrong_value("column", column, cause);
            let lack =
                || wrong("needs a field and a header, as in centers.capacity=Places".to_owned());
            let (key, header) = column.split_once('=').ok_or_else(lack)?;
            let (inputs, field) = match key.split_once('.') {
                Some((name, field)) => (vec![name.parse().map_err(wrong)?], field),
                None => (Input::ALL.to_vec(), key),
            };
            let has_field = |input: &Input| input.fields().any(|known| known == field);
            if !inputs.iter().any(has_field) {
                let known: std::collections::BTreeSet<_> =
                    inputs.iter().flat_map(|input| input.fields()).collect();
                return Err(wrong(format!(
                    "{field} is not a field; use one of {}",
                    Vec::from_iter(known).join(", ")
                )));
            }
            if inputs.contains(&input) && has_field(&input) {
                read.columns.insert(field.to_owned(), header.to_owned());
            }
        }
        let named = [
            (people, "population", &self.demand_column),
            (Input::Current, "center_id", &self.current_column),
        ];
        for (_, field, header) in named.into_iter().filter(|it| it.0 == input) {
            read.columns.extend(header.clone().map(|header| (field.to_owned(), header)));
        }
        Ok(read)
    }
}

//! What a run's pages call its place, its centers, its people and their trips.

use catchment_model::{Nouns, Run};
use catchment_units::{LonLat, Meters};
use geo::{BoundingRect, Contains, MultiPoint, Point};

use crate::Mode;
use crate::load::Inputs;

/// A noun, and the words in a tag or a name that call for it.
const KINDS: [(&str, &str); 2] = [
    ("school", "school|academy|college|schule|gymnasium|école|escuela|escola|scuola|szkoła|школа"),
    ("clinic", "clinic|hospital|doctors|health|surgery|dispensa|klinik|hôpital|santé|salud|saúde"),
];

/// Of several towns, the largest is taken to be that with the most centers this near.
const NEAR: Meters = Meters(2500.0);

/// Gives `run` those words.
pub(crate) fn add_to(run: &mut Run, inputs: &Inputs) {
    let study = &inputs.rules;
    let file = study.centers.as_ref().map(|file| file.name());
    let fits = |words: &str| {
        let has = |text: &str| words.split('|').any(|word| text.to_lowercase().contains(word));
        let named = inputs.centers.list.iter().filter(|center| has(&center.name)).count();
        study.centers_tag.iter().chain(&file).any(|text| has(text))
            || 2 * named > inputs.centers.list.len()
    };
    let kind = KINDS.iter().find(|kind| fits(kind.1)).map_or("center", |kind| kind.0);
    let center = Nouns::forms(study.center_noun.as_deref().unwrap_or(kind));
    // The map's homes hold everyone, unless the study says how many of them count.
    let has_pupils =
        center[0] == "school" && (study.demand.is_some() || study.population.is_some());
    let person =
        study.person_noun.as_deref().unwrap_or(if has_pupils { "pupil" } else { "person" });
    run.nouns = Nouns { center, person: Nouns::forms(person) };
    run.place = place(inputs).unwrap_or_default();
    run.is_by_transit = study.mode == Mode::Transit;
    run.travel = match study.mode {
        _ if study.costs.is_some() => "",
        Mode::Walk => "on foot",
        Mode::Bike => "by bicycle",
        Mode::Transit => "by public transport or on foot",
        _ => "by car",
    }
    .to_owned();
}

/// The boundary's name, or else that of the largest locality among the centers.
fn place(inputs: &Inputs) -> Option<String> {
    let area = inputs.study_area.as_ref()?;
    let given = inputs
        .rules
        .boundary_name
        .clone()
        .filter(|name| !name.ends_with(|it: char| it.is_ascii_digit()));
    given.or(area.boundary_name.clone()).or_else(|| {
        let point = |at: LonLat| Point::new(at.lon, at.lat);
        let centers: MultiPoint =
            inputs.centers.list.iter().filter_map(|it| it.position.map(point)).collect();
        let bounds = centers.bounding_rect()?;
        let among: Vec<_> = area
            .scenery
            .localities
            .iter()
            .filter(|it| bounds.contains(&point(it.position)))
            .collect();
        let centers_near = |place: LonLat| {
            let positions = inputs.centers.list.iter().filter_map(|center| center.position);
            positions.filter(|at| at.distance(place) < NEAR).count()
        };
        let of_first_rank = among.iter().take_while(|it| it.kind == among[0].kind).take(100);
        let largest = of_first_rank.max_by_key(|it| centers_near(it.position))?;
        Some(format!("the {} area", largest.name))
    })
}

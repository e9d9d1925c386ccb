"""Looks up the map's own addresses on a published page, and holds the answers to its zones."""

import json
import random
import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import osmium
import shapely
from page import DESKTOP, Page, expect

SHORT_FORMS = {
    "Road": "Rd",
    "Street": "St",
    "Avenue": "Ave",
    "Lane": "Ln",
    "Drive": "Dr",
    "Close": "Cl",
    "Gardens": "Gdns",
    "Straße": "Str.",
    "straße": "str.",
}
AT_ONCE = 500
ANSWERS = """texts => {
    const data = JSON.parse(document.getElementById("data").textContent);
    window.book ??= new AddressBook(data);
    return texts.map(text => {
        const [match] = book.find(text);
        const answers = match ? answersFor(data, 0, { ...match, at: match.door?.at }) : [];
        return answers.map(([, center]) => data.views[0].centers[center]?.[0] ?? "");
    });
}"""


@dataclass(frozen=True)
class Address:
    number: str
    street: str
    town: str
    postcode: str
    center_id: str

    def written(self) -> str:
        return ", ".join(filter(None, [f"{self.number} {self.street}", self.town, self.postcode]))

    def respelled(self, lot: random.Random) -> str:
        street = self.street
        if lot.random() < 0.5:
            street = re.sub(r"\bSt\b", "Saint", street)
            for long, short in SHORT_FORMS.items():
                street = re.sub(rf"{long}\b", short, street)
        if lot.random() < 0.3:
            street = street.replace("ä", "ae").replace("ö", "oe").replace("ü", "ue")
        if lot.random() < 0.5:
            street = unicodedata.normalize("NFD", street.replace("ß", "ss").replace("-", " "))
            street = re.sub(r"[^\w ]", "", street)
        slips = [it.start() + 2 for it in re.finditer(r"[a-z]{5}", street)]
        if slips and lot.random() < 0.3:
            at = lot.choice(slips)
            pair = street[at : at + 2]
            street = (
                street[:at] + lot.choice([pair[::-1], pair[0], pair[0] + pair]) + street[at + 2 :]
            )
        house = lot.sample([self.number, street], 2)
        text = lot.choice([", ", " "]).join([" ".join(house), self.town, self.postcode])
        return lot.choice([text.lower(), text.upper(), text]).strip(", ")


def addresses_in_zones(osm: Path, zones: Path) -> list[Address]:
    features = json.loads(zones.read_text(encoding="utf-8"))["features"]
    tree = shapely.STRtree([shapely.geometry.shape(zone["geometry"]) for zone in features])
    numbered = osmium.filter.KeyFilter("addr:housenumber")
    addresses = []
    for it in osmium.FileProcessor(osm).with_locations().with_filter(numbered):
        if isinstance(it, osmium.osm.Node):
            corners = [it.location]
        else:
            corners = [node.location for node in it.nodes] if isinstance(it, osmium.osm.Way) else []
        spots = [(at.lon, at.lat) for at in corners if at.valid()]
        if spots and "addr:street" in it.tags:
            keys = ("housenumber", "street", "city", "postcode")
            number, street, town, postcode = (it.tags.get(f"addr:{key}") or "" for key in keys)
            for zone in tree.query(shapely.MultiPoint(spots).envelope.centroid, "within"):
                center_id = features[zone]["properties"]["center_id"]
                addresses.append(Address(number, street, town, postcode, center_id))
    return addresses


def check(page: Page, folder: Path, addresses: list[Address], most: int) -> None:
    """An address that the map has twice may have the center of either."""
    centers = defaultdict(set)
    for address in addresses:
        centers[address.written()].add(address.center_id)
    lot = random.Random(1)
    sample = lot.sample(addresses, min(most, len(addresses)))
    page.open(folder / "index.html", *DESKTOP)
    for kind, texts in [
        ("as they are", [it.written() for it in sample]),
        ("in everyday spellings", [it.respelled(lot) for it in sample]),
    ]:
        batches = (texts[first : first + AT_ONCE] for first in range(0, len(texts), AT_ONCE))
        answers = [it for own in batches for it in page.evaluate(f"({ANSWERS})({json.dumps(own)})")]
        missed = [
            text
            for text, address, found in zip(texts, sample, answers, strict=True)
            if len(found) != 1 or found[0] not in centers[address.written()]
        ]
        share = 1 - len(missed) / len(sample)
        expect(
            share >= 0.99, f"{share:.2%} of {len(sample)} addresses are found {kind}: {missed[:12]}"
        )

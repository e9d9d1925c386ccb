//! A made-up dense city: a grid of nearly equal blocks, where many routes nearly tie.

use std::fmt::Write;
use std::path::PathBuf;
use std::process::Command;

use catchment_units::LonLat;
use fastrand::Rng;

use crate::Outcome;
use crate::measure::{in_work_folder, output_of};

const SOUTH_WEST: LonLat = LonLat { lon: 10.0, lat: 45.0 };
const SCHOOLS: usize = 110;
const BLOCKS_ACROSS: usize = 56;
const HOUSES_PER_SIDE: usize = 4;
/// In meters east and north, as are the outlines.
const BLOCK: [f64; 2] = [100.0, 80.0];
const HOUSE: &[[f64; 2]] =
    &[[0.0, 0.0], [14.0, 0.0], [14.0, 8.0], [8.0, 8.0], [8.0, 13.0], [0.0, 13.0]];
const GARAGE: &[[f64; 2]] = &[[9.0, 16.0], [13.0, 16.0], [13.0, 22.0], [9.0, 22.0]];
/// How far a node may lie from its place on the plan.
const JITTER: f64 = 1.0;

/// The city's map, which is written when first asked for.
pub fn map() -> Outcome<PathBuf> {
    let (text, map) = (in_work_folder("city.opl"), in_work_folder("city.osm.pbf"));
    if !map.exists() {
        std::fs::write(&text, Opl::of_city()?)?;
        output_of(Command::new("osmium").arg("cat").arg(&text).arg("-o").arg(&map))?;
    }
    Ok(map)
}

/// A map in osmium's text format.
struct Opl {
    nodes: String,
    ways: String,
    last_id: usize,
    random: Rng,
}

impl Opl {
    fn of_city() -> Outcome<String> {
        let random = Rng::with_seed(1);
        let mut city = Self { nodes: String::new(), ways: String::new(), last_id: 0, random };
        city.add_streets()?;
        for block in 0..BLOCKS_ACROSS * BLOCKS_ACROSS {
            city.add_houses(block % BLOCKS_ACROSS, block / BLOCKS_ACROSS)?;
        }
        let mut blocks: Vec<usize> = (0..BLOCKS_ACROSS * BLOCKS_ACROSS).collect();
        city.random.shuffle(&mut blocks);
        for (number, block) in blocks[..SCHOOLS].iter().enumerate() {
            let [x, y] = corner(block % BLOCKS_ACROSS, block / BLOCKS_ACROSS);
            let tags = format!("amenity=school,name=School%20%{number}");
            city.add_node([x + 6.0, y + BLOCK[1] / 2.0], &tags)?;
        }
        Ok(city.nodes + &city.ways)
    }

    fn add_streets(&mut self) -> Outcome {
        let side = BLOCKS_ACROSS + 1;
        let junctions = (0..side * side).map(|at| self.add_node(corner(at % side, at / side), ""));
        let junctions = junctions.collect::<Outcome<Vec<usize>>>()?;
        for line in 0..side {
            let kind = if line % 8 == 4 { "secondary" } else { "residential" };
            let avenue: Vec<usize> = junctions[line..].iter().copied().step_by(side).collect();
            self.add_way(&avenue, &format!("highway={kind},name=Avenue%20%{line}"))?;
            let street = &junctions[line * side..][..side];
            self.add_way(street, &format!("highway={kind},name=Street%20%{line}"))?;
        }
        Ok(())
    }

    /// A row of houses along each of two sides, each with a tree and every second with a garage.
    fn add_houses(&mut self, column: usize, row: usize) -> Outcome {
        for (street, inward) in [(row, 1.0), (row + 1, -1.0)] {
            for house in 0..HOUSES_PER_SIDE {
                let [x, y] = corner(column, street);
                let front = [x + 12.0 + 20.0 * house as f64, y + inward * 10.0];
                let place = |&[east, back]: &[f64; 2]| [front[0] + east, front[1] + inward * back];
                let number = 2 * (column * HOUSES_PER_SIDE + house) + 1 + street - row;
                let tags = format!(
                    "building=apartments,building:levels={},addr:street=Street%20%{street},addr:housenumber={number}",
                    self.random.usize(2..=6)
                );
                self.add_building(HOUSE.iter().map(place), &tags)?;
                if house % 2 == 0 {
                    self.add_building(GARAGE.iter().map(place), "building=garage")?;
                }
                self.add_node(place(&[7.0, -4.0]), "natural=tree")?;
            }
        }
        Ok(())
    }

    fn add_building(&mut self, corners: impl Iterator<Item = [f64; 2]>, tags: &str) -> Outcome {
        let mut ring = corners.map(|at| self.add_node(at, "")).collect::<Outcome<Vec<_>>>()?;
        ring.push(ring[0]);
        self.add_way(&ring, tags)
    }

    fn add_node(&mut self, meters: [f64; 2], tags: &str) -> Outcome<usize> {
        let [east, north] =
            meters.map(|it| (it + JITTER * (2.0 * self.random.f64() - 1.0)) / LonLat::DEGREE.0);
        let lon = SOUTH_WEST.lon + east / SOUTH_WEST.lat.to_radians().cos();
        self.last_id += 1;
        let (id, lat) = (self.last_id, SOUTH_WEST.lat + north);
        writeln!(self.nodes, "n{id} v1 T{tags} x{lon:.7} y{lat:.7}")?;
        Ok(id)
    }

    fn add_way(&mut self, nodes: &[usize], tags: &str) -> Outcome {
        let nodes: Vec<String> = nodes.iter().map(|node| format!("n{node}")).collect();
        self.last_id += 1;
        Ok(writeln!(self.ways, "w{} v1 T{tags} N{}", self.last_id, nodes.join(","))?)
    }
}

fn corner(column: usize, row: usize) -> [f64; 2] {
    [column as f64 * BLOCK[0], row as f64 * BLOCK[1]]
}

//! A country made of copies of the island, joined by roads. osmium decodes and encodes the PBF, and
//! the copies are made in its text format, OPL.

use std::collections::HashSet;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use crate::Outcome;
use crate::measure::output_of;

/// Degrees from one copy to the next, a little more than the island's size.
const ACROSS: f64 = 0.55;
const UP: f64 = 0.22;
/// Ids from one copy to the next, more than any in the map.
const ID_STRIDE: i64 = 10_000_000_000;

pub fn write(island: &Path, side: i64, country: &Path) -> Outcome {
    let text = output_of(Command::new("osmium").args(["cat", "-f", "opl"]).arg(island))?;
    let unfinished = country.with_extension("part");
    let mut osmium = Command::new("osmium")
        .args(["cat", "-F", "opl", "-f", "pbf", "-O", "-o"])
        .arg(&unfinished)
        .stdin(Stdio::piped())
        .spawn()?;
    let mut out = BufWriter::new(osmium.stdin.take().ok_or("osmium has no input")?);
    for kind in ['n', 'w', 'r'] {
        let lines: Vec<&str> = text.lines().filter(|line| line.starts_with(kind)).collect();
        for tile in 0..side * side {
            lines.iter().try_for_each(|line| write_copy(&mut out, line, tile, side))?;
        }
        if kind == 'w' {
            write_joins(&mut out, &text, side)?;
        }
    }
    drop(out);
    if !osmium.wait()?.success() {
        return Err("osmium could not write the tiled map".into());
    }
    Ok(std::fs::rename(unfinished, country)?)
}

fn write_copy(out: &mut impl Write, line: &str, tile: i64, side: i64) -> Outcome {
    for (place, field) in line.split(' ').enumerate() {
        let (letter, value) = field.split_at(1);
        write!(out, "{}{letter}", if place == 0 { "" } else { " " })?;
        match letter {
            _ if place == 0 => write!(out, "{}", value.parse::<i64>()? + tile * ID_STRIDE)?,
            "x" => write!(out, "{:.7}", value.parse::<f64>()? + (tile % side) as f64 * ACROSS)?,
            "y" => write!(out, "{:.7}", value.parse::<f64>()? + (tile / side) as f64 * UP)?,
            "N" | "M" => {
                for (place, member) in value.split_terminator(',').enumerate() {
                    let (id, role) =
                        member[1..].split_at(member.find('@').unwrap_or(member.len()) - 1);
                    write!(
                        out,
                        "{}{}{}{role}",
                        if place == 0 { "" } else { "," },
                        &member[..1],
                        id.parse::<i64>()? + tile * ID_STRIDE
                    )?;
                }
            }
            _ => out.write_all(value.as_bytes())?,
        }
    }
    Ok(writeln!(out)?)
}

/// Joins the outermost nodes of the main roads to those of the next copy east and north.
fn write_joins(out: &mut impl Write, text: &str, side: i64) -> Outcome {
    let field = |line: &'_ str, letter: char| {
        line.split(' ').find_map(|field| field.strip_prefix(letter)).unwrap_or_default().to_owned()
    };
    let main_roads =
        text.lines().filter(|line| line.starts_with('w') && line.contains("highway=primary"));
    let on_main_road: HashSet<String> = main_roads
        .flat_map(|way| field(way, 'N').split(',').map(str::to_owned).collect::<Vec<_>>())
        .collect();
    let mut nodes = Vec::new();
    for line in text
        .lines()
        .filter(|line| line.split(' ').next().is_some_and(|id| on_main_road.contains(id)))
    {
        nodes.push((
            field(line, 'n').parse::<i64>()?,
            [field(line, 'x').parse::<f64>()?, field(line, 'y').parse()?],
        ));
    }
    let mut way = side * side * ID_STRIDE;
    for (axis, step) in [(0, 1), (1, side)] {
        nodes.sort_by(|one, other| one.1[axis].total_cmp(&other.1[axis]));
        let (low, high) = (nodes[0].0, nodes[nodes.len() - 1].0);
        for tile in (0..side * side).filter(|tile| tile / step % side < side - 1) {
            way += 1;
            writeln!(
                out,
                "w{way} v1 Thighway=secondary Nn{},n{}",
                high + tile * ID_STRIDE,
                low + (tile + step) * ID_STRIDE
            )?;
        }
    }
    Ok(())
}

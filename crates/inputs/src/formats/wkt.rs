//! Geometry as well-known text.

use geo::{
    Coord, Geometry, GeometryCollection, LineString, MultiLineString, MultiPoint, MultiPolygon,
    Point,
};

use crate::geometry::{MAX_NESTING, polygon};

/// Reads WKT or PostGIS's EWKT, whose SRID comes second. Heights and measures are dropped.
pub(crate) fn parse(text: &str) -> Result<(Geometry, Option<u32>), String> {
    if text.is_empty() {
        return Err("is blank; fill in the geometry or delete the row".to_owned());
    }
    let prefix = text.split_once(';').and_then(|(start, rest)| {
        Some((Some(start.to_uppercase().strip_prefix("SRID=")?.parse().ok()?), rest))
    });
    let (srid, rest) = prefix.unwrap_or((None, text));
    let mut parser = Parser { rest };
    match parser.geometry(MAX_NESTING) {
        Some(geometry) if parser.rest.trim().is_empty() => Ok((geometry, srid)),
        _ if text.len() == 32_767 => {
            Err("was cut at Excel's limit for a cell; use a GeoPackage or GeoJSON".to_owned())
        }
        _ => Err(format!(
            "is not WKT such as POINT (-1.29 50.7), with straight edges and nested at most {MAX_NESTING} deep"
        )),
    }
}

struct Parser<'a> {
    rest: &'a str,
}

impl<'a> Parser<'a> {
    fn take(&mut self, belongs: impl Fn(u8) -> bool) -> &'a str {
        let rest = self.rest.trim_start();
        let token;
        (token, self.rest) = rest.split_at(rest.bytes().take_while(|&byte| belongs(byte)).count());
        token
    }

    fn eat(&mut self, sign: char) -> bool {
        self.rest.trim_start().strip_prefix(sign).map(|rest| self.rest = rest).is_some()
    }

    fn coord(&mut self) -> Option<Coord> {
        let mut token = || self.take(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte));
        let coord = Coord { x: token().parse().ok()?, y: token().parse().ok()? };
        let extras = [token(), token()];
        extras.iter().all(|it| it.is_empty() || it.parse::<f64>().is_ok()).then_some(coord)
    }

    /// `(item, item)` or `EMPTY`, perhaps after `Z`, `M` or `ZM`.
    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        while !self.eat('(') {
            match self.take(|byte| byte.is_ascii_alphabetic()).to_uppercase().as_str() {
                "EMPTY" => return Some(Vec::new()),
                "Z" | "M" | "ZM" => {}
                _ => return None,
            }
        }
        let mut items = vec![item(self)?];
        while self.eat(',') {
            items.push(item(self)?);
        }
        self.eat(')').then_some(items)
    }

    fn line(&mut self) -> Option<LineString> {
        self.list(Self::coord).map(LineString)
    }

    fn point(&mut self) -> Option<Point> {
        let is_bracketed = self.eat('(');
        self.coord().filter(|_| !is_bracketed || self.eat(')')).map(Point)
    }

    fn geometry(&mut self, depth: usize) -> Option<Geometry> {
        let kind = self.take(|byte| byte.is_ascii_alphabetic()).to_uppercase();
        let area = |parser: &mut Self| parser.list(Self::line).map(polygon);
        Some(match kind.trim_end_matches(['Z', 'M']) {
            "POINT" => match self.list(Self::point)?[..] {
                [] => MultiPoint(Vec::new()).into(),
                [point] => point.into(),
                _ => return None,
            },
            "MULTIPOINT" => MultiPoint(self.list(Self::point)?).into(),
            "LINESTRING" => self.line()?.into(),
            "MULTILINESTRING" => MultiLineString(self.list(Self::line)?).into(),
            "POLYGON" => area(self)?.into(),
            "MULTIPOLYGON" => MultiPolygon(self.list(area)?).into(),
            "GEOMETRYCOLLECTION" => {
                let depth = depth.checked_sub(1)?;
                let members = self.list(|parser| parser.geometry(depth))?;
                Geometry::GeometryCollection(GeometryCollection(members))
            }
            _ => return None,
        })
    }
}

//! Street lines in little memory.

use catchment_units::{CenterId, LonLat, rounded};

use crate::StreetId;

/// Street lines, each in one zone or none.
#[derive(Clone, Debug, Default)]
pub struct Streets {
    /// Longitude and latitude in millionths of a degree.
    points: Vec<[i32; 2]>,
    ends: Vec<usize>,
    centers: Vec<Option<CenterId>>,
    streets: Vec<Option<StreetId>>,
}

impl Streets {
    /// Adds a street in the zone of `center`. A line with no length is left out, and one that
    /// crosses the 180th meridian is cut there.
    pub fn push(&mut self, center: Option<CenterId>, line: impl IntoIterator<Item = LonLat>) {
        self.push_on(None, center, line);
    }

    /// [`push`](Self::push), for a line that may be part of a street of the run's street list.
    pub fn push_on(
        &mut self,
        street: Option<StreetId>,
        center: Option<CenterId>,
        line: impl IntoIterator<Item = LonLat>,
    ) {
        const HALF_TURN: i32 = 180_000_000;
        for position in line {
            let point = [position.lon, position.lat].map(|degrees| rounded(degrees * 1e6) as i32);
            if let Some(&last) = self.open_line().last()
                && last[0].abs_diff(point[0]) > HALF_TURN as u32
            {
                let [before, after] = [last, point].map(|p| f64::from(HALF_TURN - p[0].abs()));
                let rise =
                    (f64::from(point[1]) - f64::from(last[1])) * before / (before + after).max(1.0);
                let (edge, lat) = (HALF_TURN * last[0].signum(), last[1] + rise as i32);
                self.extend_line([edge, lat]);
                self.end_line(center);
                self.extend_line([-edge, lat]);
            }
            self.extend_line(point);
        }
        self.end_line(center);
        self.streets.resize(self.centers.len(), street);
    }

    /// No lines, and room for all those of `batches`.
    #[doc(hidden)]
    pub fn with_room_for<'a>(batches: impl Iterator<Item = &'a Self> + Clone) -> Self {
        let lines = batches.clone().map(Self::len).sum();
        Self {
            points: Vec::with_capacity(batches.map(|batch| batch.points.len()).sum()),
            ends: Vec::with_capacity(lines),
            centers: Vec::with_capacity(lines),
            streets: Vec::with_capacity(lines),
        }
    }

    /// [`push_on`](Self::push_on), for a line that `other` holds.
    #[doc(hidden)]
    pub fn push_from(
        &mut self,
        other: &Self,
        line: usize,
        street: Option<StreetId>,
        center: Option<CenterId>,
    ) {
        self.points.extend_from_slice(other.line(line));
        self.end_line(center);
        self.streets.push(street);
    }

    /// The number of lines.
    #[inline]
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether there are no lines.
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The corners of a line, as longitude and latitude in millionths of a degree.
    #[inline]
    pub fn line(&self, index: usize) -> &[[i32; 2]] {
        &self.points[index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]]
    }

    /// The center whose zone holds a line.
    #[inline]
    pub fn center(&self, index: usize) -> Option<CenterId> {
        self.centers[index]
    }

    /// The named street that a line is part of.
    #[inline]
    pub fn street(&self, index: usize) -> Option<StreetId> {
        self.streets[index]
    }

    #[inline]
    fn open_line(&self) -> &[[i32; 2]] {
        &self.points[self.ends.last().copied().unwrap_or(0)..]
    }

    #[inline]
    fn extend_line(&mut self, point: [i32; 2]) {
        if self.open_line().last() != Some(&point) {
            self.points.push(point);
        }
    }

    #[inline]
    fn end_line(&mut self, center: Option<CenterId>) {
        match self.open_line().len() {
            short @ 0..2 => self.points.truncate(self.points.len() - short),
            _ => {
                self.ends.push(self.points.len());
                self.centers.push(center);
            }
        }
    }
}

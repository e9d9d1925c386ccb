//! An SQLite database whose large tables are filled on all threads.
//!
//! SQLite makes the schema and the small tables in memory. It inserts rows on one thread only, so the
//! pages of the large tables are laid out here, in its stable file format, and added after its own.

mod pages;
mod record;

use std::io;

use rusqlite::{Connection, MAIN_DB};
use rustc_hash::FxHashMap;

pub use record::Record;

use super::stream::{Stream, in_order};
use pages::{Child, Leaves, MOST_CHILDREN, PAGE_BYTES};

/// SQLite locks the bytes at 1 GiB, and keeps nothing on their page.
const LOCK_PAGE: u32 = ((1 << 30) / PAGE_BYTES + 1) as u32;
/// Where the file's header counts its pages.
const PAGE_COUNT: std::ops::Range<usize> = 28..32;

/// An empty database in memory, for [`Database::begin`].
pub fn draft() -> rusqlite::Result<Connection> {
    let draft = Connection::open_in_memory()?;
    draft.pragma_update(None, "page_size", PAGE_BYTES as u32)?;
    Ok(draft)
}

pub struct Database<'a> {
    stream: &'a mut Stream,
    /// The pages of the draft. They have the root of every table, and so are written last.
    start: Vec<u8>,
    roots: FxHashMap<String, u32>,
    page_count: u32,
}

impl<'a> Database<'a> {
    /// Starts the file of a [`draft`].
    pub fn begin(mut draft: Connection, stream: &'a mut Stream) -> io::Result<Self> {
        let mut read = || -> rusqlite::Result<_> {
            let roots = draft
                .prepare("SELECT name, rootpage FROM sqlite_schema WHERE type = 'table'")?
                .query_map([], |row| Ok((row.get(0)?, row.get(1)?)))?
                .collect::<Result<_, _>>()?;
            Ok((roots, draft.serialize(MAIN_DB)?.to_vec()))
        };
        let (roots, start) = read().map_err(io::Error::other)?;
        stream.skip_start(start.len())?;
        Ok(Self { stream, page_count: (start.len() / PAGE_BYTES) as u32, start, roots })
    }

    /// Gives `count` rows to a `table` that has one page and no index in the draft, in place of any
    /// that it has there. `row` adds the values of one and returns its id. The ids must rise.
    /// Each thread takes `chunk` rows at a time, which then have pages of their own.
    pub fn fill(
        &mut self,
        table: &str,
        (count, chunk): (usize, usize),
        row: impl Fn(usize, &mut Record) -> u32 + Sync,
    ) -> io::Result<()> {
        let refill = |rows: std::ops::Range<usize>, leaves: &mut Leaves| {
            let mut record = Record::default();
            leaves.clear();
            rows.for_each(|place| leaves.add(row(place, &mut record), &mut record));
        };
        let mut level = Vec::new();
        in_order(count, chunk, refill, |leaves| {
            leaves.link_overflow(&self.next_numbers(&leaves.overflow));
            self.append(&leaves.overflow)?;
            if count <= chunk && leaves.last_ids.len() == 1 {
                self.set_root(table, &leaves.pages);
                return Ok(());
            }
            let pages = self.append(&leaves.pages)?.into_iter().zip(&leaves.last_ids);
            level.extend(pages.map(|(page, &last_id)| Child { page, last_id }));
            Ok(())
        })?;
        while level.len() > MOST_CHILDREN {
            // Even shares leave no branch with a single child.
            let branches = level.len().div_ceil(MOST_CHILDREN);
            let mut above = Vec::with_capacity(branches);
            for branch in 0..branches {
                let [first, end] = [branch, branch + 1].map(|it| it * level.len() / branches);
                let page = self.append(&pages::branch(&level[first..end]))?[0];
                above.push(Child { page, ..level[end - 1] });
            }
            level = above;
        }
        if !level.is_empty() {
            self.set_root(table, &pages::branch(&level));
        }
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.start[PAGE_COUNT].copy_from_slice(&self.page_count.to_be_bytes());
        self.stream.write_start(&self.start)
    }

    fn set_root(&mut self, table: &str, page: &[u8]) {
        let root = self.roots[table] as usize;
        self.start[(root - 1) * PAGE_BYTES..][..PAGE_BYTES].copy_from_slice(page);
    }

    /// The numbers that `pages` get if they are appended next.
    fn next_numbers(&self, pages: &[u8]) -> Vec<u32> {
        let free = (self.page_count + 1..).filter(|&page| page != LOCK_PAGE);
        free.take(pages.len() / PAGE_BYTES).collect()
    }

    /// Returns the numbers of the pages.
    fn append(&mut self, pages: &[u8]) -> io::Result<Vec<u32>> {
        let numbers = self.next_numbers(pages);
        let Some(&last) = numbers.last() else { return Ok(numbers) };
        if (self.page_count + 1..last).contains(&LOCK_PAGE) {
            let before = (LOCK_PAGE - 1 - self.page_count) as usize * PAGE_BYTES;
            for part in [&pages[..before], &[0; PAGE_BYTES], &pages[before..]] {
                self.stream.write(part)?;
            }
        } else {
            self.stream.write(pages)?;
        }
        self.page_count = last;
        Ok(numbers)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::write::stream::Stamp;

    type Row = (u32, Option<String>, Option<Vec<u8>>, f64, u32);

    /// Writes `rows` after `skipped` unused pages, and returns SQLite's complaints and what it reads.
    fn read_back(rows: &[Row], chunk: usize, skipped: u32) -> (Vec<String>, Vec<Row>) {
        let (file, draft) = (tempfile::NamedTempFile::new().unwrap(), draft().unwrap());
        draft.execute_batch("CREATE TABLE t (id INTEGER PRIMARY KEY, a, b, c, d)").unwrap();
        let mut stream = Stream::create(file.path()).unwrap();
        let mut database = Database::begin(draft, &mut stream).unwrap();
        database.page_count += skipped;
        database.stream.skip_start(database.page_count as usize * PAGE_BYTES).unwrap();
        let row = |row: usize, record: &mut Record| {
            let (id, text, blob, real, integer) = &rows[row];
            record.null();
            match text {
                Some(text) => record.text(text),
                None => record.null(),
            }
            record.blob(|to| blob.as_ref().map(|blob| to.extend(blob)));
            record.real(*real);
            record.integer(*integer);
            *id
        };
        database.fill("t", (rows.len(), chunk), row).unwrap();
        database.finish().unwrap();
        assert!(skipped > 0 || stream.stamp == Stamp::of_file(file.path()).unwrap());

        let db = Connection::open(file.path()).unwrap();
        let mut check = db.prepare("PRAGMA integrity_check(1)").unwrap();
        let complaints = check.query_map([], |row| row.get(0)).unwrap().map(Result::unwrap);
        let mut by_id = db.prepare("SELECT * FROM t WHERE id = ?").unwrap();
        let read = rows.iter().map(|row| by_id.query_one([row.0], |it| it.try_into()).unwrap());
        (complaints.collect(), read.collect())
    }

    fn rows_of(lengths: impl Iterator<Item = usize>) -> Vec<Row> {
        let (mut random, mut id) = (fastrand::Rng::with_seed(1), 0);
        let row = |length: usize| {
            id += 1 + (random.u32(..100_000) >> random.u32(..24));
            let text = random.bool().then(|| "é".repeat(random.usize(..80)));
            let blob = (length > 0).then(|| (0..length).map(|_| random.u8(..)).collect());
            let text = text.filter(|_| length < 1000);
            (id, text, blob, random.f64(), random.u32(..) >> random.u32(..32))
        };
        lengths.map(row).collect()
    }

    #[test]
    fn sqlite_reads_back_tables_of_every_shape() {
        let around = |length: usize| length - 70..length + 10;
        let spilling = around(PAGE_BYTES).chain(around(2 * PAGE_BYTES)).chain([200_000]);
        for (rows, chunk) in [
            (Vec::new(), 5),
            (rows_of(0..1), 5),
            (rows_of([50_000].into_iter()), 1),
            (rows_of(0..900), 1000),
            (rows_of(spilling), 7),
            (rows_of(0..MOST_CHILDREN), 1),
            (rows_of(0..MOST_CHILDREN + 1), 1),
        ] {
            let (complaints, read) = read_back(&rows, chunk, 0);
            assert_eq!(complaints, ["ok"]);
            assert!(read == rows, "{} rows", rows.len());
        }
    }

    /// From 127 columns on, the length of a row's header takes two bytes.
    #[test]
    fn sqlite_reads_the_last_column_of_a_wide_table() {
        for width in 125..130 {
            let (file, draft) = (tempfile::NamedTempFile::new().unwrap(), draft().unwrap());
            let columns: String = (1..width).map(|column| format!("c{column}, ")).collect();
            draft.execute_batch(&format!("CREATE TABLE t ({columns} last)")).unwrap();
            let mut stream = Stream::create(file.path()).unwrap();
            let mut database = Database::begin(draft, &mut stream).unwrap();
            let row = |_, record: &mut Record| {
                (1..=width).for_each(|column| record.integer(column));
                1
            };
            database.fill("t", (1, 1), row).and_then(|()| database.finish()).unwrap();
            let db = Connection::open(file.path()).unwrap();
            assert_eq!(db.query_one("SELECT last FROM t", [], |row| row.get(0)), Ok(width));
        }
    }

    /// The gigabyte before them is a hole in the file.
    #[test]
    fn pages_pass_over_the_one_that_sqlite_locks() {
        let rows = rows_of([60_000, 9000, 9000, 40_000].into_iter());
        for skipped in LOCK_PAGE - 13..LOCK_PAGE - 2 {
            assert!(read_back(&rows, 2, skipped).1 == rows);
        }
    }
}

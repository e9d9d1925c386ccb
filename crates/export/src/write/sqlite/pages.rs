//! The pages of a table's B-tree.

use super::record::{Record, push_varint};

pub const PAGE_BYTES: usize = 16_384;
/// The most children that surely fit on a branch, each with its pointer, page and row id.
pub const MOST_CHILDREN: usize = (PAGE_BYTES - BRANCH.header) / (2 + 4 + 5);
/// An overflow page starts with the number of the next.
const OVERFLOW_BYTES: usize = PAGE_BYTES - 4;

/// A page of the tree, and the last row that is under it.
#[derive(Clone, Copy)]
pub struct Child {
    pub page: u32,
    pub last_id: u32,
}

#[derive(Clone, Copy)]
struct PageKind {
    flag: u8,
    header: usize,
}

const LEAF: PageKind = PageKind { flag: 13, header: 8 };
const BRANCH: PageKind = PageKind { flag: 5, header: 12 };

/// How a page is filled so far: pointers from its header on, and cells from its end back.
#[derive(Clone, Copy, Default)]
struct Filling {
    pointers_end: usize,
    cells_start: usize,
    count: u16,
}

impl Filling {
    fn begin(page: &mut [u8], kind: PageKind) -> Self {
        page[0] = kind.flag;
        Self { pointers_end: kind.header, cells_start: PAGE_BYTES, count: 0 }
    }

    #[inline]
    fn has_room_for(self, cell: &[u8]) -> bool {
        self.pointers_end + 2 + cell.len() <= self.cells_start
    }

    #[inline]
    fn add(&mut self, page: &mut [u8], cell: &[u8]) {
        self.cells_start -= cell.len();
        self.count += 1;
        let start = (self.cells_start as u16).to_be_bytes();
        page[self.cells_start..][..cell.len()].copy_from_slice(cell);
        page[self.pointers_end..][..2].copy_from_slice(&start);
        page[3..7].copy_from_slice([self.count.to_be_bytes(), start].as_flattened());
        self.pointers_end += 2;
    }
}

/// The page above two or more `children`.
pub fn branch(children: &[Child]) -> Vec<u8> {
    let (mut page, mut cell) = (vec![0; PAGE_BYTES], Vec::new());
    let mut filling = Filling::begin(&mut page, BRANCH);
    for child in &children[..children.len() - 1] {
        cell.clear();
        cell.extend(child.page.to_be_bytes());
        push_varint(&mut cell, child.last_id as usize);
        filling.add(&mut page, &cell);
    }
    page[8..12].copy_from_slice(&children[children.len() - 1].page.to_be_bytes());
    page
}

/// Some rows that follow each other, on pages whose place in the file is not yet known.
#[derive(Default)]
pub struct Leaves {
    pub pages: Vec<u8>,
    pub last_ids: Vec<u32>,
    /// The pages with the rest of each long row.
    pub overflow: Vec<u8>,
    /// For each long row: where in `pages` its first overflow page is to be named, and how many it has.
    long_rows: Vec<(usize, usize)>,
    filling: Filling,
    cell: Vec<u8>,
}

impl Leaves {
    pub fn clear(&mut self) {
        self.pages.clear();
        self.last_ids.clear();
        self.overflow.clear();
        self.long_rows.clear();
        self.filling = Filling::default();
    }

    /// Adds a row, and leaves `record` empty.
    #[inline]
    pub fn add(&mut self, id: u32, record: &mut Record) {
        let payload = record.move_into(id, &mut self.cell);
        let spilled = payload - kept_on_the_leaf(payload);
        if spilled > 0 {
            let rest = self.cell.split_off(self.cell.len() - spilled);
            for part in rest.chunks(OVERFLOW_BYTES) {
                self.overflow.extend([0; 4]);
                self.overflow.extend_from_slice(part);
            }
            self.overflow.resize(self.overflow.len().next_multiple_of(PAGE_BYTES), 0);
            self.cell.extend([0; 4]);
        }
        if !self.filling.has_room_for(&self.cell) {
            self.pages.resize(self.pages.len() + PAGE_BYTES, 0);
            self.filling =
                Filling::begin(&mut self.pages[self.last_ids.len() * PAGE_BYTES..], LEAF);
            self.last_ids.push(id);
        }
        let last = self.last_ids.len() - 1;
        self.filling.add(&mut self.pages[last * PAGE_BYTES..], &self.cell);
        self.last_ids[last] = id;
        if spilled > 0 {
            let link = last * PAGE_BYTES + self.filling.cells_start + self.cell.len() - 4;
            self.long_rows.push((link, spilled.div_ceil(OVERFLOW_BYTES)));
        }
    }

    /// Chains each long row to its overflow, whose pages have `numbers` in the file.
    pub fn link_overflow(&mut self, numbers: &[u32]) {
        let mut first = 0;
        for &(link, count) in &self.long_rows {
            self.pages[link..][..4].copy_from_slice(&numbers[first].to_be_bytes());
            for page in first..first + count - 1 {
                let next = numbers[page + 1].to_be_bytes();
                self.overflow[page * PAGE_BYTES..][..4].copy_from_slice(&next);
            }
            first += count;
        }
    }
}

/// How much of a row's payload stays on its leaf. The format fixes that.
#[inline]
fn kept_on_the_leaf(payload: usize) -> usize {
    const MOST: usize = PAGE_BYTES - 35;
    const LEAST: usize = (PAGE_BYTES - 12) * 32 / 255 - 23;
    if payload <= MOST {
        return payload;
    }
    let with_full_overflow_pages = LEAST + (payload - LEAST) % OVERFLOW_BYTES;
    if with_full_overflow_pages <= MOST { with_full_overflow_pages } else { LEAST }
}

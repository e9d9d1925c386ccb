//! Many rows into a table of SQLite, several with each statement.

use rusqlite::{Connection, Statement};

/// The least limit on a statement's parameters that any SQLite has had.
const MOST_PARAMETERS: usize = 999;

/// Adds `count` rows of `columns` values to `table`. `bind(statement, first, row)` binds those of a
/// row, from the parameter `first` on.
pub fn insert(
    db: &Connection,
    table: &str,
    (count, columns): (usize, usize),
    mut bind: impl FnMut(&mut Statement, usize, usize) -> rusqlite::Result<()>,
) -> rusqlite::Result<()> {
    let at_once = (MOST_PARAMETERS / columns).clamp(1, 100);
    let split = count - count % at_once;
    for (rows, at_once) in [(0..split, at_once), (split..count, 1)] {
        let values = vec![format!("({})", vec!["?"; columns].join(",")); at_once].join(",");
        // Without `OR FAIL`, each statement would keep a journal of its own.
        let mut statement = db.prepare(&format!("INSERT OR FAIL INTO {table} VALUES {values}"))?;
        for first in rows.step_by(at_once) {
            (0..at_once)
                .try_for_each(|row| bind(&mut statement, 1 + row * columns, first + row))?;
            statement.raw_execute()?;
        }
    }
    Ok(())
}

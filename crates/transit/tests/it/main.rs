//! Made-up feeds, read and routed.

mod plain_search;
mod reading;
mod support;

//! Lists that take no more memory than their items.

/// Some allocators ignore `shrink_to_fit` unless it halves a list.
pub fn trimmed<T>(mut list: Vec<T>) -> Vec<T> {
    let mut exact = Vec::with_capacity(list.len());
    exact.append(&mut list);
    exact
}

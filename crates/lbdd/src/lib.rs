//! Exact Load Balanced Demand Distribution, with a price certificate.

//! The transforms of a frame, as `info` and `analyze` print them.

use serde_json::{Value, json};
use tansy::{BlockTotals, Summary};

pub fn as_json(summary: &Summary) -> Value {
    summary.transforms().map(|(name, totals)| totals_as_json("name", name, totals)).collect()
}

/// The figures of some blocks, after what they have in common.
pub fn totals_as_json(key: &str, name: &str, totals: BlockTotals) -> Value {
    json!({
        key: name,
        "count": totals.count(),
        "original_bytes": totals.original_len(),
        "compressed_bytes": totals.compressed_len(),
    })
}

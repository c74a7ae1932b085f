//! Frames over `std::io`.

mod auto_finish;
mod batch;
mod inspect;
mod reader;
mod seek;
mod source;
mod writer;

pub use auto_finish::AutoFinish;
pub use inspect::{BlockTotals, Summary, inspect};
pub use reader::Reader;
pub use seek::SeekReader;
pub use writer::Writer;

//! Decompression as a `Read + Seek`.

mod index;
mod reader;
mod window;

pub use reader::SeekReader;

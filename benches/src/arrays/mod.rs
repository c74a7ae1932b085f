//! Arrays of numbers, and reading them from `.npy` files.

pub mod seeded;

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};

use crate::inputs::{self, Input};

/// The most dimensions that a context holds after the first.
const MAX_INNER: usize = 3;

/// Little-endian numbers with a type and a shape.
#[derive(Debug)]
pub struct Array {
    /// The name, and the numbers with no header.
    pub input: Input,
    /// The type, as a context names it: `u8`, `bf16` and so on.
    pub number: String,
    /// The dimensions, with the one that varies fastest last.
    pub shape: Vec<u64>,
}

impl Array {
    /// Reads the content of a `.npy` file. Two-byte voids are taken for bfloat16.
    pub fn from_npy(name: &str, mut file: &[u8]) -> Result<Self> {
        let header = NpyHeader::from_reader(&mut file)?;
        let DType::Plain(dtype) = header.dtype() else { bail!("it holds records, not numbers") };
        let width = dtype.size_field();
        let kind = match (dtype.type_char(), width) {
            (TypeChar::Uint | TypeChar::Bool, 1 | 2 | 4 | 8) => "u",
            (TypeChar::Int | TypeChar::DateTime | TypeChar::TimeDelta, 1 | 2 | 4 | 8) => "i",
            (TypeChar::Float, 2 | 4 | 8) => "f",
            (TypeChar::RawData, 2) => "bf",
            _ => bail!("its type, {dtype}, is no integer or float of up to 64 bits"),
        };
        ensure!(header.len() > 0, "it is empty");
        ensure!(
            header.len().checked_mul(width) == Some(file.len() as u64),
            "its length does not match its shape"
        );

        let (mut bytes, mut shape) = (file.to_vec(), header.shape().to_vec());
        if dtype.endianness() == Endianness::Big {
            bytes.chunks_mut(width as usize).for_each(<[u8]>::reverse);
        }
        if header.order() == Order::Fortran {
            shape.reverse();
        }
        let input = Input { name: name.to_owned(), bytes };
        Ok(Self { input, number: format!("{kind}{}", 8 * width), shape })
    }

    /// The context that tells Tansy the type and the shape. Outer dimensions that it has no room
    /// for join the first.
    pub fn context(&self) -> String {
        let inner = self.shape.iter().skip(self.shape.len().saturating_sub(MAX_INNER).max(1));
        let inner: Vec<_> = inner.map(u64::to_string).collect();
        let colon = if inner.is_empty() { "" } else { ":" };
        format!("numbers:{}{colon}{}", self.number, inner.join("x"))
    }
}

/// Reads the `wanted` `.npy` files directly inside `folder`, by name.
pub fn read_folder(folder: &Path, wanted: impl Fn(&str) -> bool) -> Result<Vec<Array>> {
    let files = inputs::read_folder(folder, |name| name.ends_with(".npy") && wanted(name))?;
    let read = |Input { name, bytes }| {
        Array::from_npy(name.trim_end_matches(".npy"), &bytes)
            .with_context(|| format!("cannot measure {}", folder.join(&name).display()))
    };
    files.into_iter().map(read).collect()
}

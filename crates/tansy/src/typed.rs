//! Slices of numbers, in and out.

use alloc::{borrow::Cow, vec::Vec};

use crate::{Compressor, Context, Decompressor, Error, NumberType, Numbers};

mod sealed {
    pub trait Sealed: bytemuck::Pod {}
}

/// Rust's integers of 8 to 64 bits, `f32` and `f64`.
pub trait Number: sealed::Sealed {
    /// Its name in a [`Context`].
    const TYPE: NumberType;
}

macro_rules! numbers {
    ($($rust:ty: $name:ident),*) => {$(
        impl sealed::Sealed for $rust {}
        impl Number for $rust {
            const TYPE: NumberType = NumberType::$name;
        }
    )*};
}
numbers!(u8: U8, u16: U16, u32: U32, u64: U64, i8: I8, i16: I16, i32: I32, i64: I64, f32: F32, f64: F64);

/// Compresses an array of one dimension into a frame of its little-endian bytes.
///
/// ```
/// let readings: Vec<f64> = (0..10_000).map(|i| f64::from(2000 + i % 700) / 100.0).collect();
/// let frame = tansy::compress_numbers(&readings);
/// assert!(frame.len() < 200);
/// assert_eq!(tansy::decompress_numbers::<f64>(&frame)?, readings);
/// # Ok::<(), tansy::Error>(())
/// ```
#[must_use]
pub fn compress_numbers<T: Number>(values: &[T]) -> Vec<u8> {
    Compressor::default().compress_numbers(values)
}

/// Decompresses to at most 1 GiB of numbers. A frame does not record their type.
///
/// # Errors
/// As [`decompress`](crate::decompress), and [`Error::PartialValue`].
pub fn decompress_numbers<T: Number>(input: &[u8]) -> Result<Vec<T>, Error> {
    Decompressor::new().decompress_numbers(input)
}

impl Compressor {
    /// Compresses numbers as their little-endian bytes. The context is [`Context::Numbers`] of
    /// their type, with the shape of the options' context if that has one.
    #[must_use]
    pub fn compress_numbers<T: Number>(&mut self, values: &[T]) -> Vec<u8> {
        let mut bytes = Cow::Borrowed(bytemuck::cast_slice(values));
        if cfg!(target_endian = "big") {
            swap_bytes::<T>(bytes.to_mut());
        }
        let options = self.options();
        let numbers = match options.context {
            Context::Numbers(numbers) => numbers.with_type(T::TYPE),
            _ => Numbers::new(T::TYPE),
        };
        self.set_options(options.context(Context::Numbers(numbers)));
        let frame = self.compress(&bytes);
        self.set_options(options);
        frame
    }
}

impl Decompressor {
    /// Decompresses little-endian numbers into a new vector.
    ///
    /// # Errors
    /// As [`decompress`](Self::decompress), and [`Error::PartialValue`].
    pub fn decompress_numbers<T: Number>(&mut self, input: &[u8]) -> Result<Vec<T>, Error> {
        let mut values = self.decompress_values(input)?;
        if cfg!(target_endian = "big") {
            swap_bytes::<T>(bytemuck::cast_slice_mut(&mut values));
        }
        Ok(values)
    }
}

fn swap_bytes<T>(bytes: &mut [u8]) {
    bytes.chunks_exact_mut(size_of::<T>()).for_each(<[u8]>::reverse);
}

//! What the header of a NumPy `.npy` file says about the values after it.
//!
//! The header is a magic string, a version, a length, and a Python dictionary such as
//! `{'descr': '<f4', 'fortran_order': False, 'shape': (3, 4), }`. It is only a hint, so it is
//! searched and not validated: a wrong reading makes the frame larger, and still right.

use tansy::{Context, NumberType, Numbers};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    /// Where the values start.
    pub len: usize,
    /// `Auto` if the type or shape is not understood.
    pub context: Context,
}

impl Header {
    /// The header that `start` begins with, if all of it is there.
    pub fn find(start: &[u8]) -> Option<Self> {
        let (text_len, rest) = match *start.strip_prefix(b"\x93NUMPY")? {
            [1, _, a, b, ref rest @ ..] => (u32::from_le_bytes([a, b, 0, 0]), rest),
            [2 | 3, _, a, b, c, d, ref rest @ ..] => (u32::from_le_bytes([a, b, c, d]), rest),
            _ => return None,
        };
        let text = rest.get(..usize::try_from(text_len).ok()?)?;
        let dictionary: String =
            String::from_utf8_lossy(text).replace('"', "'").split_whitespace().collect();
        dictionary.starts_with('{').then(|| Self {
            len: start.len() - rest.len() + text.len(),
            context: numbers(&dictionary).map_or(Context::Auto, Context::Numbers),
        })
    }
}

/// `dictionary` has no spaces, and only single quotes.
fn numbers(dictionary: &str) -> Option<Numbers> {
    let between = |open, close| Some(dictionary.split_once(open)?.1.split_once(close)?.0);
    let (number_type, parts) = number_type(between("'descr':'", '\'')?)?;
    let lens = between("'shape':(", ')')?.split_terminator(',');
    // Python 2 wrote long integers as `3L`.
    let mut shape: Vec<usize> =
        lens.map(|len| len.trim_end_matches('L').parse().ok()).collect::<Option<_>>()?;
    if dictionary.contains("'fortran_order':True") {
        shape.reverse();
    }
    shape.push(parts);
    Some(Numbers::new(number_type).shape(&shape))
}

/// The type of an element's numbers, and how many it has.
fn number_type(descr: &str) -> Option<(NumberType, usize)> {
    use NumberType::{F16, F32, F64, I8, I16, I32, I64, U8, U16, U32, U64};
    let code = descr.strip_prefix(['<', '|', '=']).unwrap_or(descr);
    // Dates and durations end in a unit, as in `M8[ns]`.
    Some(match code.split('[').next()? {
        "b1" | "u1" => (U8, 1),
        "u2" => (U16, 1),
        "u4" => (U32, 1),
        "u8" => (U64, 1),
        "i1" => (I8, 1),
        "i2" => (I16, 1),
        "i4" => (I32, 1),
        "i8" | "M8" | "m8" => (I64, 1),
        "f2" => (F16, 1),
        "f4" => (F32, 1),
        "f8" => (F64, 1),
        "c8" => (F32, 2),
        "c16" => (F64, 2),
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn header(version: u8, text: &str) -> Vec<u8> {
        let len = &text.len().to_le_bytes()[..if version == 1 { 2 } else { 4 }];
        [b"\x93NUMPY", &[version, 0][..], len, text.as_bytes()].concat()
    }

    #[test]
    fn each_type_and_shape_gives_its_context() {
        for (descr, fortran, shape, context) in [
            ("'<f4'", "False", "(9,)", "numbers:f32"),
            ("'<f2'", "False", "()", "numbers:f16"),
            ("'|u1'", "False", "(4, 5, 3)", "numbers:u8:5x3"),
            ("'<i2'", "True", "(4, 5, 3)", "numbers:i16:5x4"),
            ("\"<u4\"", "False", "(4L, 5L)", "numbers:u32:5"),
            ("'|b1'", "False", "(0,)", "numbers:u8"),
            ("'<M8[ns]'", "False", "(9,)", "numbers:i64"),
            ("'<c16'", "True", "(7, 9)", "numbers:f64:7x2"),
            ("'|V2'", "False", "(9,)", "auto"),
            ("'>f4'", "False", "(9,)", "auto"),
            ("[('é', '<f4')]", "False", "(9,)", "auto"),
            ("'<f4'", "False", "(9, -1)", "auto"),
            ("'<f4'", "False", "(9, 99999999999999999999)", "auto"),
        ] {
            let text =
                format!("{{'descr': {descr}, 'fortran_order': {fortran}, 'shape': {shape}, }} \n");
            for bytes in [1, 2, 3].map(|version| header(version, &text)) {
                let right = Header { len: bytes.len(), context: context.parse().unwrap() };
                assert_eq!(Header::find(&[&bytes[..], b"values"].concat()), Some(right), "{text}");
                assert!((0..bytes.len()).all(|len| Header::find(&bytes[..len]).is_none()));
            }
            assert_eq!(Header::find(&header(4, &text)), None);
        }
    }
}

//! The trees of transformed blocks, the encoder that chooses them, and the merges that they call.

use std::num::{NonZeroU64, NonZeroUsize};

use tansy::numbers::dictionary::{self, Builder, Order};
use tansy::numbers::floats::{self, Rotation};
use tansy::numbers::{Bins, Error, Runs, Scale, Width, differences, planes};
use tansy::{Backend, Codec, Compressor, Context, Decompressor, Options};

use crate::check::{agreed, filled};
use crate::{Input, arrays};

/// A frame's header without checksums, and the tag of a last block of kind 10.
const START: &[u8] = b"\xF5an\x12\x4A";

pub fn run(input: &mut Input) {
    match input.below(10) {
        0..4 => chosen_tree(input),
        4 | 5 => any_tree(input),
        case => {
            let (width, mut values) = (input.pick(&Width::ALL), arrays::array(input).1);
            values.truncate(values.len() / width.bytes() * width.bytes());
            [bins, runs, look_up, in_place][case - 6](input, width, &values);
        }
    }
}

/// The bytes before the payload of a block that decodes to `len` bytes.
fn header(len: usize, payload_len: usize) -> Vec<u8> {
    let (mut header, mut rest) = (START.to_vec(), len);
    while rest >= 0x80 {
        header.push(rest as u8 | 0x80);
        rest >>= 7;
    }
    header.push(rest as u8);
    let size = 1 + usize::from(len > 1 << 8) + usize::from(len > 1 << 16);
    header.extend(&payload_len.to_le_bytes()[..size]);
    header
}

/// The header is made to fit, so that an edit of any length reaches the tree.
fn decode(len: usize, payload: &[u8]) -> Result<Vec<u8>, tansy::Error> {
    let frame: Box<[u8]> = [&header(len, payload.len()), payload].concat().into();
    let decompressor = || Decompressor::new().max_output(len as u64);
    let decoded = agreed(|backend| decompressor().backend(backend).decompress(&frame));
    assert!(tansy::inspect(&*frame).is_ok() || decoded.is_err(), "inspect refuses a sound frame");
    decoded
}

fn chosen_tree(input: &mut Input) {
    let (told, array) = arrays::array(input);
    let wrong = arrays::any_numbers(input);
    let options = Options::new()
        .codec(input.pick(&[Codec::Auto, Codec::Auto, Codec::Rans, Codec::Tans]))
        .context(input.pick(&[told, told, Context::Auto, Context::Auto, wrong, Context::None]))
        .checksum(false);
    let frame = agreed(|backend| Compressor::new(options.backend(backend)).compress(&array));
    assert!(frame.len() <= tansy::compress_bound(array.len()));
    if !frame.starts_with(START) {
        return assert!(tansy::decompress(&frame).unwrap() == array);
    }
    let stream = input.stream(|| frame[header(array.len(), 0).len()..].to_vec());
    stream.check(decode(array.len(), &stream.bytes), &array);
}

/// A few bytes of tree can stand for a long block. The seed is the example of the format's page.
fn any_tree(input: &mut Input) {
    let most = input.pick(&[1 << 8, 1 << 8, 1 << 12, 1 << 18]);
    let len = 1 + input.below(most);
    let stream = input.stream(|| b"\x01\x07\x01\x01\xD0\x0F\x01\x06".to_vec());
    if let Ok(decoded) = decode(len, &stream.bytes) {
        assert_eq!(decoded.len(), len);
    }
}

/// Splits `values` in two, and merges what the fuzzer makes of the parts.
fn two_parts(
    input: &mut Input,
    values: &[u8],
    split: impl Fn(Backend) -> Result<[Vec<u8>; 2], Error>,
    merge: impl Fn(Backend, &[u8], &[u8], &mut [u8]) -> Result<(), Error>,
) {
    let parts = agreed(split);
    let [first, second] = parts.clone().unwrap_or_default();
    let (cut, is_cut_from_end) = ([first.len(), second.len()], input.flag());
    let stream = input.stream(|| [first, second].concat());
    let len = stream.bytes.len();
    let at = if is_cut_from_end { len.saturating_sub(cut[1]) } else { len.min(cut[0]) };
    let [first, second]: [Box<[u8]>; 2] = [stream.bytes[..at].into(), stream.bytes[at..].into()];
    let merged = agreed(|backend| filled(values.len(), |out| merge(backend, &first, &second, out)));
    if parts.is_ok() {
        stream.check(merged, values);
    }
}

fn bins(input: &mut Input, width: Width, values: &[u8]) {
    let (origin, is_signed) = (input.number(), input.flag());
    let bins = Bins { origin, is_signed, mantissa_bits: input.below(9) as u32 };
    let split = |backend| {
        let (mut tokens, mut raw) = (vec![0; values.len() / width.bytes()], vec![0; values.len()]);
        let len = bins.split(backend, width, values, &mut tokens, &mut raw)?;
        Ok([tokens, raw[..len].to_vec()])
    };
    two_parts(input, values, split, |backend, a, b, out| bins.merge(backend, width, a, b, out));
}

/// Up to `count` values from the start of `values`.
fn first_values(width: Width, values: &[u8], count: usize) -> Vec<u64> {
    let value = |bytes: &[u8]| bytes.iter().rfold(0, |value, &byte| value << 8 | u64::from(byte));
    values.chunks(width.bytes()).take(count).map(value).collect()
}

fn runs(input: &mut Input, width: Width, values: &[u8]) {
    let mut known = first_values(width, values, 200);
    known.push(input.number());
    let listed = [(); 4].map(|()| input.pick(&known));
    let runs = input.pick(&[Runs::Background(listed[0]), Runs::All, Runs::Listed(listed)]);
    let split = |backend| {
        let room = runs.room(backend, width, values);
        let mut literals = vec![0; room.literals * width.bytes()];
        let mut lengths = vec![0; 2 * room.lengths];
        let counts = runs.split(backend, width, values, &mut literals, &mut lengths).unwrap();
        literals.truncate(counts.literals * width.bytes());
        lengths.truncate(2 * counts.lengths);
        Ok([literals, lengths])
    };
    two_parts(input, values, split, |backend, a, b, out| runs.merge(backend, width, a, b, out));
}

fn look_up(input: &mut Input, width: Width, values: &[u8]) {
    let (order, most) = (input.pick(&[Order::Value, Order::Frequency]), input.number() as usize);
    let count = values.len() / width.bytes();
    let split = |backend| {
        let (mut builder, mut indices) = (Builder::default(), vec![0; 2 * count]);
        let entries = builder.split(backend, width, order, most, values, &mut indices);
        let entries = entries.ok_or(Error::Parameter)?.to_vec();
        indices.truncate(count * dictionary::index_width(entries.len() / width.bytes()).bytes());
        Ok([entries, indices])
    };
    two_parts(input, values, split, |backend, entries, indices, out| {
        dictionary::look_up(backend, width, entries, indices, out)
    });
}

/// A chain of the transforms that can undo any values of the right length.
fn in_place(input: &mut Input, width: Width, values: &[u8]) {
    let mut sample = first_values(width, values, 300);
    sample.sort_unstable();
    sample.dedup();
    let step = NonZeroU64::new(input.number()).unwrap_or(NonZeroU64::MIN);
    let (base, unit) = (input.number(), input.float());
    let mut scales = vec![Scale::Step { base, step }, Scale::Times(unit), Scale::Over(unit)];
    scales.extend(Scale::guess_for_floats(width, &sample));
    scales.extend(Scale::guess_for_integers(width, &sample));
    let (scale, stride) = (input.pick(&scales), input.below(300));
    let lag = NonZeroUsize::MIN.saturating_add(input.number() as usize % 300);
    let rotation = Rotation { bias: input.number(), bits: input.below(70) as u32 };
    let split = |backend| {
        let (mut multiples, mut corrections) = (values.to_vec(), vec![0; values.len()]);
        scale.split(backend, width, &mut multiples, &mut corrections)?;
        floats::order(backend, width, &mut multiples);
        differences::apply(backend, width, lag, &mut multiples);
        rotation.apply(backend, width, &mut multiples);
        let sorted = filled(values.len(), |out| planes::split(backend, stride, &multiples, out))?;
        Ok([sorted, corrections])
    };
    two_parts(input, values, split, |backend, sorted, corrections, out| {
        planes::merge(backend, stride, sorted, out)?;
        rotation.undo(backend, width, out);
        differences::undo(backend, width, lag, out);
        floats::order(backend, width, out);
        scale.merge(backend, width, out, corrections)
    });
}

//! The contexts `numbers` and `auto` give back whatever they are given.

use rand::{Rng, SeedableRng, rngs::SmallRng, seq::IndexedRandom};
use tansy::{Backend, Codec, Compressor, Context, Decompressor, Error, NumberType, Numbers};
use tansy::{Number, Options, compress_bound, compress_numbers, decompress, decompress_numbers};

use crate::arrays::{self, numbers, to_bytes};
use crate::round_trip::check_exact;

fn frame(options: Options, data: &[u8]) -> Vec<u8> {
    let frame = Compressor::new(options).compress(data);
    assert!(frame.len() <= compress_bound(data.len()));
    assert!(decompress(&frame).unwrap() == data, "{} bytes, {options:?}", data.len());
    frame
}

fn every_type() -> impl Iterator<Item = Context> {
    NumberType::ALL.iter().map(|&number_type| Context::Numbers(Numbers::new(number_type)))
}

#[test]
fn every_type_takes_any_length_of_any_data() {
    let arrays = arrays::all(8200);
    for context in every_type().chain([Context::Auto]) {
        let lens = (0..=40).chain([127, 128, 129, 263, 264, 265, 1023, 2048, 4097, 8199]);
        for (len, array) in lens.flat_map(|len| arrays.iter().map(move |array| (len, array))) {
            frame(Options::new().context(context), &array.bytes[..len]);
        }
    }
}

/// Zeros, the ends of the integers, and every float's denormals, extremes, infinities and NaNs.
fn special_values(width: usize) -> Vec<u64> {
    let sign = 1 << (8 * width - 1);
    let mantissas = [7, 10, 23, 52].into_iter().filter(|&bits| bits < 8 * width - 1);
    let floats = mantissas.map(|bits| 1 << bits).flat_map(|normal| {
        let infinity = sign - normal;
        [normal - 1, normal, infinity - 1, infinity, infinity + 1, infinity + normal / 2 + 5]
    });
    floats.chain([0, 1, sign - 1]).flat_map(|value| [value, value | sign]).collect()
}

#[test]
fn special_values_come_back_from_every_transform() {
    let mut rng = SmallRng::seed_from_u64(1);
    for array in arrays::all(40_000) {
        let width = array.width;
        let specials = to_bytes(&special_values(width), width);
        // Few enough that the array keeps its transforms, then so many that every sample has some.
        for copies in [1, 20] {
            let mut data = array.bytes.clone();
            for special in specials.repeat(copies).chunks(width) {
                let at = rng.random_range(0..data.len() / width) * width;
                data[at..][..width].copy_from_slice(special);
            }
            for options in array.options() {
                let frame = frame(options, &data);
                let scalar = Decompressor::new().backend(Backend::SCALAR);
                check_exact(&data, &frame, options.backend(Backend::SCALAR), scalar);
            }
        }
    }
}

#[test]
fn every_pattern_of_16_bits_comes_back() {
    for multiplier in [1, 40_503] {
        let data = to_bytes(&(0..1 << 16).map(|i| i * multiplier).collect::<Vec<_>>(), 2);
        for hint in ["u16", "i16", "f16", "bf16"] {
            frame(Options::new().context(numbers(hint)), &data);
        }
    }
}

#[test]
fn a_wrong_or_huge_shape_loses_nothing() {
    let shapes: [&[usize]; 8] = [
        &[],
        &[0, 0],
        &[1, 2, 2, 2, 2, 2, 2],
        &[1, 750],
        &[1, 3000],
        &[1, 1 << 16, 1 << 16],
        &[1, usize::MAX, 2],
        &[usize::MAX; 6],
    ];
    for (array, number_type) in arrays::all(6000).iter().zip(NumberType::ALL.iter().cycle()) {
        for shape in shapes {
            let context = Context::Numbers(Numbers::new(*number_type).shape(shape));
            assert_eq!(context.to_string().parse(), Ok(context));
            frame(Options::new().context(context), &array.bytes);
        }
    }
}

/// A number of a random size, as likely to have few bits as many.
fn any_size(rng: &mut SmallRng, most_bits: u32) -> u64 {
    rng.random::<u64>() >> (64 - rng.random_range(1..=most_bits))
}

/// Random values, put through the reverse of a few random transforms.
fn generated(rng: &mut SmallRng, width: usize, count: usize) -> Vec<u64> {
    let (bits, specials) = (8 * width as u32, special_values(width));
    let mask = any_size(rng, bits);
    let mut values: Vec<u64> = (0..count).map(|_| rng.random::<u64>() & mask).collect();
    for _ in 0..rng.random_range(0..5) {
        let (step, operand) = (rng.random_range(0..10), any_size(rng, bits));
        let (lag, period) = (1 + any_size(rng, 8) as usize, 2 + any_size(rng, 12) as u32);
        let special = *specials.choose(rng).unwrap();
        let units = [0.1, 1e-3, 0.37, 1e15, 1e37, 1e300, 1e-40, 1e-310, f64::MIN_POSITIVE];
        let unit = *units.choose(rng).unwrap();
        for at in 0..count {
            let (value, before) = (values[at], |lag| values[at.saturating_sub(lag)]);
            let float = (value as i64 as f64 - f64::from(period)) * unit;
            values[at] = match (step, rng.random_ratio(1, period)) {
                (0, _) => value.wrapping_add(before(1)),
                (1, _) => value.wrapping_add(before(lag)),
                (2, _) => value.wrapping_mul(operand),
                (3, _) => value.wrapping_add(special),
                (4, _) if width == 8 => float.to_bits(),
                (4, _) => u64::from((float as f32).to_bits()) >> (32 - bits),
                (5, false) => before(1),
                (6, false) | (7, true) => special,
                (8, true) => rng.random(),
                (9, _) => specials[(value % specials.len() as u64) as usize],
                _ => value,
            };
        }
    }
    values
}

#[test]
fn generated_data_makes_one_frame_whatever_the_back_end_and_the_room() {
    let (mut used, mut transforms) = (Decompressor::new(), std::collections::BTreeSet::new());
    let backends: Vec<_> = Backend::available().collect();
    for seed in 0..1500 {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let number_type = *NumberType::ALL.choose(rng).unwrap();
        let width = number_type.width().bytes();
        let mut data = vec![9; if rng.random() { 0 } else { rng.random_range(0..8) }];
        for _ in 0..rng.random_range(1..3) {
            let count = any_size(rng, 15) as usize;
            data.extend(to_bytes(&generated(rng, width, count), width));
        }
        let shape = [8, 8, 2].map(|bits| any_size(rng, bits) as usize);
        let other = ["none", "order1", "stride:2", "stride:3", "stride:8"].choose(rng).unwrap();
        let told = Context::Numbers(Numbers::new(number_type).shape(&shape));
        for context in [told, Context::Auto, other.parse().unwrap()] {
            let codec = *[Codec::Auto, Codec::Auto, Codec::Rans, Codec::Tans].choose(rng).unwrap();
            let options = Options::new().codec(codec).context(context).checksum(rng.random());
            let (frame, backend) = (frame(options, &data), *backends.choose(rng).unwrap());
            check_exact(
                &data,
                &frame,
                options.backend(backend),
                Decompressor::new().backend(backend),
            );
            assert!(used.decompress(&frame).unwrap() == data, "seed {seed}");
            transforms
                .extend(tansy::inspect(&frame[..]).unwrap().transforms().map(|(name, _)| name));
        }
    }
    assert_eq!(transforms.len(), 14, "{transforms:?}");
}

#[test]
fn names_parse_and_print() {
    let names = "u8 u16 u32 u64 i8 i16 i32 i64 f16 bf16 f32 f64".split(' ');
    assert!(every_type().map(|it| it.to_string()).eq(names.map(|it| format!("numbers:{it}"))));
    for name in ["auto", "numbers:bf16", "numbers:u8:512x3", "numbers:f64:4294967295x3x2"] {
        assert_eq!(name.parse::<Context>().unwrap().to_string(), name);
    }
    assert_eq!(" Numbers: U8 :512 X 3".parse(), Ok(numbers("u8:512x3")));
    assert_eq!(numbers("u8:1x5x1"), numbers("u8:5"));
    let folded = Numbers::new(NumberType::I8).shape(&[9, 2, 3, 4, 5]);
    assert_eq!(Context::Numbers(folded), numbers("i8:6x4x5"));

    let refusal = |name: &str| name.parse::<Context>().unwrap_err().to_string();
    for name in ["numbers", "numbers:", "numbers:f8", "numbers:u128", "numbers::3"] {
        assert!(refusal(name).contains("unknown type"), "{name}");
    }
    for shape in ["", "0", "3x", "x3", "-1", "2x2x2x2", "4294967296", "3:4"] {
        assert!(refusal(&format!("numbers:u8:{shape}")).contains("invalid shape"), "{shape}");
    }
    assert!(refusal("auto:2").contains("unknown context"));
}

#[test]
fn typed_slices_are_their_little_endian_bytes() {
    fn check<T: Number, const N: usize>(hint: &str, from: fn([u8; N]) -> T, to: fn(T) -> [u8; N]) {
        let mut data = to_bytes(&special_values(N), N);
        data.extend(to_bytes(&(0..3000).map(|i| i * i / 7).collect::<Vec<_>>(), N));
        for data in [&data[..0], &data[..N], &data] {
            let values: Vec<T> = data.as_chunks().0.iter().copied().map(from).collect();
            let packed = compress_numbers(&values);
            assert!(packed == frame(Options::new().context(numbers(hint)), data), "{hint}");
            let back = decompress_numbers::<T>(&packed).unwrap();
            assert!(back.into_iter().flat_map(to).eq(data.iter().copied()), "{hint}");
        }
    }
    macro_rules! check {
        ($($t:ident)*) => { $(check(stringify!($t), $t::from_le_bytes, $t::to_le_bytes);)* };
    }
    check!(u8 u16 u32 u64 i8 i16 i32 i64 f32 f64);
}

#[test]
fn typed_slices_keep_the_shape_the_limit_and_whole_values() {
    let grid = arrays::all(20_000).into_iter().find(|array| array.name == "grid").unwrap();
    let values: Vec<_> = grid.bytes.as_chunks().0.iter().map(|&b| i16::from_le_bytes(b)).collect();
    let options = Options::new().context(numbers("f64:250"));
    let mut compressor = Compressor::new(options);
    let packed = compressor.compress_numbers(&values);
    assert!(packed == frame(Options::new().context(grid.context), &grid.bytes));
    assert!(compressor.compress(&grid.bytes) == frame(options, &grid.bytes));

    let limited = Decompressor::new().max_output(19_999).decompress_numbers::<i16>(&packed);
    assert!(matches!(limited, Err(Error::OutputLimit { .. })));
    let partial = decompress_numbers::<u32>(&tansy::compress(b"seven b"));
    assert!(matches!(partial, Err(Error::PartialValue { len: 7, width: 4, .. })));
}

#[test]
fn adaptive_takes_a_type_for_a_stride_and_bits_takes_no_context() {
    for array in arrays::all(3000) {
        let stride = format!("stride:{}", array.width).parse().unwrap();
        for (codec, context, meaning) in [
            (Codec::Adaptive, Context::Auto, Context::None),
            (Codec::Adaptive, array.context, stride),
            (Codec::Bits, Context::Auto, Context::None),
            (Codec::Bits, array.context, Context::None),
        ] {
            let with = |context| frame(Options::new().codec(codec).context(context), &array.bytes);
            assert!(with(context) == with(meaning), "{codec}, {context}");
        }
    }
}

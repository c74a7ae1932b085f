//! Each kind of array comes close to the entropy of its source.

use tansy::{BlockKind, Codec, Compressor, Context, Options, decompress, inspect};

use crate::arrays::{self, Array};

const LEN: usize = 400_000;

fn size(options: Options, data: &[u8]) -> f64 {
    let frame = Compressor::new(options).compress(data);
    assert!(decompress(&frame).unwrap() == data);
    frame.len() as f64
}

/// Allows each array 5% over its entropy, and 200 bytes for headers and tables. `measure` gives its
/// size, or passes it over.
fn check(measure: impl Fn(&Array) -> Option<f64>) {
    let over = |array: &Array| {
        let size = measure(array).filter(|&size| size > 1.05 * array.entropy + 200.0)?;
        Some(format!("{}: {size} bytes for an entropy of {:.0}", array.name, array.entropy))
    };
    let failures: Vec<_> = arrays::all(LEN).iter().filter_map(over).collect();
    assert!(failures.is_empty(), "{failures:#?}");
}

/// As `check`, for all but the array whose runs lie in one plane: only a stride finds those.
fn check_numbers(measure: impl Fn(&Array) -> f64) {
    check(|array| (array.name != "runs in a plane").then(|| measure(array)));
}

#[test]
fn when_the_type_is_told() {
    check_numbers(|array| size(Options::new().context(array.context), &array.bytes));
}

#[test]
fn as_bare_bytes() {
    check_numbers(|array| size(Options::new().context(Context::Auto), &array.bytes));
}

#[test]
fn as_bare_bytes_at_an_odd_offset() {
    for header in [&b"#"[..], b"head:"] {
        check_numbers(|array| {
            size(Options::new().context(Context::Auto), &[header, &array.bytes].concat())
        });
    }
}

#[test]
fn runs_need_no_context_and_are_found_inside_planes() {
    check(|array| {
        let context = match array.name {
            "sparse bytes" | "runs of bytes" => "none",
            "runs in a plane" => "stride:2",
            _ => return None,
        };
        Some(size(Options::new().context(context.parse().unwrap()), &array.bytes))
    });
}

#[test]
fn a_run_may_be_longer_than_a_length_can_say() {
    for len in [65_535, 65_536, 65_537, 2 * 65_536, 300_000] {
        let data = [vec![1; len], vec![2], vec![1; len], vec![3; len]].concat();
        for context in [Context::None, Context::Auto, arrays::numbers("u16")] {
            assert!(size(Options::new().context(context), &data) < 128.0, "{len}, {context}");
        }
    }
}

#[test]
fn rans_and_tans_take_no_runs_out_unless_asked() {
    for (array, codec) in
        arrays::all(20_000).iter().flat_map(|array| [(array, Codec::Rans), (array, Codec::Tans)])
    {
        for context in ["none", "order1", "stride:2"] {
            let options = Options::new().codec(codec).context(context.parse().unwrap());
            let summary = inspect(&Compressor::new(options).compress(&array.bytes)[..]).unwrap();
            assert!(summary.blocks().all(|(kind, _)| kind != BlockKind::Transformed));
        }
    }
}

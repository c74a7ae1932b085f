//! The rANS and arithmetic coders of htscodecs 1.6 (James Bonfield), as `hts-sys` bundles them.

#![allow(unsafe_code, reason = "calls into C")]

use std::ffi::{c_int, c_uint};

use anyhow::{Result, ensure};
// Linked for its C library: its bindings leave htscodecs out.
use hts_sys as _;
use tansy::InstructionSet;

use crate::{
    coder::{Coder, Messages},
    race::Contender,
};

unsafe extern "C" {
    safe fn rans_compress_bound_4x16(size: c_uint, order: c_int) -> c_uint;
    safe fn arith_compress_bound(size: c_uint, order: c_int) -> c_uint;
    fn arith_compress_to(
        input: *const u8,
        input_len: c_uint,
        out: *mut u8,
        out_len: *mut c_uint,
        order: c_int,
    ) -> *mut u8;
    fn arith_uncompress_to(
        input: *const u8,
        input_len: c_uint,
        out: *mut u8,
        out_len: *mut c_uint,
    ) -> *mut u8;
    fn rans_set_cpu(kernels: c_int);
    fn rans_compress_to_4x16(
        input: *const u8,
        input_len: c_uint,
        out: *mut u8,
        out_len: *mut c_uint,
        order: c_int,
    ) -> *mut u8;
    fn rans_uncompress_to_4x16(
        input: *const u8,
        input_len: c_uint,
        out: *mut u8,
        out_len: *mut c_uint,
    ) -> *mut u8;
}

// Values of `order`.
const FOUR_LANES: c_int = 0;
const THIRTY_TWO_LANES: c_int = 4;
const ORDER_ONE: c_int = 1;
const RUNS: c_int = 0x40;

// Masks for `rans_set_cpu`: encoders in the low byte, decoders in the next.
const OWN_CHOICE: c_int = 0xFFFF;
const ONLY_AVX2: c_int = 0x0202;
const ONLY_AVX512: c_int = 0x0404;

/// htscodecs at its fastest within `held`: the 4-lane coder if that is scalar, else 32 lanes.
pub fn rans(
    input: &[u8],
    message_len: usize,
    held: Option<InstructionSet>,
) -> Result<Contender<'_>> {
    rans_of_order(0, input, message_len, held)
}

/// The same at order 1.
pub fn rans_order1(
    input: &[u8],
    message_len: usize,
    held: Option<InstructionSet>,
) -> Result<Contender<'_>> {
    rans_of_order(ORDER_ONE, input, message_len, held)
}

/// Order 0 or 1 after the run-length transform, with no wider kernels than Tansy's `set`.
///
/// Few bytes may be left to code, so 4 lanes run as well as 32. The better counts, in each column.
pub fn rans_with_runs(
    input: &[u8],
    message_len: usize,
    order1: bool,
    set: InstructionSet,
) -> Result<Contender<'_>> {
    let order = if order1 { RUNS | ORDER_ONE } else { RUNS };
    let mut contender = rans_of_order(order, input, message_len, Some(set))?;
    contender.name = format!("htscodecs o{} runs", u8::from(order1));
    let narrow = Codec { functions: RANS, order: order | FOUR_LANES, kernels: OWN_CHOICE };
    Ok(contender.or(Messages::new(narrow, input, message_len)))
}

fn rans_of_order(
    order: c_int,
    input: &[u8],
    message_len: usize,
    held: Option<InstructionSet>,
) -> Result<Contender<'_>> {
    let trip = |lanes, kernels| {
        Messages::new(Codec { functions: RANS, order: order | lanes, kernels }, input, message_len)
    };
    let name = if order == ORDER_ONE { "htscodecs x32 o1" } else { "htscodecs x32" };
    let wide = |kernels| Contender::new(name, trip(THIRTY_TWO_LANES, kernels));
    Ok(match (held, has_avx512_kernels()?) {
        (Some(InstructionSet::Scalar), _) => {
            Contender::new("htscodecs x4", trip(FOUR_LANES, OWN_CHOICE))
        }
        (Some(InstructionSet::Avx2), _) => wide(ONLY_AVX2),
        // Its own choice goes by the CPU's vendor and is not always the faster, so both run.
        (_, true) => wide(ONLY_AVX512).or(trip(THIRTY_TWO_LANES, ONLY_AVX2)),
        (_, false) => wide(OWN_CHOICE),
    })
}

/// Fails on a build that left out kernels which this CPU runs: that would be an unfairly slow peer.
#[cfg(target_arch = "x86_64")]
fn has_avx512_kernels() -> Result<bool> {
    let flags = option_env!("CFLAGS").unwrap_or_default();
    let (avx2, avx512) = (is_x86_feature_detected!("avx2"), is_x86_feature_detected!("avx512f"));
    ensure!(
        flags.contains("-DHAVE_AVX2") == avx2 && flags.contains("-DHAVE_AVX512") == avx512,
        "htscodecs was not built for this CPU: run `cargo xtask bench --peers`"
    );
    Ok(avx512)
}

#[cfg(not(target_arch = "x86_64"))]
fn has_avx512_kernels() -> Result<bool> {
    Ok(false)
}

/// The adaptive arithmetic coder at order 0, on the whole input.
pub fn arithmetic(input: &[u8]) -> Contender<'_> {
    let coder = Codec { functions: ARITHMETIC, order: 0, kernels: OWN_CHOICE };
    Contender::new("htscodecs arith", Messages::new(coder, input, input.len()))
}

/// The adaptive arithmetic coder at order 1, on the whole input.
pub fn arithmetic_order1(input: &[u8]) -> Contender<'_> {
    let coder = Codec { functions: ARITHMETIC, order: ORDER_ONE, kernels: OWN_CHOICE };
    Contender::new("htscodecs arith o1", Messages::new(coder, input, input.len()))
}

struct Functions {
    bound: extern "C" fn(c_uint, c_int) -> c_uint,
    encode: unsafe extern "C" fn(*const u8, c_uint, *mut u8, *mut c_uint, c_int) -> *mut u8,
    decode: unsafe extern "C" fn(*const u8, c_uint, *mut u8, *mut c_uint) -> *mut u8,
}

const RANS: Functions = Functions {
    bound: rans_compress_bound_4x16,
    encode: rans_compress_to_4x16,
    decode: rans_uncompress_to_4x16,
};
const ARITHMETIC: Functions = Functions {
    bound: arith_compress_bound,
    encode: arith_compress_to,
    decode: arith_uncompress_to,
};

struct Codec {
    functions: Functions,
    order: c_int,
    kernels: c_int,
}

impl Coder for Codec {
    /// The mask is global, and setting it runs `cpuid`, which is far too slow to be timed.
    fn prepare(&mut self) {
        // SAFETY: it writes C globals, and the benchmark calls htscodecs from one thread only.
        unsafe { rans_set_cpu(self.kernels) }
    }

    fn bound(&self, len: usize) -> usize {
        let len = len.try_into().expect("messages are shorter than 4 GiB");
        (self.functions.bound)(len, self.order) as usize
    }

    fn encode(&mut self, message: &[u8], out: &mut [u8]) -> Result<usize> {
        let mut len = c_uint::try_from(out.len()).unwrap_or(c_uint::MAX);
        let message_len = message.len().try_into()?;
        // SAFETY: neither length exceeds its slice's, and the input is only read.
        let result = unsafe {
            (self.functions.encode)(
                message.as_ptr(),
                message_len,
                out.as_mut_ptr(),
                &mut len,
                self.order,
            )
        };
        ensure!(!result.is_null(), "htscodecs failed to encode");
        Ok(len as usize)
    }

    fn decode(&mut self, packed: &[u8], out: &mut [u8]) -> Result<()> {
        let (packed_len, mut len) = (packed.len().try_into()?, out.len().try_into()?);
        // SAFETY: both lengths are their slices', and the input is only read.
        let result = unsafe {
            (self.functions.decode)(packed.as_ptr(), packed_len, out.as_mut_ptr(), &mut len)
        };
        ensure!(!result.is_null() && len as usize == out.len(), "htscodecs failed to decode");
        Ok(())
    }
}

//! Kind 6, order 1: each byte is coded with a table chosen by the byte before it.
//!
//! A lane has to know its last byte before it can decode the next. So the block is split into
//! *stripes*, one for each lane, and they are interleaved: the byte before is then a row back.

mod counts;

use alloc::vec::Vec;
use core::num::NonZeroUsize;

use tansy_bits::{BitReader, BitWriter};
use tansy_model::Histogram;
use tansy_numbers::planes;
use tansy_rans::block::{ContextDecoder, ContextEncoder, MAX_PRECISION};

use crate::static_tables::table;
use crate::{Backend, PayloadError};
use counts::PairCounts;

const STRIPES_LOG_BITS: u32 = 3;
/// Each stripe starts without its context, which costs a byte or two.
const MIN_STRIPE_LEN: usize = 256;
const MAX_STRIPES: usize = 128;
/// The bytes that a table must save, header paid, to be worth building.
const MIN_TABLE_GAIN: f32 = 12.0;

/// Which contexts have a table of their own. The others share one.
type Owners = [bool; 256];

#[derive(Debug, Default)]
pub(crate) struct Order1Encoder {
    counts: PairCounts,
    coder: Option<(Backend, ContextEncoder)>,
}

impl Order1Encoder {
    /// Interleaves `data` into `interleaved`, and picks the contexts that pay for a table. `None` if
    /// none does.
    pub fn plan(
        &mut self,
        backend: Backend,
        data: &[u8],
        interleaved: &mut Vec<u8>,
    ) -> Option<Owners> {
        let stripes = stripes_for(data.len());
        interleaved.resize(data.len(), 0);
        planes::merge(backend, stripes, data, interleaved).ok()?;

        let all = Histogram::from_counts(&self.counts.count(backend, stripes, interleaved)?);
        let counts = &self.counts;
        let size = |part: &Histogram| Histogram::estimate_size(backend, [part], MAX_PRECISION);
        // About what each byte costs in the shared table, in 1/256 of a bit. The bits of a float
        // are close to its logarithm.
        let log = |count: u64| (count.max(1) as f32).to_bits() >> 15;
        let costs = all.counts().map(|count| log(all.total()) - log(count));
        let owners: Owners = core::array::from_fn(|context| {
            counts.may_occur(context)
                && backend.run(
                    #[inline(always)]
                    || {
                        let shared: u64 = counts
                            .after(context)
                            .iter()
                            .zip(&costs)
                            .map(|(&n, &cost)| u64::from(n) * u64::from(cost))
                            .sum();
                        size(&Histogram::from_counts(counts.after(context))) + MIN_TABLE_GAIN
                            < shared as f32 / 2048.0
                    },
                )
        });
        owners.contains(&true).then_some(owners)
    }

    /// Writes the payload that [`plan`](Self::plan) planned, if it fits.
    pub fn encode(
        &mut self,
        backend: Backend,
        owners: &Owners,
        interleaved: &[u8],
        out: &mut [u8],
    ) -> Option<usize> {
        let stripes = stripes_for(interleaved.len());
        let mut writer = BitWriter::new(out);
        writer.write(stripes.ilog2().into(), STRIPES_LOG_BITS);
        // Runs of contexts that share and that own take turns. Only the first can be empty.
        let mut runs = owners.chunk_by(PartialEq::eq);
        let first = if owners[0] { 0 } else { runs.next()?.len() };
        writer.write_golomb(first as u32, 0);
        runs.for_each(|run| writer.write_golomb(run.len() as u32 - 1, 0));
        let mut len = writer.finish().ok()?;

        let mut rest = [0; 256];
        for context in
            (0..256).filter(|&context| !owners[context] && self.counts.may_occur(context))
        {
            rest.iter_mut().zip(self.counts.after(context)).for_each(|(sum, count)| *sum += count);
        }
        // A table needs a symbol, even if no byte will use it.
        rest[0] += u32::from(rest == [0; 256]);

        let coder =
            for_backend(&mut self.coder, backend, || ContextEncoder::new().backend(backend));
        coder.clear();
        for (context, source) in sources(owners).enumerate() {
            if let Some(earlier) = source {
                coder.repeat_context(earlier).ok()?;
                continue;
            }
            let counts = if owners[context] { self.counts.after(context) } else { &rest };
            let table = table::fit(backend, &Histogram::from_counts(counts), MAX_PRECISION)?;
            len += table::write(backend, &table, &mut out[len..])?;
            coder.add_context(table.as_slice()).ok()?;
        }
        Some(
            len + coder
                .encode_lagged(NonZeroUsize::new(stripes)?, interleaved, &mut out[len..])
                .ok()?,
        )
    }
}

#[derive(Debug, Default)]
pub(crate) struct Order1Decoder {
    coder: Option<(Backend, ContextDecoder)>,
}

impl Order1Decoder {
    /// `interleaved` is working memory, as long as `out`.
    pub fn decode(
        &mut self,
        backend: Backend,
        interleaved: &mut [u8],
        payload: &[u8],
        out: &mut [u8],
    ) -> Result<(), PayloadError> {
        let mut reader = BitReader::new(payload);
        let stripes = NonZeroUsize::MIN.saturating_add((1 << reader.read(STRIPES_LOG_BITS)) - 1);
        let owners = read_owners(&mut reader).ok_or(PayloadError::Contexts)?;
        let mut rest = reader.finish().map_err(|_| PayloadError::Contexts)?;

        let coder =
            for_backend(&mut self.coder, backend, || ContextDecoder::new().backend(backend));
        coder.clear();
        for source in sources(&owners) {
            if let Some(earlier) = source {
                coder.repeat_context(earlier)?;
                continue;
            }
            coder.add_context(table::read(backend, &mut rest)?.as_slice())?;
        }
        coder.decode_lagged(stripes, rest, interleaved)?;
        planes::split(backend, stripes.get(), interleaved, out).map_err(|_| PayloadError::Contexts)
    }
}

fn stripes_for(len: usize) -> usize {
    1 << (len / MIN_STRIPE_LEN).clamp(1, MAX_STRIPES).ilog2()
}

fn read_owners(reader: &mut BitReader) -> Option<Owners> {
    let mut owners = [false; 256];
    let (mut next, mut owns) = (reader.read_golomb(0)? as usize, true);
    while next != owners.len() {
        let last = next.checked_add(reader.read_golomb(0)? as usize)?;
        owners.get_mut(next..=last)?.fill(owns);
        (next, owns) = (last + 1, !owns);
    }
    Some(owners)
}

/// For each context, the earlier one whose table it uses, or `None` if a table is stored for it.
/// The shared table is stored for the first context that uses it.
fn sources(owners: &Owners) -> impl Iterator<Item = Option<usize>> {
    let first_sharer = owners.iter().position(|owns| !owns);
    owners
        .iter()
        .enumerate()
        .map(move |(context, owns)| first_sharer.filter(|&first| !owns && first < context))
}

/// The coder in `slot`, made anew unless it is for this back end.
fn for_backend<T>(
    slot: &mut Option<(Backend, T)>,
    backend: Backend,
    make: impl FnOnce() -> T,
) -> &mut T {
    slot.take_if(|(made_for, _)| *made_for != backend);
    &mut slot.get_or_insert_with(|| (backend, make())).1
}

//! Where choosing starts: for a whole block, and for each part of a tree.

use alloc::vec::Vec;
use core::num::NonZeroU8;

use tansy_numbers::Width;

use super::choice::{Choice, Floats, Hints, Lags, NEIGHBOUR, Order1Use, Root};
use super::numbers::{List, Samples};
use super::sample::{gather, places};
use super::{
    bytes,
    rows::Rows,
    width::{Offsets, sparse_layout},
};
use crate::{Backend, Context, Options};

/// The values that a choice is made from, and that a guess at the width is.
const SAMPLE_LEN: usize = 1024;
const GUESS_SAMPLE_LEN: usize = 256;
/// Neighbours, and the channels of sound and pictures.
const SHORT_LAGS: Lags = [1, 2, 3, 4, 0, 0];

/// Working memory.
#[derive(Debug, Default)]
pub(crate) struct Chooser {
    samples: Samples,
    rows: Rows,
    pair_counts: Vec<u16>,
    first: Vec<u64>,
    plane: Vec<u8>,
}

impl Chooser {
    /// `values` has at least one.
    #[inline(never)]
    pub(crate) fn choose(
        &mut self,
        backend: Backend,
        width: Width,
        hints: Hints,
        values: &[u8],
    ) -> Choice {
        self.estimate(List { backend, width, hints, values }, SAMPLE_LEN).0
    }

    /// The choice, and about how many bytes it takes.
    fn estimate(&mut self, list: List<'_>, sample_len: usize) -> (Choice, usize) {
        let List { backend, width, hints, values } = list;
        if values[width.bytes()..] == values[..values.len() - width.bytes()] {
            gather(width, values, 0..1, &mut self.first);
            (Choice::Constant(self.first[0]), 0)
        } else if width == Width::One {
            bytes::choose(backend, hints, values, &mut self.pair_counts)
        } else {
            self.samples.choose(list, sample_len)
        }
    }

    /// The root for a block. A guess comes with a rival where bytes with no context would get
    /// runs, and with about how many bytes those take.
    #[inline(never)]
    pub(crate) fn root(
        &mut self,
        options: &Options,
        content: &[u8],
    ) -> (Root, Option<(Root, usize)>) {
        let backend = options.backend;
        let mut root =
            |width, hints| self.root_with(backend, width, 0, hints, content, SAMPLE_LEN).0;
        let root = match options.context {
            Context::None => root(Width::One, Hints::BYTES),
            Context::Order1 => {
                root(Width::One, Hints { order1: Order1Use::Always, ..Hints::BYTES })
            }
            Context::Stride(stride) => Root {
                width: Width::One,
                lead: 0,
                hints: Hints::BYTES,
                choice: Choice::Planes(stride, None),
            },
            Context::Numbers(numbers) => {
                let (number_type, mut lags) = (numbers.number_type(), NEIGHBOUR);
                lags[1..].iter_mut().zip(numbers.lags()).for_each(|(to, lag)| *to = lag);
                let mut hints = Hints::numbers(
                    if number_type.is_float() { Floats::Yes } else { Floats::No },
                    lags,
                );
                if number_type.width() == Width::One {
                    hints.order1 = Order1Use::IfItSaves(6);
                }
                root(number_type.width(), hints)
            }
            Context::Auto => self.guess(backend, content),
        };
        let has_rival = match options.context {
            Context::None | Context::Order1 | Context::Stride(_) => false,
            Context::Numbers(_) => root.width == Width::One,
            Context::Auto => true,
        };
        let rival = has_rival
            .then(|| self.root_with(backend, Width::One, 0, Hints::BYTES, content, SAMPLE_LEN));
        let differs = |rival: &Root| (root.width, root.choice) != (rival.width, rival.choice);
        (root, rival.filter(|(rival, _)| matches!(rival.choice, Choice::Runs(_)) && differs(rival)))
    }

    fn root_with(
        &mut self,
        backend: Backend,
        width: Width,
        lead: usize,
        hints: Hints,
        content: &[u8],
        sample_len: usize,
    ) -> (Root, usize) {
        let values = &content[lead..][..(content.len() - lead) / width.bytes() * width.bytes()];
        let (choice, len) = match values.len() / width.bytes() {
            0 | 1 => (Choice::Leaf(Order1Use::Never), content.len()),
            _ => self.estimate(List { backend, width, hints, values }, sample_len),
        };
        (Root { width, lead, hints, choice }, len)
    }

    /// Tries bytes, and each width that the bytes hint at.
    fn guess(&mut self, backend: Backend, content: &[u8]) -> Root {
        let bytes =
            Hints { order1: Order1Use::IfItSaves(100), ..Hints::numbers(Floats::No, SHORT_LAGS) };
        let mut best = self.root_with(backend, Width::One, 0, bytes, content, SAMPLE_LEN);
        let mut numbers = Hints::numbers(Floats::Maybe, SHORT_LAGS);
        if let Some((width, lead)) = sparse_layout(backend, content) {
            return self.root_with(backend, width, lead, numbers, content, SAMPLE_LEN).0;
        }
        // Wide values often gain more in later steps, so narrower ones have to be clearly better.
        let (offsets, mut to_beat) = (Offsets::of(content), best.1 + best.1 / 16);
        for (offsets, width) in
            offsets.iter().flat_map(|offsets| offsets.widths().map(move |width| (offsets, width)))
        {
            for lead in offsets.leads(width) {
                let tried =
                    self.root_with(backend, width, lead, numbers, content, GUESS_SAMPLE_LEN);
                if tried.1 <= to_beat {
                    (best, to_beat) = (tried, (tried.1 - tried.1 / 8).saturating_sub(1));
                }
            }
            // The halves of wide values are always fewer than the values.
            numbers.dictionary &= best.0.width == Width::One;
        }
        let Root { width, lead, mut hints, choice } = best.0;
        let is_smooth = match choice {
            Choice::Differences(_) | Choice::Order | Choice::Scale(_) | Choice::Dictionary(..) => {
                true
            }
            Choice::Runs(_) | Choice::Bins(_) => width > Width::One,
            Choice::Leaf(_) => bytes::is_smooth(content),
            Choice::Stored | Choice::Constant(_) | Choice::Planes(..) => false,
        };
        if is_smooth {
            hints.lags[4..].copy_from_slice(&self.rows.guess(backend, width, &content[lead..]));
        } else if width == Width::One {
            return best.0;
        }
        self.root_with(backend, width, lead, hints, content, SAMPLE_LEN).0
    }

    /// Whether any plane of `content` would get runs, judged from stretches of it.
    pub(crate) fn has_runs(&mut self, backend: Backend, stride: NonZeroU8, content: &[u8]) -> bool {
        const STRETCH_LEN: usize = 64;
        let stride = usize::from(stride.get());
        let slots = content.len() / stride / STRETCH_LEN;
        (0..stride).take_while(|_| slots > 0).any(|plane| {
            self.plane.clear();
            for slot in places(slots, slots.min((128 / stride).clamp(4, 32))) {
                let start = slot * STRETCH_LEN * stride + plane;
                self.plane.extend((0..STRETCH_LEN).map(|row| content[start + row * stride]));
            }
            matches!(
                bytes::choose(backend, Hints::BYTES, &self.plane, &mut self.pair_counts).0,
                Choice::Runs(_)
            )
        })
    }
}

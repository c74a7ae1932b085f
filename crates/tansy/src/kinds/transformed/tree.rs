//! Writing a tree: choose a transform, apply it, and go on with each of its parts.

use core::num::NonZeroU8;

use tansy_numbers::{Bins, Runs, Width, dictionary, differences, floats, planes};

use super::fields::{FieldWriter, length_size};
use super::node::{Coder, Node, Shape};
use crate::choose::{Choice, Chooser, Hints, Order1Use, Part};
use crate::kinds::leaf::LeafEncoder;
use crate::{BlockKind, Options};

/// Every method gives `None` if the output has no room. It leaves the values transformed.
pub(super) struct TreeWriter<'a> {
    pub(super) options: &'a Options,
    pub(super) leaves: &'a mut LeafEncoder,
    pub(super) chooser: &'a mut Chooser,
    pub(super) dictionaries: &'a mut dictionary::Builder,
    pub(super) out: FieldWriter<'a>,
}

impl TreeWriter<'_> {
    fn tree(
        &mut self,
        width: Width,
        hints: Hints,
        values: &mut [u8],
        scratch: &mut [u8],
    ) -> Option<()> {
        if values.is_empty() {
            return Some(());
        }
        let choice = self.chooser.choose(self.options.backend, width, hints, values);
        if let (Width::One, Choice::Runs(runs)) = (width, choice) {
            return self.runs_if_smaller(runs, hints, values, scratch);
        }
        self.apply(choice, width, hints, values, scratch)
    }

    /// Where a transform lacks scratch, or turns out not to suit, the values are coded without it.
    pub(super) fn apply(
        &mut self,
        choice: Choice,
        width: Width,
        hints: Hints,
        values: &mut [u8],
        scratch: &mut [u8],
    ) -> Option<()> {
        let (backend, shape) = (self.options.backend, Shape::of(width, values));
        let has_room = scratch.len() >= values.len();
        match choice {
            Choice::Constant(value) => Node::Constant(value).write(width, &mut self.out),
            Choice::Leaf(order1) => {
                self.leaf(if has_room { order1 } else { Order1Use::Never }, values)
            }
            Choice::Planes(stride, rotation) if has_room => {
                if let Some(rotation) = rotation {
                    Node::Rotate(rotation).write(width, &mut self.out)?;
                    rotation.apply(backend, width, values);
                }
                self.planes(stride, shape, hints.of(Part::Plane), values, scratch)
            }
            Choice::Bins(bins) if scratch.len() >= shape.count => {
                self.bins(bins, shape, hints.of(Part::Tokens), values, scratch)
            }
            Choice::Stored | Choice::Planes(..) | Choice::Bins(_) => self.stored(values),
            Choice::Differences(lag) => {
                Node::Differences(lag).write(width, &mut self.out)?;
                differences::apply(backend, width, lag, values);
                let (head, rest) = values.split_at_mut(lag.get() * width.bytes());
                self.tree(width, hints.of(Part::Head), head, scratch)?;
                self.tree(width, hints.of(Part::Differences), rest, scratch)
            }
            Choice::Order => {
                Node::Order.write(width, &mut self.out)?;
                floats::order(backend, width, values);
                self.tree(width, hints.of(Part::Ordered), values, scratch)
            }
            Choice::Scale(scale) if scratch.len() >= 2 * values.len() => {
                let (corrections, scratch) = scratch.split_at_mut(values.len());
                Node::Scale(scale).write(width, &mut self.out)?;
                scale.split(backend, width, values, corrections).ok()?;
                self.tree(width, hints.of(Part::Multiples(scale)), values, scratch)?;
                self.tree(width, hints.of(Part::Corrections), corrections, scratch)
            }
            Choice::Scale(_) => self.tree(width, hints.without(choice), values, scratch),
            Choice::Dictionary(order, max_entries) => {
                let Some(entries) = (scratch.len()
                    >= 2 * shape.count + max_entries * width.bytes() + values.len())
                .then(|| {
                    self.dictionaries.split(backend, width, order, max_entries, values, scratch)
                })
                .flatten() else {
                    return self.tree(width, hints.without(choice), values, scratch);
                };
                let count = entries.len() / width.bytes();
                let index_width = dictionary::index_width(count);
                let (indices, scratch) = scratch.split_at_mut(shape.count * index_width.bytes());
                let (copy, scratch) = scratch.split_at_mut(entries.len());
                copy.copy_from_slice(entries);
                Node::Dictionary { entries: count }.write(width, &mut self.out)?;
                self.tree(width, hints.of(Part::Entries), copy, scratch)?;
                self.tree(index_width, hints.of(Part::Indices), indices, scratch)
            }
            Choice::Runs(runs) => match self.runs(runs, width, hints, values, scratch) {
                Ok(written) => written,
                Err(NoScratch) => self.tree(width, hints.without(choice), values, scratch),
            },
        }
    }

    fn stored(&mut self, values: &[u8]) -> Option<()> {
        Node::Stored.write(Width::One, &mut self.out)?;
        self.out.bytes(values)
    }

    fn leaf(&mut self, order1: Order1Use, bytes: &[u8]) -> Option<()> {
        let (start, mut coder) = (self.out.len, None);
        // The tag is known last. A coded leaf must end before a stored one would.
        self.out.len += 1;
        let max = bytes.len().saturating_sub(1 + length_size(bytes.len()));
        self.out.string(bytes.len(), |room| {
            let max = max.min(room.len());
            let (kind, len) = self.leaves.encode(self.options, order1, bytes, &mut room[..max])?;
            coder = Some(match kind {
                BlockKind::Order1 => Coder::Order1,
                BlockKind::Tans => Coder::Tans,
                _ => Coder::Rans,
            });
            Some(len)
        });
        let end = core::mem::replace(&mut self.out.len, start);
        let Some(coder) = coder else { return self.stored(bytes) };
        Node::Coded(coder).write(Width::One, &mut self.out)?;
        self.out.len = end;
        Some(())
    }

    fn planes(
        &mut self,
        stride: NonZeroU8,
        shape: Shape,
        hints: Hints,
        values: &[u8],
        scratch: &mut [u8],
    ) -> Option<()> {
        let (node, (mut planes, scratch)) =
            (Node::Planes(stride), scratch.split_at_mut(values.len()));
        node.write(shape.width, &mut self.out)?;
        planes::split(self.options.backend, stride.get().into(), values, planes).ok()?;
        node.children(shape).try_for_each(|plane| {
            self.tree(Width::One, hints, planes.split_off_mut(..plane.count)?, scratch)
        })
    }

    fn bins(
        &mut self,
        bins: Bins,
        shape: Shape,
        hints: Hints,
        values: &[u8],
        scratch: &mut [u8],
    ) -> Option<()> {
        let (backend, (tokens, scratch)) =
            (self.options.backend, scratch.split_at_mut(shape.count));
        Node::Bins(bins).write(shape.width, &mut self.out)?;
        self.out.string(values.len(), |raw| {
            bins.split(backend, shape.width, values, tokens, raw).ok()
        })?;
        self.tree(Width::One, hints, tokens, scratch)
    }

    fn runs(
        &mut self,
        runs: Runs,
        width: Width,
        hints: Hints,
        values: &[u8],
        scratch: &mut [u8],
    ) -> Result<Option<()>, NoScratch> {
        let room = runs.room(self.options.backend, width, values);
        let (literals, scratch) =
            scratch.split_at_mut_checked(room.literals * width.bytes()).ok_or(NoScratch)?;
        let (lengths, scratch) = scratch.split_at_mut_checked(2 * room.lengths).ok_or(NoScratch)?;
        if scratch.len() < literals.len().max(lengths.len()) {
            return Err(NoScratch);
        }
        let counts = runs
            .split(self.options.backend, width, values, literals, lengths)
            .map_err(|_| NoScratch)?;
        let (literals, lengths) =
            (&mut literals[..counts.literals * width.bytes()], &mut lengths[..2 * counts.lengths]);
        Ok(Node::Runs(runs, counts)
            .write(width, &mut self.out)
            .and_then(|()| self.tree(width, hints.of(Part::Literals(width)), literals, scratch))
            .and_then(|()| self.tree(Width::Two, hints.of(Part::Lengths), lengths, scratch)))
    }

    /// A sample cannot show what plain bytes gain from changing tables, so runs have to beat them.
    fn runs_if_smaller(
        &mut self,
        runs: Runs,
        hints: Hints,
        bytes: &mut [u8],
        scratch: &mut [u8],
    ) -> Option<()> {
        let start = self.out.len;
        let is_written = matches!(self.runs(runs, Width::One, hints, bytes, scratch), Ok(Some(())));
        if is_written && self.leaves.is_gain(self.options, bytes, self.out.len - start) {
            return Some(());
        }
        self.out.len = start;
        self.tree(Width::One, hints.without(Choice::Runs(runs)), bytes, scratch)
    }
}

struct NoScratch;

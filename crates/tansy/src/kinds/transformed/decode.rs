//! From a tree to the block's content.

use alloc::vec::Vec;

use tansy_numbers::{Width, dictionary, differences, floats, planes};

use super::fields::FieldReader;
use super::node::{Coder, Layout, Node, Shape};
use super::outline::Outline;
use crate::kinds::{order1::Order1Decoder, rans, stored, tans};
use crate::static_tables::Plan;
use crate::{Backend, PayloadError, buffer};

/// Fills `out`. `plan`, `order1` and `scratch` are working memory.
pub(crate) fn decode(
    backend: Backend,
    (plan, order1): (&mut Plan, &mut Order1Decoder),
    scratch: &mut Vec<u8>,
    payload: &[u8],
    out: &mut [u8],
) -> Result<(), PayloadError> {
    let outline = Outline::of(payload, out.len()).ok_or(PayloadError::Transforms)?;
    let mut input = FieldReader(payload);
    let (layout, [lead, tail]) =
        Layout::read(&mut input, out.len()).ok_or(PayloadError::Transforms)?;
    stored::decode(lead, &mut out[..layout.lead]);
    stored::decode(tail, &mut out[layout.range().end..]);
    let (values, scratch) =
        (&mut out[layout.range()], buffer::scratch(scratch, outline.scratch_len));
    if values.is_empty() {
        return Ok(());
    }
    Decoder { backend, plan, order1, input }.tree(layout.values.width, values, scratch)
}

struct Decoder<'a> {
    backend: Backend,
    plan: &'a mut Plan,
    order1: &'a mut Order1Decoder,
    input: FieldReader<'a>,
}

impl Decoder<'_> {
    /// Decodes the children, and then undoes the node's own transform.
    fn tree(
        &mut self,
        width: Width,
        values: &mut [u8],
        scratch: &mut [u8],
    ) -> Result<(), PayloadError> {
        let (backend, shape) = (self.backend, Shape::of(width, values));
        let (node, carried) = Node::read(&mut self.input, shape).ok_or(PayloadError::Transforms)?;
        let (held, scratch) = scratch.split_at_mut(node.scratch_len(shape));

        let in_place_len =
            node.children(shape).map(Shape::bytes).sum::<usize>().saturating_sub(held.len());
        let mut places = [&mut values[..in_place_len], &mut *held];
        for child in node.children(shape) {
            let place = places.iter_mut().find_map(|room| room.split_off_mut(..child.bytes()));
            self.tree(child.width, place.ok_or(PayloadError::Transforms)?, scratch)?;
        }

        match node {
            Node::Stored => stored::decode(carried, values),
            Node::Constant(value) => fill(width, value, values),
            Node::Coded(coder) => self.leaf(coder, carried, values, held)?,
            Node::Planes(stride) => planes::merge(backend, stride.get().into(), held, values)?,
            Node::Bins(bins) => bins.merge(backend, width, held, carried, values)?,
            Node::Differences(lag) => differences::undo(backend, width, lag, values),
            Node::Order => floats::order(backend, width, values),
            Node::Rotate(rotation) => rotation.undo(backend, width, values),
            Node::Scale(scale) => scale.merge(backend, width, values, held)?,
            Node::Dictionary { entries } => {
                let (entries, indices) = held.split_at(entries * width.bytes());
                dictionary::look_up(backend, width, entries, indices, values)?;
            }
            Node::Runs(runs, counts) => {
                let (literals, lengths) = held.split_at(counts.literals * width.bytes());
                runs.merge(backend, width, literals, lengths, values)?;
            }
        }
        Ok(())
    }

    /// Not inlined, so that the coders' tables are on the stack once and not at every depth.
    #[inline(never)]
    fn leaf(
        &mut self,
        coder: Coder,
        payload: &[u8],
        out: &mut [u8],
        scratch: &mut [u8],
    ) -> Result<(), PayloadError> {
        match coder {
            Coder::Rans => rans::decode(self.backend, self.plan, payload, out),
            Coder::Tans => tans::decode(self.backend, self.plan, payload, out),
            Coder::Order1 => self.order1.decode(self.backend, scratch, payload, out),
        }
    }
}

fn fill(width: Width, value: u64, values: &mut [u8]) {
    // The product repeats the value over eight bytes.
    let eight = value.wrapping_mul(u64::MAX / width.wrap(u64::MAX)).to_le_bytes();
    let (whole, rest) = values.as_chunks_mut();
    whole.fill(eight);
    rest.copy_from_slice(&eight[..rest.len()]);
}

//! From a block's content to a tree, or to a plain kind where no tree pays.

use alloc::vec::Vec;

use tansy_numbers::{Width, dictionary};

use super::fields::FieldWriter;
use super::node::Layout;
use super::outline::{MAX_SCRATCH_LEN, Outline};
use super::tree::TreeWriter;
use crate::choose::{Choice, Chooser, Root};
use crate::kinds::{leaf::LeafEncoder, stored};
use crate::{BlockKind, Context, Options, buffer};

#[derive(Debug, Default)]
pub(crate) struct TransformEncoder {
    pub(crate) chooser: Chooser,
    dictionaries: dictionary::Builder,
    /// A second payload, to be compared with the first.
    rival: Vec<u8>,
}

impl TransformEncoder {
    /// Writes a payload of this kind or a plain one at the start of `out`, and may scribble on the
    /// rest. `None` means that it does not fit, or is not worth it.
    pub(crate) fn encode(
        &mut self,
        leaves: &mut LeafEncoder,
        scratch: &mut Vec<u8>,
        options: &Options,
        content: &[u8],
        out: &mut [u8],
    ) -> Option<(BlockKind, usize)> {
        let (root, rival) = self.chooser.root(options, content);
        let mut best = self.write(leaves, scratch, options, root, content, out);
        // What is guessed must not lose to the runs that no context at all would get.
        if let Some((rival, estimate)) = rival
            && best.is_none_or(|(_, len)| 2 * len > estimate)
        {
            let mut memory = core::mem::take(&mut self.rival);
            let room = buffer::scratch(&mut memory, best.map_or(out.len(), |(_, len)| len - 1));
            if let Some((kind, len)) = self.write(leaves, scratch, options, rival, content, room) {
                best = Some((kind, stored::encode(&room[..len], out)?));
            }
            self.rival = memory;
        }
        let is_told = matches!(options.context, Context::Stride(_))
            || matches!(options.context, Context::Numbers(_)) && root.width > Width::One;
        match best {
            Some((BlockKind::Transformed, len))
                if is_told || leaves.is_gain(options, content, len) =>
            {
                best
            }
            Some((kind, _)) if kind != BlockKind::Transformed => best,
            None if matches!(root.choice, Choice::Leaf(_)) => None,
            _ => leaves.encode(options, root.hints.order1, content, out),
        }
    }

    fn write(
        &mut self,
        leaves: &mut LeafEncoder,
        scratch: &mut Vec<u8>,
        options: &Options,
        root: Root,
        content: &[u8],
        out: &mut [u8],
    ) -> Option<(BlockKind, usize)> {
        let Root { width, lead, hints, choice } = root;
        if let Choice::Leaf(order1) = choice {
            return leaves.encode(options, order1, content, out);
        }
        let layout = Layout::new(width, lead, content.len());
        let values = &content[layout.range()];
        // A copy of the values, which are transformed in place, and then the nodes' children.
        let scratch =
            buffer::scratch(scratch, values.len() + MAX_SCRATCH_LEN.min(4 * values.len() + 256));
        let (copy, scratch) = scratch.split_at_mut(values.len());
        copy.copy_from_slice(values);

        let (chooser, dictionaries) = (&mut self.chooser, &mut self.dictionaries);
        let mut writer =
            TreeWriter { options, leaves, chooser, dictionaries, out: FieldWriter { out, len: 0 } };
        layout.write(content, &mut writer.out)?;
        writer.apply(choice, width, hints, copy, scratch)?;
        // The decoder's own check of the limits, so that no choice can make a block that it refuses.
        let len = writer.out.len;
        Outline::of(&out[..len], content.len()).map(|_| (BlockKind::Transformed, len))
    }
}

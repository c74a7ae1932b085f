//! A walk over a tree that decodes nothing. It holds the limits that keep a hostile one cheap.

use tansy_numbers::{Runs, Scale, Width};

use super::fields::FieldReader;
use super::node::{Coder, Layout, Node, Shape};

/// The most nodes on the way from the root to a leaf.
pub(super) const MAX_DEPTH: usize = 16;
/// The most that the nodes on such a way hold together: no more than any other kind may take.
pub(super) const MAX_SCRATCH_LEN: usize = 4 << 20;
/// All nodes together stand for at most this many times the block's bytes.
const MAX_WORK: usize = 64;

/// What `tansy info` calls the things that a block may use.
const NAMES: [&str; 14] = [
    "16-bit",
    "32-bit",
    "64-bit",
    "sparse",
    "runs",
    "dictionary",
    "decimals",
    "multiples",
    "ordering",
    "differences",
    "rotation",
    "planes",
    "bins",
    "order1",
];

/// What a sound payload needs and uses.
#[derive(Debug, Default)]
pub(crate) struct Outline {
    pub(super) scratch_len: usize,
    /// The bytes that further nodes may stand for.
    work_left: usize,
    /// Which of `NAMES` occur.
    uses: [bool; NAMES.len()],
}

impl Outline {
    /// `None` unless `payload` is a whole tree for `len` bytes, within the limits.
    pub(crate) fn of(payload: &[u8], len: usize) -> Option<Self> {
        let mut input = FieldReader(payload);
        let (Layout { values, .. }, _) = Layout::read(&mut input, len)?;
        let mut outline = Self { work_left: MAX_WORK * len, ..Self::default() };
        outline.note(match values.width {
            Width::One => None,
            Width::Two => Some("16-bit"),
            Width::Four => Some("32-bit"),
            Width::Eight => Some("64-bit"),
        });
        if values.count > 0 {
            outline.walk(&mut input, values, 1, 0)?;
        }
        input.0.is_empty().then_some(outline)
    }

    /// The width of the values and the transforms, each once, by name.
    #[cfg(feature = "std")]
    pub(crate) fn names(&self) -> impl Iterator<Item = (usize, &'static str)> {
        NAMES.into_iter().enumerate().filter(|&(index, _)| self.uses[index])
    }

    fn walk(
        &mut self,
        input: &mut FieldReader<'_>,
        shape: Shape,
        depth: usize,
        held: usize,
    ) -> Option<()> {
        let (node, _) = Node::read(input, shape)?;
        let held = held + node.scratch_len(shape);
        if depth > MAX_DEPTH || held > MAX_SCRATCH_LEN {
            return None;
        }
        self.work_left = self.work_left.checked_sub(shape.bytes())?;
        self.scratch_len = self.scratch_len.max(held);
        self.note(name(node));
        node.children(shape).try_for_each(|child| self.walk(input, child, depth + 1, held))
    }

    fn note(&mut self, name: Option<&str>) {
        if let Some(index) = name.and_then(|name| NAMES.iter().position(|&known| known == name)) {
            self.uses[index] = true;
        }
    }
}

fn name(node: Node) -> Option<&'static str> {
    Some(match node {
        Node::Stored | Node::Constant(_) | Node::Coded(Coder::Rans | Coder::Tans) => return None,
        Node::Coded(Coder::Order1) => "order1",
        Node::Planes(_) => "planes",
        Node::Bins(_) => "bins",
        Node::Differences(_) => "differences",
        Node::Order => "ordering",
        Node::Rotate(_) => "rotation",
        Node::Scale(Scale::Over(_)) => "decimals",
        Node::Scale(Scale::Step { .. } | Scale::Times(_)) => "multiples",
        Node::Dictionary { .. } => "dictionary",
        Node::Runs(Runs::Background(_), _) => "sparse",
        Node::Runs(Runs::All | Runs::Listed(_), _) => "runs",
    })
}

//! docs/format/adaptive-contexts.md: the adaptive coders for planes and for order 1.

use crate::adaptive_bytes;
use crate::frame::Live;
use crate::input::{Input, Result, require};

const SEGMENT_LEN: usize = 32_768;

pub struct Planes {
    models: Vec<adaptive_bytes::Model>,
    /// Bytes since the start of the stream.
    position: usize,
}

impl Planes {
    pub fn new(model: adaptive_bytes::Model, stride: usize) -> Self {
        Self { models: vec![model; stride], position: 0 }
    }
}

impl Live for Planes {
    fn decode(&mut self, packet: &[u8], len: usize) -> Result<Vec<u8>> {
        let mut input = Input::new(packet);
        let mut bytes = vec![0; len];
        let stride = self.models.len();
        for segment in bytes.chunks_mut(SEGMENT_LEN) {
            let m = segment.len();
            let lanes = if m < 2048 { 1 } else { 4 };
            let mut at = (0..lanes).map(|_| input.bits(11)).collect::<Result<Vec<_>>>()?;
            let mut left = m;
            for run in 0..stride {
                let model = &mut self.models[(self.position + run) % stride];
                for (i, byte) in segment.iter_mut().skip(run).step_by(stride).enumerate() {
                    let cell = model.code.cells[at[i % lanes] as usize];
                    let escaped = model.code.escape == Some(cell.owner);
                    *byte = if escaped { input.take_last()? } else { cell.owner as u8 };
                    left -= 1;
                    if left > 0 {
                        at[i % lanes] = cell.base + input.bits(cell.count)?;
                    }
                    model.learn(*byte);
                }
            }
            self.position += m;
            input.padding()?;
        }
        input.end()?;
        Ok(bytes)
    }

    fn learn(&mut self, byte: u8) {
        let plane = self.position % self.models.len();
        self.models[plane].learn(byte);
        self.position += 1;
    }
}

#[derive(Clone)]
struct Context {
    counts: [u64; 256],
    left: u64,
    starts: Vec<u64>,
}

impl Context {
    fn make_table(&mut self, weights: &[u64; 256]) {
        const MAX: u64 = (1 << 32) - 1;
        let (n, total): (u64, u64) = (self.counts.iter().sum(), weights.iter().sum());
        let p = weights.map(|weight| (weight * (MAX / total)) >> 16);
        let distance: u64 =
            (0..256).map(|v| (16 * self.counts[v]).abs_diff((p[v] * n) >> 12).pow(2)).sum();
        let chance = (n * (MAX - p.iter().map(|p| p * p).sum::<u64>())) >> 24;
        let lean = (65280 * (chance + 1) / (distance + 1)).min(65280);
        let each = ((65280 - lean) << 16) / n.max(1);
        self.starts.clear();
        let mut below = 0;
        for (v, (p, count)) in (0..).zip(p.iter().zip(self.counts)) {
            self.starts.push(v + (below >> 16));
            below += lean * p + each * count;
        }
        self.starts.push(1 << 16);
        self.left = (1 + n / 4).min(128);
        if n >= 2048 {
            self.counts = self.counts.map(|count| count / 2);
        }
    }
}

pub struct Order1 {
    weights: [u64; 256],
    contexts: Vec<Context>,
    previous: u8,
}

impl Order1 {
    pub fn new() -> Self {
        let context = Context { counts: [0; 256], left: 0, starts: Vec::new() };
        Self { weights: [1; 256], contexts: vec![context; 256], previous: 0 }
    }

    /// The next byte's context, with its table made.
    fn context(&mut self) -> &mut Context {
        let context = &mut self.contexts[usize::from(self.previous)];
        if context.left == 0 {
            context.make_table(&self.weights);
        }
        context
    }
}

impl Live for Order1 {
    fn decode(&mut self, packet: &[u8], len: usize) -> Result<Vec<u8>> {
        let mut input = Input::new(packet);
        let mut bytes = Vec::new();
        while bytes.len() < len {
            let last = len - bytes.len() <= SEGMENT_LEN;
            let r = input.rest().len() as u64;
            let width = if last { r.min(4 + r % 4) } else { 7 };
            let mut x = input.bits(8 * width)?;
            require(
                !last || (width > 0 && x >> (8 * width - 8) != 0),
                "the state's top byte is 0",
            )?;
            for _ in 0..SEGMENT_LEN.min(len - bytes.len()) {
                let (starts, slot) = (&self.context().starts, x % 65536);
                let v = starts.partition_point(|&start| start <= slot) - 1;
                x = (starts[v + 1] - starts[v]) * (x / 65536) + slot - starts[v];
                if x < 1 << 24 && input.rest().len() >= 4 {
                    x = (x << 32) + input.bits(32)?;
                }
                self.learn(v as u8);
                bytes.push(v as u8);
            }
            require(x == if last { 1 } else { 1 << 24 }, "a segment ends in the wrong state")?;
        }
        input.end()?;
        Ok(bytes)
    }

    fn learn(&mut self, byte: u8) {
        let context = self.context();
        context.left -= 1;
        context.counts[usize::from(byte)] += 1;
        self.weights[usize::from(byte)] += 16;
        if self.weights.iter().sum::<u64>() >= 1 << 18 {
            self.weights = self.weights.map(|weight| weight.div_ceil(2));
        }
        self.previous = byte;
    }
}

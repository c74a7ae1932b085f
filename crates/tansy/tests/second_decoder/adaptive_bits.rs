//! docs/format/adaptive-bits.md: classes, contexts, rebuilding, packets and priors.

use crate::frame::Live;
use crate::input::{Input, Result, log2, require};
use crate::static_blocks::{Cell, cells};

const ESCAPE: usize = 64;

fn classes() -> Vec<Vec<u8>> {
    let group = |byte: u8| (byte.count_ones(), byte >> 7, byte & 1);
    let mut bytes: Vec<u8> = (0..=255).collect();
    bytes.sort_by_key(|&byte| (group(byte), ((byte ^ byte >> 1) & 0x7F).count_ones(), byte));
    let mut classes = Vec::new();
    for members in bytes.chunk_by(|&a, &b| group(a) == group(b)) {
        let mut rest = members.iter().copied();
        for size in (0..8).map(|power| 1 << power).filter(|size| members.len() & size != 0) {
            classes.push(rest.by_ref().take(size).collect());
        }
    }
    assert_eq!(classes.len(), 64);
    classes
}

#[derive(Clone)]
struct Context {
    counts: [u64; 64],
    life: u64,
    /// Cell `c` is the state `512 + c`.
    cells: Vec<Cell>,
}

impl Context {
    fn renew(&mut self, number: usize, classes: &[Vec<u8>]) {
        let ones_in = |class: usize| u64::from(classes[class][0].count_ones());
        let total: u64 = self.counts.iter().sum();
        let ones: u64 = (0..64).map(|class| self.counts[class] * ones_in(class)).sum();
        let guess = [4, 18, 44, 78, 114, 148, 174, 188][number / 4] + [0, 16, 48, 64][number % 4];
        let p = (8192 * ones + 4096 * guess) / (total + 16);
        let unit = (1 << 41) / (total + 128);
        let chance =
            |k: u64| (0..8).fold(1 << 32, |x, i| x * if i < k { p } else { 65536 - p } / 65536);
        let round = |x: u64| (x + (1 << 31)) >> 32;

        let (mut frequencies, mut escaped) = (Vec::new(), 0);
        for (class, members) in classes.iter().enumerate() {
            let from_coin = 128 * chance(ones_in(class)) * (unit / 65536) / 65536;
            let share = self.counts[class] * unit + members.len() as u64 * from_coin;
            frequencies.push(round(share));
            if round(share) == 0 {
                escaped += share;
            }
        }
        frequencies.push(round(escaped).max(1));
        loop {
            let sum: u64 = frequencies.iter().sum();
            let largest = frequencies.iter_mut().rev().max().expect("there are 65 symbols");
            if sum <= 512 {
                *largest += 512 - sum;
                break;
            }
            *largest -= (sum - 512).min(*largest / 4);
        }
        // The static step for 512 cells is this page's 323.
        self.cells = cells(&frequencies);
        self.life = (4 * total).clamp(16, 8192);
        if total > 8192 {
            self.counts = self.counts.map(|count| count / 2);
        }
    }
}

pub struct Model {
    classes: Vec<Vec<u8>>,
    contexts: Vec<Context>,
    current: usize,
    average: u64,
}

impl Model {
    pub fn new(prior: Option<&[u8]>) -> Result<Self> {
        let mut contexts = vec![Context { counts: [0; 64], life: 0, cells: Vec::new() }; 32];
        if let Some(prior) = prior {
            let mut input = Input::new(prior);
            require(input.take(4)? == b"TBP\x01", "not a prior")?;
            for context in &mut contexts {
                for count in &mut context.counts {
                    *count = input.bits(16)?;
                }
                require(context.counts.iter().sum::<u64>() <= 16384, "a prior counts too much")?;
            }
            input.end()?;
        }
        Ok(Self { classes: classes(), contexts, current: 9, average: 256 })
    }

    /// The next byte's context, renewed if that is due.
    fn context(&mut self) -> &mut Context {
        let context = &mut self.contexts[self.current];
        if context.life == 0 {
            context.renew(self.current, &self.classes);
        }
        context
    }
}

impl Live for Model {
    fn decode(&mut self, packet: &[u8], len: usize) -> Result<Vec<u8>> {
        let mut input = Input::new(packet);
        let mut bytes = vec![0; len];
        for segment in bytes.chunks_mut(16384) {
            let lanes = if segment.len() < 2048 { 1 } else { 2 };
            let mut at = (0..lanes).map(|_| input.bits(9)).collect::<Result<Vec<_>>>()?;
            for (i, byte) in segment.iter_mut().enumerate() {
                let cell = self.context().cells[at[i % lanes] as usize];
                at[i % lanes] = cell.base + input.bits(cell.count)?;
                *byte = if cell.owner == ESCAPE {
                    input.bits(8)? as u8
                } else {
                    let class = &self.classes[cell.owner];
                    class[input.bits(log2(class.len() as u64))? as usize]
                };
                self.learn(*byte);
            }
            require(at.iter().all(|&cell| cell == 0), "a state does not end at 512")?;
            require(input.padding()? == 0, "the padding is not zero")?;
        }
        input.end()?;
        Ok(bytes)
    }

    fn learn(&mut self, byte: u8) {
        let class = self
            .classes
            .iter()
            .position(|class| class.contains(&byte))
            .expect("every byte has a class");
        let context = self.context();
        context.counts[class] += 1;
        context.life -= 1;

        let ones = u64::from(byte.count_ones());
        let level =
            [40, 152, 316, 508, 700, 864, 976].iter().filter(|&&edge| edge <= self.average).count();
        let kind = match byte {
            0x00 => 0,
            0xFF => 3,
            _ if ones + 2 * u64::from(byte & 1) <= 4 => 1,
            _ => 2,
        };
        self.current = 4 * level + kind;
        self.average = 7 * self.average / 8 + 16 * ones;
    }
}

//! A slow decoder laid out like docs/format/adaptive-bits.md. It shares no code with the real
//! one, so it also holds the format still.

use std::cmp::Reverse;

#[derive(Clone, Default)]
struct Context {
    counts: Vec<u64>,
    countdown: u64,
    /// For each state, its symbol and the number that it shrinks to.
    table: Vec<(usize, usize)>,
}

pub struct Decoder {
    classes: Vec<Vec<u8>>,
    contexts: Vec<Context>,
    average: u32,
    context: usize,
}

impl Decoder {
    pub fn new() -> Self {
        let contexts = vec![Context { counts: vec![0; 64], ..Context::default() }; 32];
        Self { classes: classes(), contexts, average: 256, context: 9 }
    }

    pub fn decode(&mut self, packet: &[u8], len: usize) -> Vec<u8> {
        let mut bits = packet.iter().flat_map(|byte| (0..8).map(move |i| byte >> i & 1));
        let mut out = Vec::new();
        while out.len() < len {
            let mut used = 0;
            let mut read = |count: u32| -> usize {
                used += count as usize;
                (0..count).map(|i| usize::from(bits.next().unwrap()) << i).sum()
            };
            let segment_len = (len - out.len()).min(16384);
            let lanes = if segment_len < 2048 { 1 } else { 2 };
            let mut states: Vec<usize> = (0..lanes).map(|_| 512 + read(9)).collect();
            for i in 0..segment_len {
                let state = &mut states[i % lanes];
                if self.contexts[self.context].countdown == 0 {
                    self.rebuild();
                }
                let (symbol, shrunk) = self.contexts[self.context].table[*state - 512];
                let count = 9 - shrunk.ilog2();
                *state = (shrunk << count) + read(count);
                let byte = match self.classes.get(symbol) {
                    Some(class) => class[read(class.len().ilog2())],
                    None => read(8) as u8,
                };
                self.learn(byte);
                out.push(byte);
            }
            assert_eq!(states, vec![512; lanes]);
            assert!(bits.by_ref().take(used.wrapping_neg() % 8).all(|bit| bit == 0));
        }
        assert_eq!(bits.next(), None);
        out
    }

    fn learn(&mut self, byte: u8) {
        let context = &mut self.contexts[self.context];
        context.counts[self.classes.iter().position(|class| class.contains(&byte)).unwrap()] += 1;
        context.countdown -= 1;
        let thresholds = [40, 152, 316, 508, 700, 864, 976];
        let level = thresholds.iter().filter(|&&threshold| self.average >= threshold).count();
        let kind = match (byte, byte.count_ones() + 2 * u32::from(byte % 2)) {
            (0, _) => 0,
            (255, _) => 3,
            (_, ..=4) => 1,
            _ => 2,
        };
        self.context = 4 * level + kind;
        self.average = 7 * self.average / 8 + 16 * byte.count_ones();
    }

    fn rebuild(&mut self) {
        let guess = [4, 18, 44, 78, 114, 148, 174, 188][self.context / 4]
            + [0, 16, 48, 64][self.context % 4];
        let context = &mut self.contexts[self.context];
        let total: u64 = context.counts.iter().sum();
        context.table = table(&frequencies(&self.classes, &context.counts, guess));
        context.countdown = (4 * total).clamp(16, 8192);
        if total > 8192 {
            context.counts = context.counts.iter().map(|count| count / 2).collect();
        }
    }
}

fn classes() -> Vec<Vec<u8>> {
    let group = |byte: &u8| (byte.count_ones(), byte / 128, byte % 2);
    let changes = |byte: &u8| (0..7).filter(|i| byte >> i & 1 != byte >> (i + 1) & 1).count();
    let mut bytes: Vec<u8> = (0..=255).collect();
    bytes.sort_by_key(|byte| (group(byte), changes(byte), *byte));
    let mut classes = Vec::new();
    for members in bytes.chunk_by(|a, b| group(a) == group(b)) {
        let mut left = members.iter().copied();
        for size in [1, 2, 4, 8, 16].into_iter().filter(|size| members.len() & size != 0) {
            classes.push(left.by_ref().take(size).collect());
        }
    }
    classes
}

fn frequencies(classes: &[Vec<u8>], counts: &[u64], guess: u64) -> Vec<usize> {
    let pairs = || classes.iter().zip(counts);
    let total: u64 = counts.iter().sum();
    let ones: u64 = pairs().map(|(class, count)| count * u64::from(class[0].count_ones())).sum();
    let p = (8192 * ones + 4096 * guess) / (total + 16);
    let unit = (1 << 41) / (total + 128);
    let share = |(class, count): (&Vec<u8>, &u64)| {
        let mut chance = 1 << 32;
        for bit in 0..8 {
            chance = chance * if bit < class[0].count_ones() { p } else { 65536 - p } / 65536;
        }
        count * unit + class.len() as u64 * (128 * chance * (unit / 65536) / 65536)
    };
    let round = |share: u64| ((share + (1 << 31)) >> 32) as usize;
    let mut frequencies: Vec<usize> = pairs().map(share).map(round).collect();
    frequencies.push(round(pairs().map(share).filter(|&share| round(share) == 0).sum()).max(1));
    loop {
        let sum: usize = frequencies.iter().sum();
        let largest = frequencies.iter_mut().min_by_key(|f| Reverse(**f)).unwrap();
        if sum <= 512 {
            *largest += 512 - sum;
            return frequencies;
        }
        *largest -= (sum - 512).min(*largest / 4);
    }
}

fn table(frequencies: &[usize]) -> Vec<(usize, usize)> {
    let mut owners = [0; 512];
    let in_order = frequencies.iter().enumerate().flat_map(|(symbol, &f)| vec![symbol; f]);
    for (i, symbol) in in_order.enumerate() {
        owners[323 * i % 512] = symbol;
    }
    let mut next = frequencies.to_vec();
    let cell = |symbol: usize| {
        next[symbol] += 1;
        (symbol, next[symbol] - 1)
    };
    owners.map(cell).to_vec()
}

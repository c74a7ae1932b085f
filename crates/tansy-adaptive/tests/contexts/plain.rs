//! An order-1 decoder laid out like docs/format/adaptive-contexts.md. It pins the format.

#[derive(Clone)]
struct Context {
    count: Vec<u64>,
    start: Vec<u64>,
    left: u64,
}

pub struct Decoder {
    previous: usize,
    weight: Vec<u64>,
    contexts: Vec<Context>,
}

impl Decoder {
    pub fn new() -> Self {
        let context = Context { count: vec![0; 256], start: Vec::new(), left: 0 };
        Self { previous: 0, weight: vec![1; 256], contexts: vec![context; 256] }
    }

    pub fn decode(&mut self, mut packet: &[u8], len: usize) -> Vec<u8> {
        let take = |packet: &mut &[u8], len| {
            let bytes = packet.split_off(..len).unwrap();
            (0..len).map(|i| u64::from(bytes[i]) << (8 * i)).sum::<u64>()
        };
        let mut data = Vec::new();
        while data.len() < len {
            let (rest, r) = (len - data.len(), packet.len());
            let is_last = rest <= 32_768;
            let mut x = take(&mut packet, if is_last { r.min(4 + r % 4) } else { 7 });
            for _ in 0..rest.min(32_768) {
                let start = self.table();
                let v = start.partition_point(|&start| start <= x % 65_536) - 1;
                x = (start[v + 1] - start[v]) * (x / 65_536) + x % 65_536 - start[v];
                if x < 1 << 24 && packet.len() >= 4 {
                    x = (x << 32) + take(&mut packet, 4);
                }
                self.learn(v);
                data.push(v as u8);
            }
            assert_eq!(x, if is_last { 1 } else { 1 << 24 });
        }
        assert!(packet.is_empty());
        data
    }

    fn table(&mut self) -> &[u64] {
        let Context { count, start, left } = &mut self.contexts[self.previous];
        if *left == 0 {
            let (n, total): (u64, u64) = (count.iter().sum(), self.weight.iter().sum());
            let most = u64::from(u32::MAX);
            let p: Vec<u64> = self.weight.iter().map(|w| (w * (most / total)) >> 16).collect();
            let distance: u64 =
                (0..256).map(|v| (16 * count[v]).abs_diff((p[v] * n) >> 12).pow(2)).sum();
            let chance = (n * (most - p.iter().map(|p| p * p).sum::<u64>())) >> 24;
            let shrinkage = (65_280 * (chance + 1) / (distance + 1)).min(65_280);
            let each = ((65_280 - shrinkage) << 16) / n.max(1);
            let mut sum = 0;
            start.clear();
            for v in 0..256 {
                start.push(v as u64 + (sum >> 16));
                sum += shrinkage * p[v] + each * count[v];
            }
            start.push(65_536);
            *left = (1 + n / 4).min(128);
            if n >= 2048 {
                count.iter_mut().for_each(|count| *count /= 2);
            }
        }
        start
    }

    fn learn(&mut self, v: usize) {
        let context = &mut self.contexts[self.previous];
        context.left -= 1;
        context.count[v] += 1;
        self.weight[v] += 16;
        if self.weight.iter().sum::<u64>() >= 1 << 18 {
            self.weight.iter_mut().for_each(|weight| *weight = weight.div_ceil(2));
        }
        self.previous = v;
    }
}

//! docs/format/transforms.md: the tree of a transformed block.

use std::collections::BTreeSet;

use crate::input::{Input, Result, require};
use crate::static_blocks;

/// Adds the tags that it meets to `tags`.
pub fn content(payload: &[u8], len: usize, tags: &mut BTreeSet<u8>) -> Result<Vec<u8>> {
    let mut input = Input::new(payload);
    let (w, lead) = (1 << input.bits(2)?, input.bits(6)? as usize);
    require(lead < w && lead <= len, "the lead is too long")?;
    let (first, last) = (input.take(lead)?, input.take((len - lead) % w)?);
    let mut reader = Reader { input, work_left: 64 * len, tags };
    let values = reader.tree((len - lead) / w, w, Path::default())?;
    reader.input.end()?;
    Ok([first, &to_bytes(&values, w), last].concat())
}

fn to_bytes(values: &[u64], w: usize) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes().into_iter().take(w)).collect()
}

fn to_values(bytes: &[u8], w: usize) -> Vec<u64> {
    bytes.chunks(w).map(|value| value.iter().rfold(0, |sum, &b| sum << 8 | u64::from(b))).collect()
}

fn cut(value: u64, w: usize) -> u64 {
    value & u64::MAX >> (64 - 8 * w)
}

fn unzigzag(z: u64) -> u64 {
    if z & 1 == 0 { z / 2 } else { !(z / 2) }
}

/// The nodes from the root to here, and the bytes that they hold.
#[derive(Clone, Copy, Default)]
struct Path {
    nodes: usize,
    held: usize,
}

impl Path {
    fn holding(self, bytes: usize) -> Result<Self> {
        require(self.held + bytes <= 4 << 20, "the nodes hold too much")?;
        Ok(Self { held: self.held + bytes, ..self })
    }
}

struct Reader<'a> {
    input: Input<'a>,
    work_left: usize,
    tags: &'a mut BTreeSet<u8>,
}

impl<'a> Reader<'a> {
    fn number(&mut self) -> Result<u64> {
        let mut value = 0;
        for i in 0..10 {
            value |= self.input.bits(7)? << (7 * i);
            if self.input.bits(1)? == 0 {
                return Ok(value);
            }
        }
        Err("a number has over 10 bytes")
    }

    fn at_most(&mut self, most: usize) -> Result<usize> {
        let number = self.number()?;
        require(number <= most as u64, "a number is too large")?;
        Ok(number as usize)
    }

    fn value(&mut self, w: usize) -> Result<u64> {
        Ok(cut(unzigzag(self.number()?), w))
    }

    fn string(&mut self, most: usize) -> Result<&'a [u8]> {
        let len = self.input.bits(8 * u64::from(most.ilog2() / 8 + 1))? as usize;
        require(len <= most, "a string is too long")?;
        self.input.take(len)
    }

    fn tree(&mut self, n: usize, w: usize, above: Path) -> Result<Vec<u64>> {
        if n == 0 {
            return Ok(Vec::new());
        }
        let path = Path { nodes: above.nodes + 1, ..above };
        require(path.nodes <= 16, "the tree is too deep")?;
        self.work_left = self.work_left.checked_sub(n * w).ok_or("the tree is too much work")?;
        let top = 1 << (8 * w - 1);
        let tag = self.input.bits(8)? as u8;
        self.tags.insert(tag);
        let values = match tag {
            0 => to_values(self.input.take(n * w)?, w),
            1 => vec![self.value(w)?; n],
            2..=4 => {
                require(w == 1, "coded values are not bytes")?;
                let payload = self.string(n)?;
                let bytes = if tag == 4 {
                    path.holding(n)?;
                    static_blocks::order1(payload, n)?
                } else {
                    static_blocks::segmented(tag, payload, n)?
                };
                to_values(&bytes, 1)
            }
            5 => {
                let (s, path) = (self.input.bits(8)? as usize, path.holding(n * w)?);
                require(s != 0, "there are no planes")?;
                let mut bytes = vec![0; n * w];
                for j in 0..s {
                    let plane = self.tree((j..n * w).step_by(s).len(), 1, path)?;
                    for (i, byte) in plane.into_iter().enumerate() {
                        bytes[j + i * s] = byte as u8;
                    }
                }
                to_values(&bytes, w)
            }
            6 => self.bins(n, w, path.holding(n)?)?,
            7 => {
                let lag = self.at_most(n - 1)?;
                require(lag != 0, "the lag is 0")?;
                let mut values = self.tree(lag, w, path)?;
                for (i, d) in self.tree(n - lag, w, path)?.into_iter().enumerate() {
                    values.push(values[i].wrapping_add(d));
                }
                values
            }
            8 => {
                let order = |x: u64| if x & top == 0 { x } else { x.wrapping_neg() | top };
                self.tree(n, w, path)?.into_iter().map(order).collect()
            }
            9 => {
                let (r, bias) = (self.at_most(8 * w - 1)?, self.value(w)?);
                let rotate = |x| (0..r).fold(x, |x: u64, _| (x >> 1) | ((x & 1) * top));
                self.tree(n, w, path)?.into_iter().map(|x| rotate(x).wrapping_sub(bias)).collect()
            }
            10 => {
                let (base, step) = (self.value(w)?, self.value(w)?);
                require(step != 0, "the step is 0")?;
                self.corrected(n, w, path, |m| base.wrapping_add(m.wrapping_mul(step)))?
            }
            11 | 12 => {
                let u = f64::from_bits(self.input.bits(64)?);
                require(w >= 4 && u > 0.0 && u.is_normal(), "the unit or its width is invalid")?;
                self.corrected(n, w, path, |m| {
                    let m =
                        if w == 4 { f64::from(m as i32) } else { ((m << 12) as i64 >> 12) as f64 };
                    let x = if tag == 11 { m * u } else { m / u };
                    if w == 4 { (x as f32).to_bits().into() } else { x.to_bits() }
                })?
            }
            13 => {
                let k = self.at_most(n.min(65_536))?;
                let index_width = if k <= 256 { 1 } else { 2 };
                let path = path.holding(k * w + n * index_width)?;
                let entries = self.tree(k, w, path)?;
                let entry = |i| entries.get(i as usize).copied().ok_or("an index is too large");
                self.tree(n, index_width, path)?.into_iter().map(entry).collect::<Result<_>>()?
            }
            14..=16 => self.runs(tag, n, w, path)?,
            _ => return Err("unknown tag"),
        };
        Ok(values.into_iter().map(|value| cut(value, w)).collect())
    }

    fn corrected(
        &mut self,
        n: usize,
        w: usize,
        path: Path,
        guess: impl Fn(u64) -> u64,
    ) -> Result<Vec<u64>> {
        let path = path.holding(n * w)?;
        let (m, c) = (self.tree(n, w, path)?, self.tree(n, w, path)?);
        Ok(m.into_iter().zip(c).map(|(m, c)| guess(m).wrapping_add(c)).collect())
    }

    fn bins(&mut self, n: usize, w: usize, path: Path) -> Result<Vec<u64>> {
        let (m, signed) = (self.input.bits(3)?, self.input.bits(1)? == 1);
        require(self.input.bits(4)? == 0, "the byte of bins is over 15")?;
        let (origin, mut raw) = (self.value(w)?, Input::new(self.string(n * w)?));
        let mut values = Vec::new();
        for t in self.tree(n, 1, path)? {
            let e = (t >> m).saturating_sub(1);
            require(e < 64, "a distance is too wide")?;
            let distance = (u128::from(t - (e << m)) << e) + u128::from(raw.bits(e)?);
            require(distance >> (8 * w) == 0, "a distance is too wide")?;
            let distance = distance as u64;
            values.push(origin.wrapping_add(if signed { unzigzag(distance) } else { distance }));
        }
        raw.end()?;
        Ok(values)
    }

    fn runs(&mut self, tag: u8, n: usize, w: usize, path: Path) -> Result<Vec<u64>> {
        let k = self.at_most(n)?;
        let named = [1, 0, 4][usize::from(tag - 14)];
        let named = (0..named).map(|_| self.value(w)).collect::<Result<Vec<_>>>()?;
        let j = if tag == 16 { self.at_most(k)? } else { k };
        let path = path.holding(k * w + j * 2)?;
        let (literals, mut lengths) = (self.tree(k, w, path)?, self.tree(j, 2, path)?.into_iter());
        let mut values = Vec::new();
        for literal in literals {
            if tag != 16 || named.contains(&literal) {
                let length = lengths.next().ok_or("the lengths run out")? as usize;
                values.resize(values.len() + length, if tag == 14 { named[0] } else { literal });
            }
            values.push(literal);
            require(values.len() <= n, "the runs are too long")?;
        }
        if tag == 14 {
            values.resize(n, named[0]);
        }
        require(values.len() == n && lengths.next().is_none(), "the runs do not add up")?;
        Ok(values)
    }
}

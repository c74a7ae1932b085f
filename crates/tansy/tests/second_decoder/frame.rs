//! docs/format/frame.md: frames, block headers, live blocks, reset points and starting models.

use std::collections::BTreeSet;

use crate::input::{Input, Result, require};
use crate::{adaptive_bits, adaptive_bytes, adaptive_contexts, static_blocks, transforms};

const MAX_BLOCK_LEN: usize = 4 << 20;

#[derive(Clone, Copy, Debug)]
pub struct Header {
    pub kind: u8,
    pub digits: bool,
    pub last: bool,
    pub stride: usize,
    pub decoded_len: usize,
    pub payload_len: usize,
    /// The length of the header itself.
    pub len: usize,
    pub short: bool,
}

impl Header {
    pub fn content_len(&self) -> usize {
        if self.digits { self.decoded_len.div_ceil(8) } else { self.decoded_len }
    }

    pub fn is_live(&self) -> bool {
        matches!(self.kind, 4 | 5 | 8 | 9 | 11)
    }

    fn longest_payload(&self) -> usize {
        self.content_len() - usize::from(!self.is_live())
    }
}

/// A stream's bytes, and the parts of the format that were met on the way.
#[derive(Default)]
pub struct Decoded {
    pub bytes: Vec<u8>,
    pub headers: Vec<Header>,
    pub reset_points: usize,
    /// Of the nodes in transformed blocks.
    pub tags: BTreeSet<u8>,
}

pub fn decode(stream: &[u8], stored_model: Option<&[u8]>) -> Result<Decoded> {
    let start = stored_model.map(StartingModel::read).transpose()?;
    let mut input = Input::new(stream);
    let mut decoded = Decoded::default();
    loop {
        frame(&mut input, start.as_ref(), &mut decoded)?;
        if input.rest().is_empty() {
            return Ok(decoded);
        }
    }
}

fn frame(input: &mut Input, start: Option<&StartingModel>, out: &mut Decoded) -> Result<()> {
    let from_header = input.rest();
    require(input.take(3)? == [0xF5, 0x61, 0x6E], "not the magic")?;
    let (checks, has_model) = (input.bits(2)?, input.bits(1)? == 1);
    require(checks == 1 || checks == 2, "invalid checksum flags")?;
    require(input.bits(1)? == 0, "the reserved flag is set")?;
    require(input.bits(4)? == 1, "unknown version")?;
    let start = start.filter(|_| has_model);
    if has_model {
        require(Some(input.take(4)?) == start.map(|model| model.id), "wrong model")?;
    }
    let frame_header = &from_header[..from_header.len() - input.rest().len()];

    let mut chain = &frame_header[..4];
    let mut previous: Option<(Header, Model)> = None;
    let first_block = out.headers.len();
    loop {
        if input.rest().first() == Some(&0x1F) {
            require(out.headers.len() > first_block, "a reset point precedes the first block")?;
            let agrees = input.take(frame_header.len())?[1..] == frame_header[1..];
            require(agrees, "a reset point differs from its frame")?;
            require(checks == 2 || input.take(4)? == chain, "a reset point's CRC differs")?;
            previous = None;
            out.reset_points += 1;
        }

        let from_block = input.rest();
        let mut header = if input.rest().first().is_some_and(|tag| tag & 0x80 != 0) {
            short_header(input, previous.as_ref().ok_or("a short header follows no live block")?.0)?
        } else {
            full_header(input)?
        };
        header.len = from_block.len() - input.rest().len();
        let payload = input.take(header.payload_len)?;

        let len = header.content_len();
        let content = match header.kind {
            0 => payload.to_vec(),
            1 => vec![payload[0]; len],
            2 | 3 => static_blocks::segmented(header.kind, payload, len)?,
            6 => static_blocks::order1(payload, len)?,
            7 => static_blocks::planes(payload, len, header.stride)?,
            10 => transforms::content(payload, len, &mut out.tags)?,
            _ => {
                let mut model = match previous.take() {
                    Some((old, model))
                        if (old.kind, old.stride) == (header.kind, header.stride) =>
                    {
                        model
                    }
                    _ => Model::fresh(&header, start)?,
                };
                let content = model.content(payload, len)?;
                previous = Some((header, model));
                content
            }
        };
        let digit = |i: usize| b'0' + (content[i / 8] >> (7 - i % 8) & 1);
        let bytes =
            if header.digits { (0..header.decoded_len).map(digit).collect() } else { content };

        if checks == 1 {
            let crc = crc32fast::hash(&[&bytes, &from_block[..header.len], chain].concat());
            chain = input.take(4)?;
            require(chain == crc.to_le_bytes(), "the CRC differs")?;
        }
        out.bytes.extend(bytes);
        out.headers.push(header);
        if header.last {
            return Ok(());
        }
    }
}

fn full_header(input: &mut Input) -> Result<Header> {
    let (kind, digits, last) = (input.bits(5)? as u8, input.bits(1)? == 1, input.bits(2)? == 1);
    require(kind <= 11, "reserved kind")?;
    let decoded_len = leb128(input)?;
    require(decoded_len <= MAX_BLOCK_LEN, "the block is too long")?;
    require(decoded_len > 0 || (kind == 0 && last), "the block is empty")?;
    let mut header =
        Header { kind, digits, last, stride: 1, decoded_len, payload_len: 1, len: 0, short: false };
    if kind == 0 {
        header.payload_len = header.content_len();
    } else if kind >= 2 {
        let width = match header.longest_payload() {
            0..=255 => 1,
            256..=65_535 => 2,
            _ => 3,
        };
        header.payload_len = input.bits(8 * width)? as usize;
        require(header.payload_len <= header.longest_payload(), "the payload is too long")?;
    }
    if kind == 7 || kind == 9 {
        header.stride = input.bits(8)? as usize;
        require(header.stride != 0, "the stride is 0")?;
    }
    Ok(header)
}

fn leb128(input: &mut Input) -> Result<usize> {
    let mut value = 0;
    for i in 0..4 {
        let group = input.bits(7)? as usize;
        value += group << (7 * i);
        if input.bits(1)? == 0 {
            require(i == 0 || group != 0, "a length is not in its shortest form")?;
            return Ok(value);
        }
    }
    Err("a length has over 4 bytes")
}

fn short_header(input: &mut Input, previous: Header) -> Result<Header> {
    let (offset, has_change) = (input.bits(6)? as i64 - 32, input.bits(2)? & 1 == 1);
    let change = if has_change { input.bits(8)? as i8 } else { 0 };
    let decoded_len = previous.decoded_len.saturating_add_signed(change.into());
    require((1..=MAX_BLOCK_LEN).contains(&decoded_len), "a short header's length is out of range")?;
    let header = Header { decoded_len, last: false, short: true, ..previous };
    let scaled =
        previous.payload_len as i64 * header.content_len() as i64 / previous.content_len() as i64;
    let payload_len = usize::try_from(scaled + offset).or(Err("a payload length is negative"))?;
    require(payload_len <= header.longest_payload(), "the payload is too long")?;
    Ok(Header { payload_len, ..header })
}

struct StartingModel<'a> {
    kind: u8,
    prior: &'a [u8],
    id: &'a [u8],
}

impl<'a> StartingModel<'a> {
    fn read(stored: &'a [u8]) -> Result<Self> {
        let (covered, id) = stored.split_last_chunk::<4>().ok_or("the model is cut")?;
        require(*id == crc32fast::hash(covered).to_le_bytes(), "the model's CRC differs")?;
        match *covered {
            [0xF5, 0x61, 0x6D, kind @ (4 | 5), ref prior @ ..] => Ok(Self { kind, prior, id }),
            _ => Err("not a model"),
        }
    }
}

/// What each kind of live block provides.
pub trait Live {
    fn decode(&mut self, packet: &[u8], len: usize) -> Result<Vec<u8>>;
    fn learn(&mut self, byte: u8);
    /// Follows the last `learn` of a packet that was sent as it is.
    fn end_packet(&mut self) {}
}

struct Model(Box<dyn Live>);

impl Model {
    fn fresh(header: &Header, start: Option<&StartingModel>) -> Result<Self> {
        let prior = start.filter(|model| model.kind == header.kind).map(|model| model.prior);
        Ok(Self(match header.kind {
            5 => Box::new(adaptive_bits::Model::new(prior)?),
            8 => Box::new(adaptive_contexts::Order1::new()),
            11 => Box::new(crate::adaptive_switch::Switch::new()),
            // One plane is the byte coder.
            _ => Box::new(adaptive_contexts::Planes::new(
                adaptive_bytes::Model::new(prior)?,
                header.stride,
            )),
        }))
    }

    fn content(&mut self, payload: &[u8], len: usize) -> Result<Vec<u8>> {
        if payload.len() < len {
            return self.0.decode(payload, len);
        }
        payload.iter().for_each(|&byte| self.0.learn(byte));
        self.0.end_packet();
        Ok(payload.to_vec())
    }
}

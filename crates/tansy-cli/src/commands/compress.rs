//! `tansy compress`

use std::io::{self, Read, Write};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use tansy::model::Histogram;
use tansy::{Codec, Context, Options, Writer};

use crate::bit_text::BitText;
use crate::conversion::{Conversion, Direction};
use crate::error::{Blame, Error, Result, Status};
use crate::flush::{FlushEvery, Flusher};
use crate::npy::Header;
use crate::settings::{self, Threads};
use crate::text;

/// What `Writer` codes at a time, on one thread and on several. Other lengths would only be slower.
const BATCH_LEN: usize = 1 << 20;
const THREADED_BATCH_LEN: usize = 8 << 20;
/// Up to this length, a `.npy` header's own block may cost more than its hint saves.
const SHORT_ARRAY_LEN: usize = 64 << 10;

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    conversion: Conversion,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    encoding: Encoding,
}

impl Args {
    pub fn run(&self) -> Result<Status> {
        self.encoding.run(&self.conversion, &self.threads)
    }
}

/// The options that only compression has.
#[derive(Debug, clap::Args)]
pub struct Encoding {
    /// The entropy coder [default: auto]
    #[arg(long, value_parser = codec_parser())]
    codec: Option<Codec>,
    /// What the data is like: auto, none, order1 (text), stride:N (records of N bytes) or
    /// numbers:TYPE[:INNER] (an array, such as numbers:f32 or numbers:u8:640x3) [default: auto, or
    /// none with --codec, --flush-every or --bit-text]
    #[arg(long)]
    context: Option<Context>,
    /// Leave out the CRC-32 of each block, so that damage may go unnoticed
    #[arg(long)]
    no_checksum: bool,
    /// Send each line, or each BYTES of input, at once; codec auto then means adaptive
    #[arg(long, value_name = "BYTES|line", allow_negative_numbers = true)]
    flush_every: Option<FlushEvery>,
    /// Read a text of 0s and 1s as one bit each; codec auto then means bits
    #[arg(long)]
    bit_text: bool,
}

fn codec_parser() -> impl TypedValueParser<Value = Codec> {
    PossibleValuesParser::new(Codec::ALL.iter().map(|codec| codec.name()))
        .try_map(|name| name.parse::<Codec>())
}

impl Encoding {
    pub fn run(&self, conversion: &Conversion, threads: &Threads) -> Result<Status> {
        if self.bit_text {
            conversion.refuse_removal("--bit-text")?;
        }
        let context = self.context()?;
        let threads = threads.for_encoding(self.codec(), context);
        let options = Options::new()
            .codec(self.codec())
            .context(context)
            .checksum(!self.no_checksum)
            .bit_text(self.bit_text)
            .threads(threads)
            .backend(settings::backend()?);
        let batch_len = if threads == 1 { BATCH_LEN } else { THREADED_BATCH_LEN };
        let mut buffer = vec![0; batch_len + 1];
        conversion.run(Direction::Compress, |input, output| {
            let name = input.name().to_owned();
            let reader: Box<dyn Read> = match (self.bit_text, self.flush_every) {
                (false, _) => Box::new(input),
                (true, Some(FlushEvery::Line)) => Box::new(BitText::with_line_ends(input)),
                (true, _) => Box::new(BitText::new(input)),
            };
            let mut feed =
                Feed { name, reader, histogram: conversion.verbose.then(Histogram::new) };
            let output_name = output.name().to_owned();
            let writer = match self.flush_every {
                None => {
                    let mut held = feed.fill(&mut buffer)?;
                    let is_last = held < buffer.len();
                    let header = Header::find(&buffer[..held.min(BATCH_LEN)])
                        .filter(|_| context == Context::Auto && !self.bit_text)
                        .filter(|&header| helps(header, &buffer[..held], options));
                    let mut writer = match header {
                        None => Writer::new(&mut *output, options),
                        Some(header) => {
                            let writer = after_header(header, &buffer, &mut *output, options);
                            buffer.copy_within(header.len..held, 0);
                            held -= header.len;
                            writer.blame(&output_name)?
                        }
                    };
                    if !is_last {
                        held =
                            copy_batches(&mut feed, &mut writer, &output_name, &mut buffer, held)?;
                    }
                    writer.write_all(&buffer[..held]).blame(&output_name)?;
                    writer
                }
                Some(every) => {
                    let mut writer = Writer::new(&mut *output, options);
                    let mut flusher = Flusher::new(&mut writer, every, self.bit_text);
                    while let arrived @ [_, ..] = feed.next(&mut buffer)? {
                        flusher.send(arrived).blame(&output_name)?;
                    }
                    writer
                }
            };
            writer.finish().blame(&output_name)?;
            let describe = if self.bit_text { beside_bit_entropy } else { beside_entropy };
            Ok(feed.histogram.map_or_else(String::new, |h| describe(output.bytes_written(), &h)))
        })
    }

    /// The library would ignore a context that the codec cannot use.
    fn context(&self) -> Result<Context> {
        let is_plain = self.codec.is_none() && self.flush_every.is_none() && !self.bit_text;
        let context = self.context.unwrap_or(if is_plain { Context::Auto } else { Context::None });
        let culprit = match (context, self.codec.unwrap_or_default()) {
            (Context::Auto, Codec::Bits) => return Ok(Context::None),
            (Context::Auto, Codec::Auto) if self.bit_text => return Ok(Context::None),
            (Context::None, _) => return Ok(context),
            (_, Codec::Bits) => "--codec bits has",
            (_, Codec::Auto) if self.bit_text => "--bit-text means --codec bits, which has",
            _ => return Ok(context),
        };
        Err(Error::Usage(format!(
            "{culprit} no contexts: leave out --context, or use --codec rans, tans or adaptive"
        )))
    }

    /// A static codec would send a table with every flush.
    fn codec(&self) -> Codec {
        match (self.codec.unwrap_or_default(), self.flush_every) {
            (Codec::Auto, Some(_)) if self.bit_text => Codec::Bits,
            (Codec::Auto, Some(_)) => Codec::Adaptive,
            (codec, _) => codec,
        }
    }
}

/// The bytes to compress, counted on their way if `-v` wants their entropy.
struct Feed<'a> {
    name: String,
    reader: Box<dyn Read + 'a>,
    histogram: Option<Histogram>,
}

impl Feed<'_> {
    /// Whatever has arrived, which is empty only at the end.
    fn next<'b>(&mut self, buffer: &'b mut [u8]) -> Result<&'b [u8]> {
        let len = self.reader.read(buffer).blame(&self.name)?;
        if let Some(histogram) = &mut self.histogram {
            histogram.add(&buffer[..len]);
        }
        Ok(&buffer[..len])
    }

    /// Returns how much it read, which is less than all of `buffer` only at the end.
    fn fill(&mut self, buffer: &mut [u8]) -> Result<usize> {
        let mut held = 0;
        while held < buffer.len() {
            match self.next(&mut buffer[held..])?.len() {
                0 => break,
                len => held += len,
            }
        }
        Ok(held)
    }
}

/// A writer for the values of an array, which has sent the header as a block of its own.
fn after_header<W: Write>(
    header: Header,
    start: &[u8],
    output: W,
    options: Options,
) -> io::Result<Writer<W>> {
    let mut writer = Writer::new(output, options.context(header.context));
    writer.write_all(&start[..header.len])?;
    writer.flush()?;
    Ok(writer)
}

/// Whether to follow the header of the input that begins with `start`. A short one is tried.
fn helps(header: Header, start: &[u8], options: Options) -> bool {
    let hinted = || {
        let mut writer = after_header(header, start, Vec::new(), options)?;
        writer.write_all(&start[header.len..])?;
        writer.finish()
    };
    start.len() > SHORT_ARRAY_LEN
        || hinted()
            .is_ok_and(|frame| frame.len() < tansy::Compressor::new(options).compress(start).len())
}

/// `Writer` codes straight from our buffer, with no copy, when it is shown a whole batch and one
/// byte more, which tells it that the frame goes on.
///
/// `buffer` starts with `held` bytes. Returns how many are left in it when the input ends.
fn copy_batches(
    feed: &mut Feed,
    writer: &mut impl Write,
    output_name: &str,
    buffer: &mut [u8],
    mut held: usize,
) -> Result<usize> {
    loop {
        held += feed.fill(&mut buffer[held..])?;
        if held < buffer.len() {
            return Ok(held);
        }
        let taken = writer.write(buffer).blame(output_name)?;
        buffer.copy_within(taken.., 0);
        held -= taken;
    }
}

/// Compares the compressed size with the number of digits and with their entropy.
fn beside_bit_entropy(compressed_len: u64, input: &Histogram) -> String {
    let counts = b"01".map(|digit| input.counts()[usize::from(digit)]);
    let bits: u64 = counts.iter().sum();
    if bits == 0 {
        return " (0 bits)".to_owned();
    }
    let entropy = tansy::model::entropy(counts.map(|count| count as f64));
    format!(
        " ({} in {}, {:.3} bits/bit); bit entropy {} ({entropy:.3} bits/bit)",
        text::count(bits, "bit"),
        indicatif::HumanCount(8 * compressed_len),
        8.0 * compressed_len as f64 / bits as f64,
        text::count((entropy * bits as f64).ceil() as u64, "bit"),
    )
}

/// Compares the compressed size with the input's size and with its order-0 entropy.
fn beside_entropy(compressed_len: u64, input: &Histogram) -> String {
    let Some(share) = text::percent(compressed_len, input.total()) else {
        return String::new();
    };
    let len = input.total() as f64;
    let entropy_len = (input.entropy() * len / 8.0).ceil() as u64;
    format!(
        " ({share}, {:.3} bits/byte); order-0 entropy {} ({:.3} bits/byte)",
        8.0 * compressed_len as f64 / len,
        text::count(entropy_len, "byte"),
        input.entropy(),
    )
}

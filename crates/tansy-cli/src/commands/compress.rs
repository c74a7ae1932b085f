//! `tansy compress`

use std::io::{Read, Write};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use tansy::model::Histogram;
use tansy::{Codec, Context, Options, Writer};

use crate::bit_text::BitText;
use crate::conversion::{Conversion, Direction};
use crate::error::{Blame, Error, Result, Status};
use crate::flush::{FlushEvery, Flusher};
use crate::settings::{self, Threads};
use crate::text;

/// What `Writer` codes at a time, on one thread and on several. Other lengths would only be slower.
const BATCH_LEN: usize = 1 << 20;
const THREADED_BATCH_LEN: usize = 8 << 20;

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
    /// The entropy coder
    #[arg(long, default_value_t, value_parser = codec_parser())]
    codec: Codec,
    /// What picks each byte's table: order1 (the byte before it) for text, stride:N (its place in
    /// a record of N bytes) for samples and floats
    #[arg(long, default_value_t, value_name = "none|order1|stride:N")]
    context: Context,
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
        let options = Options::new()
            .codec(self.codec())
            .context(self.context()?)
            .checksum(!self.no_checksum)
            .bit_text(self.bit_text)
            .threads(threads.count())
            .backend(settings::backend()?);
        let batch_len = if threads.count() == 1 { BATCH_LEN } else { THREADED_BATCH_LEN };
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
            let mut writer = Writer::new(&mut *output, options);
            match self.flush_every {
                None => copy_batches(&mut feed, &mut writer, &output_name, &mut buffer)?,
                Some(every) => {
                    let mut flusher = Flusher::new(&mut writer, every, self.bit_text);
                    while let arrived @ [_, ..] = feed.next(&mut buffer)? {
                        flusher.send(arrived).blame(&output_name)?;
                    }
                }
            }
            writer.finish().blame(&output_name)?;
            let describe = if self.bit_text { beside_bit_entropy } else { beside_entropy };
            Ok(feed.histogram.map_or_else(String::new, |h| describe(output.bytes_written(), &h)))
        })
    }

    /// The library would ignore a context that the codec cannot use.
    fn context(&self) -> Result<Context> {
        let culprit = match (self.context, self.codec) {
            (Context::None, _) => return Ok(self.context),
            (_, Codec::Bits) => "--codec bits has",
            (_, Codec::Auto) if self.bit_text => "--bit-text means --codec bits, which has",
            _ => return Ok(self.context),
        };
        Err(Error::Usage(format!(
            "{culprit} no contexts: leave out --context, or use --codec rans, tans or adaptive"
        )))
    }

    /// A static codec would send a table with every flush.
    fn codec(&self) -> Codec {
        match (self.codec, self.flush_every) {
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
}

/// `Writer` codes straight from our buffer, with no copy, when it is shown a whole batch and one
/// byte more, which tells it that the frame goes on.
fn copy_batches(
    feed: &mut Feed,
    writer: &mut impl Write,
    output_name: &str,
    buffer: &mut [u8],
) -> Result<()> {
    let mut held = 0;
    loop {
        match feed.next(&mut buffer[held..])?.len() {
            0 => return writer.write_all(&buffer[..held]).blame(output_name),
            len => held += len,
        }
        if held == buffer.len() {
            let taken = writer.write(buffer).blame(output_name)?;
            buffer.copy_within(taken.., 0);
            held -= taken;
        }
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

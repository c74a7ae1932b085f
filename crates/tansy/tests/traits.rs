//! The traits of every public type. A private field can take one away unnoticed, so this file
//! stops compiling if that happens. Add each new type, and never shorten a line's traits.
#![cfg(feature = "std")]

use std::{
    error::Error,
    fmt::{Debug, Display},
    hash::Hash,
    io::{self, BufRead, Read, Write},
    panic::{RefUnwindSafe, UnwindSafe},
    str::FromStr,
};

use tansy::{
    adaptive::{self, binary::BankChoice},
    bits,
    model::{
        self, Model,
        bit_estimators::{self, BitEstimator, Saveable},
        byte_estimators::{self, ByteEstimator},
    },
    numbers,
    range::{self, Output},
    rans::{self, stack::Format},
    tables, tans,
};

trait Unwinds: UnwindSafe + RefUnwindSafe {}
impl<T: UnwindSafe + RefUnwindSafe> Unwinds for T {}

/// Each type has the traits in brackets, and the four that all of them have.
macro_rules! hold {
    ($([$($traits:tt)*] $($item:ty),+;)+) => {$(
        const _: () = {
            const fn check<T: Debug + Send + Sync + Unpin + $($traits)*>() {}
            $(check::<$item>();)+
        };
    )+};
}

hold! {
    [BufRead] tansy::Reader<&[u8]>;
    [BufRead + io::Seek] tansy::SeekReader<io::Cursor<&[u8]>>;
    [Default] tansy::Compressor, tansy::Decompressor, tansy::Receiver;
    [RefUnwindSafe] adaptive::binary::Decoder, adaptive::binary::Encoder, bits::BitWriter,
        bits::BackwardWordWriter<u16>, bits::WordWriter<u16>, tans::step::Encoder;
    [RefUnwindSafe + Default] bits::BackwardBitWriter;
    [RefUnwindSafe + Output] range::Buffer;
    [Unwinds] tans::step::EncodeState, tans::step::DecodeState, tans::step::Decoder;
    [Unwinds + Clone] tansy::StartingModel, adaptive::planes::Encoder, adaptive::planes::Decoder,
        bits::BackwardBitReader, bits::BitReader, bits::BackwardWordReader<u16>,
        bits::WordReader<u16>, range::Decoder, range::Encoder<Vec<u8>>, rans::block::Table,
        rans::stack::Coder<Vec<u8>, rans::stack::Words>,
        rans::stack::Coder<&[u8], rans::stack::Bytes>,
        rans::stack::Coder<Vec<u8>, rans::minimal::Minimal>, tables::DecodeTable,
        tables::EncodeTable, tans::block::Table;
    [Unwinds + Clone + Default] adaptive::bits::Decoder, adaptive::bits::Encoder,
        adaptive::bytes::Decoder, adaptive::bytes::Encoder, adaptive::order1::Decoder,
        adaptive::order1::Encoder, rans::block::ContextDecoder, rans::block::ContextEncoder,
        numbers::dictionary::Builder;
    [Unwinds + Clone + Default + Eq] tansy::Summary, adaptive::bits::Prior, model::Histogram;
    [Unwinds + Clone + Default + Eq + ByteEstimator] byte_estimators::LastBatch,
        byte_estimators::Window<8>, byte_estimators::Decay, byte_estimators::Bayesian;
    [Unwinds + Clone + Eq] adaptive::bytes::Prior, model::Frequencies, tans::fse::Distribution;
    [Unwinds + Clone + Eq + Error] tansy::PayloadError, tansy::Error;
    [Unwinds + Copy + Eq + Error] rans::latents::Error;
    [Unwinds + Clone + Eq] rans::latents::Tables;
    [Unwinds + Clone] rans::latents::Decoder<Vec<u8>>;
    [Unwinds + Clone] rans::compressai::Decoder<Vec<u8>>;
    [Unwinds + Clone + Default] rans::compressai::Encoder;
    [Unwinds + Clone + rans::compressai::Cdfs] rans::compressai::Slices<Vec<i32>>;
    [Unwinds + Clone + Eq + Model] model::Categorical;
    [Unwinds + Clone + Output] range::EachByte<fn(u8)>;
    [Unwinds + Copy] model::Component, tables::Spec;
    [Unwinds + Copy + BankChoice] adaptive::Bank;
    [Unwinds + Copy + Default] adaptive::binary::Settings;
    [Unwinds + Copy + Default + BankChoice] adaptive::binary::DynamicStates,
        adaptive::binary::States<128>;
    [Unwinds + Copy + Default + Eq] tansy::BlockTotals, tansy::Options, tables::DecodeCell<u8>;
    [Unwinds + Copy + Default + Eq + BitEstimator + Saveable] bit_estimators::Bayesian,
        bit_estimators::LastBatch<8>, bit_estimators::Window<8>, bit_estimators::Decay;
    [Unwinds + Copy + Default + Eq + Hash + Display + FromStr] tansy::Context, tansy::Codec,
        bits::Backend;
    [Unwinds + Copy + Eq] adaptive::binary::Flushes, adaptive::BitStep, bit_estimators::Pace,
        model::Interval, model::Segment, rans::stack::Checkpoint, rans::uabs::Uabs,
        tables::EncodeRule, tables::EncodeStep;
    [Unwinds + Copy + Eq + BitEstimator + Saveable] bit_estimators::Paced<bit_estimators::Decay>;
    [Unwinds + Copy + Eq + Error] tansy::ParseContextError, tansy::ParseCodecError, adaptive::Error,
        bits::BackendError, bits::Error, model::Error, range::Error, rans::Error, tables::Error,
        tans::Error, numbers::Error;
    [Unwinds + Copy + Eq + Hash] tansy::FrameLens, numbers::Bins, numbers::Runs, numbers::RunCounts,
        numbers::floats::Rotation, numbers::dictionary::Order, tables::Bias, tables::Spread;
    [Unwinds + Copy + Eq + Hash + Display] bits::InstructionSet, tansy::NumberType;
    [Unwinds + Copy + Eq + Hash + Display + FromStr] tansy::Numbers;
    [Unwinds + Copy + Ord + Hash] numbers::Width;
    [Unwinds + Copy + PartialEq] numbers::Scale;
    [Unwinds + Copy + Eq + Model] model::Bernoulli, model::Cumulative,
        model::Escaped<model::Uniform>, model::Uniform;
    [Unwinds + Copy + Format] rans::minimal::Minimal, rans::stack::Bytes, rans::stack::Words;
    [Unwinds + Copy + Model] model::Gaussian, model::Laplace, model::Logistic, model::Mixture<2>,
        model::LazyCategorical<f32>, model::LazyCategorical<f64>;
    [Unwinds + Copy + Ord + Hash + Display] tansy::BlockKind;
    [Write] tansy::Writer<Vec<u8>>, tansy::AutoFinish<Vec<u8>>;
}

// Conversions, and the traits that this workspace gives to types of the standard library.
hold! {
    [From<model::Error> + From<rans::Error> + From<tans::Error> + From<adaptive::Error>]
        tansy::PayloadError;
    [From<model::Error> + From<tables::Error>] tans::Error;
    [From<tansy::Error>] io::Error;
    [From<model::Gaussian> + From<model::Laplace> + From<model::Logistic>] model::Component;
    [bits::Word] u8, u16, u32, u64;
    [model::Symbol] bool, u8, u16, u32, i32;
    [model::Float] f32, f64;
    [tables::TableIndex + rans::block::TableIndex] u8, u16;
    [Model] &model::Gaussian;
    [Output] Vec<u8>, &mut Vec<u8>;
    [rans::stack::Storage] &[u8], &mut [u8], Vec<u8>;
    [rans::stack::Buffer] &mut [u8], Vec<u8>;
}

hold! {
    [Unwinds] tansy::Compressor, tansy::Decompressor, tansy::Receiver, tansy::Reader<&[u8]>,
        tansy::Writer<Vec<u8>>;
}

/// With a `Drop` of their own, these would keep their borrows to the end of the scope.
#[test]
fn a_borrow_may_end_before_a_writer_or_reader_goes_out_of_scope() {
    let mut frame = Vec::new();
    let mut writer = tansy::Writer::new(&mut frame, tansy::Options::new());
    writer.write_all(b"abracadabra").unwrap();
    writer.try_finish().unwrap();

    let (mut source, mut data) = (&frame[..], Vec::new());
    let mut reader = tansy::Reader::new(&mut source);
    reader.read_to_end(&mut data).unwrap();
    assert_eq!((source, &data[..]), (&b""[..], &b"abracadabra"[..]));
}

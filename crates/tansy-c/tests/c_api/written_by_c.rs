//! What the C programs wrote is what the Rust library writes.

use std::{env, fs, io::Write, path::PathBuf};

use tansy::model::{Frequencies, Histogram};
use tansy::rans::{block, latents::Tables};
use tansy::{Codec, Compressor, Options, Writer};

fn folder() -> PathBuf {
    env::var_os("TANSY_WRITTEN_BY_C").expect("`cargo xtask c` runs this test").into()
}

fn read(name: &str) -> Vec<u8> {
    fs::read(folder().join(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
}

fn compare(name: &str, expected: &[u8]) {
    assert!(read(name) == expected, "{name} differs");
}

#[test]
#[ignore = "`cargo xtask c` runs it"]
fn frames() {
    let (data, mut count) = (read("short.bin"), 0);
    for entry in fs::read_dir(folder()).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        if let ["frame", codec, context, checksum] = name.split(' ').collect::<Vec<_>>()[..] {
            let options = Options::new()
                .codec(codec.parse().unwrap())
                .context(context.parse().unwrap())
                .checksum(checksum.parse().unwrap());
            compare(&name, &Compressor::new(options).compress(&data));
            count += 1;
        }
    }
    assert_eq!(count, 25);
}

#[test]
#[ignore = "`cargo xtask c` runs it"]
fn streams() {
    let data = read("long.bin");
    let frame = tansy::compress(&data);
    compare("threads.ans", &frame);
    compare("pipe.ans", &frame);
    compare("pipe.bin", &data);

    let mut writer = Writer::new(Vec::new(), Options::new().codec(Codec::Adaptive));
    for message in read("short.bin").chunks(500) {
        writer.write_all(message).and_then(|()| writer.flush()).unwrap();
    }
    compare("flushed.ans", &writer.finish().unwrap());
}

#[test]
#[ignore = "`cargo xtask c` runs it"]
fn rans_blocks() {
    let data = read("short.bin");
    let table = block::Table::new(&Frequencies::normalize(&Histogram::of(&data), 12).unwrap());
    let mut out = vec![0; block::max_encoded_len(data.len())];
    let len = table.unwrap().encode(&data, &mut out).unwrap();
    compare("rans.bin", &out[..len]);
}

#[test]
#[ignore = "`cargo xtask c` runs it"]
fn latents() {
    let symbols: Vec<_> = read("short.bin").into_iter().map(|byte| i32::from(byte) - 8).collect();
    let indexes: Vec<_> = (0..symbols.len()).map(|position| position % 2).collect();
    let (scales, offsets) = ([0.5, 6.0], [-1, 5]);
    let cdfs = [&[0, 9000, 50000, 60000, 65536][..], &[0, 40000, 65536]];
    for (name, tables) in [
        ("gaussian.bin", Tables::gaussian(&scales)),
        ("laplace.bin", Tables::laplace(&scales)),
        ("logistic.bin", Tables::logistic(&scales)),
        ("pmfs.bin", Tables::from_pmfs(&[&[1.0, 6.0, 1.0][..], &[3.0, 1.0]], &offsets)),
        ("cdfs.bin", Tables::from_cdfs(&cdfs, &offsets)),
    ] {
        compare(name, &tables.unwrap().encode(&symbols, &indexes).unwrap());
    }
}

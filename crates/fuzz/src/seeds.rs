//! A starting corpus, made by running a target on generated settings.

use std::{env, fs, path::PathBuf, process};

use rand::{RngCore, SeedableRng, rngs::SmallRng};

use crate::Input;

const ROUNDS: u64 = 120;

/// If `TANSY_FUZZ_SEEDS` names a folder, writes seeds for `run` there and exits.
pub fn write_seeds(run: fn(&mut Input)) {
    let Some(folder) = env::var_os("TANSY_FUZZ_SEEDS").map(PathBuf::from) else { return };
    fs::create_dir_all(&folder).expect("cannot create the seed folder");
    for round in 0..ROUNDS {
        let mut settings = [0; 4096];
        SmallRng::seed_from_u64(round).fill_bytes(&mut settings);
        // The first byte picks the case, and each is to get its turn.
        settings[0] = round as u8;
        let mut input = Input::new(&settings);
        input.seeds = Some(Vec::new());
        run(&mut input);
        let seeds = input.seeds.filter(|seeds| !seeds.is_empty());
        for (index, seed) in seeds.unwrap_or(vec![settings[..256].to_vec()]).iter().enumerate() {
            fs::write(folder.join(format!("seed-{round}-{index}")), seed)
                .expect("cannot write a seed");
        }
    }
    process::exit(0);
}

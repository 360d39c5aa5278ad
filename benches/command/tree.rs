//! Many small files in one call, as a data set is.

use std::fs;

use crate::ROUNDS;
use crate::common::Result;
use crate::race::{Track, print_heading, print_times};

const FOLDERS: usize = 40;
const FILES_IN_EACH: usize = 100;
const LENGTHS: std::ops::RangeInclusive<usize> = 1_000..=128_000;

/// Each program, with its options to compress a tree and the suffix of what that writes.
const PROGRAMS: [(&str, &str, &str); 3] =
    [("huff", "-r", "huff"), ("zstd", "-1qr", "zst"), ("other-huff", "-r", "huff")];

pub fn race(track: &Track, input: &[u8]) -> Result<()> {
    let total = plant(track, input)?;
    print_heading(&format!("{} files, {} MB", FOLDERS * FILES_IN_EACH, total / 1_000_000));
    let (mut compress, mut decompress, mut test) = (Vec::new(), Vec::new(), Vec::new());
    for (program, options, suffix) in PROGRAMS {
        if program == "other-huff" && !track.has_other_huff() {
            continue;
        }
        // Each program gets a tree of its own compressed files, with nothing beside them.
        let own = format!("trees/{program}");
        track.run(&format!("cp -r trees/plain {own}"))?;
        track.run(&format!("{program} {options} {own}"))?;
        track.run(&format!("find {own} -type f ! -name *.{suffix} -delete"))?;
        compress.push(format!("{program} {options} trees/plain"));
        decompress.push(format!("{program} -dqr {own}"));
        test.push(format!("{program} -tqr {own}"));
    }
    track.run("huff -dr trees/huff; diff -r -x '*.huff' trees/plain trees/huff")?;

    // Only the compressed files have a dot in their names.
    let tidy = || {
        track.run("find trees/plain -name *.* -delete")?;
        track.run("find trees -type f ! -path trees/plain/* ! -name *.* -delete")
    };
    tidy()?;
    for (work, lines) in [("Compress", compress), ("Decompress", decompress), ("Test", test)] {
        print_times(work, &lines, &track.race_and_tidy(&lines, ROUNDS, tidy)?);
    }
    Ok(fs::remove_dir_all(track.path("trees"))?)
}

/// Cuts the files from anywhere in `input`, the same on every run. Returns their total length.
fn plant(track: &Track, input: &[u8]) -> Result<usize> {
    let (mut rng, mut total) = (fastrand::Rng::with_seed(1), 0);
    for folder in 0..FOLDERS {
        let folder = track.path(&format!("trees/plain/{folder}"));
        fs::create_dir_all(&folder)?;
        for name in 0..FILES_IN_EACH {
            let len = rng.usize(LENGTHS);
            fs::write(
                folder.join(name.to_string()),
                &input[rng.usize(..input.len() - len)..][..len],
            )?;
            total += len;
        }
    }
    Ok(total)
}

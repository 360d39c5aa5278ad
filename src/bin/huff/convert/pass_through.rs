//! `--pass-through`.

use std::io::{self, Read, Write};

use huffpack::Codec;

use super::figures::Transfer;
use crate::files::{Content, Input};

/// Goes by the first bytes alone, so that damaged huff data is still an error.
pub fn decompress_or_copy(
    codec: &Codec,
    input: &mut Input,
    mut output: impl Write + Send,
) -> huffpack::Result<Transfer> {
    use huffpack::Error::{Read, Write};

    let start = input.read_start().map_err(|source| Read { source, offset: 0 })?;
    let mut whole = start.chain(input);
    if Content::of_start(&start) == Content::Compressed {
        return codec.decompress_stream(whole, output).map(Transfer::Coded);
    }
    // `io::copy` would not tell which side failed.
    let (mut buffer, mut offset) = (vec![0; 128 << 10], 0);
    loop {
        match whole.read(&mut buffer) {
            Ok(0) => return Ok(Transfer::Copied(offset)),
            Ok(len) => {
                output.write_all(&buffer[..len]).map_err(|source| Write { source, offset })?;
                offset += len as u64;
            }
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(source) => return Err(Read { source, offset }),
        }
    }
}

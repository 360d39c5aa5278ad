//! Holes in place of zeros.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

/// What most file systems allocate at a time, and so the smallest hole.
const PAGE: usize = 4096;

static ZEROS: [u8; PAGE] = [0; PAGE];

/// Writes a new file from its start, and seeks past the pages that hold only zeros.
#[derive(Default)]
pub struct Sparse {
    /// Of the bytes taken so far.
    len: u64,
    /// How many of them, at the end, are zeros that the file has not seen.
    hole: u64,
}

impl Sparse {
    /// Takes the zeros at the front of `bytes`, or else writes what comes before the next ones.
    pub fn write(&mut self, mut file: &File, bytes: &[u8]) -> io::Result<usize> {
        let to_next_page = PAGE - (self.len % PAGE as u64) as usize;
        let (first, rest) = bytes.split_at(to_next_page.min(bytes.len()));
        let is_zero = |page: &[u8]| *page == ZEROS[..page.len()];
        let is_hole = is_zero(first);
        let alike = rest.chunks(PAGE).take_while(|page| is_zero(page) == is_hole);
        let mut len = first.len() + alike.map(<[u8]>::len).sum::<usize>();
        if is_hole {
            self.hole += len as u64;
        } else {
            self.end_hole(file, |mut file, end| file.seek(SeekFrom::Start(end)).map(drop))?;
            len = file.write(&bytes[..len])?;
        }
        self.len += len as u64;
        Ok(len)
    }

    /// A seek alone would not make the file longer.
    pub fn finish(mut self, file: &File) -> io::Result<()> {
        self.end_hole(file, File::set_len)
    }

    /// Where a file system can only append, `reach` fails and the zeros are written after all.
    fn end_hole(
        &mut self,
        mut file: &File,
        reach: impl FnOnce(&File, u64) -> io::Result<()>,
    ) -> io::Result<()> {
        if self.hole > 0 && reach(file, self.len).is_err() {
            io::copy(&mut io::repeat(0).take(self.hole), &mut file)?;
        }
        self.hole = 0;
        Ok(())
    }
}

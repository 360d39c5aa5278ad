//! Reading a pipe without cutting a packet.
//!
//! A writer can put a pipe into packet mode, as `dd oflag=direct` does, and some sockets are always
//! in it. A read that ends inside a packet then drops the rest of it. The reader cannot see the
//! mode or the packets, and plain bytes may come before them. But whatever is waiting ends where a
//! packet does, so each read offers room for exactly that.

use std::fs::File;
use std::io::{self, IoSliceMut, Read};
use std::ops::Range;

use crate::os;

/// Holds what the caller of a read had no room for.
#[derive(Default)]
pub struct PacketReader {
    spill: Vec<u8>,
    unread: Range<usize>,
}

impl PacketReader {
    /// Gives bytes that an earlier read left over, if there are any.
    pub fn read_spilled(&mut self, target: &mut [u8]) -> Option<usize> {
        let unread = Some(&self.spill[self.unread.clone()]).filter(|it| !it.is_empty())?;
        let len = unread.len().min(target.len());
        target[..len].copy_from_slice(&unread[..len]);
        self.unread.start += len;
        Some(len)
    }

    /// Nothing may be left over, and `pipe` should be ready to read.
    pub fn read(&mut self, mut pipe: &File, target: &mut [u8]) -> io::Result<usize> {
        let waiting = os::waiting_len(pipe).filter(|&len| len > 0).unwrap_or(target.len());
        if waiting <= target.len() {
            return pipe.read(&mut target[..waiting]);
        }
        let (room, excess) = (target.len(), waiting - target.len());
        if self.spill.len() < excess {
            self.spill.try_reserve_exact(excess - self.spill.len())?;
            self.spill.resize(excess, 0);
        }
        let len =
            pipe.read_vectored(&mut [target, &mut self.spill[..excess]].map(IoSliceMut::new))?;
        self.unread = 0..len.saturating_sub(room);
        Ok(len.min(room))
    }
}

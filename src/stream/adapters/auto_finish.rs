//! An encoder for places where nobody can call `finish`.

use std::io::{self, Write};
use std::{fmt, thread};

use super::Encoder;

impl<W: Write> Encoder<W> {
    /// Wraps the encoder in a writer that finishes the frame when it is dropped. An error in that
    /// last step is ignored: use [`Encoder::on_finish`] to see it.
    ///
    /// ```
    /// use std::io::Write;
    ///
    /// let mut packed = Vec::new();
    /// let encoder = huffpack::Codec::new().encoder(&mut packed);
    /// let mut writer: Box<dyn Write> = Box::new(encoder.auto_finish());
    /// writer.write_all(b"abracadabra")?;
    /// drop(writer);
    /// assert_eq!(packed, huffpack::compress(b"abracadabra"));
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn auto_finish(self) -> AutoFinishEncoder<W> {
        self.on_finish(drop)
    }

    /// Like [`Encoder::auto_finish`], but passes what [`Encoder::finish`] returns to `callback`.
    pub fn on_finish<F: FnOnce(io::Result<W>)>(self, callback: F) -> AutoFinishEncoder<W, F> {
        AutoFinishEncoder(Some((self, callback)))
    }
}

/// An [`Encoder`] that finishes its frame when it is dropped, as it must behind a `Box<dyn Write>`.
/// Made by [`Encoder::auto_finish`] or [`Encoder::on_finish`].
///
/// It cannot know whether all the data was written, so an early return leaves a valid frame of what
/// came before. A panic does not: the frame then stays cut short, and no callback is called.
pub struct AutoFinishEncoder<W: Write, F: FnOnce(io::Result<W>) = fn(io::Result<W>)>(
    Option<(Encoder<W>, F)>,
);

const PRESENT: &str = "only `drop` takes the encoder";

impl<W: Write, F: FnOnce(io::Result<W>)> AutoFinishEncoder<W, F> {
    /// The inner writer.
    pub fn get_ref(&self) -> &W {
        self.0.as_ref().expect(PRESENT).0.get_ref()
    }

    /// The inner writer. Whatever is written to it in the middle of a frame damages the frame.
    pub fn get_mut(&mut self) -> &mut W {
        self.encoder().get_mut()
    }

    fn encoder(&mut self) -> &mut Encoder<W> {
        &mut self.0.as_mut().expect(PRESENT).0
    }
}

impl<W: Write, F: FnOnce(io::Result<W>)> Write for AutoFinishEncoder<W, F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.encoder().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.encoder().flush()
    }
}

impl<W: Write, F: FnOnce(io::Result<W>)> Drop for AutoFinishEncoder<W, F> {
    fn drop(&mut self) {
        // It may be the writer that panicked, and a second panic would abort the process.
        if let Some((encoder, callback)) = self.0.take()
            && !thread::panicking()
        {
            callback(encoder.finish());
        }
    }
}

impl<W: Write, F: FnOnce(io::Result<W>)> fmt::Debug for AutoFinishEncoder<W, F> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("AutoFinishEncoder").finish_non_exhaustive()
    }
}

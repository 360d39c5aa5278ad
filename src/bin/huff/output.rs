//! Writing an output so that nothing is lost if the work fails.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, IsTerminal, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use huffpack::Defect;

use crate::input::Input;
use crate::message::escape;
use crate::operands::{Form, Location};
use crate::os::{self, FileId};
use crate::sink::{STDOUT, Sink};
use crate::temporary::{Temporary, folder_of};

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

const SAME_FILE: &str = "is the same file as the input; name another output";

pub struct Output {
    /// For messages.
    pub name: String,
    pub sink: Sink,
    /// `None` for what is written in place: a descriptor, a FIFO or a device.
    temporary: Option<Temporary>,
    force: bool,
}

/// Whether an output has to survive a crash before huff goes on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Durability {
    Cached,
    OnDisk,
}

impl Output {
    /// Prepares to write what becomes of `input`, in `form`.
    pub fn create(location: &Location, input: &Input, form: Form, force: bool) -> Result<Self> {
        let name = match location {
            Location::Standard => STDOUT.into(),
            Location::Path(path) => escape(path),
        };
        let opened = match location {
            Location::Standard => os::stdout().map(|file| (file, None)).context("cannot write"),
            Location::Path(path) => open(path, input, form, force),
        };
        let (file, temporary) = opened.with_context(|| name.clone())?;
        if temporary.is_none() {
            ensure!(!is_same(FileId::of_file(&file), input.id()), "{name}: {SAME_FILE}");
            ensure!(
                force || form == Form::Original || !file.is_terminal(),
                "{name}: will not write compressed data to a terminal; use -f, or see 'huff --help'"
            );
        }
        Ok(Self { name, sink: Sink::new(file), temporary, force })
    }

    /// Whether this is a regular file of huff's own making.
    pub fn is_new_file(&self) -> bool {
        self.temporary.is_some()
    }

    /// Whether the bytes may end up on the screen, at once or through another program.
    pub fn may_be_shown(&self) -> bool {
        let file = self.sink.file();
        file.is_terminal() || file.metadata().is_ok_and(|metadata| os::is_pipe(&metadata))
    }

    /// Completes the output. A new file takes `attributes`, or those that the umask allows.
    pub fn commit(self, attributes: Option<&Metadata>, durability: Durability) -> Result<()> {
        let Self { name, sink, temporary, force } = self;
        let failed = |what: &str| format!("{name}: cannot {what}");
        let Some(mut temporary) = temporary else {
            // A disk reports its errors only when it is synced.
            if sink.file().metadata().is_ok_and(|metadata| os::is_block_device(&metadata)) {
                sink.file().sync_all().with_context(|| failed("write"))?;
            }
            return sink.close().with_context(|| failed("write"));
        };
        os::set_attributes(sink.file(), attributes);
        if durability == Durability::OnDisk {
            sink.file().sync_all().with_context(|| failed("sync"))?;
        }
        sink.close().with_context(|| failed("write"))?;
        match temporary.rename(force) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                bail!("{name}: appeared while huff was at work; use -f to replace it")
            }
            outcome => outcome.with_context(|| failed("create"))?,
        }
        if durability == Durability::OnDisk {
            os::sync_folder(temporary.folder()).with_context(|| failed("sync its folder"))?;
        }
        Ok(())
    }
}

fn open(path: &Path, input: &Input, form: Form, force: bool) -> Result<(File, Option<Temporary>)> {
    // The system follows the links first, so that its limits on following them hold.
    let existing = match fs::metadata(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) if error.kind() == ErrorKind::InvalidFilename => {
            bail!("the name is too long or not allowed; name another output")
        }
        outcome => Some(outcome.context("cannot create")?),
    };
    ensure!(existing.is_none() || !is_same(FileId::of_path(path), input.id()), SAME_FILE);
    let target = match follow_links(path).context("cannot open")? {
        Target::Descriptor(file) => return Ok((file, None)),
        Target::Name(target) => target,
    };
    let ends_in_separator = path.to_string_lossy().ends_with(std::path::is_separator);
    ensure!(
        !ends_in_separator && !existing.as_ref().is_some_and(Metadata::is_dir),
        "is a folder; name a file in it"
    );
    match existing {
        Some(metadata) if !metadata.is_file() => {
            ensure!(force || !os::is_block_device(&metadata), "is a disk; use -f to overwrite it");
            return Ok((os::open_in_place(path).context("cannot open")?, None));
        }
        Some(_) if looks_like_second_input(path, input, form) => bail!(
            "exists and looks like a second input; use -m if it is one, or remove it to replace it"
        ),
        Some(_) => ensure!(force, "already exists; use -f to replace it"),
        None => {
            ensure!(force || target == path, "is a link to nothing; use -f to write through it")
        }
    }
    let (temporary, file) = Temporary::beside(target).context("cannot create")?;
    Ok((file, Some(temporary)))
}

/// Refuses to write to standard output if it is one of the inputs, before the first is written.
pub fn check_stdout_against(inputs: &[Location]) -> Result<()> {
    let is_stdout = |path| {
        let stdout = os::stdout().ok().and_then(|file| FileId::of_file(&file));
        is_same(FileId::of_path(path), stdout)
    };
    for input in inputs {
        if let Location::Path(path) = input
            && is_stdout(path)
        {
            return Err(anyhow!("is the same file as {STDOUT}").context(escape(path)));
        }
    }
    Ok(())
}

fn is_same(a: Option<FileId>, b: Option<FileId>) -> bool {
    a.is_some() && a == b
}

/// Whether a pattern such as `*.txt` may have matched two files, which even `-f` must not confuse
/// with an input and its output: `path` has the input's extension and is not in the output's form.
fn looks_like_second_input(path: &Path, input: &Input, form: Form) -> bool {
    let extension = input.path().and_then(Path::extension);
    if extension.is_none() || extension != path.extension() {
        return false;
    }
    let mut start = Vec::new();
    let _ = File::open(path).and_then(|file| file.take(4).read_to_end(&mut start));
    // Only huff's magic number, with nothing after it, reads as cut short.
    let is_compressed = matches!(
        huffpack::decompress(&start, 0),
        Err(huffpack::Error::Invalid { defect: Defect::Truncated, .. })
    );
    !start.is_empty() && is_compressed != (form == Form::Compressed)
}

enum Target {
    /// An open file that the path stands for, as `/dev/stdout` does.
    Descriptor(File),
    /// The name that the links end at, which need not exist.
    Name(PathBuf),
}

fn follow_links(path: &Path) -> io::Result<Target> {
    let mut path = path.to_owned();
    for _ in 0..=MAX_LINKS {
        if let Some(file) = os::open_descriptor(folder_of(&path), &path) {
            return file.map(Target::Descriptor);
        }
        if !path.is_symlink() {
            return Ok(Target::Name(path));
        }
        path = folder_of(&path).join(fs::read_link(&path)?);
    }
    Err(io::Error::other("too many symbolic links"))
}

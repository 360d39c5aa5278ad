//! Which back end runs.

use std::fmt;
use std::str::FromStr;

use super::nodes::Portable;
use super::vector::Vector;
use crate::{Error, Result};

/// The instructions that do the work. Holding one proves that this CPU has them.
///
/// Every kernel writes the same bytes, so the choice only affects speed.
///
/// ```
/// use huffpack::{Codec, Kernel};
///
/// let portable = Codec::new().with_kernel("portable".parse()?);
/// let fastest = Codec::new().with_kernel(Kernel::detect());
/// assert_eq!(portable.compress(b"abracadabra"), fastest.compress(b"abracadabra"));
/// assert!("mmx".parse::<Kernel>().is_err());
/// # Ok::<(), huffpack::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Kernel {
    name: &'static str,
    /// `None` is the portable kernel.
    pub(super) vector: Option<&'static dyn Vector>,
}

impl Kernel {
    /// The name of every kernel, whether or not this CPU can run it. Of those that a CPU can run,
    /// the last is the fastest.
    pub const NAMES: &[&str] = &["portable", "avx2", "avx512", "neon"];

    const PORTABLE: Self = Self { name: "portable", vector: None };

    /// The fastest kernel that this CPU can run.
    pub fn detect() -> Self {
        Self::NAMES.iter().rev().find_map(|name| Self::supported(name)).unwrap_or(Self::PORTABLE)
    }

    /// The kernel that the environment variable `HUFF_KERNEL` names, or the fastest one if it is
    /// unset or empty. No other call reads that variable.
    ///
    /// # Errors
    ///
    /// [`Error::UnknownKernel`] or [`Error::UnsupportedKernel`].
    pub fn from_env() -> Result<Self> {
        match std::env::var_os("HUFF_KERNEL") {
            Some(name) if !name.is_empty() => name.to_string_lossy().parse(),
            _ => Ok(Self::detect()),
        }
    }

    pub(crate) fn backend(self) -> Backend {
        self.vector.map_or(Backend::Portable(Portable), Vector::backend)
    }

    fn supported(name: &'static str) -> Option<Self> {
        let vector: Option<&'static dyn Vector> = match name {
            "portable" => None,
            #[cfg(target_arch = "x86_64")]
            "avx2" => Some(super::avx2::Avx2::detect()?),
            #[cfg(target_arch = "x86_64")]
            "avx512" => Some(super::avx512::Avx512::detect()?),
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            "neon" => Some(super::neon::Neon::detect()?),
            _ => return None,
        };
        Some(Self { name, vector })
    }
}

/// A kernel's back end as a type of its own, for [`specialize`].
pub(crate) enum Backend {
    Portable(Portable),
    #[cfg(target_arch = "x86_64")]
    Avx2(super::avx2::Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(super::avx512::Avx512),
    #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
    Neon(super::neon::Neon),
}

/// `specialize!(kernel, |loops| work)` compiles `work` for each back end, and runs it with the
/// [`Loops`](super::Loops) of the kernel's. What `work` calls with them must be
/// `#[inline(always)]`, or it is compiled without the back end's instructions and is far slower.
macro_rules! specialize {
    ($kernel:expr, $work:expr) => {{
        use $crate::kernel::{Backend, Steps};
        match $kernel.backend() {
            Backend::Portable(backend) => Steps::run(backend, $work),
            #[cfg(target_arch = "x86_64")]
            Backend::Avx2(backend) => Steps::run(backend, $work),
            #[cfg(target_arch = "x86_64")]
            Backend::Avx512(backend) => Steps::run(backend, $work),
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            Backend::Neon(backend) => Steps::run(backend, $work),
        }
    }};
}
pub(crate) use specialize;

impl FromStr for Kernel {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let known = Self::NAMES.iter().find(|&&known| known == name);
        let known = known.ok_or_else(|| Error::UnknownKernel { name: name.into() })?;
        Self::supported(known).ok_or_else(|| Error::UnsupportedKernel { name: name.into() })
    }
}

impl fmt::Display for Kernel {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(self.name)
    }
}

impl fmt::Debug for Kernel {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

//! Inputs made from a seed.

use fastrand::Rng;

fn generate(len: usize, seed: u64, mut byte: impl FnMut(&mut Rng) -> u8) -> Vec<u8> {
    let mut rng = Rng::with_seed(seed);
    (0..len).map(|_| byte(&mut rng)).collect()
}

pub fn noise(len: usize, seed: u64) -> Vec<u8> {
    let mut bytes = vec![0; len];
    Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

/// 64 byte values from `first` on, the lower ones more often: about 5.3 bits each.
pub fn skewed_from(first: u8, len: usize, seed: u64) -> Vec<u8> {
    generate(len, seed, |rng| first + (rng.u16(..64) * rng.u16(..=64) / 64) as u8)
}

pub fn skewed(len: usize, seed: u64) -> Vec<u8> {
    skewed_from(b'0', len, seed)
}

/// A, except that one byte in `odds` is B.
pub fn mostly_a(odds: u32, len: usize, seed: u64) -> Vec<u8> {
    generate(len, seed, |rng| if rng.u32(..odds) == 0 { b'B' } else { b'A' })
}

/// Counts that follow Fibonacci's numbers give the deepest tree for their sum.
pub fn fibonacci(distinct: u8) -> Vec<u8> {
    let counts = std::iter::successors(Some((1, 1)), |&(a, b)| Some((b, a + b)));
    let runs = (0..distinct).zip(counts).map(|(byte, (count, _))| vec![byte; count]);
    runs.collect::<Vec<_>>().concat()
}

/// How a number is stored.
#[derive(Clone, Copy, Debug)]
pub enum Element {
    Bf16,
    F32,
    F64,
    I16,
    I32,
    I64,
}

impl Element {
    pub const ALL: [Self; 6] = [Self::Bf16, Self::F32, Self::F64, Self::I16, Self::I32, Self::I64];

    /// An array of numbers with a bell-shaped distribution, like a model's weights.
    pub fn array(self, len: usize, seed: u64) -> Vec<u8> {
        let (mut rng, mut bytes) = (Rng::with_seed(seed), Vec::new());
        while bytes.len() < len {
            let number = (rng.f64() + rng.f64() + rng.f64() + rng.f64() - 2.0) / 16.0;
            match self {
                Self::Bf16 => bytes.extend(&(number as f32).to_le_bytes()[2..]),
                Self::F32 => bytes.extend((number as f32).to_le_bytes()),
                Self::F64 => bytes.extend(number.to_le_bytes()),
                Self::I16 => bytes.extend(((number * 2e4) as i16).to_le_bytes()),
                Self::I32 => bytes.extend((((number + 1.0) * 2e4) as i32).to_le_bytes()),
                Self::I64 => bytes.extend((((number + 1.0) * 1e9) as i64).to_le_bytes()),
            }
        }
        bytes.truncate(len);
        bytes
    }
}

/// The low `width` bytes of each number.
pub fn little_endian(numbers: &[i64], width: usize) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes().into_iter().take(width)).collect()
}

/// Each number plus all those a multiple of `lag` before it.
pub fn summed(mut numbers: Vec<i64>, lag: usize) -> Vec<i64> {
    for index in lag..numbers.len() {
        numbers[index] += numbers[index - lag];
    }
    numbers
}

/// Numbers from `-reach` to `reach`, each as likely as the next.
pub fn steps(reach: i64, count: usize, seed: u64) -> Vec<i64> {
    let mut rng = Rng::with_seed(seed);
    (0..count).map(|_| rng.i64(-reach..=reach)).collect()
}

/// Numbers about zero, each size half as likely as the one below.
pub fn errors(count: usize, seed: u64) -> Vec<i64> {
    let mut rng = Rng::with_seed(seed);
    (0..count).map(|_| i64::from(rng.u64(..).leading_zeros()) * [1, -1][rng.usize(..2)]).collect()
}

/// A grid in which each number is off the plane through the three before and above it by `errors`.
pub fn terrain(width: usize, height: usize, seed: u64) -> Vec<i64> {
    summed(summed(errors(width * height, seed), 1), width)
}

/// Records in which each byte wanders on its own, by up to 1 from one record to the next.
pub fn records(stride: usize, count: usize, seed: u64) -> Vec<u8> {
    let mut numbers = steps(1, stride * count, seed);
    numbers.iter_mut().zip(steps(128, stride, !seed)).for_each(|(first, start)| *first = start);
    little_endian(&summed(numbers, stride), 1)
}

/// Prices of up to about 2, as 64-bit floats.
pub fn prices(count: usize, seed: u64) -> Vec<u8> {
    steps(100, count, seed)
        .into_iter()
        .flat_map(|cents| ((cents + 101) as f64 / 100.0).to_le_bytes())
        .collect()
}

/// `count` draws from so many `distinct` floats, of `width` 4 or 8.
pub fn draws(distinct: usize, width: usize, count: usize, seed: u64) -> Vec<u8> {
    let element = if width == 4 { Element::F32 } else { Element::F64 };
    let (values, mut rng) = (element.array(distinct * width, seed), Rng::with_seed(!seed));
    (0..count).flat_map(|_| values[rng.usize(..distinct) * width..][..width].to_vec()).collect()
}

/// Lines as a web server would log them.
pub fn log(len: usize, seed: u64) -> Vec<u8> {
    let (mut rng, mut text, mut time) = (Rng::with_seed(seed), String::new(), 1_700_000_000);
    while text.len() < len {
        time += rng.u32(..3);
        let page = ["index.html", "style.css", "api/users?id=7", "images/logo.png"][rng.usize(..4)];
        let (host, size) = (rng.u8(..20), 100 * page.len());
        text +=
            &format!("10.0.0.{host} - [{time}] \"GET /{page} HTTP/1.1\" 200 {size} \"curl/8\"\n");
    }
    text.as_bytes()[..len].to_vec()
}

/// Literals, and copies of earlier bytes of all lengths and from all distances.
pub fn echoes(len: usize, seed: u64) -> Vec<u8> {
    let (mut rng, mut bytes) = (Rng::with_seed(seed), vec![0]);
    while bytes.len() < len {
        bytes.extend(skewed(rng.usize(..600) >> rng.u32(..12), rng.u64(..)));
        let distance = 1 + (rng.usize(..bytes.len()) >> rng.u32(..12));
        for _ in 0..rng.usize(..1000) >> rng.u32(..8) {
            bytes.push(bytes[bytes.len() - distance]);
        }
    }
    bytes.truncate(len);
    bytes
}

/// A few stretches of different kinds, with up to `max_len` bytes in all.
pub fn assorted(max_len: usize, seed: u64) -> Vec<u8> {
    let mut rng = Rng::with_seed(seed);
    let stretches = rng.usize(1..=4);
    let stretch = |_| {
        let (len, seed) = (rng.usize(..=max_len / stretches) >> rng.u32(..6), rng.u64(..));
        match rng.u8(..15) {
            0 => noise(len, seed),
            1 => skewed_from(rng.u8(..192), len, seed),
            2 => mostly_a(2 << rng.u32(..12), len, seed),
            3 => vec![rng.u8(..); len],
            4 => generate(len, seed, |rng| rng.u64(..).leading_zeros() as u8),
            5 => {
                let (largest, first) = (u8::MAX >> rng.u32(..8), rng.u8(..));
                generate(len, seed, |rng| first.wrapping_add(rng.u8(..=largest)))
            }
            6 => generate(len, seed, |rng| if rng.bool() { 0 } else { rng.u8(..) & rng.u8(..) }),
            7 => {
                let stride = rng.usize(1..40);
                records(stride, len / stride, seed)
            }
            8 => {
                let (row, width) = (rng.usize(2..300), rng.usize(1..5));
                let mut grid = little_endian(&terrain(row, len / row / width, seed), width);
                if rng.bool() {
                    grid.chunks_mut(width).for_each(<[u8]>::reverse);
                }
                grid
            }
            9 => prices(len / 8, seed),
            10 => log(len, seed),
            11 => echoes(len, seed),
            12 => draws(1 + (rng.usize(..3000) >> rng.u32(..10)), 4 << rng.u32(..2), len / 8, seed),
            _ => Element::ALL[rng.usize(..6)].array(len, seed),
        }
    };
    (0..stretches).map(stretch).collect::<Vec<_>>().concat()
}

//! Numbers of bytes, such as `64K`.

pub fn parse(text: &str) -> Result<u64, &'static str> {
    let (digits, suffix) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    let shift = match suffix.to_ascii_lowercase().as_str() {
        _ if digits.is_empty() => None,
        "" => Some(0),
        "k" | "kib" => Some(10),
        "m" | "mib" => Some(20),
        "g" | "gib" => Some(30),
        "t" | "tib" => Some(40),
        _ => None,
    };
    let unit = 1 << shift.ok_or("expected a whole number, with K, M, G or T after it if needed")?;
    let size = digits.parse().ok().and_then(|count: u64| count.checked_mul(unit));
    size.ok_or("the size is too large")
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn suffixes_are_powers_of_1024() {
        let sizes = ["0", "17", "2k", "3M", "5GiB", "1T"].map(parse);
        assert_eq!(sizes, [0, 17, 2 << 10, 3 << 20, 5 << 30, 1 << 40].map(Ok));
    }

    #[test]
    fn anything_else_is_refused() {
        for text in ["", "K", "-1", "1.5M", "1KB", "1 K", "1é", "16777216T", "18446744073709551616"]
        {
            assert!(parse(text).is_err(), "{text}");
        }
    }
}

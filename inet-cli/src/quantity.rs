//! Sizes and counts, as people type and read them.

use inet_lang::Stats;

/// Parses `4096`, `512M`, `1.5G` or `2GiB`. Units are powers of 1,024.
pub fn parse_bytes(text: &str) -> Result<usize, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.to_ascii_uppercase();
    let prefix =
        unit.strip_suffix("IB").filter(|prefix| !prefix.is_empty()).or(unit.strip_suffix('B'));
    let power = ["", "K", "M", "G", "T"].iter().position(|&known| known == prefix.unwrap_or(&unit));
    let bytes = number
        .trim()
        .parse::<f64>()
        .ok()
        .zip(power)
        .map(|(n, power)| n * (1_u64 << (10 * power)) as f64);
    match bytes {
        Some(bytes) if bytes >= 1.0 => Ok(bytes as usize),
        _ => Err("expected a positive size, such as 512M or 2G".into()),
    }
}

pub fn bytes(count: usize) -> String {
    let power = (count.max(1).ilog2() / 10).clamp(1, 3) as usize;
    format!(
        "{:.1} {}",
        count as f64 / (1_u64 << (10 * power)) as f64,
        ["KiB", "MiB", "GiB"][power - 1]
    )
}

/// `1,234,567`
pub fn grouped(count: u64) -> String {
    match count {
        ..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}

/// `1200 interactions, 0.25 s, 3.0 MiB`
pub fn summary(stats: Stats, seconds: f64) -> String {
    let plural = if stats.interactions == 1 { "" } else { "s" };
    format!(
        "{} interaction{plural}, {seconds:.2} s, {} heap",
        stats.interactions,
        bytes(stats.peak_memory)
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_binary_units_in_any_spelling() {
        let sizes = [
            ("4096", 4096),
            ("2G", 2 << 30),
            ("1.5k", 1536),
            ("64MiB", 64 << 20),
            ("3 MB", 3 << 20),
        ];
        for (text, expected) in sizes {
            assert_eq!(parse_bytes(text), Ok(expected), "{text}");
        }
        for text in ["", "G", "0", "-1M", "2X", "2iB", "nan", "inf", "1e9"] {
            assert!(parse_bytes(text).is_err(), "{text}");
        }
    }
}

//! Reads the integers in a text file.

use std::path::Path;

/// The integers in the file, separated by white space, commas or semicolons.
pub fn read(path: &Path) -> Result<Vec<i64>, String> {
    let bytes = std::fs::read(path).map_err(|error| format!("{}: {error}", path.display()))?;
    // This follows a byte-order mark into UTF-16.
    let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
    parse(&text).map_err(|(line, fault)| format!("{}:{line}: {fault}", path.display()))
}

fn parse(text: &str) -> Result<Vec<i64>, (usize, String)> {
    let mut numbers = Vec::new();
    let lines = text.lines().flat_map(|line| line.split('\r'));
    for (line, words) in (1..).zip(lines) {
        for word in words.split([' ', '\t', ';']).map(str::trim) {
            if has_thousands(word) {
                let advice = "remove the commas, or put a space after each";
                return Err((line, format!("{word:?} could be one number or several: {advice}")));
            }
            for item in word.split(',').filter(|item| !item.is_empty()) {
                let shown = || item.chars().take(40).collect::<String>();
                let fault =
                    |error| (line, format!("{:?} is not a 64-bit integer: {error}", shown()));
                numbers.push(item.parse().map_err(fault)?);
            }
        }
    }
    Ok(numbers)
}

fn has_thousands(word: &str) -> bool {
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    word.trim_start_matches(['-', '+']).trim_end_matches(',').split_once(',').is_some_and(
        |(head, rest)| {
            (1..=3).contains(&head.len())
                && digits(head)
                && rest.split(',').all(|group| group.len() == 3 && digits(group))
        },
    )
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn any_usual_separator_and_line_end_works() {
        assert_eq!(parse("3 -1\t4,1, 5;9\r\n\r\n+2\r6"), Ok(vec![3, -1, 4, 1, 5, 9, 2, 6]));
    }

    #[test]
    fn a_bad_number_is_named_with_its_line() {
        for bad in ["2.5", "1,234", "x", "9223372036854775808", "1\u{a0}000"] {
            let (line, fault) = parse(&format!("1\r\n{bad}\r\n")).unwrap_err();
            assert_eq!(line, 2);
            assert!(fault.contains(&format!("{bad:?}")), "{fault}");
        }
    }
}

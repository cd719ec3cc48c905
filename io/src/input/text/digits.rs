//! Reads decimal integers eight digits at a time.

const ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);
const POWERS: [u64; 9] = [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];

/// The bytes that must follow the start of an integer for [`integer`] to look at it.
pub(crate) const REACH: usize = 24;

/// The value and the number of the leading digits of eight bytes.
#[inline(always)]
fn up_to_eight(bytes: &[u8; 8]) -> (u64, usize) {
    let digits = u64::from_le_bytes(*bytes) ^ ZEROS;
    // A byte is a digit if it is now below 10. Carries only disturb bytes after the first that is not.
    let others = (digits.wrapping_add(0x7676_7676_7676_7676) | digits) & 0x8080_8080_8080_8080;
    let length = others.trailing_zeros() / 8;
    // The first digit is the lowest byte, so this drops what follows the digits and adds leading zeros.
    let digits = digits.unbounded_shl(64 - 8 * length);
    // Each product joins neighbors into a number of twice the digits. 99, 9999 and 99999999 fit their lanes.
    let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    (fours.wrapping_mul(10_000 << 32 | 1) >> 32, length as usize)
}

/// The integer that the bytes begin with, and its length. `None` if there is none, if it has a leading
/// zero, or if it does not fit.
#[inline(always)]
pub(crate) fn integer(bytes: &[u8; REACH]) -> Option<(u64, usize)> {
    let (words, _) = bytes.as_chunks::<8>();
    let (mut value, mut length) = up_to_eight(&words[0]);
    if length == 0 || bytes[0] == b'0' && length > 1 {
        return None;
    }
    if length == 8 {
        let (middle, more) = up_to_eight(&words[1]);
        // Sixteen digits always fit, so only the third word can overflow.
        value = value * POWERS[more] + middle;
        length = 8 + more;
        if more == 8 {
            let (last, more) = up_to_eight(&words[2]);
            value = value.checked_mul(POWERS[more])?.checked_add(last)?;
            length = 16 + more;
        }
    }
    Some((value, length))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Option<(u64, usize)> {
        integer(format!("{text:<24}").as_bytes().first_chunk().unwrap())
    }

    #[test]
    fn integers_of_every_length_are_read() {
        for length in 1..=20 {
            let text = &"12345678909876543210"[..length];
            for after in [" 7", "/", ":", "\n", "é"] {
                assert_eq!(read(&format!("{text}{after}")), Some((text.parse().unwrap(), length)));
            }
        }
        assert_eq!(read("0"), Some((0, 1)));
        assert_eq!(read("18446744073709551615"), Some((u64::MAX, 20)));
    }

    #[test]
    fn what_is_text_is_refused() {
        for text in ["", "x1", "007", "-1", "18446744073709551616", "999999999999999999999999"] {
            assert_eq!(read(text), None, "{text}");
        }
    }
}

//! Skip loops against plain ones.

use crate::dice;
use crate::rt::scan;

fn first(bytes: &[u8], stop: impl Fn(u8) -> bool) -> usize {
    bytes.iter().position(|&byte| stop(byte)).unwrap_or(bytes.len())
}

fn is_in_word(byte: u8) -> bool {
    ((byte | 32).wrapping_sub(b'a') < 26) | (byte == b'_') | (byte >= 0x80)
}

#[test]
fn a_stop_is_found_at_every_place_in_every_length() {
    for length in (0..100).chain([127, 128, 129, 191, 192, 193, 215]) {
        for place in 0..=length {
            let mut bytes = vec![b'a'; length];
            bytes[place..].iter_mut().step_by(5).for_each(|byte| *byte = 0);
            assert_eq!(scan::position(&bytes, |byte| byte == 0), place);
            let table = std::array::from_fn(|byte| u8::from(byte != 0));
            assert_eq!(scan::leaving_class(&bytes, &table, 1), place);
        }
    }
}

#[test]
fn scans_agree_with_plain_loops() {
    let table = std::array::from_fn(|byte| u8::from(is_in_word(byte as u8)) << 2 | 3);
    let mut roll = dice(6);
    for _ in 0..3000 {
        let rarity = 1 + roll(200);
        let mut byte = |_| if roll(rarity) == 0 { roll(256) as u8 } else { b"az_\xff"[roll(4)] };
        let bytes: Vec<u8> = (0..300).map(&mut byte).collect();
        let bytes = &bytes[roll(300)..];

        let ends_string = |byte| (byte == b'"') | (byte == b'\\') | (byte < b' ');
        assert_eq!(scan::position(bytes, ends_string), first(bytes, ends_string));
        let word = first(bytes, |byte| !is_in_word(byte));
        assert_eq!(scan::position(bytes, |byte| !is_in_word(byte)), word);
        assert_eq!(scan::leaving_class(bytes, &table, 4), word);

        let stop = |window: &[u8; 7]| (window[1] == b'z') & !is_in_word(window[6]);
        let (run, windows) = (scan::seek(bytes, b"_______", stop), bytes.len().saturating_sub(6));
        let found = (0..windows).find(|&at| bytes[at..].first_chunk().is_some_and(stop));
        // A text that is too short for one round is not searched.
        let passed = if windows < 32 { 0 } else { found.unwrap_or(windows) };
        assert_eq!(run.len(), passed);
    }
}

#[test]
fn a_run_of_text_ends_between_characters() {
    let text = "aé→b";
    assert_eq!(scan::run_until(text, |byte| byte == b'b'), "aé→");
    assert_eq!(scan::after(text, "aé"), "→b");
    // With no such window, the search ends inside the arrow.
    assert_eq!(scan::seek(text.repeat(9).as_str(), b"___", |_| false).len(), 59);
}

//! Filling a `Vec` and walking a `str` without checks.

use crate::{Witness, fail, fails, rt};

#[test]
fn reserved_room_is_filled_after_what_is_there() {
    for count in 0..40 {
        let mut words = vec![String::from("first")];
        let mut room = rt::reserve(&mut words, count);
        (0..count).for_each(|number| room.push(number.to_string()));
        assert!(words[1..].iter().map(|word| word.parse()).eq((0..count).map(Ok)));
    }
}

#[test]
#[cfg_attr(panic = "abort", ignore)]
fn a_panic_drops_what_was_pushed() {
    let witness = Witness::default();
    assert!(fails(|| {
        let mut elements = Vec::new();
        rt::reserve(&mut elements, 9).push(witness.clone());
        fail()
    }));
    assert_eq!(witness.clones(), 0);
}

#[test]
fn characters_of_every_width_are_split_off() {
    let text = "a\u{7f}\u{80}é日🦀z";
    let split = std::iter::successors(rt::split_char(text), |(_, rest)| rt::split_char(rest));
    assert!(split.map(|(first, _)| first).eq(text.chars()));
}

#[test]
fn the_end_of_a_buffer_is_reversed_in_place() {
    let text = "a\u{7f}\u{80}é日🦀z";
    for (start, _) in text.char_indices().chain([(text.len(), ' ')]) {
        let (mut string, mut bytes) = (String::from(text), Vec::from(text));
        rt::reverse_from(&mut string, start);
        rt::reverse_from(&mut bytes, start);
        let (kept, turned) = text.split_at(start);
        assert_eq!(string, kept.chars().chain(turned.chars().rev()).collect::<String>());
        assert!(bytes.into_iter().eq(kept.bytes().chain(turned.bytes().rev())));
    }
}

#[test]
fn an_empty_buffer_takes_over_what_is_appended() {
    let (mut text, mut numbers) = (String::new(), Vec::new());
    let (more_text, more_numbers) = (String::from("ab"), vec![1, 2]);
    let places = (more_text.as_ptr(), more_numbers.as_ptr());
    rt::append(&mut text, more_text);
    rt::append(&mut numbers, more_numbers);
    assert_eq!((text.as_ptr(), numbers.as_ptr()), places);
    rt::append(&mut text, "c".into());
    rt::append(&mut numbers, vec![3]);
    assert_eq!((&*text, rt::array(&numbers)), ("abc", &[1, 2, 3]));
}

#[test]
fn an_element_is_repeated() {
    assert_eq!([0, 3].map(|count| rt::repeat("a", count)), [vec![], vec!["a"; 3]]);
}

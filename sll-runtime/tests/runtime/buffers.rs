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

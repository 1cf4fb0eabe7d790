//! Recognizes an automaton that searches for a word. Its first state can then wait for two of the
//! word's bytes at their distance, which is far rarer than its first byte alone.

use super::Bulk;
use super::automaton::{State, is_memoryless, states};
use super::branches::outcome;
use super::set::{BYTE, Set};
use crate::lang::Symbols;
use crate::lower::represent::Function;

/// The bytes that most text has most of, the commonest first.
const COMMON: &[u8] = b" etaoinsrhldcumfpgwyb,.\nvk";
/// Only this much of a word is looked at for a rare byte.
const WIDEST_GAP: usize = 32;

/// The blocks that start a search, each with its scan.
pub fn searches(function: &Function, symbols: &Symbols) -> Vec<(usize, Bulk)> {
    let states = states(&function.code, symbols);
    let search = |start: usize| {
        let word = word(&states, start)?;
        let visited = follow(function, &states, start, &word)?;
        let is_text =
            symbols.scalar(function.code.var_type(states[start].split.head)) != Some(BYTE);
        let bytes = match is_text {
            true => word.into_iter().filter_map(char::from_u32).collect::<String>().into_bytes(),
            false => word.into_iter().map(|byte| byte as u8).collect(),
        };
        let rarity =
            |&at: &usize| COMMON.iter().position(|&it| it == bytes[at]).unwrap_or(usize::MAX);
        let gap = (1..bytes.len().min(WIDEST_GAP)).max_by_key(rarity)?;
        is_memoryless(&function.code, &function.cfg, &visited)
            .then(|| (states[start].block, Bulk::RunToPair([bytes[0], bytes[gap]], gap)))
    };
    let waits = |&at: &usize| states[at].edges.iter().any(|edge| edge.to == Some(at));
    (0..states.len()).filter(waits).filter_map(search).collect()
}

/// The shortest input that leaves the automaton, along edges that have one value each.
fn word(states: &[State], start: usize) -> Option<Vec<u32>> {
    let (mut queue, mut next) = (vec![(start, Vec::new())], 0);
    while let Some((state, read)) = queue.get(next).cloned() {
        for edge in &states[state].edges {
            let Some(letter) = edge.set.sole() else { continue };
            let read = [&read[..], &[letter]].concat();
            let Some(to) = edge.to else { return Some(read) };
            if queue.iter().all(|seen| seen.0 != to) {
                queue.push((to, read));
            }
        }
        next += 1;
    }
    None
}

/// The states that `start` reaches, if they leave just where the word first ends, and nothing that
/// they do then or at the end of the list tells what came before.
fn follow<'a>(
    function: &Function,
    states: &'a [State],
    start: usize,
    word: &[u32],
) -> Option<Vec<&'a State>> {
    let Function { code, cfg, .. } = function;
    let letters = Set::new(word.iter().map(|&letter| (letter, letter)).collect());
    // Pairs of a state and how much of the word has just been read.
    let (mut pairs, mut next, mut found) = (vec![(start, 0)], 0, None);
    while let Some(&(state, matched)) = pairs.get(next) {
        for edge in &states[state].edges {
            let own = edge.set.intersection(&letters);
            let own = own.ranges().flat_map(|range| range.0..=range.1);
            let other = (!edge.set.without(&letters).is_empty()).then_some(0);
            for matched in own.map(|letter| advance(word, matched, letter)).chain(other) {
                match edge.to {
                    None if matched == word.len() && *found.get_or_insert(edge.arm) == edge.arm => {
                    }
                    Some(to) if matched < word.len() => {
                        pairs.extend((!pairs.contains(&(to, matched))).then_some((to, matched)));
                    }
                    _ => return None,
                }
            }
        }
        next += 1;
    }
    let end = |state: usize| {
        let nil = states[state].split.nil;
        match code.blocks[nil].forwards_to() {
            Some(target) => outcome(code, cfg, target, &code.blocks[nil].args),
            None => outcome(code, cfg, nil, &[]),
        }
    };
    let ends_alike = pairs.iter().all(|pair| end(pair.0) == end(start));
    ends_alike.then(|| pairs.iter().map(|pair| &states[pair.0]).collect())
}

/// How much of the word has just been read, once `letter` follows that much of it.
fn advance(word: &[u32], matched: usize, letter: u32) -> usize {
    let fits = |&kept: &usize| word[kept] == letter && word[..matched].ends_with(&word[..kept]);
    (0..=matched).rev().find(fits).map_or(0, |kept| kept + 1)
}

//! Accumulators that end in `reverse` give their elements in order, whether or not they become arrays.

use crate::both_ways;

#[derive(Debug, PartialEq)]
struct Token(u8);

fn token(byte: u8) -> Token {
    Token(byte)
}

both_ways! {
    {
        #[derive(Debug, PartialEq)]
        struct Line { words: Vec<Vec<char>> }
        extern fn token(byte: u8) -> Token;

        go([], field, done) = reverse(Cons(reverse(field), done));
        go([',', rest @ ..], field, done) = go(rest, [], Cons(reverse(field), done));
        go([c, rest @ ..], field, done) = go(rest, Cons(c, field), done);

        sort_out((evens, odds), x: u8) = if x % 2 == 0 { (Cons(x, evens), odds) } else { (evens, Cons(x, odds)) };
        pushed(xs, start) = fold(|done, x: u8| Cons(x, done), start, xs);

        paths(0, path) = [reverse(path)];
        paths(n: u32, path) = append(paths(n - 1, Cons(0, path)), paths(n - 1, Cons(1, path)));

        #[ensure(no_thunks)]
        fn fields(line: &str) -> Vec<String> { go(chars(line), [], []) }
        fn line(text: &str) -> Line { Line { words: go(chars(text), [], []) } }
        fn both(xs: &[u8]) -> (Vec<u8>, Vec<u8>) {
            let (evens, odds) = fold(sort_out, ([2, 0], []), xs);
            (reverse(evens), reverse(odds))
        }
        fn only_one_reversed(xs: &[u8]) -> (Vec<u8>, Vec<u8>) {
            let (evens, odds) = fold(sort_out, ([], []), xs);
            (reverse(evens), odds)
        }
        fn both_ends(xs: &[u8]) -> (Vec<u8>, Vec<u8>) { let done = pushed(xs, []); (reverse(done), done) }
        fn after_input(xs: &[u8], start: Vec<u8>) -> Vec<u8> { reverse(pushed(xs, start)) }
        fn tokens(xs: &[u8]) -> Vec<Token> { reverse(fold(|done, x| Cons(token(x), done), [], xs)) }
        fn all_paths(n: u32) -> Vec<Vec<u8>> { paths(n, []) }
    }

    #[test]
    fn they_are_in_order() {
        assert_eq!(fields("ab,,cdé"), ["ab", "", "cdé"]);
        assert_eq!(line("ab,c").words, [vec!['a', 'b'], vec!['c']]);
        assert_eq!(both(&[1, 4, 3, 6]), (vec![0, 2, 4, 6], vec![1, 3]));
        assert_eq!(tokens(&[1, 2]), [Token(1), Token(2)]);
    }

    #[test]
    fn one_that_is_seen_backwards_or_twice_stays_a_list() {
        assert_eq!(only_one_reversed(&[1, 4, 3, 6]), (vec![4, 6], vec![3, 1]));
        assert_eq!(both_ends(&[1, 2, 3]), (vec![1, 2, 3], vec![3, 2, 1]));
        assert_eq!(after_input(&[3, 4], vec![2, 1]), [1, 2, 3, 4]);
        assert_eq!(all_paths(2), [[0, 0], [0, 1], [1, 0], [1, 1]]);
    }
}

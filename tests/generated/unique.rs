//! What is never shared need not be `Clone`, even in cells and thunks.

use std::num::ParseIntError;

use crate::both_ways;

#[derive(Debug, PartialEq)]
struct Ticket(String);

#[derive(Debug, PartialEq)]
struct Refusal(ParseIntError);

fn tickets(names: &str) -> Vec<Ticket> {
    names.split(' ').map(|name| Ticket(name.to_owned())).collect()
}

const fn price(ticket: &Ticket) -> usize {
    ticket.0.len()
}

fn holder(ticket: &Ticket) -> &str {
    &ticket.0
}

fn renew(ticket: Ticket) -> Ticket {
    Ticket(ticket.0 + "+")
}

fn spend(ticket: Ticket) -> String {
    ticket.0
}

fn number(text: &str) -> Result<u8, Refusal> {
    text.parse().map_err(Refusal)
}

both_ways! {
    {
        extern fn price(ticket: &Ticket) -> usize;
        extern fn holder(ticket: &Ticket) -> &str;
        extern fn renew(ticket: Ticket) -> Ticket;
        extern fn spend(ticket: Ticket) -> String;
        extern fn number(text: &str) -> Result<u8, Refusal>;

        fn by_price(all: Vec<Ticket>) -> Vec<Ticket> { all.sort_by_key(price) }
        fn by_holder(all: Vec<Ticket>) -> Vec<Ticket> { all.sort_by(|a, b| holder(a) < holder(b)) }
        #[select(source)]
        fn cheapest(all: Vec<Ticket>, n: usize) -> Vec<Ticket> { all.sort_by_key(price).take(n) }
        fn last_cheap(all: Vec<Ticket>) -> Option<Ticket> { all.rev().find(|ticket| price(ticket) < 2) }
        fn cheap(all: Vec<Ticket>) -> Vec<String> { all.filter(|ticket| price(ticket) < 2).map(spend) }
        fn middle(a: Vec<Ticket>, b: Vec<Ticket>) -> Vec<Ticket> { a.chain(b).skip(1).take(2) }
        fn until_dear(all: impl Iterator<Item = Ticket>) -> String { all.take_while(|ticket| price(ticket) < 3).map(spend).join("") }
        fn numbers(text: &str) -> Result<Vec<u8>, Refusal> { text.lines().map(number).collect() }
        fn after_two_runs(all: Vec<Ticket>) -> Vec<Ticket> {
            all.skip_while(|ticket| price(ticket) == 1).map(renew).skip_while(|ticket| price(ticket) == 3)
        }
        fn counted(all: Vec<Ticket>) -> (usize, Vec<String>) { (all.len(), all.map(spend)) }
        #[select(last)]
        fn billed(all: Vec<Ticket>) -> (usize, Vec<String>) { (all.map(price).sum(), all.map(spend)) }
    }

    #[test]
    fn elements_are_moved_through_cells() {
        assert_eq!(by_price(tickets("ccc a bb d")), tickets("a d bb ccc"));
        assert_eq!(by_holder(tickets("ccc a d bb")), tickets("a bb ccc d"));
        assert_eq!(last_cheap(tickets("a b cc")), tickets("b").pop());
        assert_eq!(cheap(tickets("ccc a bb d")), ["a", "d"]);
    }

    #[test]
    fn a_vec_is_reused_by_a_loop_that_follows_another() {
        assert_eq!(after_two_runs(tickets("a bb c dd")), tickets("c+ dd+"));
    }

    #[test]
    fn elements_are_moved_through_thunks() {
        assert_eq!(cheapest(tickets("ccc a bb d"), 3), tickets("a d bb"));
        assert_eq!(middle(tickets("a b"), tickets("c d")), tickets("b c"));
        assert_eq!(until_dear(tickets("a bb ccc d").into_iter()), "abb");
        assert_eq!(numbers("1\n2"), Ok(vec![1, 2]));
        assert_eq!(numbers("1\nx\n300").unwrap_err(), number("x").unwrap_err());
    }

    #[test]
    fn a_vec_is_read_and_then_given_away() {
        let names = vec!["a".to_owned(), "bb".to_owned()];
        assert_eq!(counted(tickets("a bb")), (2, names.clone()));
        assert_eq!(billed(tickets("a bb")), (3, names));
    }
}

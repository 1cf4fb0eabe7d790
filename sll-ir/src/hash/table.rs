//! The positions of a vector's elements, chained by their hashes.

pub const END: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Link {
    hash: u32,
    next: u32,
}

#[derive(Clone, Default)]
pub struct Table {
    /// The start of each chain. There are none, or a power of two that is at least `links.len()`.
    chains: Box<[u32]>,
    /// One for each position.
    links: Vec<Link>,
}

impl Table {
    /// The next position that has this hash, or `END`. To find the first, start after `END`.
    pub fn after(&self, position: u32, hash: u32) -> u32 {
        let (links, chains) = (self.links.as_slice(), &*self.chains);
        let mut position = match (position, chains.len()) {
            (END, 0) => END,
            (END, count) => chains[hash as usize & (count - 1)],
            _ => links[position as usize].next,
        };
        while position != END && links[position as usize].hash != hash {
            position = links[position as usize].next;
        }
        position
    }

    /// Adds a last position.
    pub fn push(&mut self, hash: u32) {
        let last = self.links.len();
        self.links.push(Link { hash, next: END });
        if last < self.chains.len() {
            return self.chain(last);
        }
        self.chains = vec![END; (4 * last).max(8)].into();
        for position in 0..last + 1 {
            self.chain(position);
        }
    }

    /// Follows [`Vec::swap_remove`].
    pub fn swap_remove(&mut self, position: usize) {
        let last = self.links.len() - 1;
        self.unchain(last);
        if position != last {
            self.unchain(position);
            self.links[position] = self.links[last];
            self.chain(position);
        }
        self.links.pop();
    }

    fn chain(&mut self, position: usize) {
        let link = &mut self.links.as_mut_slice()[position];
        let chain = link.hash as usize & (self.chains.len() - 1);
        link.next = self.chains[chain];
        self.chains[chain] = position as u32;
    }

    fn unchain(&mut self, position: usize) {
        let links = self.links.as_mut_slice();
        let Link { hash, next } = links[position];
        let mut pointer = &mut self.chains[hash as usize & (self.chains.len() - 1)];
        while *pointer as usize != position {
            let previous = *pointer as usize;
            pointer = &mut links[previous].next;
        }
        *pointer = next;
    }
}

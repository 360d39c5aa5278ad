//! The slow parser: it finds the cheapest path through the bytes, where each edge is a literal or
//! a match.
//!
//! The positions are visited in order, and each offers its edges to the positions that they lead
//! to. Where no match reaches further all paths meet, and the cheapest is read backwards.

use std::hint::select_unpredictable;

use super::compare::{common_suffix, end_of_match};
use super::format::{MIN_MATCH, Recent};
use super::history::History;
use super::prices::{BIT, Price, Prices};
use super::{Match, POSITION_BITS, Parser};
use crate::Kernel;
use crate::kernel::{Loops, Steps, WINDOW, specialize};

/// A match this long is taken at once. Half of it costs logs 2%, and each position may offer so
/// many edges.
const NICE_MATCH: usize = 128;

/// Amid a match the next position costs hardly more, and has much the same matches. So none are
/// looked for unless it costs over 2 bits more. Half a bit saves 1%, in half as much time again.
const LEAST_RISE: Price = 2 * BIT;

/// A path ends after so many bytes even if matches reach further.
const HORIZON: usize = 2 << 10;

/// The prices are brought up to date after about so many matches or bytes.
const BATCH: usize = 256;
const STRETCH: usize = 32 << 10;

/// A match's length above its distance, or 0 for a literal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Edge(u32);

impl Edge {
    const LITERAL: Self = Self(0);

    fn new(len: usize, distance: u32) -> Self {
        Self((len as u32) << POSITION_BITS | distance)
    }

    fn len_and_distance(self) -> (usize, u32) {
        ((self.0 >> POSITION_BITS) as usize, self.0 % (1 << POSITION_BITS))
    }
}

/// What the price of a position's edges depends on.
#[derive(Clone, Copy, Default)]
struct Context {
    /// The literals since the last match.
    literals: u32,
    recent: Recent,
}

pub(crate) struct OptimalParser<'a> {
    kernel: Kernel,
    run: &'a [u8],
    history: History<'a>,
    prices: Prices,
    /// Where the path starts.
    position: usize,
    /// For each position from there on, the cheapest known way to it: its price, which includes
    /// that of its count of literals, its last edge, and once it is visited its context.
    totals: Vec<Price>,
    edges: Vec<Edge>,
    contexts: Vec<Context>,
}

impl<'a> OptimalParser<'a> {
    pub(crate) fn new(kernel: Kernel, run: &'a [u8]) -> Self {
        let len = HORIZON.min(run.len()) + NICE_MATCH + 1;
        Self {
            kernel,
            run,
            history: History::new(run),
            prices: Prices::new(kernel, run),
            // The recent distances must have something to point to.
            position: 2,
            totals: vec![Price::MAX; len],
            edges: vec![Edge::LITERAL; len],
            contexts: vec![Context::default(); len],
        }
    }

    /// No match starts from here on.
    fn limit(&self) -> usize {
        self.run.len().saturating_sub(WINDOW)
    }

    /// Adds the matches of the cheapest path from `position` on, and moves to its end.
    #[inline(always)]
    fn follow_path(&mut self, loops: Loops<impl Steps>, matches: &mut Vec<Match>) {
        let horizon = HORIZON.min(self.limit() - self.position);
        let (mut at, mut reach, mut nice) = (0, 1, None);
        self.totals[0] = 0;
        while at < reach.min(horizon) {
            self.offer_literal(at);
            if self.totals[at + 1] > self.totals[at] + LEAST_RISE || at + 1 == reach {
                let (len, distance) = self.offer_matches(loops, at);
                reach = reach.max(at + len.min(NICE_MATCH));
                if len >= NICE_MATCH {
                    nice = Some((len, distance));
                    break;
                }
            }
            at += 1;
            self.visit(at);
        }
        self.read_back(at, matches);
        self.totals[..=reach].fill(Price::MAX);
        self.contexts[0] = self.contexts[at];
        self.position += at;
        if let Some((len, distance)) = nice {
            matches.push(self.take(len, distance));
        }
    }

    /// No later offer can reach this position, so its context is settled.
    #[inline(always)]
    fn visit(&mut self, at: usize) {
        let (len, distance) = self.edges[at].len_and_distance();
        let Context { literals, recent } = self.contexts[at - len.max(1)];
        // A literal leaves the recent distances as the latest of them would.
        let distance = select_unpredictable(len > 0, distance, recent.last);
        let literals = select_unpredictable(len > 0, 0, literals + 1);
        self.contexts[at] = Context { literals, recent: recent.then(distance) };
    }

    #[inline(always)]
    fn offer_literal(&mut self, at: usize) {
        let (literals, prices) = (self.contexts[at].literals, &self.prices);
        let count = prices.literal_count(literals + 1) - prices.literal_count(literals);
        let total = self.totals[at] + prices.literal(self.run[self.position + at]) + count;
        offer(total, Edge::LITERAL, &mut self.totals[at + 1], &mut self.edges[at + 1]);
    }

    /// Returns the length and the distance of the longest, or 0 for both.
    #[inline(always)]
    fn offer_matches(&mut self, loops: Loops<impl Steps>, at: usize) -> (usize, u32) {
        let (run, position, recent) = (self.run, self.position + at, self.contexts[at].recent);
        let (here, mut sources) = (&run[position..position + WINDOW], [0; 14]);
        sources[..2].copy_from_slice(
            &[recent.last, recent.before].map(|distance| position as u32 - distance),
        );
        sources[2..].copy_from_slice(&self.history.sources(position));
        // Later sources mostly cost more, so each counts only if it is longer than those before.
        let (mut found, mut count, mut longest) = ([(0u32, 0u32); 16], 0, MIN_MATCH - 1);
        for source in sources.map(|source| source as usize) {
            let mut len =
                loops.equal_bytes(here, &run[source..source + WINDOW]).trailing_ones() as usize;
            if len == WINDOW && longest < NICE_MATCH {
                len = end_of_match(loops, run, position + WINDOW, position - source) - position;
            }
            found[count % 16] = (len as u32, (position - source) as u32);
            count += usize::from(len > longest);
            longest = longest.max(len);
        }

        let mut shortest = MIN_MATCH;
        for &(len, distance) in &found[..count] {
            let total = self.totals[at]
                + self.prices.literal_count(0)
                + self.prices.distance(recent, distance);
            let lens = shortest..NICE_MATCH.min(len as usize) + 1;
            let ends = at + lens.start..at + lens.end;
            let arrivals = self.totals[ends.clone()].iter_mut().zip(&mut self.edges[ends]);
            for ((best, last), (price, len)) in
                arrivals.zip(self.prices.lengths(lens.clone()).iter().zip(lens.clone()))
            {
                offer(total + price, Edge::new(len, distance), best, last);
            }
            shortest = lens.end;
        }
        found[..count].last().map_or((0, 0), |&(len, distance)| (len as usize, distance))
    }

    /// Adds the matches on the way to `end`.
    fn read_back(&self, mut end: usize, matches: &mut Vec<Match>) {
        let first = matches.len();
        while let Some(matched @ 1..) = end.checked_sub(self.contexts[end].literals as usize) {
            let (len, distance) = self.edges[matched].len_and_distance();
            end = matched - len;
            matches.push(Match {
                literals: self.contexts[end].literals,
                len: len as u32,
                distance,
            });
        }
        matches[first..].reverse();
    }

    /// Moves past a long match that starts here, or among the literals just before.
    fn take(&mut self, len: usize, distance: u32) -> Match {
        let (Context { literals, recent }, start) = (self.contexts[0], self.position);
        let before = &self.run[start - literals as usize..start];
        let back = common_suffix(before, &self.run[..start - distance as usize]) as u32;
        self.contexts[0] = Context { literals: 0, recent: recent.then(distance) };
        self.position += len;
        // The source's keys are entered already, and a long run would push all others out.
        self.history.skip_to(self.position.saturating_sub(WINDOW));
        Match { literals: literals - back, len: len as u32 + back, distance }
    }
}

/// Makes `edge` the `last` on the way to some position, if its `total` beats the `best` so far.
#[inline(always)]
fn offer(total: Price, edge: Edge, best: &mut Price, last: &mut Edge) {
    *last = select_unpredictable(total < *best, edge, *last);
    *best = total.min(*best);
}

impl Parser for OptimalParser<'_> {
    fn advance(&mut self, matches: &mut Vec<Match>) -> usize {
        let Context { literals, recent } = self.contexts[0];
        let anchor = self.position - literals as usize;
        let stop = self.limit().min(self.position + STRETCH);
        specialize!(
            self.kernel,
            #[inline(always)]
            |loops| while self.position < stop && matches.len() < BATCH {
                self.follow_path(loops, matches);
            }
        );
        self.prices.learn(&self.run[anchor..], recent, matches);
        if self.position < self.limit() { self.position } else { self.run.len() }
    }

    fn restart(&mut self, position: usize) {
        let literals = (self.position - position) as u32;
        self.contexts[0] = Context { literals, recent: Recent::default() };
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::repeats::matches_of;

    fn parse(text: &str) -> Vec<[u32; 3]> {
        let run = [text.as_bytes(), &Vec::from_iter(128..255)].concat();
        matches_of(OptimalParser::new(Kernel::detect(), &run), run.len())
    }

    #[test]
    fn a_literal_is_taken_for_the_sake_of_a_longer_match() {
        // Taking "abcd" at once would need a second match for the rest.
        let [.., [_, len, distance]] = parse("_abcd-bcdefghijk+abcdefghijk")[..] else { panic!() };
        assert_eq!((len, distance), (10, 12));
    }

    #[test]
    fn a_nice_match_is_taken_whole() {
        assert_eq!(parse(&"abc".repeat(1000)), [[3, 2997, 3]]);
    }
}

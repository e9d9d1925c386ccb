//! Forces lines into a triangulation by edge flips (Sloan, 1993).

use std::collections::VecDeque;

use crate::delaunay::Triangulation;
use crate::grid::{along, turn};
use crate::half_edge::{next, previous};

impl Triangulation {
    /// Makes an edge from `from` to the first vertex on the straight way to `to`, and returns that
    /// vertex. Edges forced earlier stay, provided that none crosses this one.
    pub fn force_edge(&mut self, from: usize, to: usize) -> usize {
        let (end, mut crossing) = self.edges_in_the_way(from, to);
        let (a, b) = (self.points[from], self.points[end]);
        let mut made = Vec::new();
        while let Some(ends) = crossing.pop_front() {
            let edge = self.edge_between(ends);
            let (left, right) = self.across(edge);
            let [p, q, r, s] = [left, right, ends.0, ends.1].map(|vertex| self.points[vertex]);
            if turn(p, q, r).signum() * turn(p, q, s).signum() >= 0 {
                crossing.push_back(ends);
                continue;
            }
            self.flip(edge);
            if turn(a, b, p).signum() * turn(a, b, q).signum() < 0 {
                crossing.push_back((left, right));
            } else if (left, right) != (from, end) && (left, right) != (end, from) {
                made.push((left, right));
            }
        }
        while self.improve(&mut made) {}
        end
    }

    /// Flips those of `edges` that are not Delaunay, and says whether there were any.
    fn improve(&mut self, edges: &mut [(usize, usize)]) -> bool {
        let mut changed = false;
        for ends in edges {
            let edge = self.edge_between(*ends);
            if self.wants_flip(edge) {
                *ends = self.across(edge);
                self.flip(edge);
                changed = true;
            }
        }
        changed
    }

    fn edges_in_the_way(&self, from: usize, to: usize) -> (usize, VecDeque<(usize, usize)>) {
        let (a, b) = (self.points[from], self.points[to]);
        let side = |vertex: usize| turn(a, b, self.points[vertex]);
        let ahead = |&vertex: &usize| side(vertex) == 0 && along(a, b, self.points[vertex]) > 0;
        let mut crossing = VecDeque::new();
        if let Some(end) = self.fan(from).map(|spoke| self.target(spoke)).find(ahead) {
            return (end, crossing);
        }
        let mut edge = (self.fan(from).map(next))
            .find(|&rim| side(self.origin(rim)) < 0 && side(self.target(rim)) > 0)
            .expect("the triangles at a vertex inside the frame surround it");
        loop {
            crossing.push_back((self.origin(edge), self.target(edge)));
            let twin = self.twin(edge);
            let far = self.origin(previous(twin));
            edge = match side(far).signum() {
                0 => return (far, crossing),
                1 => next(twin),
                _ => previous(twin),
            };
        }
    }

    pub fn find_edge(&self, (from, to): (usize, usize)) -> Option<usize> {
        self.fan(from).find(|&edge| self.target(edge) == to)
    }

    pub fn edge_between(&self, ends: (usize, usize)) -> usize {
        self.find_edge(ends).expect("only flips remove edges")
    }

    /// The vertices that face `edge` from its left and from its right.
    fn across(&self, edge: usize) -> (usize, usize) {
        (self.origin(previous(edge)), self.origin(previous(self.twin(edge))))
    }
}

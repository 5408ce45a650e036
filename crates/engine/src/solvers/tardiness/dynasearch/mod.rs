//! Iterated dynasearch (Congram, Potts and van de Velde 2002), with the insertions of Grosso, Della
//! Croce and Tadei (2004).
//!
//! A swap or an insertion between positions i and j changes no completion outside them, so moves on
//! separate stretches add up. One pass finds the best such set: with G(j) the least change to the
//! first j positions, G(j + 1) = min(G(j), min over i of G(i) + the best move on i..=j).

mod convex;
mod crossing;
mod iterated;
mod nominal;
mod pass;

pub(super) use iterated::{Budget, Dynasearch};

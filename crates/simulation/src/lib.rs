//! The closed loop: a controller, the filter and the plant. It runs in doubles, so it illustrates and proves nothing.

mod behaviour;
mod closed_loop;

pub use behaviour::Behaviour;
pub use closed_loop::{Sample, Settings, Simulation, Status};

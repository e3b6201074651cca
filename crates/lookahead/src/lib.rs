//! A predictive safety filter with a checked proof behind each answer.
//!
//! Where the stored envelope does not allow the wanted inputs, a [`Search`] proposes a tube from the state back into the
//! envelope. The checker must accept it, and the plain filter must find the answer in it. The tube of the last such answer
//! is kept, and holds the next state. So nothing that the search does or fails to do bears on safety.

mod error;
mod examiner;
mod join;
mod lookahead;
mod proved;
mod question;
mod record;
mod search;
mod worker;

pub use error::Error;
pub use lookahead::{LookAhead, MOST_PERIODS, Tally};
pub use record::{Record, Sink};
pub use search::{Planning, Search};

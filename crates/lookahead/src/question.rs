//! A state with wanted inputs, as doubles or as text, and what a filter replies.

use zonocert_filter::{Answer, Error, Filter};

#[derive(Clone, Debug)]
pub struct Question {
    pub state: Vec<f64>,
    pub wanted: Vec<f64>,
    /// The decimals that those were rounded from, if it came as text.
    line: Option<String>,
}

#[derive(Clone, Debug)]
pub struct Reply {
    pub answer: Answer,
    /// The inputs as decimals. It is empty unless the question was text.
    pub line: String,
}

impl Question {
    pub fn of_doubles(state: &[f64], wanted: &[f64]) -> Question {
        Question { state: state.into(), wanted: wanted.into(), line: None }
    }

    pub fn of_line(filter: &Filter, line: &str) -> Result<Question, Error> {
        let mut state = filter.doubles_in(line)?;
        let wanted = state.split_off(filter.home().len());
        Ok(Question { state, wanted, line: Some(line.into()) })
    }

    pub fn put_to(&self, filter: &Filter) -> Result<Option<Reply>, Error> {
        let found = match &self.line {
            Some(line) => filter.answer_line(line)?,
            None => filter.nearest(&self.state, &self.wanted)?.map(|own| (own, String::new())),
        };
        Ok(found.map(|(answer, line)| Reply { answer, line }))
    }

    pub fn has_ended(&self, filter: &Filter) -> Result<bool, Error> {
        match &self.line {
            Some(line) => filter.has_ended_line(line),
            None => filter.has_ended(&self.state),
        }
    }
}

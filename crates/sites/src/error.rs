//! Why a question has no answer.

use catchment_lbdd::{Amount, Cost};

use crate::OptionId;

/// Why options or a question are refused. Where it can, it names the nearest question that has an
/// answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the messages explain the fields")]
pub enum Error {
    /// The options' own decisions leave no choice that the question allows.
    #[error("no choice keeps to what was decided beforehand")]
    RuledOut,
    /// The demand, costs or rules are refused, or the work was cancelled.
    #[error(transparent)]
    Allotment(#[from] catchment_lbdd::Error),
    #[error("option {} {fault}", option.index())]
    BadOption { option: OptionId, fault: &'static str },
    /// The parts of the question do not go together, or one is out of range.
    #[error("{0}")]
    BadQuestion(&'static str),
    /// `most` allows for the centers that must close, which cannot be extended too.
    #[error("{asked} sites cannot open; at most {most} can")]
    TooFewCandidates { asked: usize, most: usize },
    #[error("{asked} centers cannot close; at most {most} can")]
    TooFewClosable { asked: usize, most: usize },
    #[error("{asked} sites cost at least {needed:#}; the budget buys at most {most}")]
    OverBudget { asked: usize, most: usize, needed: Cost },
    /// The best choice found opens `opened` and serves `served`. It is proven that none serves more
    /// than `most`. If that is not under `asked`, more effort may find an answer.
    #[error("{asked:#} people cannot be served; {opened} new sites serve {served:#}")]
    ShareOutOfReach { asked: Amount, opened: usize, served: Amount, most: Amount },
    /// In the choice that came closest, the options in `short` lack that much. Unless `is_proven`,
    /// more effort may find an answer. `open` or `close` is the nearest count that was found to have
    /// an answer, with the rest of the question as it is.
    #[error("no choice was found in which every open center has its minimum load")]
    MinLoads {
        short: Vec<(OptionId, Amount)>,
        is_proven: bool,
        open: Option<usize>,
        close: Option<usize>,
    },
    /// What was given to be checked does not answer the question.
    #[error("{0}")]
    WrongAnswer(&'static str),
}

impl From<catchment_units::Cancelled> for Error {
    fn from(cancelled: catchment_units::Cancelled) -> Self {
        Self::Allotment(cancelled.into())
    }
}

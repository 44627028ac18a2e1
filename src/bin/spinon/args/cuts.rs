//! `--at-q` and `--at-omega`, in the order in which they were given, since that pairs them with their files.

use clap::{Arg, ArgAction, ArgGroup, ArgMatches, Args, Command, Error, FromArgMatches};

use crate::parse::{List, Span, list};
use crate::quantity::{ENERGY, MOMENTUM};

/// What a cut holds fixed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fixed {
    Momentum,
    Energy,
}

impl Fixed {
    pub fn flag(self) -> &'static str {
        match self {
            Self::Momentum => "--at-q",
            Self::Energy => "--at-omega",
        }
    }
}

#[derive(Debug)]
pub struct CutArgs(pub Vec<(Fixed, List)>);

impl Args for CutArgs {
    fn augment_args(command: Command) -> Command {
        let flag = |fixed: Fixed, dimension| {
            let arg = Arg::new(fixed.flag()).long(&fixed.flag()[2..]).action(ArgAction::Append);
            arg.group("cut_at").requires("cut").value_parser(list(dimension, Span::range))
        };
        let at_q = "Cut along omega at the momentum nearest to this, or integrate over LOW:HIGH; repeat it for several";
        let at_omega = "Cut along q at this energy, or integrate over LOW:HIGH; repeat it for several";
        command
            .group(ArgGroup::new("cut_at").multiple(true))
            .arg(flag(Fixed::Momentum, &MOMENTUM).value_name("Q").help(at_q))
            .arg(flag(Fixed::Energy, &ENERGY).value_name("ENERGY").help(at_omega))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for CutArgs {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, Error> {
        let given = |fixed: Fixed| {
            let lists = matches.get_many::<List>(fixed.flag()).into_iter().flatten();
            let positions = matches.indices_of(fixed.flag()).into_iter().flatten();
            positions.zip(lists).map(move |(position, list)| (position, (fixed, list.clone())))
        };
        let mut cuts: Vec<_> = given(Fixed::Momentum).chain(given(Fixed::Energy)).collect();
        cuts.sort_by_key(|&(position, _)| position);
        Ok(Self(cuts.into_iter().map(|(_, cut)| cut).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), Error> {
        Self::from_arg_matches(matches).map(|cuts| *self = cuts)
    }
}

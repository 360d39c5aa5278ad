//! What an output may overwrite. This is the whole policy, and it looks at no file.

use super::Content;

/// Who chose an output's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Naming {
    /// The user, who gave it or the input whose usual name it is.
    Given,
    /// The user, as a second operand. A pattern such as `*.txt` may have put it there.
    SecondOperand,
    /// huff, in a walk or an output folder. Nobody has seen what is there.
    Derived,
}

impl Naming {
    /// Whether the name stands for what a link there leads to, and not for the link.
    pub fn follows_links(self) -> bool {
        self != Self::Derived
    }
}

/// What an output's name stands for now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Occupant {
    Nothing,
    File,
    Folder,
    /// A link that was not followed, or that leads to nothing.
    Link,
    /// A FIFO or a character device.
    Stream,
    Disk,
    /// What the caller has opened already, such as standard output.
    Descriptor,
    Terminal,
}

/// What else the name or its occupant is to this run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conflict {
    None,
    Input,
    /// It has the input's extension, and is not the output of an earlier run.
    LikelyInput,
    EarlierOutput,
}

#[derive(Clone, Copy)]
pub struct Facts {
    pub naming: Naming,
    pub occupant: Occupant,
    pub conflict: Conflict,
    /// Of the bytes to be written.
    pub content: Content,
    /// Whether `-f` was given.
    pub force: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// A new file takes the name, if that is still free by then.
    Create,
    /// A new file takes the name from whatever has it.
    Replace,
    WriteInPlace,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("is the same file as an input; name another output")]
    Input,
    #[error("exists and looks like a second input; use -m if it is one, or else remove it")]
    LikelyInput,
    #[error("is the output of an earlier input too; name another for this one")]
    EarlierOutput,
    #[error("is a folder; name another output")]
    Folder,
    #[error("already exists; use -f to replace it")]
    Exists,
    #[error("already exists; use -f to replace it, or -m if it is an input too")]
    ExistsAsOperand,
    #[error("is a link to nothing; use -f to write through it")]
    LinkToNothing,
    #[error("is a disk; use -f to overwrite it")]
    Disk,
    #[error("will not write compressed data to a terminal; use -f, or see 'huff --help'")]
    Terminal,
}

pub fn decide(
    Facts { naming, occupant, conflict, content, force }: Facts,
) -> Result<Verdict, Refusal> {
    let if_forced = |verdict, refusal| if force { Ok(verdict) } else { Err(refusal) };
    match (conflict, naming, occupant) {
        (Conflict::EarlierOutput, ..) => Err(Refusal::EarlierOutput),
        (.., Occupant::Folder) => Err(Refusal::Folder),
        (Conflict::Input, ..) => Err(Refusal::Input),
        (Conflict::LikelyInput, Naming::SecondOperand, _) => Err(Refusal::LikelyInput),

        (.., Occupant::Nothing) => Ok(if force { Verdict::Replace } else { Verdict::Create }),
        (_, Naming::Derived, _) | (_, Naming::Given, Occupant::File) => {
            if_forced(Verdict::Replace, Refusal::Exists)
        }
        (.., Occupant::File) => if_forced(Verdict::Replace, Refusal::ExistsAsOperand),
        (.., Occupant::Link) => if_forced(Verdict::Replace, Refusal::LinkToNothing),

        (.., Occupant::Disk) => if_forced(Verdict::WriteInPlace, Refusal::Disk),
        (.., Occupant::Terminal) if content == Content::Compressed => {
            if_forced(Verdict::WriteInPlace, Refusal::Terminal)
        }
        (.., Occupant::Stream | Occupant::Descriptor | Occupant::Terminal) => {
            Ok(Verdict::WriteInPlace)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Naming::*;
    use super::Occupant::*;
    use super::Verdict::*;
    use super::{Conflict, Content, Facts, Naming, Occupant, Refusal as No, Verdict, decide};

    const ANY_NAME: &[Naming] = &[Given, SecondOperand, Derived];
    const BY_USER: &[Naming] = &[Given, SecondOperand];
    const NO_FOLDER: &[Occupant] = &[Nothing, File, Link, Stream, Disk, Descriptor, Terminal];
    const PRESENT: &[Occupant] = &[File, Link, Stream, Disk, Descriptor, Terminal];

    /// What is decided without `-f` and with it.
    type Outcomes = [Result<Verdict, No>; 2];

    #[track_caller]
    fn check(conflict: Conflict, content: Content, table: &[(&[Naming], &[Occupant], Outcomes)]) {
        for &(namings, occupants, expected) in table {
            for &naming in namings {
                for &occupant in occupants {
                    let outcome =
                        |force| decide(Facts { naming, occupant, conflict, content, force });
                    assert_eq!([false, true].map(outcome), expected, "{naming:?} {occupant:?}");
                }
            }
        }
    }

    #[test]
    fn what_is_nothing_to_this_run() {
        let terminal =
            [(Content::Original, Ok(WriteInPlace)), (Content::Compressed, Err(No::Terminal))];
        for (content, at_terminal) in terminal {
            let table: &[(&[_], &[_], _)] = &[
                (ANY_NAME, &[Nothing], [Ok(Create), Ok(Replace)]),
                (ANY_NAME, &[Folder], [Err(No::Folder); 2]),
                (&[Derived], PRESENT, [Err(No::Exists), Ok(Replace)]),
                (&[Given], &[File], [Err(No::Exists), Ok(Replace)]),
                (&[SecondOperand], &[File], [Err(No::ExistsAsOperand), Ok(Replace)]),
                (BY_USER, &[Link], [Err(No::LinkToNothing), Ok(Replace)]),
                (BY_USER, &[Stream, Descriptor], [Ok(WriteInPlace); 2]),
                (BY_USER, &[Disk], [Err(No::Disk), Ok(WriteInPlace)]),
                (BY_USER, &[Terminal], [at_terminal, Ok(WriteInPlace)]),
            ];
            check(Conflict::None, content, table);
        }
    }

    #[test]
    fn inputs_and_earlier_outputs_are_safe_from_f() {
        for content in [Content::Original, Content::Compressed] {
            check(Conflict::Input, content, &[(ANY_NAME, PRESENT, [Err(No::Input); 2])]);
            check(
                Conflict::EarlierOutput,
                content,
                &[(ANY_NAME, NO_FOLDER, [Err(No::EarlierOutput); 2])],
            );
        }
    }

    #[test]
    fn only_an_operand_is_taken_for_a_second_input() {
        let table: &[(&[_], &[_], _)] = &[
            (&[SecondOperand], &[File], [Err(No::LikelyInput); 2]),
            (&[Given, Derived], &[File], [Err(No::Exists), Ok(Replace)]),
        ];
        check(Conflict::LikelyInput, Content::Compressed, table);
    }
}

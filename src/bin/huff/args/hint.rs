//! What to try when the first operand is no command.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use clap::{CommandFactory, Parser};

use super::grammar::{Cli, Options};
use crate::files::Content;
use crate::message::escape;
use crate::os;

/// The call that `words` were probably meant to be, where `word` is their first file.
pub fn call_for(word: &Path, options: &Options, words: &[OsString]) -> String {
    let mut call = vec!["huff".to_owned()];
    if let Some(command) = misspelled_command(word) {
        call.push(command);
        call.extend(flags(words));
        return call.join(" ");
    }
    let Options { offset, length, no_sparse, pass_through, .. } = *options;
    let has_decompression_flag = offset.or(length).is_some() || no_sparse || pass_through;
    let is_compressed = has_decompression_flag || Content::of_name(word) == Content::Compressed;
    let are_several = options.operands.len() > 1;
    call.push(if is_compressed { "decompress" } else { "compress" }.into());
    call.extend(flags(words));
    call.extend(are_several.then(|| "-m".into()));
    call.extend(is_flag(word.as_os_str()).then(|| "--".into()));
    call.push(quote(word.as_os_str()));
    call.extend(are_several.then(|| "...".into()));
    call.join(" ")
}

fn misspelled_command(word: &Path) -> Option<String> {
    let huff = Cli::command();
    let likeness = |name| (strsim::jaro(name, &word.to_string_lossy()), name);
    let names = huff.get_subcommands().map(clap::Command::get_name);
    match names.map(likeness).max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((0.8.., name)) if !word.exists() && word.extension().is_none() => Some(name.into()),
        _ => None,
    }
}

/// The options among `words` with their values, as they were typed.
fn flags(words: &[OsString]) -> Vec<String> {
    let mut words = words.iter().map(OsString::as_os_str).take_while(|&word| word != "--");
    let mut flags = Vec::new();
    while let Some(flag) = words.find(|word| is_flag(word)) {
        flags.push(quote(flag));
        let lacks_value = Cli::try_parse_from([OsStr::new("huff"), flag]).is_err();
        if lacks_value {
            flags.extend(words.next().map(quote));
        }
    }
    flags
}

fn is_flag(word: &OsStr) -> bool {
    word != "-" && word.as_encoded_bytes().starts_with(b"-")
}

/// Split at a space, a word would be an input and an output.
fn quote(word: &OsStr) -> String {
    os::quote(&escape(word))
}

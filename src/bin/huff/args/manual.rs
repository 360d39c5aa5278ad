//! The manual page and the completion scripts, made from the grammar.

use std::io::Write;

use anyhow::Result;
use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use super::grammar::Cli;

pub fn completions(shell: Shell) -> Vec<u8> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "huff", &mut script);
    script
}

/// One page for all the commands, where clap_mangen would refer to a page for each.
pub fn page() -> Result<Vec<u8>> {
    let mut huff = Cli::command().disable_help_subcommand(true);
    huff.build();
    let (man, mut page) = (Man::new(huff.clone()), Vec::new());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    man.render_description_section(&mut page)?;
    man.render_options_section(&mut page)?;
    writeln!(page, ".SH COMMANDS")?;
    for command in huff.get_subcommands() {
        writeln!(page, ".SS huff {}", command.get_name())?;
        write_verbatim(&command.clone().render_help().to_string(), &mut page)?;
    }
    writeln!(page, ".SH EXAMPLES")?;
    let examples = huff.get_after_help().unwrap_or_default().to_string();
    write_verbatim(examples.trim_start_matches("Examples:\n"), &mut page)?;
    Ok(page)
}

fn write_verbatim(text: &str, page: &mut Vec<u8>) -> Result<()> {
    writeln!(page, ".nf")?;
    for line in text.lines() {
        writeln!(page, "\\&{}", line.replace('\\', "\\e").replace('-', "\\-"))?;
    }
    Ok(writeln!(page, ".fi")?)
}

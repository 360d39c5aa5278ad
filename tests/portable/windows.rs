//! What a Unix shell would have done for huff.

use std::os::windows::process::CommandExt;

use crate::folder::Folder;

#[test]
fn wildcards_are_expanded_unless_they_are_quoted() {
    let folder = Folder::new();
    ["a.wav", "b c.wav", "d.txt"].iter().for_each(|name| folder.write(name, name));
    assert!(!folder.huff("-m").raw_arg(r#""*.wav""#).output().unwrap().status.success());
    folder.ok("-m --rm *.wav", b"");
    assert_eq!(folder.names(), "a.wav.huff b c.wav.huff d.txt in");
    folder.says(1, "-m *.none", "*.none: cannot open");
}

#[test]
fn a_name_in_another_case_is_the_same_file() {
    Folder::new().says(1, "compress -f in IN", "is the same file as an input");
}

#[test]
fn a_hint_is_quoted_for_this_shell() {
    let output = Folder::new().huff("").arg(r"my data\a.bin").output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert!(message.contains(r#"try 'huff compress "my data\a.bin"'"#), "{message}");
}

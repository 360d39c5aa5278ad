//! Each error is one line that names the file, the cause and the way out.

use crate::common::MIB;
use crate::sandbox::{Sandbox, assert_failure, large};

#[test]
fn wrong_usage_is_status_2_with_a_hint() {
    let sandbox = Sandbox::new();
    for (call, hint) in [
        ("in", "'in' is not a command; try 'huff compress in'"),
        ("-k -9 in in", "try 'huff compress -k -9 -m in ...'"),
        ("-9 --rm in", "try 'huff compress -9 --rm in'"),
        ("-fT 2 in --threads=3 -T4", "try 'huff compress -fT 2 --threads=3 -T4 in'"),
        ("--rm -- '-a b'", r"try 'huff compress --rm -- -a\ b'"),
        ("-v decompres in", "try 'huff decompress -v'"),
        ("in.huff", "try 'huff decompress in.huff'"),
        ("--offset 3 in", "try 'huff decompress --offset 3 in'"),
        ("--no-sparse in", "try 'huff decompress --no-sparse in'"),
        ("decompres in", "try 'huff decompress'"),
        ("compress in a b", "add -m"),
        ("compress --bset in", "--best"),
        ("compress -T many in", "invalid value 'many'"),
        ("compress --offset 1 in", "only to decompression"),
        ("decompress --length 1X in", "K, M, G"),
        ("decompress --rm --length 1 in", "cannot be used with"),
        ("-o out in in", "-o takes one input, not 2; use --output-dir"),
        ("-c -o out in", "cannot be used with"),
        ("-r -o out .", "-o cannot be used with -r; use --output-dir"),
        ("-t --output-dir out in", "only to compression and decompression"),
        ("-d --pass-through in", "use it with -dc"),
        ("-c --pass-through in", "use it with -dc"),
        ("explain in --text a", "cannot be used with"),
        ("completions", "<SHELL>"),
    ] {
        sandbox.fails(2, &format!("huff {call}"), hint);
    }
    assert_eq!(sandbox.names(), "in");
}

#[test]
fn bad_input_leaves_no_output_and_only_a_true_prefix_in_a_pipe() {
    let (sandbox, input) = (Sandbox::new(), large());
    let packed = huffpack::compress(&input);
    let mut flipped = packed.clone();
    flipped[packed.len() / 2] ^= 4;
    for (contents, cause, intact) in [
        (vec![], "the input is empty", 0),
        (input.clone(), "not huff data", 0),
        (flipped, "damaged data", MIB),
        (packed[..packed.len() - 1].to_vec(), "the compressed data is cut short", 3 * MIB),
        ([&packed[..], b"\0\0x"].concat(), "stray bytes", input.len()),
    ] {
        sandbox.write("bad", contents);
        sandbox.fails(1, "huff decompress bad out", &format!("bad: {cause}"));
        sandbox.fails(1, "huff test bad", &format!("bad: {cause}"));
        assert_eq!(sandbox.names(), "bad in");
        let output = sandbox.run("huff -d < bad");
        assert_failure(&output, 1, &format!("standard input: {cause}"));
        assert!(output.stdout == input[..intact]);
    }
}

#[test]
fn other_formats_are_named() {
    let sandbox = Sandbox::new();
    for (format, make) in [
        ("gzip", "gzip -c in"),
        ("zstd", "zstd -c in"),
        ("xz", "xz -c in"),
        ("bzip2", "bzip2 -c in"),
        ("lz4", "lz4 -c in"),
        ("lz4", "lz4 -lc in"),
        ("zip", "zip - in"),
    ] {
        if sandbox.can(&format!("{make} > foreign")) {
            for call in
                ["decompress foreign", "decompress foreign out", "-d < foreign", "list foreign"]
            {
                sandbox.fails(1, &format!("huff {call}"), &format!("this is {format} data"));
            }
        }
    }
}

#[test]
fn missing_files_and_folders() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir folder");
    sandbox.fails(1, "huff compress gone", "gone: cannot open: No such file or directory\n");
    sandbox.fails(2, "huff compress ''", "a value is required");
    sandbox.fails(1, "huff compress folder", "folder: is a folder; use -r");
    sandbox.fails(1, "huff explain folder", "folder: is a folder");
    sandbox.fails(1, "mkdir folder/in.huff; huff compress -f in folder", "in.huff: is a folder");
    sandbox.fails(1, "huff compress in new/", "new/: is a folder");
    sandbox.fails(1, "huff compress in gone/out", "gone/out: cannot create: No such file");
    assert_eq!(sandbox.names(), "folder in");
}

#[test]
fn names_and_words_cannot_steer_the_terminal() {
    let sandbox = Sandbox::new();
    let (name, shown) = (r"$'a\n\e[2J\xff\xe2\x80\xae'", r"a\n\u{1b}[2J\xff\u{202e}");
    sandbox.fails(1, &format!("huff compress {name}"), shown);
    sandbox.fails(1, &format!("huff compress in {name}/out"), shown);
    sandbox.fails(2, &format!("huff {name}"), shown);
    sandbox.fails(2, r"huff compress -T $'1\n\a'", r"1\n\u{7}");
    sandbox.fails(2, r"huff compress $'--x\n\n\a'", r"--x\n\n\u{7}");
    assert!(sandbox.text(&format!("huff compress in {name}; huff list {name}")).contains(shown));
}

#[test]
fn a_message_that_cannot_be_written_does_not_change_the_status() {
    let sandbox = Sandbox::new();
    for redirection in ["2>&-", "2< in"] {
        assert_eq!(sandbox.run(&format!("huff -d < in {redirection}")).status.code(), Some(1));
        sandbox.ok(&format!("huff -v < in {redirection}"));
    }
}

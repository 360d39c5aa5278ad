//! The ways to call huff, and the habits that carry over from gzip.

use std::io::Read;

use huffpack::{Codec, Mode};
use serde_json::json;

use crate::common::{MIB, data};
use crate::sandbox::{Sandbox, feed, large, small};

#[test]
fn files_and_pipes_round_trip() {
    let sandbox = Sandbox::new();
    for input in [vec![], vec![b'a'], (0..=255).collect(), large()] {
        sandbox.write("in", &input);
        sandbox.ok("huff compress in packed; huff decompress packed out");
        assert!(
            sandbox.read("packed") == huffpack::compress(&input) && sandbox.read("out") == input
        );
        assert!(sandbox.ok("rm packed out; cat in | huff compress | huff decompress") == input);
        assert!(sandbox.ok("huff compress in - | huff decompress - -") == input);
        assert!(sandbox.ok("huff < in | huff -d") == input);
    }
}

#[test]
fn an_absent_output_is_named_after_the_input() {
    let sandbox = Sandbox::new();
    sandbox.ok("mv in a.txt; huff compress a.txt; rm a.txt; huff decompress a.txt.huff");
    assert_eq!((sandbox.names(), sandbox.read("a.txt")), ("a.txt a.txt.huff".into(), small()));
    sandbox.ok("rm a.txt; huff -d a.txt.huff; cp a.txt.huff packed; cp packed .huff");
    assert_eq!(sandbox.read("a.txt"), small());
    sandbox.fails(1, "huff decompress packed", "packed: the name does not end in .huff; name an");
    sandbox.fails(1, "huff decompress .huff", "does not end in .huff");
}

#[test]
fn the_last_level_or_mode_counts() {
    let sandbox = Sandbox::new();
    let input: Vec<u8> = (0..20).flat_map(|i| data::skewed_from(i % 3 * 64, 6 << 10, 1)).collect();
    sandbox.write("in", &input);
    for (mode, calls) in [
        (
            Mode::Standard,
            &["", "-2", "-8", "-9 -5", "-1 -3", "--plain -6", "-kfq", "-T0", "-T 3", "-"][..],
        ),
        (Mode::Fast, &["-1", "--fast", "-5 -1", "-9 -1", "--plain --fast"]),
        (Mode::Best, &["-9", "--best", "-c9", "-1 -9 -9", "--plain -9", "-9 -T2 compress"]),
        (Mode::Plain, &["--plain", "compress --best --plain"]),
    ] {
        let expected = Codec::new().with_mode(mode).compress(&input);
        assert_eq!(expected == huffpack::compress(&input), mode == Mode::Standard);
        for call in calls {
            assert!(sandbox.ok(&format!("huff {call} < in")) == expected, "{call}");
        }
    }
}

#[test]
fn options_for_compression_are_ignored_with_d() {
    let sandbox = Sandbox::new();
    for call in ["-9 --plain --flush-timeout 5 -d", "compress --best -d", "decompress -9 -k"] {
        assert_eq!(sandbox.ok(&format!("huff < in | huff {call}")), small());
    }
}

#[test]
fn with_c_d_or_t_the_operands_are_files_whatever_their_names() {
    let sandbox = Sandbox::new();
    sandbox.ok("huff -c in > test; cp test ./-x; cp test list; huff -t test list; huff -t -- -x");
    assert_eq!(sandbox.ok("huff -dc -- -x"), small());
    assert_eq!(sandbox.ok("huff -d -c test list"), small().repeat(2));
    assert_eq!(sandbox.ok("huff compress -c in - in < in | huff -d"), small().repeat(3));
}

#[test]
fn z_l_and_n_are_as_for_xz_and_gzip() {
    let sandbox = Sandbox::new();
    for call in ["-z", "--compress", "-dz", "decompress -z", "-n", "-9 --no-name -2"] {
        assert_eq!(
            sandbox.ok(&format!("huff {call} < in")),
            huffpack::compress(&small()),
            "{call}"
        );
    }
    sandbox.ok("cp in list; huff -z list in");
    assert_eq!(sandbox.ok("huff -z -dn < list.huff"), small());
    let table = sandbox.text("huff list in.huff list.huff");
    for call in ["-l *.huff", "--list -v *.huff", "-dtlr in.huff list.huff"] {
        assert_eq!(sandbox.text(&format!("huff {call}")), table);
    }
}

#[test]
fn pass_through_copies_only_what_does_not_start_as_huff_data() {
    let sandbox = Sandbox::new();
    for plain in [vec![], b"a".to_vec(), b"\x8fHUG".to_vec(), large()] {
        sandbox.write("plain", &plain);
        let script = "huff < in | huff -dc --pass-through plain - plain";
        assert!(sandbox.ok(script) == [&plain[..], &small(), &plain].concat());
        assert!(sandbox.ok("cat plain | huff -d --pass-through") == plain);
    }
    sandbox.fails(1, "huff -dcf in", "not huff data");
    for len in [3, 100] {
        sandbox.write("cut", &huffpack::compress(&small())[..len]);
        sandbox.fails(1, "huff -dc --pass-through cut", "cut short");
    }
}

#[test]
fn the_manual_s_entry_for_file_knows_every_version() {
    let sandbox = Sandbox::new();
    if !sandbox.can("file in") {
        return;
    }
    let manual = include_str!("../../docs/cli.md");
    let recipe = manual.split("```sh\n").find(|block| block.contains("~/.magic")).unwrap();
    sandbox.write("old", include_bytes!("../frozen/floats.huff"));
    let script = format!(
        "export HOME=$PWD; huff compress in\n{}file -b old in.huff in; file -b --mime-type old",
        recipe.split_once("```").unwrap().0
    );
    let (output, latest) = (sandbox.text(&script), sandbox.read("in.huff")[4]);
    let lines: Vec<_> = output.lines().collect();
    let known = |version| format!("huff compressed data, version {version}");
    assert_eq!([lines[0], lines[1], lines[3]], [&known(1), &known(latest), "application/x-huff"]);
    assert!(lines[2].contains("text"), "{output}");
}

#[test]
fn tar_and_sort_can_call_it() {
    let sandbox = Sandbox::new();
    sandbox.write("big", large());
    sandbox.ok("tar -I huff -cf a.tar.huff in big; mkdir out; tar -I huff -xf a.tar.huff -C out");
    assert!(sandbox.read("out/big") == large() && sandbox.unpack("a.tar.huff").len() > 3 * MIB);
    // tar stops reading at the member that it wants, and the filter must die quietly.
    assert_eq!(sandbox.ok("tar -I huff --occurrence -xOf a.tar.huff in"), small());
    assert_eq!(sandbox.text("tar -I 'huff -9' -c in | tar -I 'huff -9' -t"), "in\n");
    let sorted = sandbox.ok("seq 100000 -1 1 | sort -n -S 200K -T . --compress-program=huff");
    assert!(sorted == sandbox.ok("seq 100000"));
}

#[test]
fn list_gives_exact_sizes_for_joined_and_pipe_made_files() {
    let sandbox = Sandbox::new();
    sandbox.write("big", large());
    sandbox.ok("(cat big | huff; huff < in; head -c 100 /dev/zero) > 'a\"b'; huff < /dev/null > e");
    let (original, compressed) = (large().len() + small().len(), sandbox.read("a\"b").len());
    let ratio = compressed as f64 / original as f64;
    let listed = sandbox.ok("cat e | huff list --json a* -");
    let mut listed: serde_json::Value = serde_json::from_slice(&listed).unwrap();
    assert!((listed[0]["ratio"].take().as_f64().unwrap() - ratio).abs() < 1e-12);
    let expected = json!([
        {"file": "a\"b", "original_bytes": original, "compressed_bytes": compressed,
         "ratio": null, "frames": 2, "blocks": 5},
        {"file": "-", "original_bytes": 0, "compressed_bytes": 16,
         "ratio": null, "frames": 1, "blocks": 1},
    ]);
    assert_eq!(listed, expected);
    let table = sandbox.text("huff list a*").split_whitespace().collect::<Vec<_>>().join(" ");
    let row = format!("{original} {compressed} {:.2}% 2 5 a\"b", 100.0 * ratio);
    assert_eq!(table, format!("original compressed ratio frames blocks name {row}"));
}

#[test]
fn offset_and_length_decode_only_what_they_need() {
    let (sandbox, input) = (Sandbox::new(), large());
    let mut packed = huffpack::compress(&input);
    packed[1000] ^= 1;
    sandbox.write("p", packed);
    assert!(sandbox.ok("huff decompress --offset 2M --length 3K p -") == input[2 * MIB..][..3072]);
    assert!(sandbox.ok("cat p | huff -d --offset 1048577") == input[MIB + 1..]);
    assert_eq!(sandbox.ok("huff -dc --offset 1G --length 1T p"), b"");
    sandbox.fails(1, "huff -dc --length 1 p", "damaged");
}

#[test]
fn a_flush_timeout_shows_lines_as_they_come() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command("huff compress --flush-timeout 20 | huff -d");
    let mut child = command.stdin(std::process::Stdio::piped()).spawn().unwrap();
    for line in [b"one\n", b"two\n"] {
        feed(&mut child, line);
        let mut output = [0; 4];
        child.stdout.as_mut().unwrap().read_exact(&mut output).unwrap();
        assert_eq!(&output, line);
    }
    assert!(child.wait().unwrap().success());
}

#[test]
fn verbose_gives_sizes_ratio_speed_and_kernel() {
    let sandbox = Sandbox::new();
    let message = sandbox.text("HUFF_KERNEL=portable huff -v compress in 2>&1");
    let len = sandbox.read("in.huff").len();
    let sizes = format!("huff: in: 5000 -> {len} bytes ({:.2}%), ", len as f64 / 50.0);
    assert!(
        message.starts_with(&sizes) && message.ends_with(" MB/s, portable kernel\n"),
        "{message}"
    );
    assert!(sandbox.text("huff -tv in.huff 2>&1").contains(&format!("OK, {len} -> 5000 bytes")));
}

#[test]
fn every_kernel_can_be_forced_or_is_refused() {
    let sandbox = Sandbox::new();
    for name in huffpack::Kernel::NAMES {
        let call = format!("HUFF_KERNEL={name} huff < in");
        match name.parse::<huffpack::Kernel>() {
            Ok(_) => assert_eq!(sandbox.ok(&call), huffpack::compress(&small())),
            Err(_) => sandbox.fails(1, &call, &format!("cannot run the {name} kernel")),
        }
    }
    sandbox.fails(1, "HUFF_KERNEL=$'m\\nx' huff < in", "HUFF_KERNEL: unknown kernel \"m\\nx\"");
}

#[test]
fn help_manual_and_completions() {
    let sandbox = Sandbox::new();
    for call in ["--help", "compress -h", "help decompress", "explain --help"] {
        assert!(sandbox.text(&format!("huff {call}")).contains("Examples:\n  huff "), "{call}");
    }
    let help = sandbox.text("huff test --help");
    assert!(help.contains("--force") && !help.contains("output"), "{help}");
    for help in [help, sandbox.text("huff decompress --help")] {
        assert!(["-1", "-2", "-9"].iter().all(|level| !help.contains(level)), "{help}");
    }
    assert_eq!(sandbox.text("huff -V"), concat!("huff ", env!("CARGO_PKG_VERSION"), "\n"));
    let page = sandbox.text("huff man");
    assert!(page.contains(".TH huff 1") && page.contains(".SS huff explain"));
    assert!(page.contains(r"\-\-flush\-timeout") && page.contains(r"\-\-steps"));
    for shell in ["zsh", "fish", "elvish", "powershell"] {
        assert!(sandbox.text(&format!("huff completions {shell}")).contains("flush-timeout"));
    }
    let script = "source <(huff completions bash); COMP_WORDS=(huff expl); COMP_CWORD=1
        _huff huff expl huff; echo \"${COMPREPLY[@]}\"";
    assert_eq!(sandbox.text(script), "explain\n");
}

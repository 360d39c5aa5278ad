//! `huff recover`: its report, its status, and what it does with files.

use serde_json::{Value, json};

use crate::common::{MIB, craft, data};
use crate::sandbox::{Sandbox, assert_failure, large};

/// With `bad`, which is [`large`] with the header of its second block destroyed.
fn with_damage() -> Sandbox {
    let (sandbox, mut packed) = (Sandbox::new(), huffpack::compress(&large()));
    let second = craft::FRAME_HEADER.len() + craft::blocks_of(&packed)[0].len();
    packed[second..][..4096].fill(0);
    sandbox.write("bad", packed);
    sandbox
}

fn what_is_left() -> Vec<u8> {
    let mut bytes = large();
    bytes[MIB..2 * MIB].fill(0);
    bytes
}

const TABLE: &str = "         start            end          bytes  state
             0        1048576        1048576  verified
       1048576        2097152        1048576  lost
       2097152        3145728        1048576  unverified
       3145728        3146228            500  verified
";

const TOTALS: &str =
    "is damaged; 1049076 bytes are verified, 1048576 unverified and 1048576 lost\n";

#[test]
fn damage_gives_a_table_status_1_and_an_output() {
    let sandbox = with_damage();
    let before = sandbox.read("bad");
    for (script, table) in [
        ("huff recover bad out", TABLE),
        ("cat bad | huff recover -f - out", TABLE),
        ("huff -q recover -f bad out", ""),
    ] {
        let output = sandbox.run(script);
        assert_failure(&output, 1, TOTALS);
        assert_eq!(str::from_utf8(&output.stdout).unwrap(), table);
        assert!(sandbox.read("out") == what_is_left() && sandbox.read("bad") == before);
    }
    assert_eq!(sandbox.names(), "bad in out");
}

#[test]
fn the_report_gives_way_to_data_on_standard_output() {
    for output in ["-", "/dev/stdout"] {
        let output = with_damage().run(&format!("huff recover bad {output}"));
        assert!(output.stdout == what_is_left());
        assert_eq!(str::from_utf8(&output.stderr).unwrap(), format!("{TABLE}huff: bad: {TOTALS}"));
    }
}

fn report(sandbox: &Sandbox, operands: &str) -> Value {
    serde_json::from_slice(&sandbox.run(&format!("huff recover -f --json {operands}")).stdout)
        .unwrap()
}

#[test]
fn the_json_has_every_field() {
    let sandbox = with_damage();
    let range = |start, end, state| json!({ "start": start, "end": end, "state": state });
    let expected = json!({
        "file": "a\"\n",
        "ranges": [
            range(0, MIB, "verified"),
            range(MIB, 2 * MIB, "lost"),
            range(2 * MIB, 3 * MIB, "unverified"),
            range(3 * MIB, 3 * MIB + 500, "verified"),
        ],
        "whole": false,
        "verified_bytes": MIB + 500,
        "unverified_bytes": MIB,
        "lost_bytes": MIB,
        "refused_gap": null,
        "unknown_loss": false,
        "unreadable_bytes": 0,
    });
    sandbox.write("a\"\n", sandbox.read("bad"));
    assert_eq!(report(&sandbox, r#"$'a"\n' out"#), expected);
}

#[test]
fn whole_input_gives_status_0_even_if_it_is_empty() {
    let sandbox = Sandbox::new();
    sandbox.ok("huff compress in; huff recover in.huff out; cmp in out");
    sandbox.ok("huff < /dev/null > empty.huff; huff recover empty.huff empty");
    assert_eq!(sandbox.read("empty"), b"");
    let report = report(&sandbox, "empty.huff empty");
    assert_eq!((&report["whole"], &report["ranges"]), (&json!(true), &json!([])));
}

#[test]
fn with_nothing_to_recover_there_is_no_output() {
    let sandbox = Sandbox::new();
    sandbox.write("old", "old");
    for call in ["in out", "-f in old", "/dev/null out"] {
        sandbox.fails(1, &format!("huff recover {call}"), "holds nothing that can be recovered");
    }
    assert_eq!((sandbox.names().as_str(), sandbox.read("old")), ("in old", b"old".to_vec()));
    assert_eq!(report(&sandbox, "in out")["verified_bytes"], 0);
}

#[test]
fn the_usual_rules_protect_the_input_and_other_files() {
    let sandbox = with_damage();
    sandbox.ok("ln bad twin; cp bad a.huff; cp bad b.huff");
    sandbox.fails(1, "huff recover bad in", "in: already exists; use -f to replace it\n");
    sandbox.fails(1, "huff recover -f *.huff", "b.huff: exists and looks like a second input");
    for call in ["-f bad bad", "-f bad twin", "-f - bad < bad", "bad - >> bad", "bad out >> bad"] {
        sandbox.fails(1, &format!("huff recover {call}"), "is the same file as an input");
    }
    sandbox.ok("cmp bad a.huff; cmp bad b.huff");
    sandbox.fails(2, "huff recover bad", "<OUTPUT>");
    sandbox.fails(1, "huff recover bad /dev/full", "/dev/full: cannot write: No space left");
    assert_eq!(sandbox.names(), "a.huff b.huff bad in twin");

    sandbox.fails(1, "mkdir folder; huff recover a.huff folder", TOTALS);
    sandbox.fails(1, "huff recover bad out > /dev/full", "cannot write the report");
    assert!(sandbox.read("folder/a") == what_is_left() && sandbox.read("out") == what_is_left());
}

#[test]
fn the_summary_says_when_an_unknown_amount_is_missing() {
    let (sandbox, packed) = (Sandbox::new(), huffpack::compress(&data::noise(3 * MIB, 1)));
    let end = craft::FRAME_HEADER.len() + craft::blocks_of(&packed)[0].len();
    for (cut, totals) in [
        (end, " and 0 unverified, and an unknown amount may be missing\n"),
        (
            end + 114,
            ", 100 unverified and 1048476 lost, and an unknown amount more may be missing\n",
        ),
    ] {
        sandbox.write("cut", &packed[..cut]);
        sandbox.fails(
            1,
            "huff recover -qf cut out",
            &format!("1048576 bytes are verified{totals}"),
        );
        assert_eq!(report(&sandbox, "cut out")["unknown_loss"], true);
    }
}

/// With `packed`, which holds the noise that is returned, if faults can be put into its reads.
fn with_failing_reads() -> Option<(Sandbox, Vec<u8>)> {
    let (sandbox, original) = (Sandbox::new(), data::noise(9 * MIB, 1));
    sandbox.write("packed", huffpack::compress(&original));
    sandbox.can("strace -o /dev/null true").then_some((sandbox, original))
}

/// Runs what follows it so that some reads of the file `name` fail, counted from 1.
fn failing(name: &str, reads: &str) -> String {
    format!("strace -o /dev/null -P \"$PWD/{name}\" -e inject=read,readv:error=EIO:when={reads}")
}

#[test]
fn what_cannot_be_read_is_stepped_over_and_counts_as_damage() {
    let Some((sandbox, original)) = with_failing_reads() else { return };
    // The first read that fails is tried again, and each of the others costs a sector.
    sandbox.ok(&format!("{} huff recover packed out", failing("packed", "15")));
    assert!(sandbox.read("out") == original);

    let script = format!("{} huff recover -f --json packed out", failing("packed", "15..18"));
    let output = sandbox.run(&script);
    assert_failure(&output, 1, "bytes of the input could not be read: Input/output error\n");
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    let unreadable = report["unreadable_bytes"].as_u64().unwrap() as usize;
    assert!((2 * 4096 + 1..=3 * 4096).contains(&unreadable), "{report}");
    assert_eq!((&report["whole"], &report["verified_bytes"]), (&json!(false), &json!(8 * MIB)));
    let found = sandbox.read("out");
    assert_eq!(found.len(), original.len());
    assert!(
        found.iter().zip(&original).filter(|(found, right)| found != right).count() <= unreadable
    );

    let script = format!("{} huff recover packed none", failing("packed", "1+"));
    let len = sandbox.read("packed").len();
    sandbox.fails(1, &script, &format!("recovered; {len} bytes of the input could not be read"));
}

#[test]
fn a_pipe_that_fails_keeps_what_came_before() {
    let Some((sandbox, original)) = with_failing_reads() else { return };
    // A pipe holds at most a MiB, so one of the two calls is made four times before the end.
    let feed = "mkfifo pipe; (cat packed > pipe 2> /dev/null &)";
    let script = format!("{feed}; {} huff recover --json pipe out", failing("pipe", "4"));
    let output = sandbox.run(&script);
    assert_failure(&output, 1, "pipe: cannot read: Input/output error; up to there");
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    let [verified, unverified] =
        ["verified_bytes", "unverified_bytes"].map(|total| report[total].as_u64().unwrap());
    let kept = (verified + unverified) as usize;
    assert!(kept > 0 && sandbox.read("out")[..kept] == original[..kept]);
}

#[test]
fn a_long_gap_needs_leave_and_becomes_a_hole() {
    let sandbox = Sandbox::new();
    sandbox.ok("truncate -s 600M big; seq 900000 >> big; huff compress big");
    let packed = sandbox.read("big.huff");
    sandbox.write("end", craft::blocks_of(&packed)[600..].concat());
    sandbox.fails(1, "huff recover end short", "raise --max-gap to keep a gap of 629145600 bytes");
    sandbox.ok("seq 900000 | cmp - short");
    assert_eq!(report(&sandbox, "end short")["refused_gap"], 600 * MIB);

    sandbox.fails(1, "huff recover --max-gap 600M end out", "629145600 lost\n");
    sandbox.ok("cmp big out; test $(du -m out | cut -f1) -lt 20");
}

#[test]
fn memory_stays_bounded_even_with_a_range_for_every_few_bytes() {
    let sandbox = Sandbox::new();
    let frame = [&huffpack::compress(b"a line")[..], b"junk"].concat();
    let mut noise = huffpack::compress(&data::noise(24 * MIB, 1));
    noise[..100].fill(0xff);
    sandbox.write("bad", [frame.repeat(30_000), noise].concat());
    let output = sandbox.run("ulimit -v 32768; huff recover --json bad out");
    assert_failure(&output, 1, &format!("{} bytes are verified", 6 * 30_000 + 22 * MIB));
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(report["ranges"].as_array().unwrap().len(), 2 * 30_000 + 3);
}

#[test]
fn the_strict_commands_name_it() {
    let sandbox = with_damage();
    sandbox.ok(
        "huff < in > whole; head -c -1 whole > cut; tail -c +3 whole > late; cat whole in > long",
    );
    for file in ["bad", "cut", "late", "long"] {
        sandbox.fails(1, &format!("huff decompress {file} out"), "try 'huff recover'\n");
        sandbox.fails(1, &format!("huff test {file}"), "try 'huff recover'\n");
    }
}

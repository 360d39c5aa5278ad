//! More than one input.

use crate::sandbox::{Sandbox, small};

#[test]
fn a_pattern_that_matches_two_files_destroys_neither() {
    let sandbox = Sandbox::new();
    sandbox.ok("mv in a.txt; echo second > b.txt; huff -c a.txt > a.huff; huff -c b.txt > b.huff");
    for force in ["", "-f"] {
        sandbox.fails(1, &format!("huff compress {force} *.txt"), "b.txt: exists and looks like a");
        sandbox.fails(1, &format!("huff decompress {force} *.huff"), "use -m");
        sandbox.fails(1, &format!("huff compress {force} *.huff"), "use -m");
    }
    sandbox.fails(1, "echo 1 > log.1; echo 2 > log.2; huff compress log.*", "-m if it is an input");
    assert_eq!([sandbox.read("b.txt"), sandbox.unpack("b.huff")], [b"second\n"; 2]);
    // An earlier output is no second input, whatever it is called.
    sandbox.ok("huff compress a.txt c.txt; huff compress -f b.txt c.txt");
    assert_eq!(sandbox.unpack("c.txt"), b"second\n");
}

#[test]
fn one_input_s_output_is_never_a_later_input() {
    let sandbox = Sandbox::new();
    sandbox.fails(1, "printf old > in.huff; huff -mf --rm in in.huff", "in.huff: is the same file");
    assert_eq!((sandbox.read("in"), sandbox.unpack("in.huff.huff")), (small(), b"old".into()));
}

#[test]
fn a_link_cannot_lead_two_inputs_to_one_output() {
    for link in ["a.huff b.huff", "b.huff a.huff"] {
        let sandbox = Sandbox::new();
        let script = format!("mv in a; echo b > b; ln -s {link}; huff -mf a a; huff -mf --rm a b");
        sandbox.fails(1, &script, "b.huff: is the output of an earlier input too");
        assert_eq!((sandbox.unpack("a.huff"), sandbox.read("b")), (small(), b"b\n".into()));
    }
}

#[test]
fn after_m_or_r_a_command_s_name_is_a_file() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir test; cp in test/a; cp in list; huff -r test; huff -m list");
    assert_eq!([sandbox.unpack("test/a.huff"), sandbox.unpack("list.huff")], [small(), small()]);
}

#[test]
fn m_goes_on_past_a_bad_file() {
    let sandbox = Sandbox::new();
    sandbox.fails(1, "cp in last; huff compress -m in gone last", "gone: cannot open");
    assert_eq!([sandbox.unpack("in.huff"), sandbox.unpack("last.huff")], [small(), small()]);
    sandbox.ok("mv in bad.huff; rm last");
    sandbox.fails(1, "huff test in.huff bad.huff last.huff", "bad.huff: not huff data");
    sandbox.fails(1, "huff list --json bad.huff in.huff > list", "bad.huff: not huff data");
    assert!(String::from_utf8(sandbox.read("list")).unwrap().contains("\"in.huff\""));
    sandbox.fails(1, "huff decompress -m *.huff", "bad.huff: not huff data");
    assert_eq!(sandbox.names(), "bad.huff in in.huff last last.huff list");
}

#[test]
fn a_listing_of_several_files_ends_with_totals() {
    let sandbox = Sandbox::new();
    sandbox.ok("huff -c in > a.huff; huff -c in in > b.huff");
    let len = 3 * sandbox.read("a.huff").len();
    let table = sandbox.text("huff -l a.huff b.huff | tail -n 1 | xargs");
    assert_eq!(table, format!("15000 {len} {:.2}% 3 3 (totals)\n", len as f64 / 150.0));
    assert!(!sandbox.text("huff -l a.huff").contains("totals"));
    let json = sandbox.ok("huff list --json a.huff b.huff");
    assert_eq!(serde_json::from_slice::<Vec<serde_json::Value>>(&json).unwrap().len(), 2);
}

#[test]
fn v_on_several_files_ends_with_the_totals_of_those_that_worked() {
    let sandbox = Sandbox::new();
    let len = huffpack::compress(&small()).len();
    for (call, sizes) in [
        ("-mv in gone b", format!("10000 -> {}", 2 * len)),
        ("-tv in.huff in b.huff", format!("{} -> 10000", 2 * len)),
        ("-dcv --pass-through in.huff b", format!("{} -> 10000", len + 5000)),
    ] {
        let messages = sandbox.run(&format!("cp in b; huff {call}")).stderr;
        let last = str::from_utf8(&messages).unwrap().lines().last().unwrap();
        assert!(last.starts_with(&format!("huff: total of 2 files: {sizes} bytes (")), "{last}");
    }
}

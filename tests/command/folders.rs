//! `-o`, `--output-dir`, and an output that is a folder.

use crate::sandbox::{AS_OTHER, Sandbox, small};

#[test]
fn o_names_the_output() {
    let sandbox = Sandbox::new();
    sandbox.ok("huff in -o a; huff -o b compress in; huff -o test compress < in; huff -d a -o c");
    assert_eq!(["a", "b", "test"].map(|name| sandbox.unpack(name)), [small(), small(), small()]);
    assert_eq!([sandbox.read("c"), sandbox.ok("huff decompress --output - a")], [small(), small()]);
    sandbox.fails(1, "huff compress in -o c", "c: already exists; use -f to replace it\n");
    sandbox.fails(1, "huff -f in -o ./in", "same file");
    // No pattern put this name here, so it is no second input.
    sandbox.ok("cp in a.txt; echo b > b.txt; ln -s b.txt link.txt; huff -f a.txt -o link.txt");
    assert_eq!(sandbox.unpack("b.txt"), small());
}

#[test]
fn an_output_that_is_a_folder_means_the_usual_name_in_it() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir a b c; huff compress in a; huff decompress a/in.huff b/; huff b/in -o c");
    assert_eq!(sandbox.files(), "a/in.huff b/in c/in.huff in");
    assert_eq!(sandbox.unpack("c/in.huff"), small());
    sandbox.fails(1, "huff compress - a < in", "standard input: has no name to take in a folder");
    sandbox.fails(1, "ln -sf ../b/in a/in.huff; huff compress in a", "a/in.huff: already exists");
    sandbox.ok("huff compress -f in a");
    assert_eq!([sandbox.read("b/in"), sandbox.unpack("a/in.huff")], [small(), small()]);
}

#[test]
fn output_dir_mirrors_files_and_folders_both_ways() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir -p from/d/e; cp in from/d/a; cp in from/d/e/b; cp in from/c
        huff compress -r --output-dir x/y $PWD/from/d/ from/c");
    let sources = "from/c from/d/a from/d/e/b in";
    assert_eq!(sandbox.files(), format!("{sources} x/y/c.huff x/y/d/a.huff x/y/d/e/b.huff"));
    sandbox.ok("huff -dr --rm --output-dir z x/y/d x/y/c.huff; diff -r from z");
    assert_eq!(sandbox.files(), format!("{sources} z/c z/d/a z/d/e/b"));
    sandbox.ok("huff -r --output-dir twice from/d from/d/e; cmp twice/d/e/b.huff twice/e/b.huff");
    // Two operands are two inputs.
    sandbox.ok("huff compress --output-dir two in from/c; huff --output-dir one in");
    assert_eq!(sandbox.text("echo two/* one/*"), "two/c.huff two/in.huff one/in.huff\n");
    sandbox.fails(1, "huff --output-dir in from/c", "in: is not a folder");
    sandbox.fails(1, "huff -d --output-dir z two/c.huff", "z/c: already exists");
}

#[test]
fn nothing_lands_outside_the_output_folder() {
    for (operand, output) in [
        (".", "out/a.huff"),
        ("..", "out/d/a.huff"),
        ("../d/..", "out/d/a.huff"),
        ("../d/.", "out/a.huff"),
        ("../d/.//", "out/a.huff"),
        ("../d/", "out/d/a.huff"),
        ("../../top/d/a", "out/a.huff"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.ok(&format!(
            "mkdir -p top/d; mv in top/d/a; cd top/d; huff -r --output-dir ../../out {operand}"
        ));
        assert_eq!(sandbox.files(), format!("{output} top/d/a"));
    }
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir d out elsewhere; mv in d/a; ln -s ../elsewhere out/d");
    sandbox.fails(1, "huff -rf --rm --output-dir out d", "d/a: out/d: is a link or a file where");
    sandbox.fails(1, "huff < d/a > ...huff; huff -df --output-dir out ...huff", "is a folder");
    assert_eq!(sandbox.files(), "...huff d/a");
}

#[test]
fn a_walk_never_enters_the_output_folder() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir out; cp in out/own; ln -s out link");
    sandbox.fails(0, "huff -r --output-dir link in out", "out: skipped, because it is the output");
    sandbox.ok("rm link; huff -rf --rm --output-dir $PWD/out .");
    assert_eq!(sandbox.files(), "out/in.huff out/own");
}

#[test]
fn a_second_input_with_the_same_output_is_kept() {
    for operands in ["x/d y/d", "x/d/a y/d/a"] {
        let sandbox = Sandbox::new();
        sandbox.ok("mkdir -p x/d y/d; mv in x/d/a; echo second > y/d/a");
        let script = format!("huff -rf --rm --output-dir out {operands}");
        sandbox.fails(1, &script, "a.huff: is the output of an earlier input too");
        assert_eq!(sandbox.ok("huff -dcr out"), small());
        assert_eq!(sandbox.text("find x y -type f"), "y/d/a\n");
    }
}

#[test]
fn a_new_folder_is_as_closed_as_the_one_that_it_mirrors() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir -p d/private d/fixed; cp in d/private; cp in d/fixed
        chmod 700 d/private; chmod 550 d/fixed; huff -r --output-dir out d; chmod 700 d/fixed");
    let modes = ["out", "out/d", "out/d/private", "out/d/fixed"].map(|name| sandbox.mode(name));
    assert_eq!(modes, [0o755, 0o755, 0o700, 0o750]);
}

#[test]
fn a_new_folder_takes_the_owner_where_files_do() {
    let sandbox = Sandbox::new();
    let setup = "mkdir -p d/private; mv in d/private; chmod 700 d/private";
    if !sandbox.can(&format!("{setup}; chown -R 1234:34 d; {AS_OTHER} true")) {
        return;
    }
    let owners = |names| sandbox.text(&format!("stat -c %u:%g:%a {names} | xargs"));
    sandbox.ok("chmod 755 .; huff -r --output-dir out d");
    assert_eq!(owners("out out/d out/d/private"), "0:0:755 1234:34:755 1234:34:700\n");
    assert_eq!(sandbox.ok(&format!("{AS_OTHER} cat out/d/private/in.huff | huff -d")), small());
    // A folder that was there is not huff's to give.
    sandbox.ok("mkdir -p old/d; huff -r --output-dir old d");
    assert_eq!(owners("old/d old/d/private"), "0:0:755 1234:34:700\n");
    // Nor does huff give away one that it could not fill then.
    let only_chown = "setpriv --bounding-set -dac_override --inh-caps -dac_override";
    sandbox.ok(&format!("chmod 755 d/private; {only_chown} huff -r --output-dir kept d"));
    assert_eq!(owners("kept/d kept/d/private/in.huff"), "0:34:755 1234:34:644\n");
}

#[test]
fn a_warning_counts_the_files_that_an_output_folder_does_not_get() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir -p d/e; cp in d/a; huff < in | tee d/b.huff > d/e/c.huff");
    let warning = "d: 1 file is left behind, because its name does not end in .huff";
    sandbox.fails(0, "huff -dr --output-dir plain d", warning);
    let warning = "d: 2 files are left behind, because their names end in .huff";
    sandbox.fails(0, "huff -r --rm --output-dir o d", warning);
    assert_eq!(sandbox.files(), "d/b.huff d/e/c.huff in o/d/a.huff plain/d/b plain/d/e/c");
}

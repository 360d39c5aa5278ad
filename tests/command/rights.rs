//! An output has its input's owner and mode, and lets nobody new in.

use std::os::unix::fs::MetadataExt;

use crate::sandbox::{AS_OTHER, Sandbox};

#[test]
fn the_output_takes_the_input_s_mode_and_time() {
    let sandbox = Sandbox::new();
    for mode in [0o400, 0o664, 0o4751] {
        sandbox.ok(&format!(
            "chmod {mode:o} in; touch -d @1000000000.123456789 in; umask 077
            huff compress -f in; huff decompress -f in.huff out"
        ));
        let out = sandbox.metadata("out");
        assert_eq!(
            (sandbox.mode("out"), out.mtime(), out.mtime_nsec()),
            (mode, 1_000_000_000, 123_456_789)
        );
    }
    sandbox.ok("umask 027; cat in | huff compress - piped; huff compress <(cat in) named");
    assert_eq!([sandbox.mode("piped"), sandbox.mode("named")], [0o640; 2]);
}

#[test]
fn the_output_takes_the_owner_where_that_is_allowed() {
    let sandbox = Sandbox::new();
    if !sandbox.can(&format!("chown 12:34 in; chmod 6675 in; {AS_OTHER} true")) {
        return;
    }
    let attributes =
        |name| (sandbox.metadata(name).uid(), sandbox.metadata(name).gid(), sandbox.mode(name));
    sandbox.ok("huff compress in");
    assert_eq!(attributes("in.huff"), (12, 34, 0o6675));
    // The other user cannot even enter the folder above.
    sandbox.ok(&format!(
        "chmod 700 .; mkdir -m 777 d; mv in d; cd d; install \"$(command -v huff)\" .
        {AS_OTHER} ./huff compress in"
    ));
    assert_eq!(attributes("d/in.huff"), (1234, 1234, 0o655));

    // Those whom the group's bits shut out do not get in as others.
    sandbox.ok(&format!("cd d; chmod 604 in; {AS_OTHER} ./huff compress -f in"));
    assert_eq!(sandbox.mode("d/in.huff"), 0o600);

    // Nor can that user read a second input.
    let huff = format!("{AS_OTHER} ./huff compress -f");
    let script = format!("cd d; echo a > a.txt; echo b > b.txt; chmod 600 b.txt; {huff} *.txt");
    sandbox.fails(1, &script, "looks like a second input");
    assert_eq!(sandbox.read("d/b.txt"), b"b\n");
}

#[test]
fn the_owner_changes_last() {
    let sandbox = Sandbox::new();
    let only_chown = "setpriv --bounding-set -fowner --inh-caps -fowner";
    if !sandbox.can(&format!("chown 12:34 in; chmod 664 in; {only_chown} true")) {
        return;
    }
    // In a sticky folder of a third user's, only a file's owner can rename or remove it.
    sandbox.ok(&format!(
        "touch -d @1000 in; mkdir -m 1777 d; chown 56 d; {only_chown} huff compress in d/out"
    ));
    let out = sandbox.metadata("d/out");
    assert_eq!((out.uid(), out.gid(), sandbox.mode("d/out"), out.mtime()), (12, 34, 0o664, 1000));
    sandbox.fails(1, &format!("{only_chown} huff compress -f in d/out"), "not permitted");
    assert_eq!(sandbox.files(), "d/out in");
}

#[test]
fn without_an_input_s_mode_the_output_is_no_more_open_than_what_it_replaces() {
    let sandbox = Sandbox::new();
    for (old, umask, new) in [(0o600, 0o22, 0o600), (0o444, 0, 0o444), (0o4777, 0o27, 0o640)] {
        for output in ["out", "link"] {
            sandbox.ok(&format!(
                "touch out; ln -sf out link; chmod {old:o} out; umask {umask:o}
                huff compress -f - {output} < in"
            ));
            assert_eq!((sandbox.mode("out"), sandbox.names()), (new, "in link out".into()));
        }
    }
    if sandbox.can("chgrp 34 out") {
        sandbox.ok("chmod 640 out; huff compress -f - out < in");
        assert_eq!(sandbox.mode("out"), 0o600);
    }
}

fn with_acls() -> Option<Sandbox> {
    Some(Sandbox::new()).filter(|sandbox| sandbox.can("setfacl -m u:12:r in; setfacl -b in"))
}

fn acl(sandbox: &Sandbox, name: &str) -> String {
    sandbox.text(&format!("getfacl -cn {name}"))
}

#[test]
fn without_an_input_s_mode_the_output_gets_what_a_redirection_would() {
    let Some(sandbox) = with_acls() else { return };
    for default in ["u::rw,g::-,o::-", "u::rwx,g::rwx,o::rx", "u:12:rw,g::-,o::-"] {
        sandbox.ok(&format!("rm -rf d; mkdir d; setfacl -dm {default} d; cat in > d/shell"));
        for _ in ["new", "replaced"] {
            sandbox.ok("huff compress -f - d/out < in");
            assert_eq!(acl(&sandbox, "d/out"), acl(&sandbox, "d/shell"));
        }
    }
    // The folder's ACL would let user 12 in, where the replaced file did not.
    sandbox.ok("setfacl -b d/out; chmod 640 d/out; huff compress -f - d/out < in");
    assert_eq!(sandbox.mode("d/out"), 0o600);
}

#[test]
fn nobody_gains_from_an_acl_that_is_not_copied() {
    let Some(sandbox) = with_acls() else { return };
    for (entries, mode) in [
        ("u::rw,u:12:r,g::-,o::-", 0o600),
        ("u::rw,u:12:rw,g::r,o::r", 0o644),
        ("u::rw,u:12:rw,g::rw,m::r,o::-", 0o640),
        ("u::rw,u:12:-,g::r,o::r", 0o600),
        ("u::rw,g:34:-,g::r,o::r", 0o640),
    ] {
        sandbox.ok(&format!(
            "touch old; setfacl --set {entries} in old
            huff compress -f in; huff compress -f - old < in"
        ));
        assert_eq!([sandbox.mode("in.huff"), sandbox.mode("old")], [mode; 2], "{entries}");
    }
}

#[test]
fn an_acl_that_both_have_from_their_folder_keeps_its_effect() {
    let Some(sandbox) = with_acls() else { return };
    sandbox.ok("mkdir d; setfacl -dm g:34:rw,g::-,o::- d; cat in > d/a; huff compress d/a");
    assert_eq!(acl(&sandbox, "d/a.huff"), acl(&sandbox, "d/a"));
}

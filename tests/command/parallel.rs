//! Many files on several threads, with the outcome of taking them one at a time.

use std::collections::BTreeMap;
use std::os::unix::process::ExitStatusExt;

use fastrand::Rng;
use rustix::process::{Pid, Signal, kill_process};

use crate::common::{MIB, data};
use crate::sandbox::{Sandbox, feed, peak_memory, wait_for};

/// With a folder `d` of files that are numbered from 100.
fn with_files(count: u64, len: usize) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.ok("rm in; mkdir d");
    for number in 100..100 + count {
        sandbox.write(format!("d/{number}"), data::skewed(len, number));
    }
    sandbox
}

/// A script that makes files and links with few names between them, and the operands for a call.
fn tangle(rng: &mut Rng) -> (String, String) {
    let name = |rng: &mut Rng| {
        let parts = [&["", "d/", "d/e/", "out/d/"][..], &["a", "b"], &["", ".huff", ".huff.huff"]];
        parts.map(|choices| *rng.choice(choices).unwrap()).concat()
    };
    let mut script = "mkdir -p d/e out/d".to_owned();
    for _ in 0..16 {
        let (new, old, contents) = (name(rng), name(rng), rng.choice(["slow", "tiny"]).unwrap());
        script += &match rng.u8(..10) {
            0 => format!("; ln -srf {old} {new} || :"),
            1 => format!("; ln -f {old} {new} || :"),
            2 => format!("; cp --remove-destination ../{contents} {new}"),
            _ => format!("; cp --remove-destination ../{contents}.huff {new}"),
        };
    }
    let operand = |_| match rng.u8(..12) {
        0 => rng.choice(["d", "d/e", "out/d", "."]).unwrap().into(),
        1..4 => format!("./{}", name(rng)),
        _ => name(rng),
    };
    (script, (0..10).map(operand).collect::<Vec<_>>().join(" "))
}

#[test]
fn any_tangle_of_names_ends_as_it_does_on_one_thread() {
    let sandbox = Sandbox::new();
    // A job on the one outlasts several on the other.
    sandbox.write("slow", data::skewed(900_000, 1));
    sandbox.ok("echo tiny > tiny; for f in slow tiny; do huff < $f | huff | huff > $f.huff; done");
    for seed in 0..120 {
        let mut rng = Rng::with_seed(seed);
        let (setup, operands) = tangle(&mut rng);
        let operands = if seed % 4 == 0 { "-r d a a.huff b.huff b" } else { &operands };
        let choices = [["-m", "-r"], ["-z", "-d"], ["", "-f"], ["", "--rm"]];
        let flags = choices.map(|pair| rng.choice(pair).unwrap()).join(" ");
        let place = rng.choice(["", "", "", "-c", "-t", "--output-dir out", "--output-dir new"]);
        let call = format!("huff {flags} {} {operands}", place.unwrap());
        let [in_order, spread] = [1, 6].map(|threads| {
            sandbox.ok(&format!(
                "rm -rf t; mkdir t; cd t; ({setup}) 2> /dev/null; {call} -T{threads} 2>&1 || echo $?
                find . -printf '%p %y %n %l\\n' | sort; find . -type f -exec cksum {{}} + | sort"
            ))
        });
        assert!(in_order == spread, "seed {seed}: {setup}; {call}");
    }
}

#[test]
fn standard_output_and_messages_are_in_the_operands_order() {
    const HINT: &str = "if its start is lost, try 'huff recover'";
    let (sandbox, mut rng) = (with_files(0, 0), Rng::with_seed(1));
    let mut expected = Vec::new();
    for number in 1000..1200 {
        let name = format!("d/{number}.huff");
        if number % 7 == 0 {
            sandbox.write(&name, "plain");
            expected.extend(format!("huff: {name}: not huff data; {HINT}\n").bytes());
        } else {
            let original = data::skewed((3 * MIB) >> rng.u32(..20), number);
            sandbox.write(&name, huffpack::compress(&original));
            expected.extend(original);
        }
    }
    let output = sandbox.run("huff -dcr -T4 d 2>&1");
    assert!(output.status.code() == Some(1) && output.stdout == expected);
}

#[test]
fn a_slow_file_holds_back_any_number_of_reports() {
    let sandbox = with_files(0, 0);
    sandbox.write("d/0.huff", huffpack::compress(&vec![0; MIB]).repeat(3000));
    for number in 1000..3500 {
        sandbox.write(format!("d/{number}.huff"), huffpack::compress(b"a"));
    }
    let names = sandbox.text("huff -trv -T3 d 2>&1 | cut -d' ' -f2 | tr -d :");
    assert_eq!(names, sandbox.text("ls d/*") + "total\n");
}

#[test]
fn a_signal_removes_every_temporary_file() {
    let sandbox = Sandbox::new();
    // Each is a small file that takes long to write, and no space.
    sandbox.write("a.huff", huffpack::compress(&vec![0; MIB]).repeat(30_000));
    let mut child = sandbox.start("for f in b c d; do cp a.huff $f.huff; done; huff -d -T4 *.huff");
    wait_for(|| (sandbox.names().matches(".huff-").count() == 4).then_some(()));
    kill_process(Pid::from_child(&child), Signal::TERM).unwrap();
    assert_eq!(child.wait().unwrap().signal(), Some(libc::SIGTERM));
    assert_eq!(sandbox.names(), "a.huff b.huff c.huff d.huff in");
}

#[test]
fn a_signal_misses_no_file_that_is_just_being_created() {
    let sandbox = with_files(600, 10);
    for round in 0..30 {
        let mut child = sandbox.start("huff -r -T8 d -");
        let output = sandbox.path(format!("d/{}.huff", 100 + round));
        wait_for(|| output.exists().then_some(()));
        kill_process(Pid::from_child(&child), Signal::TERM).unwrap();
        assert_eq!(wait_for(|| child.try_wait().unwrap()).signal(), Some(libc::SIGTERM));
        assert_eq!(sandbox.text("rm d/*.huff; find d -name '.huff-*'"), "");
    }
}

#[test]
fn few_descriptors_mean_fewer_files_at_once() {
    let sandbox = with_files(100, 20_000);
    let original = sandbox.ok("cat d/*");
    for limit in [6, 7, 9, 12, 20] {
        // Those that are inherited count too.
        sandbox.ok(&format!(
            "exec 3< /dev/null 4< /dev/null; ulimit -n {}; huff -r -T16 --rm --output-dir out d
            huff -tr -T16 out; huff -dr -T16 --rm --output-dir . out/d",
            limit + 2
        ));
    }
    assert!(sandbox.ok("cat d/*") == original);
}

#[test]
fn little_address_space_means_fewer_files_at_once() {
    let sandbox = with_files(24, MIB);
    for limit in [32_768, 70_000, 150_000] {
        sandbox.ok(&format!("ulimit -v {limit}; huff -rf -T16 d; huff -tr -T16 d"));
    }
}

#[test]
fn memory_stays_within_the_bound_for_the_threads() {
    let sandbox = with_files(60, MIB);
    sandbox.ok("cat d/1[01]* > d/125x; cp d/125x d/145x; cat d/10[0-2] > d/150x");
    for flags in ["-rf", "-drf"] {
        for threads in [2, 8] {
            // Standard input is the last operand, and keeps huff alive after the files.
            let mut child = sandbox.start(&format!("huff {flags} -T{threads} d - > /dev/null"));
            feed(&mut child, &huffpack::compress(&data::noise(MIB / 2, 1)));
            let peak = peak_memory(&child);
            assert!(child.wait().unwrap().success());
            assert!(peak <= (32 + 6 * (threads - 2)) * MIB, "{flags} -T{threads}: {peak}");
        }
    }
}

fn trace(sandbox: &Sandbox, options: &str, call: &str) -> Option<String> {
    let script = format!("strace -f -qq -o trace {options} huff {call}; cat trace");
    sandbox.can("strace -o trace true").then(|| sandbox.text(&script))
}

#[test]
fn small_files_share_the_threads_and_a_large_one_has_them_all() {
    let sandbox = with_files(40, MIB / 4);
    sandbox.ok("cat d/* > large; cp d/100 small");
    for (call, started) in
        [("-r -T1 d", 0), ("-rf -T4 d", 3), ("-tr -T3 d", 2), ("-m -T4 large small", 3 + 1)]
    {
        let Some(trace) = trace(&sandbox, "-e /^clone", call) else { return };
        let is_start = |line: &&str| !line.contains("resumed") && !line.contains("ENOSYS");
        assert_eq!(trace.lines().filter(is_start).count(), started, "{call}");
    }
    trace(&sandbox, "-e inject=/^clone:error=EAGAIN", "-qr -T4 --output-dir out d");
    assert!(sandbox.ok("cat out/d/* | huff -d") == sandbox.read("large"));
}

#[test]
fn syncs_overlap_and_each_input_still_waits_for_its_own() {
    let sandbox = with_files(16, 100);
    let options = "-e '/^(fsync|rename|unlink)' -e inject=fsync:delay_enter=100ms";
    let Some(trace) = trace(&sandbox, options, "-r --rm d") else { return };
    let (mut by_thread, mut most_at_once) = (BTreeMap::<_, String>::new(), 0);
    for (thread, call) in trace.lines().map(|line| line.split_once(' ').unwrap()) {
        if !call.contains("resumed") {
            by_thread.entry(thread).or_default().extend(call.trim_start().chars().next());
        }
        let syncing = by_thread.values().filter(|calls| calls.ends_with('f')).count();
        most_at_once = most_at_once.max(syncing);
    }
    assert_eq!(by_thread.into_values().collect::<String>(), "frfu".repeat(16));
    assert!(most_at_once > 1, "{trace}");
}

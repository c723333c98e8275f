//! Writes that fail or are killed, brought about for real.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::os::unix::process::CommandExt;

use crate::support::{Folder, Output, Process, eventually};

const BALL: &str = "pa_define(30,30,30,surface=fractional) e(1){sphere(15,15,15,$(_G.r or 9.3))}";

/// With `a.pa` and its surface written.
fn written() -> (Folder, [Vec<u8>; 2]) {
    let folder = Folder::with(&[("a.gem", BALL)]);
    folder.run("gem2pa a.gem").expect(0, &[]);
    let old = pair(&folder);
    (folder, old)
}

fn pair(folder: &Folder) -> [Vec<u8>; 2] {
    [folder.read("a.pa"), folder.read("a.pa-surf")]
}

#[test]
fn a_write_that_runs_out_of_room_leaves_the_old_files() {
    let (folder, old) = written();
    folder.write("a.patxt", "old");
    for output in ["a.pa", "a.patxt"] {
        let line = format!("trap '' XFSZ; ulimit -f 100; geomf convert a.gem {output} -D r=5");
        folder.shell(&line).expect(1, &[&format!("cannot write `{output}`"), "too large"]);
    }
    assert!(pair(&folder) == old && folder.read("a.patxt") == b"old");
    assert_eq!(folder.names(), ["a.gem", "a.pa", "a.pa-surf", "a.patxt"]);
}

#[test]
fn a_read_only_folder_or_file_is_refused() {
    let (folder, old) = written();
    let mut command = folder.command(env!("CARGO_BIN_EXE_geomf"));
    // No folder is closed to root.
    let reachable = Folder::with(&[]);
    if fs::metadata(folder.path("a.gem")).unwrap().uid() == 0 {
        reachable.shell("cp \"$0\" geomf && chmod 755 . geomf").expect(0, &[]);
        command = folder.command(reachable.path("geomf"));
        command.uid(65534).gid(65534);
    }
    folder.shell("chmod 644 * && chmod 555 .").expect(0, &[]);
    Output::of(command.args(["gem2pa", "a.gem", "-D", "r=5"]))
        .expect(1, &["cannot write `a.pa`", "denied"]);
    folder
        .shell("chmod 755 . && chmod 444 a.pa-surf && geomf gem2pa a.gem -D r=5")
        .expect(1, &["read-only"]);
    assert!(pair(&folder) == old);
}

/// It has begun to write, and waits in a potential until the file `go` says so.
fn stalled(folder: &Folder) -> Process {
    folder.write("go", "no");
    folder.write(
        "slow.gem",
        "pa_define(30,30,30,surface=fractional)
         e(function(x, y, z) while z > 20 and io.open('go'):read() == 'no' do end return 1 end){sphere(15,15,15,9.5)}",
    );
    let words = ["gem2pa", "slow.gem", "a.pa", "--lua-seconds", "200"];
    let mut command = folder.command(env!("CARGO_BIN_EXE_geomf"));
    let process = Process(command.args(words).stderr(std::process::Stdio::null()).spawn().unwrap());
    eventually(|| {
        let open = fs::read_dir(format!("/proc/{}/fd", process.0.id())).unwrap().flatten();
        open.filter_map(|entry| fs::metadata(entry.path()).ok())
            .find(|file| file.is_file() && file.nlink() == 0 && file.len() > 9000)
    });
    process
}

#[test]
fn a_killed_write_leaves_the_old_files_and_no_draft() {
    let (folder, old) = written();
    drop(stalled(&folder));
    assert!(pair(&folder) == old);
    assert_eq!(folder.names(), ["a.gem", "a.pa", "a.pa-surf", "go", "slow.gem"]);
}

#[test]
fn if_the_array_cannot_take_its_place_the_old_surface_stays() {
    let (folder, old) = written();
    let mut process = stalled(&folder);
    folder.shell("rm a.pa && mkdir -p a.pa/in-the-way && echo yes > go").expect(0, &[]);
    assert_eq!(process.0.wait().unwrap().code(), Some(1));
    assert!(folder.read("a.pa-surf") == old[1]);
    assert_eq!(folder.names(), ["a.gem", "a.pa", "a.pa-surf", "go", "slow.gem"]);
}

#[test]
fn permissions_and_links_are_kept_and_each_name_gets_the_new_surface() {
    let (folder, old) = written();
    fs::set_permissions(folder.path("a.pa"), Permissions::from_mode(0o640)).unwrap();
    symlink("a.pa", folder.path("link.pa")).unwrap();
    folder.run("gem2pa a.gem link.pa -D r=5.2").expect(0, &[]);
    assert!(folder.path("link.pa").is_symlink() && pair(&folder)[0] != old[0]);
    assert_eq!(fs::metadata(folder.path("a.pa")).unwrap().mode() & 0o777, 0o640);
    assert!(
        folder.read("a.pa-surf") != old[1]
            && folder.read("a.pa-surf") == folder.read("link.pa-surf")
    );

    symlink("later.patxt", folder.path("early.patxt")).unwrap();
    folder.run("convert a.gem early.patxt").expect(0, &[]);
    assert!(folder.path("early.patxt").is_symlink() && folder.path("later.patxt").is_file());
    folder.run("gem2pa a.gem a.pa#").expect(0, &["`a.pa` shares the surface file"]);
}

#[test]
fn no_command_writes_over_anything_that_it_reads() {
    let folder = Folder::with(&[
        (
            "a.gem",
            "pa_define(5,5,1)\n# io.open('notes.png'):read() io.open('table.patxt'):read()\ninclude(a.ger)",
        ),
        ("a.ger", "box()"),
        ("notes.png", "mine"),
        ("table.patxt", "mine"),
    ]);
    folder.shell("geomf gem2pa a.gem && ln -s a.pa same.pa").expect(0, &[]);
    for line in [
        "convert a.pa same.pa",
        "convert a.gem table.patxt",
        "render a.gem notes.png",
        "gem2pa a.gem --into a.pa",
    ] {
        folder.run(line).expect(2, &["is an input"]);
    }
    folder.run("check --ger a.gem").expect(1, &["its own source"]);
    assert!(folder.read("a.ger") == b"box()" && folder.read("notes.png") == b"mine");
}

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    let folder = Folder::with(&[("a.gem", &"box()\n".repeat(20_000))]);
    for command in ["check --xref a.gem", "check --xref --json a.gem", "completions bash", "--help"]
    {
        let run =
            folder.shell(&format!("set -o pipefail; {{ sleep 0.1; geomf {command}; }} | true"));
        assert_eq!((run.status, run.err.as_str()), (0, ""), "{command}");
    }
}

//! A file that exceeds a limit is refused with a message that names the limit. Each refusal must
//! come without using much memory or processor time.

use crate::support::Folder;

/// Checks that `geomf info` fails with `cause` while its memory and processor time are capped.
#[track_caller]
fn assert_refused(folder: &Folder, file: &str, cause: &str) {
    // `ulimit -v` caps address space, not the memory in use. With only one malloc arena, the
    // threads do not each reserve a large part of that space.
    let line = format!(
        "ulimit -v 1200000 -t 40; MALLOC_ARENA_MAX=1 \
         geomf info {file} --threads 2 --lua-seconds 30"
    );
    folder.shell(&line).expect(1, &[cause]);
}

#[test]
fn text_that_is_too_long_or_too_deeply_nested() {
    let too_many = "more than 1 million instructions or 4 million values";
    for (text, cause) in [
        ("box()".repeat(1_100_000), too_many),
        (format!("box({})", ",".repeat(5_000_000)), too_many),
        ("}".repeat(5_000_000), "more problems not shown"),
        ("locate(){".repeat(100_000), "nested more than 200 deep"),
        (format!("local a = {}1", "(".repeat(100_000)), "nested more than 180 deep"),
    ] {
        assert_refused(&Folder::with(&[("a.gem", &text)]), "a.gem", cause);
    }
}

#[test]
fn small_files_that_expand_to_too_much() {
    for (text, cause) in [
        ("# for i = 1, 1e9 do\nbox()\n# end", "2 million pieces"),
        ("# for i = 1, 2e5 do\nbox()box()box()box()box()box()\n# end", "1 million instructions"),
        (
            "local t = {} for i = 1, 1000 do t[i] = i end for i = 1, 1e9 do polyline(t) end",
            "4 million values",
        ),
        (
            "local s = ('x'):rep(4000) pcall(function() while true do box(s) end end)",
            "passed a limit",
        ),
        ("# local s = ('x'):rep(2^31 - 2)", "memory"),
        ("# local t = {} for i = 1, 1e9 do t[i] = {i} end", "memory"),
    ] {
        assert_refused(&Folder::with(&[("a.gem", text)]), "a.gem", cause);
    }
    for (innermost_text, cause) in
        [("box()".repeat(2000), "1 million instructions"), (String::new(), "100,000 files")]
    {
        let folder = Folder::with(&[("f9.gem", &innermost_text)]);
        // Each file includes the next one ten times.
        for n in 0..9 {
            folder.write(&format!("f{n}.gem"), format!("include(f{})", n + 1).repeat(10));
        }
        assert_refused(&folder, "f0.gem", cause);
    }
}

#[test]
fn files_and_arrays_that_are_too_large() {
    let folder = Folder::with(&[("mesh.gem", "pa_define(9,9,9) stl(a.stl)")]);
    // `truncate` makes sparse files, which take no room on the disk.
    let make_large_files =
        "truncate -s 65M a.gem && truncate -s 257M a.gdml && truncate -s 1025M a.stl";
    folder.shell(make_large_files).expect(0, &[]);
    assert_refused(&folder, "a.gem", "the limit of 64 MB");
    assert_refused(&folder, "a.gdml", "the limit of 256 MB");
    assert_refused(&folder, "mesh.gem", "the limit of 1024 MB");
    for (text, cause) in [
        ("pa_define(90000,90000,90000)", "the limit is 20,000,000,000"),
        ("pa_define(3,20000,20000)", "ny × nz is beyond the limit"),
        (
            "pa_define(2000,2000,2000) n(function(x) return x end){sphere(,,,3000)}",
            "1 billion points",
        ),
    ] {
        folder.write("b.gem", text);
        assert_refused(&folder, "b.gem", cause);
    }
    // This PA file claims 2700 points along each axis, but ends after its header.
    let mode = (-1i32).to_le_bytes();
    let symmetry = 1i32.to_le_bytes();
    let threshold = 1e5f64.to_le_bytes();
    let side = 2700u32.to_le_bytes();
    let flags = [0; 4];
    let header: [&[u8]; 7] = [&mode, &symmetry, &threshold, &side, &side, &side, &flags];
    folder.write("a.pa", header.concat());
    assert_refused(&folder, "a.pa", "cut short");
}

#[test]
fn the_deepest_nesting_that_is_allowed_compiles_on_a_small_stack() {
    let opening = "within{".repeat(198);
    let closing = "}".repeat(198);
    let text = format!("pa_define(9,9,9) fill{{{opening}box(0,0,0,0){closing}}}");
    Folder::with(&[("a.gem", &text)])
        .shell("ulimit -s 1024; geomf info a.gem")
        .expect(0, &["electrode points  9"]);
}

#[test]
fn sizes_that_are_zero_negative_or_not_finite() {
    for (text, cause) in [
        ("pa_define(0,9,9)", "gives 0 points"),
        ("pa_define(9,-9,9)", "gives -9 points"),
        ("pa_define(9,9,9,p,n,e,,0)", "a cell must be from"),
        ("pa_define(9,9,9,p,n,e,,-1)", "a cell must be from"),
        ("pa_define($(1/0),9,9)", "within ±1e30"),
        ("pa_define(9,9,9) sphere(,,,$(0/0))", "NaN"),
        ("pa_define(9,9,9) sphere(,,,1e999)", "within ±1e30"),
        ("pa_define(9,9,9) locate(,,,0){box()}", "a scale cannot be 0"),
        ("pa_define(9,9,9) e(function() return 0/0 end){box()}", "NaN"),
    ] {
        assert_refused(&Folder::with(&[("a.gem", text)]), "a.gem", cause);
    }
    // A negative radius and a radius of zero are allowed.
    let array = |shape: &str| crate::support::array(&format!("pa_define(9,9,9) {shape}"));
    assert_eq!(array("sphere(4,4,4,-3)").differing_points(&array("sphere(4,4,4,3)")), Some(0));
    assert_eq!(array("sphere(4,4,4,0)").electrode_points(), 1);
}

#[test]
fn functions_are_not_limited_by_luas_stack() {
    let array = crate::support::array(
        "pa_define(3,3,1,p) for i = 1, 9000 do e(function() return i end){box()} end",
    );
    assert_eq!(array.point([0, 0, 0]).unwrap().potential, 9000.0);
}

//! The tables of points that `probe` reads.

use crate::support::{Folder, Output};

/// The point (1.5, -2.5, 4.1) is in this small box, and no other order of its coordinates is.
const BOX: &str =
    "pa_define(9,9,9,p,n) e(1) { fill { within { box3d(1.4,-2.6,4,1.6,-2.4,4.1) } } }";
const INSIDE_OUTSIDE: &str = "electrode_1\t1\n-\t-\n";

fn probe(table: impl AsRef<[u8]>) -> Output {
    let folder = Folder::with(&[("a.gem", BOX)]);
    folder.write("p.csv", table);
    folder.run("probe a.gem --points p.csv")
}

/// Checks that each table gives inside and then outside, with this message or with none.
#[track_caller]
fn assert_read(tables: &[&str], phrase: &str) {
    for table in tables {
        let run = probe(table);
        assert_eq!(run.out, INSIDE_OUTSIDE, "{table}\n{}", run.err);
        assert_eq!(run.err.contains("p.csv"), !phrase.is_empty(), "{table}\n{}", run.err);
        assert!(run.err.contains(phrase), "{table}\n{}", run.err);
    }
}

#[track_caller]
fn assert_refused(cases: &[(&str, &str, &str)]) {
    for (table, place, phrase) in cases {
        let run = probe(table);
        assert_eq!((run.status, run.out.as_str()), (1, ""), "{table}\n{}", run.err);
        let has_place = run.err.contains(&format!("p.csv:{place}"));
        assert!(has_place && run.err.contains(phrase), "{table}\n{}", run.err);
    }
}

#[test]
fn separators_and_numbers_are_read_as_spreadsheets_save_them() {
    let tables = [
        "x,y,z\n1.5,-2.5,4.1\n9,0,0\n",
        "1.5, -2.5, 4.1\r9, 0, 0",
        "x;y;z\r\n1,5;-2,5;4,1\r\n9;0;0\r\n",
        "sep=;\n1,500;-2,500;4,100\n9;0;0\n",
        "1,5\t\u{2212}2,5\t4,1E+00\n1\u{A0}234,5\t0\t0\n",
        "1,5 -2,5 4,1\n1.234,5 0 0\n",
        "\"1,5\",\"-2,5\",\"4,1\"\n\"9\",\"0\",\"0\"\n",
        "1.5,-2.5,4.1\n\"1,234.5\",0,0\n",
        "Lens 3,,\n,,\nx,y,z\nmm,mm,mm\n1.5,-2.5,4.1\n\n9,0,0\n",
        ",,,\n,X,Y,Z\n,1.5,-2.5,4.1\n,9,0,0\n",
        "note,x,y,z\n\"two\nlines, \"\"a\"\"\",1.5,-2.5,4.1\n,9,0,0\n",
        "| x | y | z |\n|---|---|---|\n| 1.5 | -2.5 | 4.1 |\n| 9 | 0 | 0 |\n",
    ];
    assert_read(&tables, "");
    let text = "\u{FEFF}x\ty\tz\r\n1,5\t-2,5\t4,1\r\n9\t0\t0\r\n";
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(probe(utf16).out, INSIDE_OUTSIDE);
}

#[test]
fn loose_tables_of_tabs_and_blanks_are_read() {
    let tables = [
        "1.5\t-2.5\t4.1\t\"\n9\t0\t0\t\"\n",
        "1.5 -2.5 4.1 # 1,2,3,4\n \t\n9\t0\t0\n\u{1A}",
        "x,y,z\n1.500\t-2.500\t4.100\n9\t0\t0\n",
        "a b c\n1.5 -2.5 4.1\n9 0 0 far away\n",
        "x y z of the points\n1.5 -2.5 4.1\n9 0 0\n",
        "the points x y z\n1.5 -2.5 4.1\n9 0 0\n",
        "x y z E_x E_y E_z\n1.5 -2.5 4.1 0 0 0\n9 0 0 0 0 0\n",
        "# a 5 cm lens\n#TODO!\n####\n1.5 -2.5 4.1\n#N/A means none\n#1 2 3\n9 0 0\n",
        "# columns: x y z\n1.5 -2.5 4.1 7\n9 0 0 7\n",
    ];
    assert_read(&tables, "");
}

#[test]
fn a_header_picks_the_columns() {
    let tables = [
        "\tx\ty\tz\n0\t1.5\t-2.5\t4.1\n1\t9\t0\t0\n",
        ",0,1,2\n0,1.5,-2.5,4.1\n1,9,0,0\n",
        "Z,Y,X\n4.1,-2.5,1.5\n0,0,9\n",
        "t,PosX,PosY,PosZ\n7,1.5,-2.5,4.1\n8,9,0,0\n",
        "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",1.5,-2.5,4.1\n\"2\",9,0,0\n",
        "\"x\" \"y\" \"z\"\n\"4\" 1.5 -2.5 4.1\n\"7\" 9 0 0\n",
        "# x y z\n1.5e+00 -2.5e+00 4.1e+00\n9e+00 0e+00 0e+00\n",
        "first,1.5,-2.5,4.1\nsecond,9,0,0\n",
    ];
    assert_read(&tables, "");
    assert_read(
        &["# id x y z\n5 1.5 -2.5 4.1\n6 9 0 0\n", "#,x,y,z\n1,1.5,-2.5,4.1\n2,9,0,0\n"],
        "header",
    );
    assert_read(&["x\ty\tz\n1\t1.5\t-2.5\t4.1\n2\t9\t0\t0\n"], "read as a row number");
    assert_read(&[" 0 1 2\n0 1.5 -2.5 4.1\n1 9 0 0\n"], "read as a row number");
    probe("0,1.5,-2.5,4.1\n1,9,0,0\n").expect(0, &["may hold row numbers"]);
    probe("0,1,2\n1.5,-2.5,4.1\n").expect(0, &["column numbers"]);
}

#[test]
fn units_are_converted_exactly_or_refused() {
    let tables = [
        "x (m),y (m),z (m)\n0.0015,-0.0025,0.0041\n1,0,0\n",
        "x [cm] y [cm] z [cm]\n0.15 -0.25 0.41\n1 0 0\n",
        "# x_um y_um z_um\n1500 -2500 4100\n1 0 0\n",
        "x;y;z\nµm;cm;in\n1500;-0,25;0,16\n1;0;0\n",
        "\"x..cm.\",\"y..cm.\",\"z..cm.\"\n0.15,-0.25,0.41\n1,0,0\n",
    ];
    assert_read(&tables, "converted to millimetres");
    assert_read(&["# units: cm\n1.5 -2.5 4.1\n9 0 0\n"], "this comment says cm");
    assert_refused(&[
        ("x (gu),y (gu),z (gu)\n1,2,3\n", "1:1", "cannot be converted"),
        ("x,y,z (cm)\n1,2,3\n", "1:5", "x has no unit"),
        ("Points in cm\nx,y,z\n1,2,3\n", "1:11", "the heading says cm"),
        ("points in cm\n1 2 3\n", "1:", "cm"),
        ("x,y,z,unit\n1,2,3,cm\n", "2:7", "this row says cm"),
    ]);
}

#[test]
fn no_row_vanishes() {
    for value in
        ["#N/A", "#DIV/0!", "#NAME?", "#NV", "#ЗНАЧ!", "#¡VALOR!", "#####", "Err:502", "NA"]
    {
        assert_refused(&[
            (&format!("x\ty\tz\n0\t0\t0\n{value}\t0\t0\n9\t0\t0\n"), "3:1", "is not a number"),
            (&format!("{value};{value};{value}\n9;0;0\n"), "1:1", "is not a number"),
        ]);
    }
    assert_refused(&[
        ("1\t2\t3\n\t\t\n1\t2\t3\n", "2:1", "cells of this row are empty"),
        ("x,y,z\n,,\n1,2,3\n", "2:1", "cells of this row are empty"),
        ("0 0 0\n1,2,3\n1,2,3\n", "1:1", "with commas between them"),
        ("x,y,z\n1,,3\n", "2:3", "the cell for y is empty"),
        ("1,2,3\n#N/A\n", "2:1", "error value"),
    ]);
    assert_read(&["1.5,-2.5,4.1\n9,0,0\n,,\n,,\n"], "get no answer");
    assert_read(&["id,x,y,z\n#1,0,0,0\na,1.5,-2.5,4.1\nb,9,0,0\n"], "it is a comment");
    assert_read(&[",,,\n,1.5,-2.5,4.1\n,9,0,0\n", "1.5;-2.5;4.1\n#OHO;0;0\n9;0;0\n"], "no answer");
    assert_read(&["id,x,y,z\na,1.5,-2.5,4.1\nTotal,9,0,0\n"], "`Total` is read as a point");
    probe("x,y,z\n").expect(0, &["holds no points"]);
}

#[test]
fn an_ambiguous_table_is_refused_with_the_reason() {
    assert_refused(&[
        ("1,250\t0\t0\n", "1:1", "may separate thousands"),
        ("1,5;0;0\n1.250;0;0\n", "2:1", "`1,5` on line 1 has a decimal comma"),
        ("x,y,z\n1,5,2,5,3,5\n", "2:1", "needs quotes"),
        ("1,2,3\n1,5,2,3\n", "2:1", "needs quotes"),
        ("id,x,y\n1,2,3\n", "1:4", "no column z"),
        ("id x y z v\n1 1 2 3 4\n2 1 3 4\n", "3:1", "needs quotes"),
        ("x,1,2,3\ny,1,2,3\nz,1,2,3\n", "1:1", "transpose"),
    ]);
    probe(b"PK\x03\x04").expect(1, &["a workbook"]);
}

"""check_exports.py GEOMF FILE...: each export, in its users' own reader, against the .pa of the same file."""

import json
import math
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import trimesh
import vtk
from vtk.util.numpy_support import vtk_to_numpy


def run(*words: str | Path) -> str:
    return subprocess.run(words, text=True, capture_output=True, check=True).stdout


def read_pa(path: Path) -> tuple[np.ndarray, np.ndarray]:
    """The mask and the potentials, indexed [x, y, z]. docs/arrays.md has the layout."""
    raw = path.read_bytes()
    largest, size = np.frombuffer(raw, "<f8", 1, 8)[0], np.frombuffer(raw, "<i4", 3, 16)
    values = np.frombuffer(raw[-8 * int(size.prod()) :], "<f8").reshape(size, order="F")
    mask = values > largest
    return mask, values - 2 * largest * mask


def faults_of_points(geomf: str, path: str, folder: Path) -> list[str]:
    for kind in ("pa", "vti", "npy", "npz"):
        run(geomf, "convert", path, folder / f"a.{kind}")
    mask, potentials = read_pa(folder / "a.pa")
    facts = json.loads(run(geomf, "info", path, "--json"))
    reader = vtk.vtkXMLImageDataReader()
    reader.SetFileName(str(folder / "a.vti"))
    reader.Update()
    image, records, archive = reader.GetOutput(), np.load(folder / "a.npy"), np.load(folder / "a.npz")
    data, names = image.GetPointData(), image.GetFieldData().GetAbstractArray("region_names")
    points = {name: vtk_to_numpy(data.GetArray(name)).reshape(image.GetDimensions(), order="F") for name in archive.files[:3]}
    counts = [one["points"] for one in facts["electrodes"] + facts["non_electrodes"]]
    checks = {
        "spacing": list(image.GetSpacing()) == list(archive["spacing_mm"]) == facts["grid"]["spacing_mm"],
        "names": [names.GetValue(at) for at in range(names.GetNumberOfValues())] == list(archive["region_names"]),
        "regions": (points["region"] == archive["region"]).all() and list(np.bincount(points["region"].ravel()))[1:] == counts,
    }
    for kind, read in (("vti", points), ("npy", records), ("npz", archive)):
        checks[kind] = (read["electrode"] == mask).all() and np.allclose(read["potential"], potentials, rtol=0, atol=1e-9)
    return [name for name, holds in checks.items() if not holds]


def mesh_of(geomf: str, path: str | Path, folder: Path) -> trimesh.Trimesh:
    run(geomf, "convert", path, folder / "a.stl")
    mesh = trimesh.load_mesh(folder / "a.stl", process=False)
    # By default it would join corners nearer than 1e-8, and a device is measured in nanometres.
    mesh.merge_vertices(digits_vertex=12)
    return mesh


def main(geomf: str, paths: list[str], folder: Path) -> int:
    failures = 0
    for path in paths:
        faults = faults_of_points(geomf, path, folder)
        meshes = {"shapes": mesh_of(geomf, path, folder), "cells": mesh_of(geomf, folder / "a.pa", folder)}
        faults += [f"mesh of {name}" for name, mesh in meshes.items() if not mesh.is_volume]
        failures += bool(faults)
        print("FAIL" if faults else "ok  ", f"{Path(path).name}: {len(meshes['shapes'].faces)} triangles", *faults, flush=True)
    (folder / "ball.gem").write_text("pa_define(41,41,41) e(1) { sphere(20,20,20,15) }")
    error = mesh_of(geomf, folder / "ball.gem", folder).volume / (4 / 3 * math.pi * 15**3) - 1
    print("ok  " if abs(error) < 0.01 else "FAIL", f"a sphere's volume is off by {error:.3%}")
    return int(failures > 0 or abs(error) >= 0.01)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(sys.argv[1], sys.argv[2:], Path(scratch)))

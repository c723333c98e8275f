"""One GDML file in real Geant4. It is a program of its own, since Geant4 aborts on a fault.

    geant4.py FILE locate POINTS ANSWERS   each point's volume and material, and the overlaps
    geant4.py FILE time X0 Y0 Z0 X1 Y1 Z1  seconds for 100³ cell centres, and how many are in matter
"""

import json
import re
import sys
import tempfile
import time
from pathlib import Path

import geant4_pybind as g4


def load(path: str) -> tuple[g4.G4GDMLParser, g4.G4Navigator]:
    parser, navigator = g4.G4GDMLParser(), g4.G4Navigator()
    # Without validation, the schema is not fetched.
    parser.Read(path, False)
    navigator.SetWorldVolume(parser.GetWorldVolume())
    g4.G4GeometryManager.GetInstance().CloseGeometry(True)
    return parser, navigator


def overlapping(world: g4.G4VPhysicalVolume) -> list[str]:
    mother = world.GetLogicalVolume()
    daughters = [mother.GetDaughter(at) for at in range(min(mother.GetNoDaughters(), 200))]
    return [str(one.GetLogicalVolume().GetName()) for one in daughters if one.CheckOverlaps(200, 1e-3, False)]


def locate(path: str, points: str, answers: str) -> None:
    parser, navigator = load(path)
    found: list[list[str] | None] = []
    for point in json.loads(Path(points).read_text()):
        placed = navigator.LocateGlobalPointAndSetup(g4.G4ThreeVector(*point), None, False)
        volume = placed and placed.GetLogicalVolume()
        found.append(volume and [str(volume.GetName()), str(volume.GetMaterial().GetName())])
    Path(answers).write_text(json.dumps({"found": found, "overlapping": None}))
    Path(answers).write_text(json.dumps({"found": found, "overlapping": overlapping(parser.GetWorldVolume())}))


def time_grid(path: str, corners: list[float]) -> None:
    # Without the schema's default, Geant4 would cut at z = 0.
    text = re.sub(r"<ellipsoid (?![^>]*zcut1)", '<ellipsoid zcut1="-1e6" ', Path(path).read_text())
    with tempfile.NamedTemporaryFile("w", suffix=".gdml") as whole:
        print(text, file=whole, flush=True)
        parser, navigator = load(whole.name)
    xs, ys, zs = (
        [low + (high - low) * (at + 0.5) / 100 for at in range(100)] for low, high in zip(corners, corners[3:])
    )
    ask, vector = navigator.LocateGlobalPointAndSetup, g4.G4ThreeVector
    ask(vector(xs[0], ys[0], zs[0]), None, False)
    best = float("inf")
    for _ in range(3):
        start = time.perf_counter()
        placed = [ask(vector(x, y, z)) for z in zs for y in ys for x in xs]
        best = min(best, time.perf_counter() - start)
    world = parser.GetWorldVolume()
    materials = [one.GetLogicalVolume().GetMaterial() for one in placed if one not in (None, world)]
    limit = 0.01 * g4.g / g4.cm3
    in_matter = sum(one.GetDensity() >= limit and one.GetState() != g4.kStateGas for one in materials)
    # Where there is nothing but gas, geomf takes that for the matter.
    print("RESULT", best, in_matter or len(materials))


if __name__ == "__main__":
    if sys.argv[2] == "locate":
        locate(sys.argv[1], *sys.argv[3:])
    else:
        time_grid(sys.argv[1], [float(word) for word in sys.argv[3:]])

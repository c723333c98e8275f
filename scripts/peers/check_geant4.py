"""check_geant4.py GEOMF FILE...: Geant4 must find in each export what `geomf probe` finds in the file."""

import json
import random
import re
import subprocess
import sys
import tempfile
from pathlib import Path

Point = list[float]

RAYS = 40
STEPS = [[sign * (axis == along) for axis in range(3)] for along in range(3) for sign in (-1, 1)]


def run(*words: str, given: str = "") -> subprocess.CompletedProcess[str]:
    return subprocess.run(words, input=given, text=True, capture_output=True, errors="replace", check=False)


def probe(geomf: str, path: str, points: list[Point]) -> list[list[str]]:
    table = "".join("\t".join(map(repr, point)) + "\n" for point in points)
    return [line.split("\t") for line in run(geomf, "probe", path, "--points", "-", given=table).stdout.splitlines()]


def samples(geomf: str, export: str, near: float) -> list[Point]:
    """All over the box that holds the volumes, and to either side of the surfaces that some rays cross."""
    fitted = run(geomf, "info", export, "--size", "3,3,3", "--json")
    cells = json.loads(fitted.stdout)["grid"]["spacing_mm"]
    low = [-float(word) for word in re.search(r"origin at \((.*?)\)", fitted.stderr)[1].split(",")]
    points = [[start + 2 * cell * random.random() for start, cell in zip(low, cells)] for _ in range(3000)]
    names = [answer[0] for answer in probe(geomf, export, points)]
    starts = sorted(zip(names, points), key=lambda pair: names.count(pair[0]))[: 10 * RAYS : 10]
    for _, start in starts:
        way = [random.gauss(0, 1) for _ in range(3)]
        unit = [part / sum(other**2 for other in way) ** 0.5 for part in way]
        ray = ["--from", ",".join(map(repr, start)), "--dir", ",".join(map(repr, way))]
        for region in json.loads(run(geomf, "trace", export, "--json", *ray).stdout)["regions"]:
            for distance in (region["enter_mm"] + near, region["leave_mm"] - near, region["leave_mm"] + near):
                points.append([origin + distance * part for origin, part in zip(start, unit)])
    return [point for point in points if all(0 < at - start < 2 * cell for at, start, cell in zip(point, low, cells))]


def check(geomf: str, path: str, folder: Path) -> tuple[bool, str]:
    export, asked, answered = (str(folder / name) for name in ("export.gdml", "points.json", "answers.json"))
    converted = run(geomf, "convert", path, export)
    if converted.returncode != 0:
        return "has no form" in converted.stderr, "refused: " + converted.stderr.split("error: ")[-1].splitlines()[0]
    is_tessellated = "tessellated" in converted.stderr
    margin = 0.02 if is_tessellated else 1e-4
    points = samples(geomf, export, 10 * margin)
    # A point counts only if it is clear of every surface.
    around = [[at + margin * way for at, way in zip(point, step)] for point in points for step in STEPS]
    ours = probe(geomf, path, around)
    clear = [(point, ours[6 * at]) for at, point in enumerate(points) if ours[6 * at : 6 * at + 6] == [ours[6 * at]] * 6]
    Path(asked).write_text(json.dumps([point for point, _ in clear]))
    loaded = run(sys.executable, str(Path(__file__).with_name("geant4.py")), export, "locate", asked, answered)
    if not Path(answered).exists():
        return False, "Geant4 failed:\n" + (loaded.stdout + loaded.stderr)[-1500:]
    theirs, wrong = json.loads(Path(answered).read_text()), []
    for (point, (name, second)), found in zip(clear, theirs["found"], strict=True):
        volume, material = found or ["-", "-"]
        has_material = not re.fullmatch(r"-|-?[\d.]+(e-?\d+)?", second)
        is_same = volume.removesuffix("_refl") == name and (material == second or not has_material)
        if not (is_same or (name, volume) == ("-", "world")):
            wrong.append(f"\n  at {point}: {name} here, {volume} in Geant4")
    inside = sum(name != "-" for _, (name, _) in clear)
    overlaps = "; its overlap check aborted" if theirs["overlapping"] is None else ""
    overlaps += f"; it reports overlaps of {theirs['overlapping']}" if theirs["overlapping"] else ""
    verdict = f"{len(wrong)} of {len(clear)} points differ, {inside} are in a volume"
    return not wrong and inside > 0, verdict + ", tessellated" * is_tessellated + overlaps + "".join(wrong[:3])


def main(geomf: str, paths: list[str]) -> int:
    failures = 0
    for path in paths:
        random.seed(1)
        with tempfile.TemporaryDirectory() as folder:
            passed, verdict = check(geomf, path, Path(folder))
        failures += not passed
        print("ok  " if passed else "FAIL", Path(path).name + ":", verdict, flush=True)
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], sys.argv[2:]))

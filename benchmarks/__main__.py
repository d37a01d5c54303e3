"""Run the benchmarks one after another. docs/benchmarks/README.md says what the folder holds."""

import argparse
import subprocess
import sys
from pathlib import Path


def _parts(folder: Path, dapcstp: Path | None) -> dict[str, list[object]]:
    """Each part's module and arguments."""
    sets, data = folder / "benchmarks", folder / "data"
    peer = ["--dapcstp", dapcstp] if dapcstp else []
    small = ("cologne1", "cologne2", "jmp", "crr", "steinlib-b", "steinlib-c", "steinlib-d")
    both = ["--methods", "auto", "heuristic", "--time-limit", 30]
    alone = ["--methods", "branch-and-cut", "--time-limit", 300, "--no-pcst-fast"]
    return {
        "plans": ["plans", data],
        "scaling": ["scaling"],
        "classic": ["graphs", *(sets / name for name in small), *peer],
        "streets": ["graphs", sets / "streets", "--each", *both, *peer],
        "vienna": ["graphs", sets / "vienna", "--each", *peer],
        "branch-and-cut": ["graphs", sets / "cologne1", sets / "cologne2", *alone],
        "growth": ["growth", sets, data],
        "limits": ["limits", sets, "--workers", 2],
        "gathering": ["gathering", sets, data],
        "report": ["report", data],
        "batch": ["batch", data],
        "qgis": ["qgis"],
    }


def main() -> None:
    names = list(_parts(Path(), None))
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("folder", type=Path, help="holds benchmarks/ and data/")
    parser.add_argument("--only", nargs="+", choices=names, default=names)
    parser.add_argument("--dapcstp", type=Path, help="its binary")
    arguments = parser.parse_args()
    for name in "benchmarks", "data":
        if not (arguments.folder / name).is_dir():
            parser.error(f"{arguments.folder} has no {name}/. See docs/benchmarks/README.md.")
    subprocess.run([sys.executable, "-m", "geosteiner", "doctor"], check=True)
    parts, failed = _parts(arguments.folder, arguments.dapcstp), []
    for name in arguments.only:
        print(f"\n## {name}\n", flush=True)
        module, *words = map(str, parts[name])
        if subprocess.run([sys.executable, "-m", f"benchmarks.{module}", *words]).returncode:
            failed.append(name)
    if failed:
        raise SystemExit(f"These parts failed: {', '.join(failed)}")


if __name__ == "__main__":
    main()

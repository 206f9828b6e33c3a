import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
FOLDERS = ("engine", "storage", "service", "scripts")


def test_the_wheel_holds_everything_under_one_name_and_runs_outside_the_checkout(tmp_path):
    source = tmp_path / "source"
    for name in ("tcount", *FOLDERS):
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    expected = {path.relative_to(source).as_posix() for path in source.glob("*/**/*.*")}
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, source], check=True, cwd=tmp_path
    )
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        installed = {name for name in wheel.namelist() if ".dist-info/" not in name}
        wheel.extractall(tmp_path / "site")
    assert installed == {name if name.startswith("tcount/") else f"tcount/{name}" for name in expected}

    # -S keeps the editable install out of sight.
    paths = os.pathsep.join([str(tmp_path / "site"), sysconfig.get_path("purelib")])
    command = [sys.executable, "-S", "-m", "tcount", "synthesize", "[1 0 0 0; 0 1 0 0; 0 0 1 0; 0 0 0 i]"]
    assert b"T-count 3" in subprocess.check_output(command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": paths})


def test_the_checkout_imports_whatever_is_installed():
    command = [sys.executable, "-S", "-c", "import tcount.storage.errors as module; print(module.__file__)"]
    assert subprocess.check_output(command, cwd=ROOT, text=True).strip() == str(ROOT / "storage" / "errors.py")

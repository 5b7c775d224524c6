"""Builds the C library and the sparcsim command into the package. That needs Go and a C compiler."""

import os
import shutil
import subprocess
import sysconfig
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py
from setuptools.command.sdist import sdist

HERE = Path(__file__).resolve().parent
# A source distribution holds the Go module in a folder of its own.
MODULE = HERE / "go" if (HERE / "go").is_dir() else HERE.parent


class BuildWithGo(build_py):  # type: ignore[misc]
    def run(self) -> None:
        if shutil.which("go") is None:
            raise SystemExit("building sparcsim needs Go on the PATH: see https://go.dev/dl")
        if not (MODULE / "go.mod").exists():
            raise SystemExit("sparcsim is built from the folder python of a whole checkout, or from its sdist")
        super().run()
        root = HERE if self.editable_mode else Path(self.build_lib).resolve()
        package = root / "sparcsim"
        build_go("./capi", package / "libsparc.so", "-buildmode=c-shared", cgo="1")
        build_go("./cmd/sparcsim", package / "sparcsim.exe", cgo="0")


def build_go(source: str, output: Path, *flags: str, cgo: str) -> None:
    command = ["go", "build", "-ldflags=-s -w", *flags, "-o", str(output), source]
    subprocess.run(command, cwd=MODULE, env={**os.environ, "CGO_ENABLED": cgo}, check=True)


class SourceWithGo(sdist):  # type: ignore[misc]
    def make_release_tree(self, base_dir: str, files: list[str]) -> None:
        super().make_release_tree(base_dir, files)
        command = ["go", "list", "-deps", "-f", "{{if and .Module .Module.Main}}{{.Dir}}{{end}}"]
        listed = subprocess.check_output([*command, "./capi", "./cmd/sparcsim"], cwd=MODULE, text=True)
        sources = [MODULE / "go.mod", MODULE / "go.sum"]
        for folder in filter(None, listed.splitlines()):
            sources += [*Path(folder).glob("*.*"), *Path(folder).glob("tables/*")]
        for source in sources:
            if source.is_file() and not source.name.endswith("_test.go"):
                copy = Path(base_dir, "go", source.relative_to(MODULE))
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(source, copy)


# Through ctypes, the wheel depends on the platform but not on the version of Python.
setup(
    cmdclass={"build_py": BuildWithGo, "sdist": SourceWithGo},
    options={"bdist_wheel": {"plat_name": sysconfig.get_platform()}},
)

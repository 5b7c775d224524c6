"""Builds the C library and the sparcsim command into the package. That needs Go and a C compiler."""

import os
import shutil
import subprocess
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py
from wheel.bdist_wheel import bdist_wheel

CHECKOUT = Path(__file__).resolve().parent.parent


class BuildWithGo(build_py):  # type: ignore[misc]
    def run(self) -> None:
        if shutil.which("go") is None:
            raise SystemExit("building sparcsim needs Go on the PATH: see https://go.dev/dl")
        if not (CHECKOUT / "go.mod").exists():
            raise SystemExit("sparcsim is built from the folder python of a whole checkout")
        super().run()
        root = CHECKOUT / "python" if self.editable_mode else Path(self.build_lib).resolve()
        package = root / "sparcsim"
        build_go("./capi", package / "libsparc.so", "-buildmode=c-shared", cgo="1")
        build_go("./cmd/sparcsim", package / "sparcsim.exe", cgo="0")


def build_go(source: str, output: Path, *flags: str, cgo: str) -> None:
    command = ["go", "build", "-ldflags=-s -w", *flags, "-o", str(output), source]
    subprocess.run(command, cwd=CHECKOUT, env={**os.environ, "CGO_ENABLED": cgo}, check=True)


class Binary(Distribution):  # type: ignore[misc]
    def has_ext_modules(self) -> bool:
        return True


class AnyPythonWheel(bdist_wheel):  # type: ignore[misc]
    """Through ctypes, the wheel depends on the platform but not on the version of Python."""

    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]


setup(distclass=Binary, cmdclass={"build_py": BuildWithGo, "bdist_wheel": AnyPythonWheel})

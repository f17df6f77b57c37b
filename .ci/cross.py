"""Build a wheel for another platform, with setup.py's sources and flags.

  python .ci/cross.py windows PYTHON_FOLDER -o WHEELS
  python .ci/cross.py aarch64 SYSTEM_ROOT -o WHEELS

Without -o it only compiles, as strictly as MSVC would, and without GCC's vector types.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

os.chdir(Path(__file__).parents[1])
sys.path.insert(0, "")

import setup  # noqa: E402

STRICT = ["-fsyntax-only", "-DFASTSMT_PLAIN_LANES", "-Werror=vla", "-Werror=pointer-arith"]


class Target(NamedTuple):
    compiler: str
    headers: Path  # Python's
    flags: list[str]
    link_flags: list[str]
    suffix: str
    tag: str


def windows(python: Path) -> Target:
    # GCC does not align the stack for AVX2 there, so the assembler must allow for that.
    flags = ["-DMS_WIN64=", "-D_USE_MATH_DEFINES", "-Wa,-muse-unaligned-vector-move"]
    library = str(max(python.glob("python3[0-9]*.dll")))
    compiler = "x86_64-w64-mingw32-g++-posix"
    return Target(compiler, python / "include", flags, ["-static", library], ".pyd", "win_amd64")


def aarch64(root: Path) -> Target:
    headers = max(root.glob("usr/include/python3.*[0-9]"))
    flags = ["-fPIC", "-idirafter", str(root / "usr/include")]
    return Target("aarch64-linux-gnu-g++", headers, flags, [], ".so", "linux_aarch64")


def run(*command: object) -> None:
    subprocess.run(list(map(str, command)), check=True)


def compile_core(target: Target, work: Path, *, only_check: bool) -> None:
    extensions, jobs = setup.core_extensions(), setup.count_jobs()
    setup.translate(extensions, jobs)
    compiler = [target.compiler, *setup.GCC_FLAGS, "-fwrapv", "-DNDEBUG", *target.flags]
    compiler += [f"-I{setup.CORE}", f"-I{target.headers}"]
    work.mkdir(parents=True, exist_ok=True)
    header = shutil.copy(setup.COMMON_HEADER, work)
    run(*compiler, "-x", "c++-header", header, "-o", f"{header}.gch")
    newest_header = max(each.stat().st_mtime for each in setup.CORE.rglob("*.h"))

    def compile_module(extension: setup.Extension) -> None:
        [source], output = extension.sources, work / "core" / extension.name.replace(".", "/")
        output = output.with_suffix(target.suffix)
        if only_check:
            run(*compiler, "-include", header, source, *STRICT)
        elif not output.exists() or output.stat().st_mtime < max(
            newest_header, os.path.getmtime(source)
        ):
            output.parent.mkdir(parents=True, exist_ok=True)
            run(
                *compiler,
                "-include",
                header,
                source,
                "-shared",
                "-s",
                *target.link_flags,
                "-o",
                output,
            )

    extensions.sort(key=lambda each: -os.path.getsize(each.sources[0]))
    with ThreadPoolExecutor(jobs) as pool:
        list(pool.map(compile_module, extensions))


def pack_wheel(target: Target, work: Path, folder: Path) -> None:
    """setuptools packs the compiled modules as they are, and the wheel is then given its tags."""
    shutil.rmtree(base := work / "packing", ignore_errors=True)
    shutil.copytree(work / "core", base / "lib")
    setup_py, library = [sys.executable, "setup.py", "-q"], base / "lib"
    run(*setup_py, "build_py", "-d", library)
    # In a file, since on the command line they would run the build.
    (settings := base / "settings.cfg").write_text(f"[build]\nbuild_lib = {library}\n")
    os.environ["DIST_EXTRA_CONFIG"] = str(settings)
    run(*setup_py, "bdist_wheel", "--skip-build", "-d", base / "wheel")
    minor = re.search(r"PY_MINOR_VERSION\s+(\d+)", (target.headers / "patchlevel.h").read_text())[1]
    tags = f"--python-tag=cp3{minor}", f"--abi-tag=cp3{minor}", f"--platform-tag={target.tag}"
    run(sys.executable, "-m", "wheel", "tags", "--remove", *tags, *base.glob("wheel/*.whl"))
    shutil.copytree(base / "wheel", folder, dirs_exist_ok=True)


def main() -> None:
    targets = {"windows": windows, "aarch64": aarch64}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("platform", choices=targets)
    parser.add_argument("python", type=Path)
    parser.add_argument("-o", "--output", type=Path)
    arguments = parser.parse_args()
    target, work = targets[arguments.platform](arguments.python), Path("build", arguments.platform)
    compile_core(target, work, only_check=arguments.output is None)
    if arguments.output:
        pack_wheel(target, work, arguments.output)


if __name__ == "__main__":
    main()

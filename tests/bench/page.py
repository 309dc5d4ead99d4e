"""Keeps the figures in the manual current. The page marks each place as <!-- NAME --> ... <!-- end -->."""
import os
import platform
import re
import subprocess
from importlib import metadata
from pathlib import Path


def rewrite(page: Path, name: str, content: str) -> None:
    marked = re.compile(f"(<!-- {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    text, count = marked.subn(lambda place: f"{place[1]}\n{content}\n\n{place[2]}", page.read_text())
    if count != 1:
        raise ValueError(f"{page} must have one place marked <!-- {name} -->, but has {count}")
    page.write_text(text)


def machine(dord: Path) -> str:
    """The hardware and software that the figures come from."""
    processor = re.search(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    memory_gb = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    version = subprocess.run([dord, "--version"], capture_output=True, text=True, check=True).stdout.strip()
    return (f"Measured with {version} on {len(os.sched_getaffinity(0))} cores "
            f"({processor[1] + ', ' if processor else ''}{platform.machine()}) and {memory_gb:.0f} GB, under "
            f"{platform.freedesktop_os_release()['PRETTY_NAME']}, with SciPy {metadata.version('scipy')}.")

"""Run the commands of the README and the tutorials, and compare the output that they show.

    python scripts/follow_tutorials.py [--write]

Every `sh` block is run, a page's in one scratch folder, except the lines that install or download.
A `text` block straight after one shows some lines of its output, with "…" for any left out. Their
words must match, and so must their scores, within a tolerance. `--write` puts in today's figures.
"""

import os
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(
    r"```sh\n(?P<commands>(?:(?!```).*\n)*)```\n(?:\n```text\n(?P<shown>(?:(?!```).*\n)*)```)?"
)
#: Those that install or download; and a whole `check`, which CI runs by itself.
NOT_RUN = re.compile(
    r"^(pip|make|sudo) .*|.*\.venv.*|^etlbench (.*(data fetch|compare suite|coil20).*|check +#.*)",
    re.MULTILINE,
)
FIGURE = re.compile(r"[-+]?\d+(\.\d+)?")
#: Scores have three decimals, and seconds fewer. Other machines may send a seed to another optimum.
SCORE, TOLERANCE = re.compile(r"(?<![\d.])0\.\d{3}\b|\b1\.000\b"), 0.03


def words(line: str) -> list[str]:
    return re.sub(r"[†*]|-{2,}", " ", FIGURE.sub("#", line)).split()


def todays_lines(shown: str, output: str) -> tuple[list[str], list[str]]:
    """The shown lines as they are now, and those that differ."""
    remaining, lines, differing = iter(output.splitlines()), [], []
    for line in shown.splitlines():
        found = (
            line
            if line in ("…", "")
            else next((x for x in remaining if x and words(x) == words(line)), None)
        )
        scores = zip(SCORE.findall(line), SCORE.findall(found or ""), strict=False)
        if found is None or any(abs(float(a) - float(b)) > TOLERANCE for a, b in scores):
            differing.append(line)
        lines.append(line if found is None else found)
    return lines, differing


def follow(page: Path, rewrites: bool) -> bool:
    text, differing = page.read_text(encoding="utf-8"), []

    def run(block: re.Match[str]) -> str:
        done = subprocess.run(
            ["bash", "-ec", NOT_RUN.sub("", block["commands"])],
            cwd=folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        )
        lines, wrong = todays_lines(block["shown"] or "", done.stdout)
        if done.returncode or wrong:
            differing.append(block)
            print(f"{page}:", block["commands"], done.stdout, "Not in that:", *wrong, sep="\n")
        return block[0].replace(block["shown"], "\n".join([*lines, ""])) if lines else block[0]

    with TemporaryDirectory() as folder:
        shutil.copytree(ROOT / "examples", Path(folder, "examples"))
        current = BLOCK.sub(run, text)
    if rewrites:
        page.write_text(current, encoding="utf-8")
    return not differing


if __name__ == "__main__":
    pages = [ROOT / "README.md", *sorted((ROOT / "docs/tutorials").glob("*.md"))]
    rewrites = "--write" in sys.argv
    os.environ.pop("ETLBENCH_DATA", None)  # a new user has only the bundled digits
    # Two pages at a time, on a thread each, unless their seconds are to be printed in the manual.
    os.environ.update({} if rewrites else {"OMP_NUM_THREADS": "1"})
    with ThreadPoolExecutor(1 if rewrites else 2) as pool:
        agree = [*pool.map(partial(follow, rewrites=rewrites), pages)]
    sys.exit(not all(agree))

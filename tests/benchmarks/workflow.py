"""The whole workflow, on two cores."""

import subprocess
import sys
import time
from collections import Counter
from contextlib import suppress

import ete3
import psutil

from coeval.simulate.dataset import Design, write_dataset
from tests.conftest import ROOT, table
from tests.report.browser import CHROMIUM, opened
from tests.trees import clades, species

RULES = ("split", "convert", "solve", "check", "aggregate", "genome", "dating", "repair", "page")


def run(folder, *arguments, **config):
    """Wall time, and the peak memory in MB and the time in seconds of each rule's jobs."""
    command = [sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile", "--cores", "2"]
    command += [*arguments, "--config", *(f"{key}={value}" for key, value in config.items())]
    peak, busy, start = Counter(), Counter(), time.perf_counter()
    with (folder / "log").open("w") as log:
        process = psutil.Popen(command, cwd=folder, stdout=log, stderr=subprocess.STDOUT)
        last = start
        while process.poll() is None:
            with suppress(psutil.TimeoutExpired):
                process.wait(0.25)
            step, last = time.perf_counter() - last, time.perf_counter()
            for rule, megabytes in _jobs(process):
                peak[rule] = max(peak[rule], megabytes)
                busy[rule] += step
    assert process.returncode == 0, (folder / "log").read_text()[-3000:]
    return time.perf_counter() - start, peak, busy


def _jobs(process):
    with suppress(psutil.Error):
        for child in process.children(recursive=True):
            words = child.cmdline()
            if len(words) == 2 and (rule := words[1].split(".")[-2]) in RULES:
                yield rule, child.memory_info().rss / 1e6


def against_ete3(folder):
    """20,000 families of 50 species, against ete3 merely parsing them on one core"""
    design = Design(families=20_000, species=50, spoiled=0.1)
    write_dataset(design, folder / "many")
    write_dataset(design, folder / "one", one_file=True)
    lines = (folder / "one/families.nhx").read_text().splitlines()
    start = time.perf_counter()
    for line in lines:
        ete3.Tree(line, format=1)
    peer = time.perf_counter() - start
    vertices = sum(line.count("[") for line in lines) / len(lines)
    yield f"ete3: {peer:.1f} s, at {vertices:.0f} vertices a family"
    for number, (label, config) in enumerate(
        {
            "a folder, alone": {"input": "many", "species_tree": "none"},
            "one file, alone": {"input": "one", "species_tree": "none"},
            "a folder, alone and on the true tree": {"input": "many"},
        }.items()
    ):
        tables, _, busy = run(folder, "--until", "aggregate", outdir=f"out{number}", **config)
        shares = ", ".join(f"{rule} {taken:.0f} s" for rule, taken in busy.items())
        yield f"{label}: {tables:.1f} s to the tables; ratio {tables / peer:.2f} ({shares})"


def parse_ale(folder):
    """The seconds that ete3 needs to parse the samples in ALE's files."""
    lines = [line for path in folder.glob("*ml_rec") for line in samples_of(path)]
    start = time.perf_counter()
    for line in lines:
        ete3.Tree(line, format=1)
    return time.perf_counter() - start


def samples_of(path):
    return [line for line in path.read_text().splitlines() if line.startswith("(")]


def growth_with_families(folder):
    """10,000 and 100,000 families of 50 species, a file each, alone and on the true tree"""
    taken = []
    for count in (10_000, 100_000):
        write_dataset(Design(families=count, species=50, spoiled=0.1), folder / f"in{count}")
        config = {"input": f"in{count}", "outdir": f"out{count}"}
        wall, peak, busy = run(folder, **config)
        taken.append(wall)
        out = folder / config["outdir"]
        yield (
            f"{count:,}: {wall:.0f} s, of which the report {busy['page']:.0f} s; "
            f"unchanged again {run(folder, **config)[0]:.1f} s; "
            f"{sum(path.is_file() for path in out.rglob('*'))} files; "
            f"page {(out / 'report.html').stat().st_size / 1e6:.1f} MB; "
            f"peak MB: {', '.join(f'{rule} {size:.0f}' for rule, size in peak.items())}"
        )
    if CHROMIUM:
        yield f"the larger page is usable after {seconds_to_use(out / 'report.html'):.1f} s"
    yield f"ten times the families: {taken[1] / taken[0]:.1f} times the time"


def genome(folder):
    """one dated tree for 10,000 families of 200 species, a tenth spoiled, with no given tree"""
    write_dataset(Design(families=10_000, species=200, spoiled=0.1), folder / "in")
    wall, peak, busy = run(folder, input="in", species_tree="none", genome=True)
    kept = Counter(row["kept"] for row in table(folder / "results/genome/families.tsv"))
    found, true = (
        clades(species((folder / path).read_text()))
        for path in ("results/genome/species_tree.nwk", "in/true_species_tree.nwk")
    )
    yield (
        f"{wall:.0f} s in all, of which the genome {busy['genome']:.0f} s; "
        f"peak {max(peak.values()):.0f} MB; {kept['true']} kept; "
        f"{len(true - found)} true clades missed"
    )


def seconds_to_use(path):
    """From asking for the page until a search, a sort and a filter have been answered."""
    with opened(path) as page:
        page.fill("#search", "family0")
        page.click("th[data-column=genes]")
        page.select_option("#status", "time_conflict")
        return page.evaluate("performance.now()") / 1000

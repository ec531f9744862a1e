"""The whole workflow, on two cores."""

import shutil
import subprocess
import time
from collections import Counter
from contextlib import suppress
from functools import partial
from itertools import pairwise
from random import Random
from statistics import median
from threading import Event, Thread

import ete3
import psutil

from coeval.simulate.dataset import Design, write_dataset
from coeval.simulate.history import Rates
from tests.conftest import table, unpack
from tests.pipeline.running import command, execute, hooked
from tests.present.browser import CHROMIUM, opened
from tests.trees import clades, species

ROUNDS = 7
_METER = """
import atexit, resource, sys, time

@atexit.register
def report(last=sys.orig_argv[-1]):
    workers = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) if last.endswith(".py") else 0
    rule = last.split(".")[-2] if last.endswith(".py") else "snakemake"
    peak = open("/proc/self/status").read().partition("VmHWM:")[2].split()[0]
    print(rule, time.process_time() + workers, peak, file=open("costs", "a"), flush=True)
"""
RULES = (
    "split",
    "convert",
    "solve",
    "given_tree",
    "aggregate",
    "genome",
    "dating",
    "repair",
    "page",
)


def run(folder, *arguments, **config):
    """Wall time, and the peak memory in MB of each rule's jobs."""
    words = command(*arguments, **config, pictures=12)
    peak, ended, start = Counter(), Event(), time.perf_counter()

    def watch():
        while not ended.wait(0.5):
            for rule, megabytes in _jobs(process):
                peak[rule] = max(peak[rule], megabytes)

    with (folder / "log").open("w") as log:
        process = psutil.Popen(words, cwd=folder, stdout=log, stderr=subprocess.STDOUT)
        Thread(target=watch).start()
        process.communicate()
        ended.set()
    assert process.returncode == 0, (folder / "log").read_text()[-3000:]
    return time.perf_counter() - start, peak


def costs(folder, **config):
    """The CPU seconds of each rule's jobs and of Snakemake itself, and their peak memory in MB."""
    (folder / "costs").unlink(missing_ok=True)
    execute(command(**config, pictures=12), folder, env=hooked(folder, _METER), timeout=None)
    cpu, peak = Counter(), Counter()
    for rule, seconds, kilobytes in map(str.split, (folder / "costs").open()):
        cpu[rule] += float(seconds)
        peak[rule] = max(peak[rule], int(kilobytes) // 1024)
    return cpu, peak


def _jobs(process):
    with suppress(psutil.Error):
        for child in process.children(recursive=True):
            words = child.cmdline()
            if len(words) == 2 and (rule := words[1].split(".")[-2]) in RULES:
                yield rule, child.memory_info().rss / 1e6


def ratios(folder, parse, **config):
    """Whole runs, from files to the page, each between two runs of ete3."""
    peers, walls = [parse()], []
    for _ in range(ROUNDS):
        shutil.rmtree(folder / "results", ignore_errors=True)
        shutil.rmtree(folder / ".snakemake", ignore_errors=True)
        walls.append(run(folder, **config)[0])
        peers.append(parse())
    each = [2 * wall / sum(pair) for wall, pair in zip(walls, pairwise(peers), strict=True)]
    return (
        f"{median(walls):.1f} s; ete3 {median(peers):.1f} s; "
        f"ratio {median(each):.2f} ({min(each):.2f} to {max(each):.2f})"
    )


def compile_once(folder):
    write_dataset(Design(families=1000, species=8, spoiled=0.1), folder / "first")
    run(folder, input="first", outdir="compiled")


def against_ete3(folder):
    """20,000 families of 50 species, against ete3 merely parsing them on one core"""
    compile_once(folder)
    write_dataset(Design(families=20_000, species=50, spoiled=0.1), folder / "in")
    lines = [path.read_text() for path in (folder / "in").glob("*.nhx")]
    vertices = sum(line.count("[") for line in lines) / len(lines)
    yield f"{vertices:.0f} vertices each: {ratios(folder, partial(parse, lines), input='in')}"


def on_samples(folder):
    """the 10,000 samples of ale-simphy under indirect transfers, against ete3 parsing them"""
    compile_once(folder)
    whole, tenths = unpack("ale-simphy", folder), folder / "tenths"
    tenths.mkdir()
    for path in whole.glob("*ml_rec"):
        head = path.read_text().partition("100 reconciled")[0]
        for i in range(10):
            trees = "\n".join(samples_of(path)[i::10])
            (tenths / f"{i}_{path.name}").write_text(f"{head}10 reconciled G-s:\n\n{trees}\n")
    for label, name in (("100 families", whole.name), ("dealt into 1,000", tenths.name)):
        taken = ratios(folder, partial(parse_ale, whole), input=name, transfers="indirect")
        yield f"{label}: {taken}"


def parse(lines):
    """The seconds that ete3 needs."""
    start = time.perf_counter()
    for line in lines:
        ete3.Tree(line, format=1)
    return time.perf_counter() - start


def parse_ale(folder):
    return parse([line for path in folder.glob("*ml_rec") for line in samples_of(path)])


def samples_of(path):
    return [line for line in path.read_text().splitlines() if line.startswith("(")]


def million(folder):
    """10,000 families of 100 samples each, of 12 species"""
    design = Design(families=10_000, species=12, spoiled=0.1, rates=Rates(0.2, 0.6, 0.5))
    write_dataset(design, folder / "in", one_file=True)
    pool, random = (folder / "in/families.nhx").read_text().splitlines(True), Random(1)
    (folder / "in/families.nhx").unlink()
    for number in range(10_000):
        (folder / f"in/family{number:05}_samples.nhx").write_text("".join(random.sample(pool, 100)))
    wall, peak = run(folder, input="in")
    page = folder / "results/report.html"
    yield f"{wall:.0f} s; unchanged again {run(folder, input='in')[0]:.1f} s"
    yield f"peak MB: {', '.join(f'{rule} {size:.0f}' for rule, size in peak.items())}"
    yield f"the page has {page.stat().st_size / 1e6:.1f} MB"
    if CHROMIUM:
        yield f"it is usable after {seconds_to_use(page):.1f} s"


def genome(folder):
    """one dated tree for 10,000 families of 200 species, a tenth spoiled, with no given tree"""
    write_dataset(Design(families=10_000, species=200, spoiled=0.1), folder / "in")
    wall, peak = run(folder, input="in", species_tree="none", genome=True)
    kept = Counter(row["kept"] for row in table(folder / "results/genome/families.tsv"))
    found, true = (
        clades(species((folder / path).read_text()))
        for path in ("results/genome/species_tree.nwk", "in/true_species_tree.nwk")
    )
    yield (
        f"{wall:.0f} s; "
        f"peak {max(peak.values()):.0f} MB; {kept['true']} kept; "
        f"{len(true - found)} true clades missed"
    )


def seconds_to_use(path):
    """From asking for the page until a search, a sort and a filter have been answered."""
    with opened(path) as page:
        page.fill("[data-table=families] [name=search]", "family0")
        page.click("#families th[data-column=genes]")
        page.select_option("[name=status]", "time_conflict")
        return page.evaluate("performance.now()") / 1000

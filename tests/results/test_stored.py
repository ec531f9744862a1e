"""What format version 1 stored must open in every later release. Never remake ``format1/``."""

from pathlib import Path

STORED = Path(__file__).with_name("format1")


def test_a_stored_run(coeval):
    assert coeval("check", STORED / "run") == "5 trees verified\n"
    assert "travels back in time" in coeval("explain", STORED / "run", "family11")
    assert "<transferBack" in coeval("export", STORED / "run", "family06", "--given")
    assert "<svg" in coeval("draw", STORED / "run", "family11")


def test_stored_json(coeval):
    assert coeval("check", STORED / "solve.jsonl") == "5 trees verified\n"

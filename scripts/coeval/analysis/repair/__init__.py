"""The least change that lets a history happen in one order of speciations. See docs/repair.md."""

if coeval.is_module:

    checkpoint wait:
        """Let the rules of another workflow make the input, before the batches are planned."""
        input:
            coeval.awaited,
        output:
            touch(f"{coeval.state}/ready"),
        log:
            coeval.path("logs/wait.log"),
        localrule: True

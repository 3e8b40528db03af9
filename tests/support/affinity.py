"""Keeps test scripts that run side by side on different cores."""
import os
import re


def keep_to_the_given_core() -> None:
    """Ranks on one core yield to each other. Beside another script, they wait a time slice for each message."""
    given = re.match(r"id:(\d+)", os.environ.get("CTEST_RESOURCE_GROUP_0_CORES", ""))
    if given and hasattr(os, "sched_setaffinity"):
        cores = sorted(os.sched_getaffinity(0))
        os.sched_setaffinity(0, {cores[int(given[1]) % len(cores)]})
